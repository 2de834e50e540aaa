"""The share of a project's reports that name a version, which moves with its issue form and its habits."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from estimation.daily import totals_before
from estimation.data import Floats

# All are set by judgement. The share at a time is that among this many reports on either side.
NEIGHBOURS = 10
# A share has been kept up if it held over this many reports and this part of all, less these standard errors.
KEPT_REPORTS, KEPT_PART, KEPT_ERRORS = 50, 1 / 8, 2.0
# Versions were not named at first if at most this many reports came, at under this share of the later rate,
# for this many days.
MOST_STRAYS, STRAY_SHARE, SHORTEST_SILENCE = 9, 0.1, 28.0


@dataclass(frozen=True, eq=False)
class Naming:
    """Whether each of all reports names a version, in order of time."""

    days: Floats
    is_named: Floats
    _named_days: Floats
    """At each report, the time since the first one, with every day counted by its share."""
    _first_share: float = 1.0
    _last_share: float = 1.0

    @classmethod
    def of(cls, named: Floats, unnamed: Floats) -> "Naming":
        if not len(named) or not len(unnamed):
            return cls(np.zeros(1), np.ones(1), np.zeros(1))
        days = np.append(named, unnamed)
        # Reports of one date are mixed by the golden ratio, or the named ones would all come first.
        order = np.lexsort((np.arange(len(days)) * (math.sqrt(5) - 1) / 2 % 1, days))
        days, is_named = days[order], (order < len(named)).astype(float)
        places, totals = np.arange(len(days) + 1), totals_before(is_named)
        low, high = np.maximum(places - NEIGHBOURS, 0), np.minimum(places + NEIGHBOURS, len(days))
        # One report of the average kind keeps a share above zero.
        shares = (totals[high] - totals[low] + is_named.mean()) / (high - low + 1)
        return cls(days, is_named, totals_before(np.diff(days) * shares[1:-1]), shares[0], shares[-1])

    def exposure(self, start: Floats, end: Floats) -> Floats:
        """The days between two times, each counted by the share of its reports that named a version."""
        times = np.array([start, end])
        before, after = np.minimum(times - self.days[0], 0), np.maximum(times - self.days[-1], 0)
        total = np.interp(times, self.days, self._named_days)
        earlier, later = total + before * self._first_share + after * self._last_share
        return np.maximum(later - earlier, 0.0)

    def best_share(self, since: float) -> float:
        """The highest share that has been kept up since then."""
        is_named = self.is_named[min(self.days.searchsorted(since), max(len(self.days) - KEPT_REPORTS, 0)) :]
        size = min(max(KEPT_REPORTS, int(KEPT_PART * len(is_named))), len(is_named))
        totals = totals_before(is_named)
        best = (totals[size:] - totals[:-size]).max() / size
        return float(max(best - KEPT_ERRORS * math.sqrt(best * (1 - best) / size), is_named.mean()))


def naming_start(reports: Floats, first_release: float, now: float) -> float:
    """The day from which reports name versions, as they begin to once an issue form asks for one.

    It is the likeliest step up in the rate of these reports, with no more than a few strays before it.
    """
    days = np.sort(reports[reports >= first_release])
    strays = np.arange(min(MOST_STRAYS + 1, len(days) // 2))
    before = np.maximum(days[strays] - first_release, 1.0)
    later = len(days) - strays
    later_rate = later / np.maximum(now - days[strays], 1.0)
    is_step = (before > SHORTEST_SILENCE) & ((strays + 1) / before < STRAY_SHARE * later_rate)
    if not is_step.any():
        return -math.inf
    likelihood = xlogy(strays, strays / before) + later * np.log(later_rate)
    return float(days[np.argmax(np.where(is_step, likelihood, -np.inf))])
