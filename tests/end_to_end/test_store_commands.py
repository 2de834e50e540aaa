import csv
import json

import pytest

from tests.daemons import relmon
from tests.end_to_end.conftest import add_project
from tests.fake_github import FakeGitHub, error


@pytest.fixture(scope="module")
def synced(tmp_path_factory):
    """A folder in which one cycle has run, and that cycle's outcome."""
    folder = tmp_path_factory.mktemp("synced")
    with FakeGitHub() as github:
        widget = add_project(github, "acme/gadget")
        widget.rename("acme/widget")
        widget.add_run("failure", name="=HYPERLINK(1)", branch="topic")
        github.add_repo("acme/own-labels").add_issue(["broken"])
        repos = (f"--repo=acme/{name}" for name in ("gadget", "own-labels", "wigdet"))
        return folder, relmon("run", "--once", "--github-url", github.url, *repos, cwd=folder)


def test_one_cycle_fails_for_a_misspelt_repository_and_still_serves_the_others(synced):
    _, outcome = synced
    assert outcome.returncode == 1
    rows = {line.split()[0]: line.split() for line in outcome.stdout.splitlines() if line.startswith("acme/")}
    assert "60" in rows["acme/widget"]
    assert "acme/wigdet:" in rows
    assert "'broken' (1)" in outcome.stdout


def test_status_needs_neither_github_nor_the_settings(synced):
    targets = json.loads(relmon("status", "--json", cwd=synced[0]).stdout)["targets"]
    observed = {one["name"]: one["facts"] and one["facts"]["faults_observed"] for one in targets}
    assert observed == {"acme/own-labels": 0, "acme/widget": 60, "acme/wigdet": None}


def test_a_series_is_found_by_a_former_name_and_fit_reads_it_back(synced, tmp_path):
    text = relmon("series", "ACME/gadget", cwd=synced[0]).stdout
    assert text.startswith(
        "date,faults,commits,authors,churn,merged_prs,ci_runs,ci_failures,ci_minutes,releases\n"
    )
    rows = list(csv.DictReader(text.splitlines()))
    assert [sum(int(row[column]) for row in rows) for column in ("faults", "commits")] == [60, 40]
    (tmp_path / "series.csv").write_text(text)
    fitted = relmon("fit", tmp_path / "series.csv", "--models=hpp", "--covariates=none", "--json")
    assert list(json.loads(fitted.stdout)["fits"][0]["parameters"].values()) == [
        pytest.approx(60 / len(rows))
    ]


def test_runs_are_exported_as_rows_in_which_no_name_is_a_formula(synced):
    rows = list(csv.DictReader(relmon("series", "acme/widget", "--runs", cwd=synced[0]).stdout.splitlines()))
    assert (rows[-1]["workflow"], rows[-1]["branch_kind"]) == ("'=HYPERLINK(1)", "other")


def test_other_labels_need_no_new_download(synced):
    outcome = relmon("forecast", "acme/own-labels", "--bug-label=broken", "--json", cwd=synced[0])
    assert json.loads(outcome.stdout)["facts"]["faults_observed"] == 1


@pytest.mark.parametrize(
    ("target", "code"), [("widget", 1), ("own-labels", 3), ("wigdet", 3), ("unheard-of", 2)]
)
def test_the_gate_passes_nothing_that_it_cannot_see(synced, target, code):
    assert relmon("gate", f"acme/{target}", "--min-reliability=0.9", cwd=synced[0]).returncode == code


def test_a_settings_file_without_targets_applies_to_the_stored_ones(synced, tmp_path):
    (settings := tmp_path / "goals.yaml").write_text("defaults: {goals: {min_reliability: 0.999}}")
    outcome = relmon("gate", "acme/widget", "--config", settings, "--state-dir", synced[0] / "state")
    assert (outcome.returncode, "99.9%" in outcome.stdout) == (1, True)


def test_no_goal_counts_as_met_after_a_failed_sync(github, watch, tmp_path):
    gate = ("gate", "acme/widget", "--min-reliability=0.1", "--horizon=1d")
    assert [relmon(*arguments, cwd=tmp_path).returncode for arguments in ((*watch, "--once"), gate)] == [0, 0]
    github.fault = lambda request: error(404)
    assert [relmon(*arguments, cwd=tmp_path).returncode for arguments in ((*watch, "--once"), gate)] == [1, 3]


def test_the_demo_can_be_read_from_its_store_and_keeps_out_of_a_real_one(synced, tmp_path):
    assert relmon("demo", "--once", "--state-dir=state", cwd=tmp_path).returncode == 0
    targets = json.loads(relmon("status", "--json", cwd=tmp_path).stdout)["targets"]
    assert {one["kind"] for one in targets} == {"simulated"}
    assert {"reliability dropped", "no faults"} <= {one["verdict"]["label"] for one in targets}
    assert relmon("demo", "--once", "--state-dir=state", cwd=synced[0]).returncode == 2
