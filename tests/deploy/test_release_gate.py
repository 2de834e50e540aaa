import os
import subprocess
import sys
from pathlib import Path

from tests.daemons import environment
from tests.deploy.shipped import DEPLOY, passes, read_yaml
from tests.fake_github import FakeGitHub

WORKFLOW = "github-actions/release-gate.yml"


def test_the_workflow_matches_the_schema():
    schema = ("--builtin-schema", "vendor.github-workflows")
    passes(sys.executable, "-m", "check_jsonschema", *schema, DEPLOY / WORKFLOW)


def test_its_steps_stop_the_release_of_a_project_with_a_bug_a_day(tmp_path):
    steps = {step.get("name"): step.get("run") for step in read_yaml(WORKFLOW)["jobs"]["gate"]["steps"]}
    summary = tmp_path / "summary.md"
    with FakeGitHub() as github:
        widget = github.add_repo("acme/widget", github.clock.ago(days=41))
        widget.add_old_issues(github.clock.ago(days=days) for days in range(40, 0, -1))
        runner = environment(
            PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            GITHUB_API_URL=github.url,
            GITHUB_REPOSITORY=widget.name,
            GITHUB_STEP_SUMMARY=str(summary),
        )
        passes("bash", "-ec", steps["Read the history"], cwd=tmp_path, env=runner)
    decision = subprocess.run(["bash", "-ec", steps["Decide"]], cwd=tmp_path, env=runner, timeout=600)
    assert decision.returncode == 1
    assert summary.read_text().startswith("## Release gate: not met")
