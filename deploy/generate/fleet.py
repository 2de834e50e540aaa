"""The fleet dashboard: what needs attention comes first."""

from collections.abc import Iterator

from grafana_foundation_sdk.builders import bargauge, dashboard, stat, table
from grafana_foundation_sdk.models.dashboard import VariableOption

from deploy.generate import frame, panels
from deploy.generate.panels import Column
from deploy.generate.queries import HORIZON, NEXT, SEVERE, Scope, labelled, urgency
from deploy.generate.styles import (
    CHANCE,
    COLORED_CELL,
    COLORED_TEXT,
    COUNT,
    SHARE,
    colors,
    properties,
    worded,
)
from deploy.generate.thresholds import CI_FAILURE_STREAK, QUOTA_LOW
from monitor.presentation.status import STATES

_FLEET = Scope('repo=~"$repo"')

# Every state that is not good news has a tile, which takes the colour of its first state.
_TILES = {
    "Reliability dropped": ("bugs arrive faster than chance explains", "reliability dropped", "bot flood"),
    "Counts in doubt": ("relmon cannot tell, since bugs may be missing from its counts", "cannot tell"),
    "Goal not met": ("a goal in relmon's settings is missed", "goal not met"),
    "Release worse": (
        "the latest release has more reports than earlier ones had, or its newest patch is suspect",
        "release worse",
        "patch suspect",
    ),
    "Worsening": ("bugs arrive more and more quickly", "worsening"),
    "Data trouble": (
        "the data are stale, or reading or fitting them fails",
        "stale",
        "fit failed",
        "sync failing",
        "no data",
    ),
    "Too little data": (
        "the first sync is under way, there is only code, or there are too few bugs for a trend",
        "syncing",
        "no faults",
        "code only",
        "too few faults",
    ),
}


def fleet_dashboard() -> dashboard.Dashboard:
    everything = VariableOption(True, "All", "$__all")
    repos = frame.repo_variable().multi(True).include_all(True).all_value(".+").current(everything)
    board = frame.new_dashboard(
        frame.FLEET_UID, "relmon: fleet", "Every watched repository, most urgent first.", repos
    )
    for panel in (*_counts(), _repositories(), _alerts()):
        board.with_panel(panel)
    return board.with_panel(_own_health()).with_row(_history())


def _counts() -> Iterator[stat.Panel]:
    for title, (meaning, *labels) in _TILES.items():
        meaning += ". Each is counted under its most urgent state alone"
        yield _count(title, meaning, frame.LEVEL_COLORS[STATES[labels[0]]], _FLEET.in_state(*labels))
    yield _count(
        "CI failing",
        f"a workflow has failed {CI_FAILURE_STREAK} or more times in a row on the default branch",
        "orange",
        f"{_FLEET.now('relmon_ci_failure_streak')} >= {CI_FAILURE_STREAK}",
    )


def _count(title: str, meaning: str, color: str, matching: str) -> stat.Panel:
    # A zero only while relmon answers: silence must not look like good news.
    query = f"count({matching}) or 0 * count({_FLEET.select('relmon_target_info')})"
    return (
        panels.figures(title, f"Repositories in which {meaning}.", {"": query}, frame.NOT_SCRAPED, width=3)
        .thresholds(colors("text", (1, color)))
        .height(4)
    )


