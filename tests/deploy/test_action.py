"""The action's steps, run as GitHub's runner would, and every workflow under actionlint."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from tests.daemons import ROOT, environment
from tests.deploy.shipped import DEPLOY, passes, read_yaml
from tests.fake_github import TOKEN, FakeGitHub
from tests.programs import needs

ACTION = read_yaml("action/action.yml")
STEPS = ACTION["runs"]["steps"]
A_GOAL = {"release": "", "arguments": "--min-reliability 0.8 --horizon '7d'"}


@needs("actionlint")
def test_actionlint_accepts_the_workflows_the_example_and_the_actions_steps(tmp_path):
    passes("git", "init", "--quiet", tmp_path)
    workflows = shutil.copytree(ROOT / ".github/workflows", tmp_path / ".github/workflows")
    shutil.copytree(DEPLOY / "action", tmp_path / "action")
    # It checks the inputs of a local action alone, and the steps of a workflow alone.
    example = (DEPLOY / "github-actions/release-gate.yml").read_text()
    assert "uses: OWNER/relmon/deploy/action@TAG" in example
    (workflows / "example.yml").write_text(example.replace("OWNER/relmon/deploy/action@TAG", "./action"))
    outputs = {name: one["value"] for name, one in ACTION["outputs"].items()}
    as_workflow = {
        "on": {"workflow_call": {"inputs": {name: {"type": "string"} for name in ACTION["inputs"]}}},
        "jobs": {"action": {"runs-on": "ubuntu-latest", "outputs": outputs, "steps": STEPS}},
    }
    (workflows / "steps.yml").write_text(yaml.safe_dump(as_workflow))
    passes("actionlint", cwd=tmp_path)


def test_no_script_holds_an_expression_and_only_the_sync_gets_the_token():
    assert not [step for step in STEPS if "${{" in step.get("run", "")]
    given = [step["id"] for step in STEPS if "inputs.token" in str((step.get("env"), step.get("with")))]
    assert given == ["sync"]


@pytest.fixture
def github():
    with FakeGitHub() as fake:
        widget = fake.add_repo("acme/widget", fake.clock.ago(days=41))
        widget.add_old_issues(fake.clock.ago(days=days) for days in range(40, 0, -1))
        yield fake


@pytest.fixture
def run_action(tmp_path, github):
    """Runs the steps after the install, for which the tests' own Python stands in."""
    workspace, temporary = tmp_path / "workspace", tmp_path / "temporary"
    (workspace / "acme").mkdir(parents=True)
    for name in ("monitor.py", "acme/widget"):
        (workspace / name).write_text("raise SystemExit('the workspace was used')")
    temporary.mkdir()
    (temporary / "relmon").symlink_to(sys.prefix)
    summary, output = temporary / "summary", temporary / "output"

    def run_action(**inputs):
        values = {"github.repository": "acme/widget", "github.token": TOKEN}

        def evaluated(text):
            return re.sub(r"\$\{\{ (\S+) }}", lambda match: values.get(match[1], ""), text)

        for name, one in ACTION["inputs"].items():
            values[f"inputs.{name}"] = inputs.pop(name.replace("-", "_"), evaluated(one["default"]))
        assert not inputs
        runner = environment(
            GITHUB_TOKEN="",
            GITHUB_ACTION_PATH=str(DEPLOY / "action"),
            GITHUB_API_URL=github.url,
            GITHUB_OUTPUT=str(output),
            GITHUB_STEP_SUMMARY=str(summary),
            RUNNER_TEMP=str(temporary),
        )
        log = ""
        for step in (one for one in STEPS if "run" in one and one["id"] != "install"):
            output.write_text("")
            variables = runner | {name: evaluated(text) for name, text in step["env"].items()}
            command = ["bash", "-eo", "pipefail", "-c", step["run"]]
            done = subprocess.run(
                command, cwd=workspace, env=variables, capture_output=True, text=True, timeout=600
            )
            assert re.fullmatch(r"::stop-commands::(\w+)\n.*::\1::\n", done.stdout, re.DOTALL), done.stderr
            log += done.stdout + done.stderr
            for name, _, value in re.findall(r"(.+)<<(\w+)\n([\s\S]*?)\n\2\n", output.read_text()):
                values[f"steps.{step['id']}.outputs.{name}"] = value
            if done.returncode:
                break
        outputs = {name: evaluated(one["value"]) for name, one in ACTION["outputs"].items()}
        return SimpleNamespace(code=done.returncode, log=log, summary=summary.read_text(), outputs=outputs)

    return run_action


