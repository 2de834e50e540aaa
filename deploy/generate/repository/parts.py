"""The panels of a repository's parts: its release lines, and its components with their alarm."""

from deploy.generate import panels
from deploy.generate.panels import Column, figures
from deploy.generate.queries import HORIZON, as_day, labelled
from deploy.generate.repository.common import LOWER, REPO, UPPER, Panels, band
from deploy.generate.styles import CHANCE, COLORED_TEXT, COUNT, worded
from monitor.presentation.sentences import REPORTS_END

_NO_LINES = "No release series"
_NO_ALARM = "No alarm is on"
_NO_DAY = labelled("vector(1)", "day", "it began")
_DAYS = {"unit": "suffix:days", "decimals": 0}


def releases() -> Panels:
    def of_line(metric: str) -> str:
        return REPO.now(metric, by="line")

    def to_come(metric: str) -> str:
        return f"{of_line(metric)} and {of_line('relmon_release_residual_trusted')} == 1"

    factor = {"unit": "suffix:×", "decimals": 1}
    verdicts = worded({1: ("Worse", "red"), 0: ("Not clearly worse", "text")})
    unknown = {"noValue": "cannot tell"}
    yield (
        panels.rows(
            "Release series",
            f"Reports that name each release, and those to come in a year, with their 90% range. "
            f"{REPORTS_END} The multiple compares each release with earlier ones at the same age.",
            {"line": "Release"},
            (
                Column("Age", f"{of_line('relmon_release_age_seconds')} / 86400", _DAYS),
                Column("Reports so far", of_line("relmon_release_faults_observed"), COUNT),
                Column("Reports to come", to_come("relmon_release_residual_faults"), COUNT | unknown),
                Column(LOWER, to_come("relmon_release_residual_faults_lower"), COUNT),
                Column(UPPER, to_come("relmon_release_residual_faults_upper"), COUNT),
                Column(
                    "Against earlier ones",
                    of_line("relmon_release_worse"),
                    {"mappings": verdicts, **COLORED_TEXT, **unknown},
                ),
                Column("Since it came out", of_line("relmon_release_faults_since_release"), COUNT),
                Column("Multiple", of_line("relmon_release_rate_factor"), factor),
                Column("As low as", of_line("relmon_release_rate_factor_lower"), factor),
                Column("As high as", of_line("relmon_release_rate_factor_upper"), factor),
            ),
            _NO_LINES,
            (24, 8),
        )
        .min_width(100)
        .sort_by(panels.sorted_by("Age", descending=False))
    )
    yield panels.curves(
        "Reports by the age of each release",
        "Reports since each release came out, without those on its previews: a steeper curve is doing worse. "
        "Each is drawn for the part of the last year that Prometheus has, so run "
        "relmon backfill to see their early days.",
        "line",
        Column("Age", f"{REPO.history('relmon_release_age_seconds', by='line')} / 86400", _DAYS),
        Column("Reports", REPO.history("relmon_release_faults_since_release", by="line"), COUNT),
        _NO_LINES,
    ).time_from("1y")
    is_latest = REPO.history("relmon_release_info", 'latest="true"', by="line")
    is_trusted = f"{REPO.history('relmon_release_residual_trusted', by='line')} == 1"
    latest = panels.graph(
        "Reports to come on the latest release",
        "The estimate as it stood at each moment, with its 90% range. It jumps at a new release, "
        "and has a gap where relmon could not tell.",
        {
            name: f"max({REPO.history(metric, by='line')} and {is_latest} and {is_trusted})"
            for name, metric in band("relmon_release_residual_faults").items()
        },
        "Cannot tell",
    )
    yield panels.with_band(latest, "Expected", LOWER, UPPER)


def alarm_and_components() -> Panels:
    yield figures(
        "The rise",
        "While an alarm is on: the reports since the day on which the rise began, against those that the "
        "usual rate would have brought. Of all bugs, or else of the group that rose most.",
        {
            "Reports since {{day}}": f"{REPO.now('relmon_drop_faults_observed')} * on () group_left (day) "
            f"({as_day(REPO.now('relmon_drop_start_timestamp_seconds'))} or on () {_NO_DAY})",
            "Expected": REPO.now("relmon_drop_faults_expected"),
        },
        _NO_ALARM,
        width=12,
    ).decimals(0)
    kinds = {
        "bot": ("A bot's flood", "orange"),
        "component": ("Component", "red"),
        "release": ("Release", "red"),
    }
    suspects = " or ".join(
        f"{code} * " + REPO.now("relmon_drop_suspect_info", f'kind="{kind}"', by="kind, suspect")
        for code, kind in enumerate(kinds)
    )
    yield figures(
        "Suspects",
        "While an alarm is on: the component, release series or bot behind most of the rise, where one "
        "clearly does. relmon's own page lists the reports.",
        {"{{suspect}}": suspects},
        "None named",
        width=12,
    ).mappings(worded(dict(enumerate(kinds.values()))))

    def of_slice(metric: str, where: str = "") -> str:
        return REPO.now(metric, where, by="kind, slice")

    alarm = worded({1: ("Dropped", "red"), 0: ("Off", "text")})
    yield (
        panels.rows(
            "Components and severe bugs, next $horizon",
            "The busiest components, and the severe bugs of all. Forecasts look $horizon ahead, "
            "with their 90% range.",
            {"slice": "Name", "kind": "Kind"},
            (
                Column("Alarm", of_slice("relmon_slice_drop"), {"mappings": alarm, **COLORED_TEXT}),
                Column("Last 28 days", of_slice("relmon_slice_faults_recent"), COUNT),
                Column("Open", of_slice("relmon_slice_faults_open"), COUNT),
                Column(
                    "New bugs expected", of_slice("relmon_slice_forecast_faults", HORIZON), {"decimals": 1}
                ),
                Column(LOWER, of_slice("relmon_slice_forecast_faults_lower", HORIZON), COUNT),
                Column(UPPER, of_slice("relmon_slice_forecast_faults_upper", HORIZON), COUNT),
                Column("Chance of no new bug", of_slice("relmon_slice_reliability_ratio", HORIZON), CHANCE),
            ),
            "No components or severe bugs were recognised",
            (24, 9),
        )
        .min_width(100)
        .sort_by(panels.sorted_by("Alarm", "Last 28 days"))
    )
