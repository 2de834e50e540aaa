"""The gate and its fellow commands on a store and on an exported list, in this process."""

import os
import sqlite3
import time
from contextlib import closing, nullcontext
from datetime import UTC, datetime, timedelta
from shutil import copytree

import numpy as np
import pytest

from monitor.store import Store
from monitor.targets.result_cache import ResultCache
from tests.daemons import relmon
from tests.fake_github import FakeGitHub

DAYS = 420
GATE = ("gate", "acme/widget", "--min-reliability=0.01", "--horizon=1d")
LINES = {f"1.{minor}": DAYS - 100 * minor for minor in range(4)}


def reports():
    """Days ago, line, and whether it is severe, at a report a day."""
    random = np.random.default_rng(1)
    for index, ago in enumerate(sorted(random.uniform(0.1, DAYS, DAYS).tolist(), reverse=True)):
        out = [line for line, released in LINES.items() if released >= ago]
        yield ago, out[max(len(out) - 1 - (index % 8 == 0), 0)], index % 40 == 0


def named(line):
    return sum(one == line for _, one, _ in reports())


@pytest.fixture(scope="module")
def synced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("synced")
    with FakeGitHub() as github:
        repo = github.add_repo("acme/widget", created_at=github.clock.ago(days=DAYS))
        for ago, line, is_severe in reports():
            moment = github.clock.ago(days=ago)
            labels = ["bug", "area/core", *["blocker"] * is_severe]
            repo.add_issue(labels, moment, moment, body=f"### Version\n\n{line}.0")
        for line, ago in LINES.items():
            repo.add_tag(f"v{line}.0", github.clock.ago(days=ago))
        outcome = relmon(
            "run", "--once", "--github-url", github.url, "--repo", repo.name, "--interval=1m", cwd=folder
        )
    assert f"{DAYS} of {DAYS} issues count as bugs" in outcome.stderr
    return folder / "state"


@pytest.fixture
def state(synced, tmp_path):
    return copytree(synced, tmp_path / "state")


def move_last_sync(state, **by):
    with closing(sqlite3.connect(state / "relmon.db")) as db, db:
        db.execute("UPDATE syncs SET synced_at = synced_at + ?", (timedelta(**by).total_seconds(),))
        db.execute("DELETE FROM issues WHERE created_at > (SELECT min(synced_at) FROM syncs)")


def test_a_release_line_is_found_from_bare_tags_and_the_form(cli, state):
    (latest, *_) = cli("forecast", "acme/widget", "--release=latest", "--json").json["estimates"]["lines"]
    assert (latest["line"], latest["observed"], latest["residual"]["trusted"]) == ("1.3", named("1.3"), True)
    assert f"Release 1.3 has had {named('1.3')} reports" in cli("status").out
    assert (
        f"Release 1.1 has had {named('1.1')} reports" in cli("forecast", "acme/widget", "--release=v1.1").out
    )


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (("--max-residual=5000",), 3),
        (("--max-residual=5000", "--release=latest"), 0),
        (("--max-residual=1", "--release=latest"), 1),
        (("--max-residual=5000", "--release=7.0"), 2),
        (("--min-reliability=0.5",), 1),
        (("--min-reliability=0.5", "--slice=severe"), 0),
        (("--min-reliability=0.5", "--slice=core"), 1),
        (("--min-reliability=0.5", "--slice=kore"), 2),
    ],
)
def test_the_gate_decides_on_a_line_or_a_slice(cli, state, flags, code):
    assert cli("gate", "acme/widget", *flags).code == code


@pytest.mark.parametrize(
    ("hours", "flags", "code"),
    [
        (2, (), 0),
        (4, (), 3),
        (4, ("--max-age=5h",), 0),
        (2, ("--max-age=1h",), 3),
        (72, ("--max-age=4d",), 0),
        (-5, (), 3),
    ],
)
def test_no_goal_is_met_on_old_data_or_on_a_sync_from_the_future(cli, state, hours, flags, code):
    move_last_sync(state, hours=-hours)
    assert cli(*GATE, *flags).code == code


def test_no_lines_goal_is_met_while_the_releases_cannot_be_read(cli, state):
    with closing(sqlite3.connect(state / "relmon.db")) as db, db:
        db.execute("UPDATE syncs SET error = 'GitHub refused.' WHERE source = 'releases'")
    assert [cli(*GATE, *flags).code for flags in ((), ("--release=latest",))] == [0, 3]


def test_a_missed_goal_stays_missed_on_old_data(cli, state):
    move_last_sync(state, hours=-30)
    assert cli("gate", "acme/widget", "--min-reliability=0.9").code == 1


