"""What the two dashboards share: variables, links, and the words for a target's state."""

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.models import dashboard as model

from deploy.generate.panels import DATA_SOURCE
from deploy.generate.queries import URGENCY
from deploy.generate.styles import Words, colors
from deploy.generate.thresholds import CI_FAILURE_STREAK, STALE_AFTER
from monitor.presentation.sentences import REPORTS_END
from monitor.presentation.status import STATES

FLEET_UID = "relmon-fleet"
REPOSITORY_UID = "relmon-repository"

NO_ESTIMATE = "No estimate"
NOT_SCRAPED = "No gauges from relmon"
LEVEL_COLORS = {"alarm": "red", "warning": "orange", "unknown": "gray", "ok": "green"}
STATE_WORDS: Words = {
    URGENCY[label]: (label.capitalize(), LEVEL_COLORS[level]) for label, level in STATES.items()
}
READY_WORDS: Words = {1: ("Ready", "green"), 0: ("Not ready", "orange")}
READY_HELP = "What `relmon gate --release next` says of the open blockers and the unreleased changes."
BLOCKER_COLORS = colors("text", (1, "orange"))
FAULTS_LEFT_HELP = (
    "Faults now in the code that will be fixed in the coming year. They are counted from fixes, "
    "not from users' reports."
)
TO_COME_HELP = f"The reports that will name the latest release series in the coming year. {REPORTS_END}"
STATE_HELP = (
    "The most urgent thing that holds, as on relmon's own pages. Cannot tell: the counts are in doubt. "
    "Stale: the data are too old for estimates. "
    "No faults: no issue counts as a bug, which usually means that bugs.labels needs setting."
)
STREAK_COLORS = colors("text", (1, "orange"), (CI_FAILURE_STREAK, "red"))
AGE_COLORS = colors("text", (STALE_AFTER, "orange"))


def new_dashboard(
    uid: str, title: str, description: str, repo: dashboard.QueryVariable
) -> dashboard.Dashboard:
    horizon = (
        label_variable("horizon", "Horizon", "relmon_reliability_ratio")
        .description("How far ahead forecasts look.")
        .current(model.VariableOption(True, "7d", "7d"))
    )
    # With no value, Grafana would take the first by name.
    data_source = (
        dashboard.DatasourceVariable("datasource")
        .label("Data source")
        .type("prometheus")
        .current(model.VariableOption(True, "default", "default"))
    )
    return (
        dashboard.Dashboard(title)
        .uid(uid)
        .description(description)
        .tags(["relmon"])
        .time("now-30d", "now")
        .refresh("5m")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .with_variable(data_source)
        .with_variable(repo)
        .with_variable(horizon)
    )


def repo_variable() -> dashboard.QueryVariable:
    return label_variable("repo", "Repository", "relmon_target_info")


def label_variable(label: str, title: str, metric: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(label)
        .label(title)
        .datasource(DATA_SOURCE)
        .query(f"label_values({metric}, {label})")
        .refresh(model.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(model.VariableSort.NATURAL_ASC)
    )


def dashboard_url(uid: str) -> str:
    return f"/d/{uid}?${{datasource:queryparam}}&${{horizon:queryparam}}&${{__url_time_range}}"


def link(title: str, url: str) -> dashboard.DashboardLink:
    return dashboard.DashboardLink(title).type(model.DashboardLinkType.LINK).url(url)