def _repositories() -> table.Panel:
    unknown = {"noValue": "cannot tell"}
    columns = (
        Column("State", urgency(_FLEET), {"mappings": worded(frame.STATE_WORDS), **COLORED_CELL}),
        Column(
            "Next release",
            _FLEET.now("relmon_next_release_ready"),
            {"mappings": worded(frame.READY_WORDS), **COLORED_TEXT, **unknown},
        ),
        Column(
            "Open blockers",
            _FLEET.now("relmon_blockers_open"),
            {"thresholds": frame.BLOCKER_COLORS.build(), **COLORED_TEXT},
        ),
        Column("Faults left, unreleased", _FLEET.latent("relmon_release_latent_faults", NEXT), COUNT),
        Column("Faults left", _FLEET.latent("relmon_latent_faults"), COUNT | unknown),
        Column("Chance of no new bug", _FLEET.now("relmon_reliability_ratio", HORIZON), CHANCE),
        Column(
            "Chance of no severe bug",
            _FLEET.now("relmon_slice_reliability_ratio", f"{SEVERE}, {HORIZON}"),
            CHANCE,
        ),
        Column("New bugs expected", _FLEET.now("relmon_forecast_faults", HORIZON), {"decimals": 1}),
        Column("As many as", _FLEET.now("relmon_forecast_faults_upper", HORIZON), COUNT),
        Column(
            "Reports to come",
            _FLEET.on_latest_release("relmon_release_residual_faults"),
            COUNT | unknown,
            {"line": "On release"},
        ),
        Column("Open bugs", _FLEET.now("relmon_faults_open"), COUNT),
        Column("CI passing", _FLEET.now("relmon_ci_success_ratio", 'branch_kind="default"'), SHARE),
        Column(
            "CI failures in a row",
            _FLEET.now("relmon_ci_failure_streak"),
            {"thresholds": frame.STREAK_COLORS.build(), **COLORED_TEXT},
        ),
        Column(
            "Data age",
            _FLEET.data_age(),
            {"unit": "s", "decimals": 0, "thresholds": frame.AGE_COLORS.build(), **COLORED_TEXT},
        ),
    )
    description = (
        f"Click a name for its dashboard. State: {frame.STATE_HELP} Forecasts look $horizon ahead, and "
        '"As many as" is the upper end of their 90% range. CI is that of the default branch. '
        f"Next release: {frame.READY_HELP} Faults left: {frame.FAULTS_LEFT_HELP} "
        f"Reports to come: {frame.TO_COME_HELP}"
    )
    url = frame.dashboard_url(frame.REPOSITORY_UID) + "&var-repo=${__value.raw:percentencode}"
    name_style = {"links": [{"title": "Open its dashboard", "url": url}], "custom.minWidth": 220}
    return (
        panels.rows(
            "Repositories, next $horizon",
            description,
            {"repo": "Repository"},
            columns,
            frame.NOT_SCRAPED,
            (24, 12),
        )
        .min_width(110)
        .override_by_name("Repository", properties(name_style))
        .override_by_name("State", properties({"custom.minWidth": 170}))
        .sort_by(panels.sorted_by("State"))
    )


def _alerts() -> table.Panel:
    def alerts(state: str) -> str:
        # Alerts about the daemon have no repository.
        where = f'alertname=~"Relmon.+", alertstate="{state}", repo=~"$repo|"'
        return f"group by (alertname, repo, severity) (ALERTS{{{where}}})"

    words = worded({1: ("Pending", "yellow"), 2: ("Firing", "red")})
    return panels.rows(
        "Alerts",
        "relmon's alerts in Prometheus. A pending one has not yet lasted its hold time. "
        "docs/runbooks.md says what to do about each.",
        {"alertname": "Alert", "repo": "Repository", "severity": "Severity"},
        [
            Column(
                "State",
                f"2 * {alerts('firing')} or {alerts('pending')}",
                {"mappings": words, **COLORED_TEXT},
            )
        ],
        "None",
        (16, 8),
    ).sort_by(panels.sorted_by("State"))


def _own_health() -> bargauge.Panel:
    shares = {
        "Syncs that succeed": f"avg({_FLEET.select('relmon_sync_success')})",
        "Fits that succeed": f"avg({_FLEET.select('relmon_fit_success')})",
        # A reading from before the last refill says nothing about this hour.
        "GitHub quota left": "min(relmon_github_quota_remaining / relmon_github_quota_limit"
        " and relmon_github_quota_reset_timestamp_seconds > time())",
    }
    quota_colors = {"thresholds": colors("red", (QUOTA_LOW, "green")).build()}
    return (
        panels.shares(
            "relmon's own health",
            "The share of sources whose last sync succeeded, of targets whose last fit did, and of "
            "this hour's scarcest GitHub quota that is left. The demo and data files use no quota.",
            "share",
            " or ".join(labelled(query, "share", name) for name, query in shares.items()),
            frame.NOT_SCRAPED,
            width=8,
        )
        .thresholds(colors("orange", (1, "green")))
        .override_by_regexp("/quota/", properties(quota_colors))
    )


def _history() -> dashboard.Row:
    """Collapsed, because these read every sample of every repository in the time range."""
    return (
        dashboard.Row("History")
        .with_panel(
            panels.graph(
                "Bugs a day",
                "The rate at which new bugs were expected, summed over the repositories with estimates.",
                {"All repositories": f"sum({_FLEET.history('relmon_fault_intensity')})"},
                frame.NO_ESTIMATE,
            )
        )
        .with_panel(
            panels.graph(
                "Repositories with a reliability drop",
                "How many repositories had the alarm on. Several at once suggest a shared cause.",
                {"Alarms": f"sum({_FLEET.history('relmon_reliability_drop')})"},
                frame.NO_ESTIMATE,
            ).decimals(0)
        )
    )
