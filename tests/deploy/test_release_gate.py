import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.daemons import environment
from tests.deploy.shipped import DEPLOY, passes, read_yaml
from tests.fake_github import FakeGitHub

WORKFLOW = "github-actions/release-gate.yml"
STEPS = {step.get("name"): step for step in read_yaml(WORKFLOW)["jobs"]["gate"]["steps"]}


def test_the_workflow_matches_the_schema():
    schema = ("--builtin-schema", "vendor.github-workflows")
    passes(sys.executable, "-m", "check_jsonschema", *schema, DEPLOY / WORKFLOW)


@pytest.fixture
def github():
    with FakeGitHub() as fake:
        widget = fake.add_repo("acme/widget", fake.clock.ago(days=41))
        widget.add_old_issues(fake.clock.ago(days=days) for days in range(40, 0, -1))
        yield fake


def run_job(folder, github, **variables):
    """The exit codes of the two relmon steps, and the summary. As on GitHub, the second runs in any case."""
    summary = folder / "summary.md"
    summary.write_text("")
    runner = environment(
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        GITHUB_API_URL=github.url,
        GITHUB_REPOSITORY="acme/widget",
        GITHUB_STEP_SUMMARY=str(summary),
        **variables,
    )
    assert STEPS["Decide"]["if"].startswith("${{ !cancelled() ")
    scripts = (STEPS["Read the history"]["run"], STEPS["Decide"]["run"])
    codes = [
        subprocess.run(["bash", "-ec", one], cwd=folder, env=runner, timeout=600).returncode
        for one in scripts
    ]
    return codes, summary.read_text()


def test_it_stops_the_release_of_a_project_with_a_bug_a_day_and_reads_no_commits_or_runs(tmp_path, github):
    codes, summary = run_job(tmp_path, github)
    assert codes == [0, 1]
    assert summary.startswith("## Release gate: not met")
    assert not [one for one in github.requests if re.search("commits|compare|actions", one.path)]


def test_a_failed_first_sync_still_gets_a_decision(tmp_path, github):
    codes, summary = run_job(tmp_path, github, GITHUB_TOKEN="revoked")
    assert codes == [1, 3]
    assert summary.startswith("## Release gate: cannot tell")
    assert "token" in summary
