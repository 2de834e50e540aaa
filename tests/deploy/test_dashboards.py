"""The dashboards' queries, on a real Prometheus."""

import math
import time
from datetime import datetime
from zoneinfo import ZoneInfo

from monitor.presentation.status import STATES, state_name
from monitor.targets.demo_projects import PROJECTS
from tests.daemons import daemon
from tests.deploy.alerting import shipped_prometheus
from tests.deploy.grafana import DAY, HOUR, Viewer, panels
from tests.deploy.shipped import passes
from tests.programs import needs, wait_for
from tests.prometheus import prometheus

pytestmark = needs("prometheus", "promtool")


def last_scrape_with_an_alert(server):
    """Its time. On a loaded machine a later scrape can time out, which empties every gauge."""
    times = (float(series["value"][1]) for series in server.query("timestamp(relmon_build_info)"))
    return next((at for at in times if server.query('ALERTS{scope="repository"}', time=at)), None)


def test_every_query_returns_data_on_the_demo(tmp_path):
    with daemon(tmp_path, "demo") as demo:
        demo.wait_until_ready()
        with shipped_prometheus(tmp_path, demo.address) as server:
            now = wait_for(lambda: last_scrape_with_an_alert(server))
            fleet, repository = Viewer(server, "fleet", now=now), Viewer(server, "repository", now=now)

            repos = sorted(project.name for project in PROJECTS)
            for viewer in (fleet, repository):
                assert viewer.choices("repo") == repos
                assert viewer.choices("horizon") == ["1d", "28d", "7d"]

            results = [(name, fleet.run(target)) for name, target in fleet.queries()]
            for name, target in repository.queries():
                results.append((name, [one for repo in repos for one in repository.run(target, repo=repo)]))
    assert [name for name, series in results if not series] == []
    for name, series in results:
        for one in series:
            assert not {"job", "instance", "__name__"} & one["metric"].keys(), name
            assert all(math.isfinite(float(value)) for _, value in one.get("values") or [one["value"]]), name


def loaded(folder, history):
    """A Prometheus that holds these samples: series, then time, then value."""
    by_metric = sorted(history.items(), key=lambda item: item[0].partition("{")[0])
    lines = [f"{series} {value} {at}\n" for series, samples in by_metric for at, value in samples.items()]
    (folder / "history.txt").write_text("".join(lines) + "# EOF\n")
    passes("promtool", "tsdb", "create-blocks-from", "openmetrics", folder / "history.txt", folder / "tsdb")
    return prometheus(folder, {})


