"""The gauges of a target's parts: its release lines and its slices."""

from collections.abc import Callable

from monitor.assessment.results import Estimates, HorizonForecast, LineEstimate, RateFactor, SliceEstimate
from monitor.exporters.catalogue.metric import DAY, Metric


def _by_line(name: str, help: str, read: Callable[[LineEstimate], float | None]) -> Metric[Estimates]:
    return Metric(name, help, lambda e: {line.line: read(line) for line in e.lines}, ("line",))


def _of_rate_factor(name: str, help: str, read: Callable[[RateFactor], float]) -> Metric[Estimates]:
    return _by_line(name, help, lambda line: read(line.rate_factor) if line.rate_factor else None)


def _by_slice(name: str, help: str, read: Callable[[SliceEstimate], float | None]) -> Metric[Estimates]:
    return Metric(
        name, help, lambda e: {(one.kind, one.name): read(one) for one in e.slices}, ("kind", "slice")
    )


def _by_slice_and_horizon(
    name: str, help: str, read: Callable[[HorizonForecast], float]
) -> Metric[Estimates]:
    return Metric(
        name,
        help,
        lambda e: {
            (one.kind, one.name, ahead.horizon): read(ahead) for one in e.slices for ahead in one.outlooks
        },
        ("kind", "slice", "horizon"),
    )


LINES: tuple[Metric[Estimates], ...] = (
    Metric(
        "relmon_release_info",
        "1 for the 5 newest release series, and for older ones that still get reports, up to 8 in all.",
        lambda e: {(line.line, str(line.latest).lower()): 1 for line in e.lines},
        ("line", "latest"),
    ),
    _by_line(
        "relmon_release_age_seconds",
        "Time from the series' first release to the last fit.",
        lambda line: line.age * DAY,
    ),
    _by_line(
        "relmon_release_faults_observed", "Reports that name the release series.", lambda line: line.observed
    ),
    _by_line(
        "relmon_release_faults_since_release",
        "Those filed since it came out, which the rate factor compares.",
        lambda line: line.since_release,
    ),
    _by_line(
        "relmon_release_residual_faults",
        "Reports that will name the release series in the coming 365 days.",
        lambda line: line.residual.estimate,
    ),
    _by_line(
        "relmon_release_residual_faults_lower",
        "Lower end of their 90% range.",
        lambda line: line.residual.lower,
    ),
    _by_line(
        "relmon_release_residual_faults_upper",
        "Upper end of their 90% range.",
        lambda line: line.residual.upper,
    ),
    _by_line(
        "relmon_release_residual_trusted",
        "1 if the data support that estimate.",
        lambda line: line.residual.trusted,
    ),
    Metric(
        "relmon_release_reliability_ratio",
        "Chance that no report names the release series within the horizon.",
        lambda e: {
            (line.line, ahead.horizon): ahead.reliability for line in e.lines for ahead in line.outlooks
        },
        ("line", "horizon"),
    ),
    _of_rate_factor(
        "relmon_release_rate_factor",
        "Its reports so far, divided by what earlier releases had at that age.",
        lambda factor: factor.estimate,
    ),
    _of_rate_factor(
        "relmon_release_rate_factor_lower", "Lower end of its 90% range.", lambda factor: factor.lower
    ),
    _of_rate_factor(
        "relmon_release_rate_factor_upper", "Upper end of its 90% range.", lambda factor: factor.upper
    ),
    _of_rate_factor(
        "relmon_release_worse",
        "1 if it is worse than earlier releases beyond chance. Alert on this, since the range's lower "
        "end passes 1 by chance more often.",
        lambda factor: factor.is_worse,
    ),
)

SLICES: tuple[Metric[Estimates], ...] = (
    _by_slice(
        "relmon_slice_faults_observed",
        "Bugs in the whole history that are severe (kind=severity), or in one of the 15 busiest components.",
        lambda one: one.observed,
    ),
    _by_slice("relmon_slice_faults_open", "Those that are still open.", lambda one: one.open),
    _by_slice("relmon_slice_faults_recent", "Those of the last 28 days.", lambda one: one.recent),
    _by_slice_and_horizon(
        "relmon_slice_forecast_faults",
        "New ones expected within the horizon.",
        lambda ahead: ahead.mean,
    ),
    _by_slice_and_horizon(
        "relmon_slice_forecast_faults_lower", "Lower end of their 90% range.", lambda ahead: ahead.lower
    ),
    _by_slice_and_horizon(
        "relmon_slice_forecast_faults_upper", "Upper end of their 90% range.", lambda ahead: ahead.upper
    ),
    _by_slice_and_horizon(
        "relmon_slice_reliability_ratio",
        "Chance of no new one within the horizon. Absent, like the forecast, if the label seems to have "
        "gone out of use.",
        lambda ahead: ahead.reliability,
    ),
)
