"""A change-point scan: each day as the one since which a part's share of the issues may have changed."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.daily import totals_before
from estimation.data import Counts, Floats
from estimation.shares import share_dispersion, share_evidence

# Chosen: the usual share is that of the year before, or of this many issues where a year has fewer.
USUAL_DAYS, USUAL_ISSUES = 365, 200
# Rates drift more than shares do, so the quarter before is looked at too.
QUARTER_DAYS = 91
DISPERSION_DAYS = 3 * 365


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
    """Every array has one value for each day in `since`: those with an issue, but for the first."""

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
        self.dispersion = share_dispersion(part[-DISPERSION_DAYS:], issues[-DISPERSION_DAYS:])
        # The share of negative binomial reports that begin a cluster: it sets the chance of none.
        excess = self.dispersion - 1
        independent = math.log1p(excess) / excess if excess else 1.0
        self.evidence = independent * share_evidence(
            self.recent.part, self.recent.issues, self.usual.part, self.usual.issues
        )
        """The log-likelihood ratio for a change: above 0 for a rise, below for a fall."""

    def between(self, start: Counts, end: Counts | int) -> Stretches:
        return Stretches(
            days=(end - start).astype(float),
            issues=self._issues_before[end] - self._issues_before[start],
            part=self._part_before[end] - self._part_before[start],
        )

    def latest(self, part: int, days: int) -> Stretches:
        """The end of each recent stretch: back to that many of the part, and at least that many days."""
        enough = int(np.searchsorted(self._part_before, self._part_before[-1] - part, "right")) - 1
        end = len(self.issues)
        return self.between(np.maximum(self.since, min(enough, end - days)), end)

    def strongest(self, among: np.ndarray) -> int | None:
        """Which of the marked splits has the most evidence."""
        return int(np.argmax(np.abs(self.evidence) * among)) if among.any() else None
