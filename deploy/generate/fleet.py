"""The fleet dashboard: what needs attention comes first."""

from grafana_foundation_sdk.builders import bargauge, common, dashboard, stat, table
from grafana_foundation_sdk.models.dashboard import VariableOption

from deploy.generate import frame, panels
from deploy.generate.panels import Column
from deploy.generate.queries import Scope, labelled, states, urgency
from deploy.generate.thresholds import CI_FAILURE_STREAK, QUOTA_LOW

_FLEET = Scope('repo=~"$repo"')
_HORIZON = 'horizon="$horizon"'
_COLORED_TEXT = {"custom.cellOptions": {"type": "color-text"}}
_COLORED_CELL = {"custom.cellOptions": {"type": "color-background", "mode": "basic"}}


def fleet_dashboard() -> dashboard.Dashboard:
    everything = VariableOption(True, "All", "$__all")
    repos = frame.repo_variable().multi(True).include_all(True).all_value(".+").current(everything)
    board = frame.new_dashboard(
        frame.FLEET_UID, "relmon: fleet", "Every watched repository, most urgent first.", repos
    )
    for panel in (*_counts(), _repositories(), _alerts()):
        board.with_panel(panel)
    return board.with_panel(_own_health()).with_row(_history())


def _counts() -> list[stat.Panel]:
    return [
        _count("Reliability dropped", "faults arrive faster than chance explains", "Reliability dropped"),
        _count("Goal not met", "a goal in relmon's settings is missed", "Goal not met"),
        _count_where(
            "CI failing",
            f"a workflow has failed {CI_FAILURE_STREAK} or more times in a row on the default branch",
            "orange",
            f"{_FLEET.select('relmon_ci_failure_streak')} >= {CI_FAILURE_STREAK}",
        ),
        _count("Worsening", "faults arrive more and more quickly", "Worsening"),
        _count(
            "Data trouble",
            "the data are stale, or reading or fitting them fails",
            *("Stale", "Fit failed", "Sync failing", "No data"),
        ),
        _count(
            "Cannot tell",
            "the first sync is under way, or there are too few faults for a trend",
            *("Syncing", "No faults", "Too few faults"),
        ),
    ]


def _count(title: str, meaning: str, *labels: str) -> stat.Panel:
    by_label = {state.label: state for state in states(_FLEET).values()}
    return _count_where(
        title, meaning, by_label[labels[0]].color, *(by_label[one].condition for one in labels)
    )


def _count_where(title: str, meaning: str, color: str, *conditions: str) -> stat.Panel:
    matching = " or ".join(f"group by (repo) ({condition})" for condition in conditions)
    # A zero only while relmon answers: silence must not look like good news.
    query = f"count({matching}) or 0 * count({_FLEET.select('relmon_target_info')})"
    return (
        panels.figures(title, f"Repositories in which {meaning}.", {"": query}, frame.NOT_SCRAPED)
        .thresholds(panels.colors("text", (1, color)))
        .height(4)
    )


def _repositories() -> table.Panel:
    share, count = {"unit": "percentunit", "decimals": 0}, {"decimals": 0}
    columns = (
        Column(
            "State", urgency(_FLEET), {"mappings": panels.worded(frame.state_words(_FLEET)), **_COLORED_CELL}
        ),
        Column(
            "Chance of no new fault",
            _FLEET.now("relmon_reliability_ratio", _HORIZON),
            {**share, "mappings": panels.chances()},
        ),
        Column("New faults expected", _FLEET.now("relmon_forecast_faults", _HORIZON), {"decimals": 1}),
        Column("As many as", _FLEET.now("relmon_forecast_faults_upper", _HORIZON), count),
        Column("Faults left", _FLEET.trusted("relmon_residual_faults"), {**count, "noValue": "cannot tell"}),
        Column("Open faults", _FLEET.now("relmon_faults_open"), count),
        Column("CI passing", _FLEET.now("relmon_ci_success_ratio", 'branch_kind="default"'), share),
        Column(
            "CI failures in a row",
            _FLEET.now("relmon_ci_failure_streak"),
            {"thresholds": frame.STREAK_COLORS.build(), **_COLORED_TEXT},
        ),
        Column(
            "Data age",
            _FLEET.data_age(),
            {"unit": "s", "decimals": 0, "thresholds": frame.AGE_COLORS.build(), **_COLORED_TEXT},
        ),
    )
    description = (
        f"Click a name for its dashboard. State: {frame.STATE_HELP} Forecasts look $horizon ahead, and "
        '"As many as" is the upper end of their 90% interval. CI is that of the default branch.'
    )
    url = frame.dashboard_url(frame.REPOSITORY_UID) + "&var-repo=${__value.raw:percentencode}"
    name_style = {"links": [{"title": "Open its dashboard", "url": url}], "custom.minWidth": 220}
    return (
        panels.rows(
            "Repositories, next $horizon", description, {"repo": "Repository"}, columns, "–", (24, 12)
        )
        .min_width(110)
        .override_by_name("Repository", panels.properties(name_style))
        .override_by_name("State", panels.properties({"custom.minWidth": 170}))
        .sort_by([common.TableSortByFieldState().display_name("State").desc(True)])
    )


def _alerts() -> table.Panel:
    def alerts(state: str) -> str:
        # Alerts about the daemon have no repository.
        where = f'alertname=~"Relmon.+", alertstate="{state}", repo=~"$repo|"'
        return f"group by (alertname, repo, severity) (ALERTS{{{where}}})"

    words = panels.worded({1: ("Pending", "yellow"), 2: ("Firing", "red")})
    return panels.rows(
        "Alerts",
        "relmon's alerts in Prometheus. A pending one has not yet lasted its hold time. "
        "docs/runbooks.md says what to do about each.",
        {"alertname": "Alert", "repo": "Repository", "severity": "Severity"},
        [
            Column(
                "State",
                f"2 * {alerts('firing')} or {alerts('pending')}",
                {"mappings": words, **_COLORED_TEXT},
            )
        ],
        "None",
        (16, 8),
    ).sort_by([common.TableSortByFieldState().display_name("State").desc(True)])


def _own_health() -> bargauge.Panel:
    shares = {
        "Syncs that succeed": f"avg({_FLEET.select('relmon_sync_success')})",
        "Fits that succeed": f"avg({_FLEET.select('relmon_fit_success')})",
        # A reading from before the last refill says nothing about this hour.
        "GitHub quota left": "min(relmon_github_quota_remaining / relmon_github_quota_limit"
        " and relmon_github_quota_reset_timestamp_seconds > time())",
    }
    quota_colors = {"thresholds": panels.colors("red", (QUOTA_LOW, "green")).build()}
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
        .thresholds(panels.colors("orange", (1, "green")))
        .override_by_regexp("/quota/", panels.properties(quota_colors))
    )


def _history() -> dashboard.Row:
    """Collapsed, because these read every sample of every repository in the time range."""
    return (
        dashboard.Row("History")
        .with_panel(
            panels.graph(
                "Faults a day",
                "The rate at which new faults were expected, summed over the repositories with estimates.",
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