@pytest.mark.parametrize("still_runs", [True, False])
def test_a_daemon_that_has_stopped_syncing_is_noticed_without_its_word(cli, state, still_runs):
    with Store.open(state) as store:
        ResultCache(store).save_run(once=False)
    move_last_sync(state, minutes=-10)
    with Store.open(state) if still_runs else nullcontext():
        gate, (target,) = cli(*GATE), cli("status", "--json").json["targets"]
    assert (gate.code, "stopped syncing" in gate.out) == (3, True)
    assert (target["verdict"]["label"] == "cannot tell") == still_runs


def test_past_days_get_their_lines_and_slices(cli, state):
    text = cli("backfill", "acme/widget", "--days=1").out
    assert 'relmon_release_residual_faults{line="1.3",repo="acme/widget"}' in text
    assert (
        'relmon_slice_reliability_ratio{horizon="7d",kind="severity",repo="acme/widget",slice="severe"}'
        in text
    )


@pytest.fixture
def export(tmp_path):
    """The same reports as a Jira export that ends two years ago, with its releases beside it."""
    end = datetime.now(UTC) - timedelta(days=730)
    priorities = ("Major", "Blocker")
    rows = (
        f"W-{number},Bug,{end - timedelta(ago):%Y-%m-%d %H:%M},{line}.0,{priorities[severe]},core\n"
        for number, (ago, line, severe) in enumerate(reports())
    )
    (tmp_path / "jira.csv").write_text(
        "Issue key,Issue Type,Created,Affects Version/s,Priority,Component/s\n" + "".join(rows)
    )
    releases = (f"{line}.0,{end - timedelta(ago):%Y-%m-%d}\n" for line, ago in LINES.items())
    (tmp_path / "releases.csv").write_text("tag,published_at\n" + "".join(releases))
    (tmp_path / "relmon.yaml").write_text("targets: [{file: jira.csv, read: {releases: releases.csv}}]")
    return tmp_path / "jira.csv"


def test_an_export_brings_its_versions_priorities_and_components(cli, export):
    estimates = cli("forecast", export, "--releases=releases.csv", "--json").json["estimates"]
    assert {one["line"]: one["observed"] for one in estimates["lines"]} == {
        line: named(line) for line in LINES
    }
    assert {one["name"]: one["observed"] for one in estimates["slices"]} == {"severe": 11, "core": DAYS}
    without = cli("gate", export, "--release=latest", "--max-residual=5000")
    assert (without.code, "--releases FILE" in without.out) == (3, True)


def test_a_file_is_judged_as_of_its_end_unless_its_age_is_limited_or_it_is_watched(cli, export, monkeypatch):
    goal = ("--release=latest", "--max-residual=5000")
    assert cli("gate", export, "--releases=releases.csv", *goal).code == 0
    assert cli("gate", export, "--releases=releases.csv", *goal, "--max-age=30d").code == 3
    monkeypatch.chdir(export.parent.parent)
    watched = ("gate", "jira", "--config", export.parent / "relmon.yaml", *goal)
    assert cli(*watched).code == 0
    os.utime(export, (time.time() - 30 * 86_400,) * 2)
    forgotten = cli(*watched)
    assert (forgotten.code, "has not been saved since" in forgotten.out) == (3, True)


def test_a_backtest_by_release_scores_the_users_own_lines(cli, tmp_path):
    start = datetime(2015, 1, 1, tzinfo=UTC)
    random = np.random.default_rng(2)
    ages = {minor: np.sort(random.exponential(90, 60)) for minor in range(8)}
    opened = sorted((150 * minor + age, minor) for minor, days in ages.items() for age in days.tolist())
    rows = (
        f"{n},Bug,{start + timedelta(day):%Y-%m-%d %H:%M},2.{minor}\n"
        for n, (day, minor) in enumerate(opened)
    )
    (tmp_path / "bugs.csv").write_text("Issue key,Issue Type,Created,Affects Version/s\n" + "".join(rows))
    (tmp_path / "tags.csv").write_text(
        "tag,published_at\n" + "".join(f"2.{m}.0,{start + timedelta(150 * m):%Y-%m-%d}\n" for m in ages)
    )
    scored = cli("backtest", "bugs.csv", "--releases=tags.csv", "--release=2.4", "--json").json
    assert {row["age"]: row["actual"] for row in scored["rows"]} == {
        age: int(((ages[4] > age) & (ages[4] <= age + 365)).sum()) for age in (14, 28, 56, 112, 224)
    }
    assert "the 90% range covered" in cli("backtest", "bugs.csv", "--releases=tags.csv").out
