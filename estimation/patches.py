"""A patch's reports against those that earlier patches had at the same age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

COMPARED, FEWEST_COMPARED = 12, 4
# The chance that a usual patch is called clearly above, on any one day.
FALSE_ALARMS = 0.025
FEWEST_REPORTS = 3


class Patch(NamedTuple):
    released: float
    reports: Sequence[float]
    """The day of each report that names it, duplicates included."""


@dataclass(frozen=True)
class PatchComparison:
    age: float
    reports: int
    compared: int
    """The earlier patches that have reached this age. With fewer than four, the fields below are None."""
    usual: float | None = None
    lower: int | None = None
    upper: int | None = None
    """The most reports that are not clearly above the usual."""

    @property
    def is_clearly_above(self) -> bool | None:
        return None if self.upper is None else self.reports > self.upper


def compare_patch(patch: Patch, others: Sequence[Patch], now: float) -> PatchComparison:
    """`others` may be all the project's patches, of any series: it takes the latest that came before."""
    age = now - patch.released
    if not (math.isfinite(age) and age >= 0):
        raise ValueError(f"the patch must be out by now ({now}), but its day is {patch.released}")
    earlier = sorted((one for one in others if one.released < patch.released), key=lambda one: one.released)
    counts = np.array([_reports(one, age) for one in earlier[-COMPARED:]])
    if len(counts) < FEWEST_COMPARED:
        return PatchComparison(age, _reports(patch, age), len(counts))
    roots = np.sqrt(counts + 3 / 8)
    spread = max(float(roots.std(ddof=1)), 0.5) * math.sqrt(1 + 1 / len(counts))
    reach = spread * float(stdtrit(len(counts) + 3, 1 - FALSE_ALARMS))
    lower, upper = (max(max(roots.mean() + side, 0) ** 2 - 3 / 8, 0) for side in (-reach, reach))
    usual = float(np.median(counts))
    return PatchComparison(
        age, _reports(patch, age), len(counts), usual, int(lower), max(int(upper), FEWEST_REPORTS - 1)
    )


def _reports(patch: Patch, age: float) -> int:
    return sum(patch.released <= day <= patch.released + age for day in patch.reports)
