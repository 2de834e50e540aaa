"""The dashboards' queries, on a real Prometheus."""

import math
import time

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
        (line,) = Viewer(server, "repository", step=HOUR).show("Faults a day", "timeseries", repo="a/b")
    shown = {(at - start) // HOUR: int(value) for at, value in line["values"]}
    spans = {1: range(-1, 23), 2: range(23, 36), 3: range(36, 40), 4: range(44, 48)}
    assert shown == {hour: value for value, hours in spans.items() for hour in hours}


FITTED = {"fit_success": 1, "faults_observed": 9, 'sync_success source="issues"': 1, "reliability_drop": 0}
STEADY = FITTED | {'trend_state state="steady"': 1, 'trend_state state="improving"': 0}
STATES = {
    "Reliability dropped": STEADY | {"reliability_drop": 1, 'goal_met goal="residual"': 0},
    "Goal not met": STEADY | {'goal_met goal="residual"': 0, 'goal_met goal="reliability"': 1},
    "CI failing": STEADY | {'ci_failure_streak workflow="a"': 3, 'ci_failure_streak workflow="b"': 0},
    "Worsening": FITTED | {'trend_state state="worsening"': 1},
    "Stale": {"fit_success": 1, 'sync_success source="issues"': 0},
    "Fit failed": {"fit_success": 0, "faults_observed": 9},
    "Sync failing": {'sync_success source="file"': 0},
    "Syncing": {},
    "No faults": {"fit_success": 1, "faults_observed": 0},
    "Too few faults": FITTED | {'trend_state state="too_few_faults"': 1},
    "Steady": STEADY | {'sync_success source="runs"': 0, "residual_faults": 900, "residual_trusted": 0},
    "Improving": FITTED | {'trend_state state="improving"': 1, "residual_faults": 4, "residual_trusted": 1},
}


def test_the_fleet_ranks_every_state_and_hides_untrusted_estimates(tmp_path):
    # On both sides of now, so that they stay current however slowly the test runs.
    moments = range(int(time.time()) - 60, int(time.time()) + 900, 60)
    history = {}
    for state, gauges in STATES.items():
        for gauge, value in {"target_info": 1, **gauges}.items():
            metric, *labels = gauge.split()
            labels.append(f'repo="{state}"')
            history[f"relmon_{metric}{{{','.join(labels)}}}"] = dict.fromkeys(moments, value)
    with loaded(tmp_path, history) as server:
        fleet = Viewer(server, "fleet")
        table = next(panel for panel in panels(fleet.board) if panel["type"] == "table")
        columns = {
            target["legendFormat"]: {row["metric"]["repo"]: row["value"][1] for row in fleet.run(target)}
            for target in table["targets"]
        }
        counts = {
            panel["title"]: [one["value"][1] for one in fleet.run(panel["targets"][0])]
            for panel in panels(fleet.board)
            if panel["type"] == "stat"
        }
        assert fleet.show("Reliability dropped", "stat", repo="Steady")[0]["value"][1] == "0"
        assert fleet.show("Reliability dropped", "stat", repo="not scraped") == []

    words = table["fieldConfig"]["overrides"][0]["properties"][0]["value"][0]["options"]
    ranked = sorted(columns["State"].items(), key=lambda item: -int(item[1]))
    assert [(repo, words[code]["text"]) for repo, code in ranked] == [(state, state) for state in STATES]
    assert table["options"]["sortBy"] == [{"displayName": "State", "desc": True}]
    assert columns["Faults left"] == {"Improving": "4"}
    assert counts == {
        "Reliability dropped": ["1"],
        "Goal not met": ["2"],
        "CI failing": ["1"],
        "Worsening": ["1"],
        "Data trouble": ["3"],
        "Cannot tell": ["3"],
    }
