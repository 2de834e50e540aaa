"""Every metric, in groups by what it is read from. The scrape, the backfill and the reference follow this."""

from collections.abc import Callable
from typing import Any, NamedTuple

from monitor.exporters.catalogue.alarms import ALARMS
from monitor.exporters.catalogue.code import CODE
from monitor.exporters.catalogue.counts import CI, COUNTS
from monitor.exporters.catalogue.estimates import ESTIMATES, GOALS
from monitor.exporters.catalogue.health import DAEMON, FIT, TARGET
from monitor.exporters.catalogue.metric import Metric
from monitor.exporters.catalogue.parts import LINES, SLICES
from monitor.presentation.verdict import Verdict

__all__ = ["ALL", "DAEMON", "FIT", "OF_ASSESSMENT", "TARGET", "Metric"]


class Group(NamedTuple):
    title: str
    source: Callable[[Verdict], Any]
    """What its metrics are read from. None leaves them out."""
    metrics: tuple[Metric[Any], ...]


# These describe today, so they go once the data are stale, and can be backfilled for any past day.
OF_ASSESSMENT = (
    Group("Counts", lambda one: one.facts, COUNTS),
    Group("Doubts and goals", lambda one: one, GOALS),
    Group("Forecast, reports to come, and models", lambda one: one.estimates, ESTIMATES),
    Group("Release series", lambda one: one.estimates, LINES),
    Group("Severe bugs and components", lambda one: one.estimates, SLICES),
    Group("Faults left in the code", lambda one: one.code, CODE),
    Group("Alarms", lambda one: one.target.current, ALARMS),
    Group("CI", lambda one: one.facts and one.facts.ci, CI),
)

ALL: tuple[Metric[Any], ...] = (
    *(metric for group in OF_ASSESSMENT for metric in group.metrics),
    *FIT,
    *TARGET,
    *DAEMON,
)
