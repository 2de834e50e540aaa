"""Which slices the table of components lists, and in what order."""

from typing import NamedTuple

from monitor.assessment.results import Estimates, SliceEstimate
from monitor.settings.targets import Goals

_ROWS_SHOWN = 8
_FEWEST_FOLDED = 3


class SliceRows(NamedTuple):
    shown: list[SliceEstimate]
    folded: list[SliceEstimate]


def slice_rows(estimates: Estimates, goals: Goals) -> SliceRows:
    """Severe faults, the goals' slice and those with an alarm are never folded. Then the most expected."""
    asked = estimates.slice_named(goals.slice) if goals.slice else None

    def leads(one: SliceEstimate) -> bool:
        return one.kind == "severity" or one is asked or one.alarm is not None

    rows = sorted(
        estimates.slices,
        key=lambda one: (one.kind != "severity", not leads(one), -(one.outlook.mean if one.outlook else 0)),
    )
    shown = max(_ROWS_SHOWN, sum(map(leads, rows)))
    return (
        SliceRows(rows, []) if len(rows) < shown + _FEWEST_FOLDED else SliceRows(rows[:shown], rows[shown:])
    )