def test_it_stops_a_release_and_reads_no_commits_or_runs_and_leaves_no_token(run_action, github, tmp_path):
    job = run_action(**A_GOAL)
    assert (job.code, job.outputs["outcome"]) == (1, "not_met"), job.log
    assert job.summary.startswith("## Release gate: not met")
    reasons = json.loads(Path(job.outputs["json-file"]).read_text())["reasons"]
    assert json.loads(job.outputs["reasons"]) == reasons != []
    assert not [one for one in github.requests if re.search("commits|compare|actions", one.path)]
    assert TOKEN not in job.log
    assert not [
        path for path in tmp_path.rglob("*") if path.is_file() and TOKEN.encode() in path.read_bytes()
    ]


def test_a_failed_sync_still_gets_an_answer_which_need_not_fail_the_job(run_action, tmp_path):
    (tmp_path / "workspace/relmon.yaml").write_text("defaults: {goals: {min_reliability: 0.8}}")
    job = run_action(release="", config="relmon.yaml", token="revoked", enforce="false")
    assert (job.code, job.outputs["outcome"]) == (0, "cannot_tell"), job.log
    assert job.summary.startswith("## Release gate: cannot tell")
    assert "token" in job.summary


def test_an_input_stays_text_and_an_error_always_fails_the_job(run_action, tmp_path):
    job = run_action(repository='a"; touch made; $(touch made)', enforce="false")
    assert (job.code, job.outputs["outcome"]) == (2, "")
    assert "is not a repository" in job.log
    assert job.summary.startswith("## Release gate: could not run")
    assert not list(tmp_path.rglob("made"))


def check_out(folder, *depth):
    git = ("git", "-C", folder, "-c", "user.name=a", "-c", "user.email=a@example.invalid")
    passes(*git, "init", "--quiet", "--initial-branch=main")
    for number in range(2):
        (folder / "main.py").write_text(f"number = {number}\n")
        passes(*git, "add", "main.py")
        passes(*git, "commit", "--quiet", "--no-gpg-sign", "-m", "Change the number")
    passes(*git, "clone", "--quiet", *depth, folder.as_uri(), "clone")


def test_a_shallow_checkout_is_told_the_remedy(run_action, tmp_path):
    check_out(tmp_path / "workspace", "--depth=1")
    job = run_action(clone="clone")
    assert (job.code, "`fetch-depth: 0`" in job.log) == (2, True)


def test_with_no_token_the_checkout_is_judged_alone(run_action, github, tmp_path):
    check_out(tmp_path / "workspace")
    job = run_action(token="", max_latent="25")
    assert (job.code, job.outputs["outcome"]) == (3, "cannot_tell"), job.log
    assert not github.requests


def test_with_no_inputs_an_open_blocker_stops_the_next_release(run_action, github, tmp_path):
    check_out(tmp_path / "workspace")
    widget = github.find("acme/widget")
    widget.git_dir = tmp_path / "workspace/.git"
    widget.add_release("v1.0.0", github.clock.ago(days=30))
    widget.add_issue(["bug", "release-blocker"], title="Saving loses data")
    job = run_action()
    assert (job.code, job.outputs["outcome"]) == (1, "not_met"), job.log
    assert "Saving loses data" in job.summary
    assert [one for one in github.requests if ".git/" in one.path], "the code was not read"