def test_history_joins_backfill_and_pods_in_one_line_and_shows_real_gaps(tmp_path):
    start = int(time.time()) // DAY * DAY - 10 * DAY

    def scraped(first_hour, last_hour, value):
        return dict.fromkeys(range(start + first_hour * HOUR + 60, start + last_hour * HOUR, 600), value)

    history = {
        'relmon_fault_intensity{repo="a/b"}': {start - 1: 1, start + DAY - 1: 2},
        'relmon_target_info{repo="a/b",job="relmon",instance="old"}': scraped(36, 40, 1),
        'relmon_fault_intensity{repo="a/b",job="relmon",instance="old"}': scraped(36, 40, 3),
        # Down from hour 40 to 44, and with no estimate from hour 48.
        'relmon_target_info{repo="a/b",job="relmon",instance="new"}': scraped(44, 52, 1),
        'relmon_fault_intensity{repo="a/b",job="relmon",instance="new"}': scraped(44, 48, 4),
    }
    with loaded(tmp_path, history) as server:
        (line,) = Viewer(server, "repository", step=HOUR).show("Bugs a day", "timeseries", repo="a/b")
    shown = {(at - start) // HOUR: int(value) for at, value in line["values"]}
    spans = {1: range(-1, 23), 2: range(23, 36), 3: range(36, 40), 4: range(44, 48)}
    assert shown == {hour: value for value, hours in spans.items() for hour in hours}


def with_gauges(folder, gauges_by_repo):
    """A Prometheus in which each repository has those gauges, each a name and labels split by spaces."""
    # On both sides of now, so that they stay current however slowly the test runs.
    moments = range(int(time.time()) - 60, int(time.time()) + 900, 60)
    history = {}
    for repo, gauges in gauges_by_repo.items():
        for gauge, value in {"target_info": 1, **gauges}.items():
            metric, *labels = gauge.split()
            labels.append(f'repo="{repo}"')
            history[f"relmon_{metric}{{{','.join(labels)}}}"] = dict.fromkeys(moments, value)
    return loaded(folder, history)


def two_lines(trusted):
    return {
        'release_info line="1.9" latest="false"': 1,
        'release_residual_faults line="1.9"': 7,
        'release_residual_trusted line="1.9"': 1,
        'release_info line="2.0" latest="true"': 1,
        'release_residual_faults line="2.0"': 30,
        'release_residual_trusted line="2.0"': trusted,
    }


MORE_GAUGES = {
    "improving": {"residual_faults": 4, "residual_trusted": 1, **two_lines(trusted=1)},
    "steady": {"residual_faults": 900, "residual_trusted": 0, **two_lines(trusted=1)},
    "cannot tell": {"residual_faults": 2, "residual_trusted": 0, **two_lines(trusted=0)},
    "worsening": {'ci_failure_streak workflow="a"': 3, 'ci_failure_streak workflow="b"': 0},
}


def test_the_fleet_ranks_and_counts_every_state_and_shows_only_trusted_estimates(tmp_path):
    gauges = {
        one: {f'target_state state="{state_name(one)}"': 1, **MORE_GAUGES.get(one, {})} for one in STATES
    }
    with with_gauges(tmp_path, gauges) as server:
        fleet = Viewer(server, "fleet")
        table = next(panel for panel in panels(fleet.board) if panel["type"] == "table")
        columns = {target["legendFormat"]: fleet.run(target) for target in table["targets"]}
        tiles = [panel["title"] for panel in panels(fleet.board) if panel["type"] == "stat"]
        counted_under = {
            state: [tile for tile in tiles if fleet.show(tile, "stat", repo=state)[0]["value"][1] != "0"]
            for state in STATES
        }
        assert fleet.show("Reliability dropped", "stat", repo="not scraped") == []

    words = next(one for one in table["fieldConfig"]["overrides"] if one["matcher"]["options"] == "State")
    ranked = sorted(columns["State"], key=lambda row: -int(row["value"][1]))
    assert [
        (row["metric"]["repo"], words["properties"][0]["value"][0]["options"][row["value"][1]]["text"])
        for row in ranked
    ] == [(state, state.capitalize()) for state in STATES]
    assert table["options"]["sortBy"] == [{"displayName": "State", "desc": True}]
    assert {(*row["metric"].values(), row["value"][1]) for row in columns["Reports to come"]} == {
        ("2.0", "improving", "30"),
        ("2.0", "steady", "30"),
    }
    assert counted_under.pop("worsening") == ["Worsening", "CI failing"]
    assert counted_under["bot flood"] == ["Reliability dropped"]
    assert counted_under["cannot tell"] == ["Counts in doubt"]
    for state, under in counted_under.items():
        assert len(under) == (STATES[state] != "ok"), state


def test_the_day_on_which_a_rise_began_is_text_that_no_time_zone_moves(tmp_path):
    zones = ("UTC", "America/Los_Angeles", "Pacific/Honolulu", "Asia/Tokyo", "Pacific/Auckland")
    midnights = {zone: datetime(2026, 3, 1, tzinfo=ZoneInfo(zone)).timestamp() for zone in zones}
    gauges = {
        zone: {"drop_faults_observed": 9, "drop_start_timestamp_seconds": at}
        for zone, at in midnights.items()
    }
    with with_gauges(tmp_path, gauges | {"no dates": {"drop_faults_observed": 9}}) as server:
        viewer = Viewer(server, "repository")
        shown = [
            one for repo in (*zones, "no dates", "calm") for one in viewer.show("The rise", "stat", repo=repo)
        ]
    assert [(one["metric"]["day"], one["value"][1]) for one in shown] == [
        *[("2026-03-01", "9")] * len(zones),
        ("it began", "9"),
    ]


def test_both_dashboards_show_the_next_release_and_only_trusted_faults_left(tmp_path):
    code = {
        "latent_faults": 40,
        'release_latent_faults line="next"': 12,
        'release_latent_faults line="2.0"': 20,
        'directory_latent_faults directory="src/sync"': 9,
        'release_faults_observed line="2.0"': 458,
        'release_faults_since_release line="2.0"': 48,
    }
    gauges = {
        "blocked": {**code, "latent_trusted": 1, "next_release_ready": 0, "blockers_open": 3},
        "unknown": {**code, "latent_trusted": 0},
    }
    expected = {
        ("Next release", "Next release"): "0",
        ("Open blockers", "Open blockers"): "3",
        ("Faults left, unreleased", "Faults left in the unreleased changes"): "12",
        ("Faults left", "Faults left in all the code"): "40",
    }
    with with_gauges(tmp_path, gauges) as server:
        fleet, repository = Viewer(server, "fleet"), Viewer(server, "repository")
        columns = {target["legendFormat"]: target for _, target in fleet.queries()}

        def shown(title, kind, ref="A"):
            return [one for repo in gauges for one in repository.show(title, kind, ref, repo=repo)]

        for (column, title), value in expected.items():
            for (one,) in (fleet.run(columns[column]), shown(title, "stat", "B" if "left" in title else "A")):
                assert (one["metric"], one["value"][1]) == ({"repo": "blocked"}, value), title
        (worst,) = shown("Worst directories", "table")
        assert (worst["metric"], worst["value"][1]) == ({"directory": "src/sync"}, "9")
        by_age = shown("Reports by the age of each release", "xychart", "B")
        assert {value for one in by_age for _, value in one["values"]} == {"48"}
