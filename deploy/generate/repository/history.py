"""The panels of a repository's past."""

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.models import dashboard as model

from deploy.generate import panels
from deploy.generate.frame import NO_ESTIMATE
from deploy.generate.panels import graph
from deploy.generate.queries import HORIZON, labelled
from deploy.generate.repository.common import LOWER, REPO, UPPER, Panels, band
from deploy.generate.styles import dashed

_TRENDS = {
    "improving": ("Improving", "green"),
    "steady": ("Steady", "blue"),
    "worsening": ("Worsening", "orange"),
    "too_few_faults": ("Too few faults", "gray"),
}


def history() -> Panels:
    # A goal for a slice or a release is no line to hold these figures against.
    of_the_whole = f" unless on () {REPO.select('relmon_goal_info')}"
    yield (
        graph(
            "Chance of no new bug",
            "Reliability as forecast at each moment, for each span ahead. The dashed line is the goal.",
            {
                "in {{horizon}}": REPO.history("relmon_reliability_ratio", by="horizon"),
                "Goal, in {{horizon}}": REPO.history("relmon_goal_min_reliability_ratio", by="horizon")
                + of_the_whole,
            },
            NO_ESTIMATE,
        )
        .unit("percentunit")
        .max(1)
        .override_by_query("B", dashed("orange"))
    )
    forecast = graph(
        "New bugs in the next $horizon",
        "The forecast as it stood at each moment, with its 90% range. relmon's own page plots the future.",
        {name: REPO.history(metric, HORIZON) for name, metric in band("relmon_forecast_faults").items()},
        NO_ESTIMATE,
    )
    yield panels.with_band(forecast, "Expected", LOWER, UPPER)
    estimate, trusted = REPO.history("relmon_residual_faults"), REPO.history("relmon_residual_trusted")
    lines = {"Expected": f"{estimate} and {trusted} == 1", "Not trusted": f"{estimate} and {trusted} == 0"}
    residual = graph(
        "Reports to come in all",
        "By the growth models of the window, with a 90% range. Decide on them only where there is a "
        "thick blue line: elsewhere the data did not support an estimate. The band has no top where they "
        "set no bound. A new window starts a new count.",
        {
            LOWER: REPO.history("relmon_residual_faults_lower"),
            "{{line}}": " or ".join(labelled(query, "line", name) for name, query in lines.items()),
            UPPER: f"{REPO.history('relmon_residual_faults_upper')} < Inf",
            "Goal": REPO.history("relmon_goal_max_residual_faults") + of_the_whole,
        },
        "Cannot tell",
    )
    yield (
        panels.with_band(residual, "Expected", LOWER, UPPER)
        .override_by_name("Not trusted", dashed("gray"))
        .override_by_name("Goal", dashed("orange"))
    )
    yield _verdicts()
    yield graph(
        "Bugs a day",
        "The rate at which new bugs were expected.",
        {"Expected": REPO.history("relmon_fault_intensity")},
        NO_ESTIMATE,
    )
    yield graph(
        "Bugs found",
        "Bugs in the window that the models are fitted to, and those still open from the whole history.",
        {
            "In the window": REPO.history("relmon_window_faults"),
            "Still open": REPO.history("relmon_faults_open"),
        },
        "No bugs on record",
    ).decimals(0)


def _verdicts() -> Builder[model.Panel]:
    """One panel has one set of words, so each row has codes of its own."""
    trends = dict(enumerate(_TRENDS, 10))
    in_state = {code: REPO.history("relmon_trend_state", f'state="{name}"') for code, name in trends.items()}
    trend = " or ".join(f"{code} * ({query} == 1)" for code, query in in_state.items())
    return panels.timeline(
        "Alarm and trend",
        "Whether bugs arrived faster than chance explains, whether they were slowing down or speeding up "
        "over the window, and whether the data supported an estimate of the reports to come.",
        {
            "Alarm": REPO.history("relmon_reliability_drop"),
            # No trend is given while the counts are in doubt.
            "Trend": f"{trend} or 20 + {REPO.history('relmon_trend_state')}",
            "Reports to come in all": f"20 + {REPO.history('relmon_residual_trusted')}",
        },
        NO_ESTIMATE,
        {
            0: ("Off", "green"),
            1: ("Reliability dropped", "red"),
            **{code: _TRENDS[name] for code, name in trends.items()},
            20: ("Cannot tell", "gray"),
            21: ("Trusted", "green"),
        },
    )
