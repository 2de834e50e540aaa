"""The repository dashboard's first screen: the key figures, and how far the counts can be believed."""

from grafana_foundation_sdk.builders import stat
from grafana_foundation_sdk.models.common import BigValueColorMode, VizOrientation

from deploy.generate import frame
from deploy.generate.frame import NO_ESTIMATE
from deploy.generate.panels import figures
from deploy.generate.queries import HORIZON, SEVERE, labelled, urgency
from deploy.generate.repository.common import REPO, Panels, band
from deploy.generate.styles import chances, properties, worded
from monitor.series.caveats import DOUBTS


def present() -> Panels:
    yield from _key_figures()
    yield from _standing()
    yield from _counting()


def _key_figures() -> Panels:
    yield (
        figures("State", frame.STATE_HELP, {"": urgency(REPO)}, frame.NOT_SCRAPED)
        .mappings(worded(frame.STATE_WORDS))
        .color_mode(BigValueColorMode.BACKGROUND_SOLID)
    )
    yield figures(
        "Reports to come on the latest release",
        f"{frame.TO_COME_HELP} The two ends are the 90% range.",
        {
            name.replace("Expected", "Expected on {{line}}"): REPO.on_latest_release(metric)
            for name, metric in band("relmon_release_residual_faults").items()
        },
        "Cannot tell",
        width=8,
    ).decimals(0)
    yield _chance_of_no("new bug", REPO.now("relmon_reliability_ratio", by="horizon"), NO_ESTIMATE)
    severe = REPO.now("relmon_slice_reliability_ratio", SEVERE, by="horizon")
    yield _chance_of_no("severe bug", severe, "No estimate, or none marked severe")


def _chance_of_no(fault: str, query: str, absent: str) -> stat.Panel:
    meaning = f"Reliability: the chance that no {fault} is reported within each span from now."
    return (
        figures(f"Chance of no {fault}", meaning, {"in {{horizon}}": f"sort_desc({query})"}, absent, width=6)
        .unit("percentunit")
        .decimals(0)
        .mappings(chances())
    )


def _standing() -> Panels:
    yield figures(
        "New bugs in the next $horizon",
        "How many bugs to expect. Nine times in ten, the count should lie between the two ends.",
        {name: REPO.now(metric, HORIZON) for name, metric in band("relmon_forecast_faults").items()},
        NO_ESTIMATE,
        width=6,
    ).override_by_query("B", properties({"decimals": 1}))
    goals = {
        "reliability": "relmon_goal_min_reliability_ratio",
        "residual": "relmon_goal_max_residual_faults",
    }
    in_doubt = (labelled(f"-group({REPO.select(metric)})", "goal", goal) for goal, metric in goals.items())
    yield figures(
        "Goals",
        "Whether the goals in relmon's settings are met. A goal for a number is met only where the whole "
        "90% range is within it.",
        {"{{goal}}": " or ".join((REPO.now("relmon_goal_met", by="goal"), *in_doubt))},
        "None set",
        width=5,
    ).mappings(worded({1: ("Met", "green"), 0: ("Not met", "orange"), -1: ("Cannot tell", "gray")}))
    yield (
        figures(
            "Time until the goals",
            "How long until each goal is reached at the present pace. One that is out of reach is left out.",
            {"{{goal}}": REPO.now("relmon_goal_wait_seconds", by="goal")},
            NO_ESTIMATE,
            width=5,
        )
        .unit("s")
        .mappings(worded({0: ("Now", "text")}))
    )
    yield figures(
        "Open bugs", "Bugs whose issue is still open.", {"": REPO.now("relmon_faults_open")}, "Unknown"
    )
    yield figures(
        "Repair time",
        "Median time from a bug's issue being opened to its closing, for those closed in the last 90 days.",
        {"": REPO.now("relmon_repair_time_seconds")},
        "None closed lately",
    ).unit("s")


def _counting() -> Panels:
    codes = dict(enumerate(DOUBTS, 1))
    doubts = " or ".join(
        f"{code} * " + REPO.now("relmon_counts_in_doubt", f'reason="{reason}"', by="reason")
        for code, reason in codes.items()
    )
    yield (
        figures(
            "Doubt about the counts",
            "Why the counts cannot be taken at face value. While there is a reason, nothing is called "
            "improving, trusted or met. relmon's own page gives the remedy.",
            # "None" only while there are counts: silence must not look like good news.
            {"": f"({doubts}) or on () 0 * {REPO.now('relmon_faults_observed')}"},
            "No counts",
            width=12,
        )
        .orientation(VizOrientation.HORIZONTAL)
        .mappings(
            worded({0: ("None", "text"), **{code: (DOUBTS[one], "orange") for code, one in codes.items()}})
        )
    )
    for title, meaning, metric in (
        (
            "Issues counted",
            "The share of the last 91 days' issues that count as bugs.",
            "relmon_counted_ratio",
        ),
        (
            "Bugs with a version",
            "The share of recent bugs that name a version. The figures of releases cover only those.",
            "relmon_versioned_ratio",
        ),
    ):
        yield figures(title, meaning, {"": REPO.now(metric)}, "Unknown").unit("percentunit").decimals(0)
    yield (
        figures("Data age", "Time since the bugs were last read.", {"": REPO.data_age()}, "Never read")
        .unit("s")
        .thresholds(frame.AGE_COLORS)
    )
