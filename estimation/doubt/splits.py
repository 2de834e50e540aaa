"""A change-point scan: each day as the one since which a part's share of the issues may have changed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from estimation.daily import totals_before
from estimation.data import Counts, Floats
from estimation.shares import share_dispersion, share_evidence

# Chosen: the usual share is that of the year before, or of this many issues where a year has fewer.
USUAL_DAYS, USUAL_ISSUES = 365, 200
# Rates drift more than shares do, so the quarter before is looked at too.
QUARTER_DAYS = 91
# Dispersion and drift are those of the latest three years.
DISPERSION_DAYS = 3 * 365
# Tuned by benchmarks/doubt.py: until blocks of eight weeks say otherwise, a rate drifts by this share.
DRIFT_BLOCK_DAYS, PRIOR_DRIFT, PRIOR_DRIFT_BLOCKS = 56, 0.14, 2


@dataclass(frozen=True)
class Stretches:
    """Totals of some stretches of days."""

    days: Floats
    issues: Floats
    part: Floats

    @property
    def share(self) -> Floats:
        return self.part / np.maximum(self.issues, 1)

    @property
    def rate(self) -> Floats:
        """Of the part, a day."""
        return self.part / self.days

    @property
    def other_rate(self) -> Floats:
        """Of the other issues, a day."""
        return (self.issues - self.part) / self.days


class Splits:
    """Every array has one value for each day in `since`: those with an issue, but for the first.

    `recent` runs from that day to the end, and `at_first` for a quarter. `usual` and `quarter` lie before it.
    """

    def __init__(self, part: Counts, issues: Counts) -> None:
        self.part, self.issues = part, issues
        self._part_before, self._issues_before = totals_before(part), totals_before(issues)
        busy = np.flatnonzero(issues)
        self.since = since = busy[1:]
        first = busy[:1]
        enough = np.searchsorted(self._issues_before, self._issues_before[since] - USUAL_ISSUES, "right") - 1
        self.recent = self.between(since, len(issues))
        self.usual = self.between(np.maximum(np.minimum(since - USUAL_DAYS, enough), first), since)
        self.quarter = self.between(np.maximum(since - QUARTER_DAYS, first), since)
        self.at_first = self.between(since, np.minimum(since + QUARTER_DAYS, len(issues)))
        self.dispersion = share_dispersion(part[-DISPERSION_DAYS:], issues[-DISPERSION_DAYS:])
        # The share of negative binomial reports that begin a cluster: it sets the chance of none.
        excess = self.dispersion - 1
        independent = math.log1p(excess) / excess if excess else 1.0
        self.evidence = independent * share_evidence(
            self.recent.part, self.recent.issues, self.usual.part, self.usual.issues
        )
        """The log-likelihood ratio for a change: above 0 for a rise, below for a fall."""

    @cached_property
    def drift(self) -> float:
        """How much the other issues' rate varies beyond chance, as a share of itself."""
        others = (self.issues - self.part)[self.since[0] :][-DISPERSION_DAYS:]
        blocks = others[len(others) % DRIFT_BLOCK_DAYS :].reshape(-1, DRIFT_BLOCK_DAYS).sum(axis=1)
        if not blocks.any():
            return PRIOR_DRIFT
        squares = len(blocks) * max(blocks.var() - self.dispersion * blocks.mean(), 0) / blocks.mean() ** 2
        drift = math.sqrt(
            (squares + PRIOR_DRIFT_BLOCKS * PRIOR_DRIFT**2) / (len(blocks) + PRIOR_DRIFT_BLOCKS)
        )
        # More than this is a change in the tracker, such as the very one that is looked for.
        return min(drift, 1.5 * PRIOR_DRIFT)

    def between(self, start: Counts | int, end: Counts | int) -> Stretches:
        return Stretches(
            days=np.subtract(end, start, dtype=float),
            issues=self._issues_before[end] - self._issues_before[start],
            part=self._part_before[end] - self._part_before[start],
        )

    def latest(self, part: int, days: int) -> Stretches:
        """The end of each recent stretch: back to that many of the part, and at least that many days."""
        enough = int(np.searchsorted(self._part_before, self._part_before[-1] - part, "right")) - 1
        end = len(self.issues)
        return self.between(np.maximum(self.since, min(enough, end - days)), end)

    def strongest(self, among: NDArray[np.bool_]) -> int | None:
        """Which of the marked splits has the most evidence."""
        return int(np.argmax(np.abs(self.evidence) * among)) if among.any() else None
