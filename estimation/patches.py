"""A patch's reports against those that earlier patches had at the same age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

# Only the latest patches are compared, since a project's users grow and dwindle.
COMPARED, FEWEST_COMPARED = 16, 4
# The chance that a usual patch is clearly above on any one day. It is low because people ask daily.
FALSE_ALARMS = 0.015
# No fewer reports are ever clearly above the usual.
FEWEST_REPORTS = 4
# Real counts vary at least about as much as Poisson counts: as a share of their standard deviation.
_LEAST_SPREAD = 0.7
_PRIOR_FREEDOM = 3
# Anscombe's, which steadies the variance of small counts.
_OFFSET = 3 / 8


class Patch(NamedTuple):
    released: float
    reports: Sequence[float]
    """The day of each report that names it, duplicates included. Those before its release do not count."""


@dataclass(frozen=True)
class PatchComparison:
    age: float
    reports: int
    compared: int
    """How many earlier patches were compared. With fewer than four, the fields below are None."""
    usual: float | None = None
    """Their median count at this age."""
    lower: int | None = None
    upper: int | None = None
    """The range of a usual patch. Any more reports are clearly above it."""

    @property
    def is_clearly_above(self) -> bool | None:
        return None if self.upper is None else self.reports > self.upper


def compare_patch(patch: Patch, others: Sequence[Patch], now: float) -> PatchComparison:
    """`others` may be all the project's patches, of any series: it takes the latest that came before.

    >>> earlier = [Patch(day, [day + 1, day + 4, day + 20]) for day in range(0, 300, 30)]
    >>> found = compare_patch(Patch(300, [301, 301, 302, 303, 304, 304, 305]), earlier, now=306)
    >>> found.reports, found.usual, found.is_clearly_above
    (7, 2.0, True)
    """
    age = now - patch.released
    if not (math.isfinite(age) and age >= 0):
        raise ValueError(f"the patch must be out by now ({now}), but its day is {patch.released}")
    earlier = sorted((one for one in others if one.released < patch.released), key=lambda one: one.released)
    counts = [_reports(one, age) for one in earlier[-COMPARED:]]
    if len(counts) < FEWEST_COMPARED:
        return PatchComparison(age, _reports(patch, age), len(counts))
    return PatchComparison(age, _reports(patch, age), len(counts), float(np.median(counts)), *_range(counts))


def _reports(patch: Patch, age: float) -> int:
    return sum(0 <= day - patch.released <= age for day in patch.reports)


def _range(counts: Sequence[int]) -> tuple[int, int]:
    """Student's prediction interval on cube roots, which make widely spread counts nearly normal."""
    shifted = np.array(counts) + _OFFSET
    roots = np.cbrt(shifted)
    poisson_spread = shifted.mean() ** (-1 / 6) / 3
    spread = max(roots.std(ddof=1), _LEAST_SPREAD * poisson_spread) * math.sqrt(1 + 1 / len(counts))
    reach = spread * stdtrit(len(counts) - 1 + _PRIOR_FREEDOM, 1 - FALSE_ALARMS)
    # The later half shows where a growing or dwindling project has got to.
    centres = np.sort([roots.mean(), roots[len(roots) // 2 :].mean()])
    lower, upper = (centres + np.array([-reach, reach])) ** 3 - _OFFSET
    return max(math.floor(lower), 0), max(math.floor(upper), FEWEST_REPORTS - 1)
