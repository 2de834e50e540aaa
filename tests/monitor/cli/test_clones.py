"""A git clone as the target of a command."""

import csv
import sys

import pytest

from monitor.cli.progress import tracing_progress
from tests.git_histories import History, code, git, simulated_project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Its unreleased changes are eight times the usual size, and all in src/sync."""
    return simulated_project(tmp_path_factory.mktemp("clones") / "engine", days=1000, late_size=8, modules=60)


@pytest.fixture
def young(tmp_path):
    history = History(tmp_path / "young")
    history.feature = history.commit(30, "Add a parser", {"acme/widget/a.py": code("a")})
    history.fix = history.commit(20, "=Fix a crash", {"acme/widget/a.py": [*code("a")[:5], "a_5 = None"]})
    history.commit(10, "Tidy the manual", {"README.md": ["Widget"]})
    return history.save()


def test_the_range_holds_the_faults_that_are_due_and_the_clone_is_left_alone(cli, project):
    def files():
        return {path: path.stat().st_mtime_ns for path in project.path.rglob("*")}

    before, found = files(), cli("forecast", project.path, "--json").json
    latent, unreleased = found["code"]["latent"], found["code"]["next"]
    assert latent["trusted"] and latent["lower"] <= len(project.due) <= latent["upper"]
    assert (found["name"], found["kind"], found["verdict"]["label"]) == ("engine", "git", "code only")
    assert (unreleased["directories"][0]["name"], len(unreleased["riskiest"])) == ("src/sync", 10)
    assert found["code"]["fixes"] == len(project.origins)
    assert files() == before


def test_the_gate_says_where_to_test_and_its_days_of_freeze_follow_the_goal(cli, project, tmp_path):
    stopped = cli("gate", project.path, "--release", "next", "--summary", "summary.md")
    assert stopped.code == 1
    for text in (stopped.out, (tmp_path / "summary.md").read_text()):
        assert all(part in text for part in ("src/sync", "of freeze", "only fixes land", "not users"))
    answers = [cli("gate", project.path, "--max-latent", most, "--json") for most in (1000, 70, 1)]
    assert [one.code for one in answers] == [0, 1, 1]
    met, soon, never = (one.json["code"]["freeze"]["days"] for one in answers)
    assert (met, never) == (0, None) and 0 < soon < 365


def test_a_replay_knows_nothing_of_what_came_later_and_the_past_is_scored(cli, project):
    then = cli("forecast", project.path, "--at", "v1.5.0", "--json").json["code"]
    assert (then["next"]["since"], then["next"]["changes"]) == ("v1.5.0", 0)
    rows = cli("backtest", project.path, "--release", "1.4", "--json").json["rows"]
    assert [(row["line"], row["subject"]) for row in rows] == [("1.4", "all"), ("1.4", "release")]
    assert all(row["lower"] <= row["actual"] <= row["upper"] for row in rows)


def test_a_clone_that_nobody_pulls_does_not_look_better_by_the_day(cli, project, tmp_path):
    found = []
    for back in (60, 150):
        old = simulated_project(tmp_path / str(back), days=500, now=project.now - back * 86_400)
        found.append(cli("forecast", old.path, "--json").json["code"]["latent"]["estimate"])
    assert found[0] == pytest.approx(found[1], rel=0.01)
    assert "No change has landed since" in cli("gate", old.path, "--max-latent", 1000).out


def test_changes_shows_each_decision_with_no_cache_to_write_to(cli, young, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(young.git_dir / "HEAD"))
    listed = cli("changes", young.path)
    rows = list(csv.DictReader(listed.out.splitlines()))
    assert [(row["is_fix"], row["rule"]) for row in rows][1:] == [("true", "words"), ("false", "no code")]
    assert (rows[1]["origin"], rows[1]["added"], rows[2]["added"]) == (young.sha[young.feature], "1", "0")
    assert not rows[1]["subject"].startswith("=")
    assert "Of 3 changes, 1 counts as a fix" in listed.err


def test_the_settings_of_a_git_target_hold_by_its_name_and_by_its_path(cli, young, tmp_path):
    entry = "{git: young, name: core, code: {fix_messages: ['Add*'], max_size: 1.5GiB}}"
    (tmp_path / "relmon.yaml").write_text(f"targets: [{entry}]")
    for source in ("core", "./young"):
        found = cli("forecast", source, "--config", "relmon.yaml", "--json").json
        assert (found["name"], found["code"]["fix_rule"]) == ("core", "setting")


def test_a_subfolder_stands_for_its_clone_unless_a_target_has_its_name(cli, young, daily_file, monkeypatch):
    git(young.path, "checkout", "-q", "main", "--", ".")
    data = young.path.parent / daily_file([1] * 30)
    monkeypatch.chdir(young.path)
    (young.path / "relmon.yaml").write_text(f"targets: [{{file: {data}, name: acme/widget}}]")
    kinds = [
        cli("forecast", *arguments, "--json").json["kind"]
        for arguments in (
            ("acme/widget",),
            ("acme/widget", "--config", "relmon.yaml"),
            ("./acme/widget", "--config", "relmon.yaml"),
        )
    ]
    assert kinds == ["git", "file", "git"]
    assert cli("forecast", "acme/widget", "--state-dir", "mistyped").code == 2


def test_a_shallow_clone_meets_no_goal_whatever_release_is_named(cli, young, tmp_path):
    git(tmp_path, "clone", "-q", "--depth", "1", f"file://{young.path}", "cut")
    answer = cli("gate", "cut", "--max-latent", 1000, "--release", "1.2")
    assert answer.code == 3 and "fetch-depth: 0" in answer.out
    assert cli("report", "cut", "-o", "page.html").code == 0
    assert "fetch-depth: 0" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gate young", "no goal to check"),
        ("gate young --max-residual 0", "--max-residual is about bug reports"),
        ("forecast young --bug-label x", "--bug-label is about bug reports"),
        ("forecast young --release 9.9", "no tag of a release '9.9'"),
        ("forecast young --at nowhere", "no branch, tag or commit"),
        ("backtest young --step 7", "--step"),
        ("issues young", "a clone, which has no issues"),
        ("forecast .", "not a git clone"),
        ("forecast faults.csv --at v1", "--at replays a clone"),
        ("changes faults.csv", "does not have the code"),
    ],
)
def test_what_makes_no_sense_is_refused(cli, young, daily_file, arguments, cause):
    daily_file([1] * 30)
    refused = cli(*arguments.split())
    assert refused.code == 2 and cause in refused.err


def test_the_bar_shows_on_a_terminal_alone(capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for is_terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda answer=is_terminal: answer)
        with tracing_progress() as progress:
            progress(3, 10)
        assert ("3/10" in capsys.readouterr().err) == is_terminal
