"""Puts failure data of any kind and unit on one footing: counts in cells, on a clock of days."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from estimation.bins import WEEK, is_daily
from estimation.daily import totals_before
from estimation.data import FaultData, Floats
from estimation.floods import clip_floods
from estimation.weekdays import weekday_factors

MONTH = 4 * WEEK
# Cells grow with their age, which bounds the cost. `benchmarks.forecasts` tries finer ones.
KEPT_DAYS = 65 * MONTH
WEEKLY_DAYS = 26 * WEEK
DAILY_DAYS = 4 * WEEK
# Data shorter than this are a young project or a test campaign, in which all moves faster.
SETTLED_DAYS = 26 * WEEK

LONGEST_CALENDAR_INTERVAL = 31
LONGEST_HORIZON_DAYS = 1e15

YEAR = 365.25
# By judgement, most projects have a fortnight a year with this share of the reports of the weeks around it.
HOLIDAY_DAYS = 14
HOLIDAY_FACTOR = 0.6
HOLIDAY_PRIOR = 0.75
HOLIDAY_SURROUNDINGS = 28
# A busy stretch says more than a quiet one, but its say levels off at this many reports.
BUSY_REPORTS = 5
# Further ahead than this, every day is taken to be an average one.
DAYS_AHEAD = 53 * WEEK


@dataclass(frozen=True, eq=False)
class Timeline:
    """The last five years in cells of four weeks, then of weeks, then of days, as the data allow."""

    day: float
    """The length of a day in the data's unit."""
    edges: Floats
    """In days. The first is 0 and the last is now."""
    counts: Floats
    exposures: Floats
    """Each cell's length in average days: a quiet Sunday is less than one."""
    surplus: Floats
    """At the start of each day, the average days' worth of reporting so far, less the days."""
    first_intervals: np.ndarray
    """For each edge, the first interval of the data that ends after it."""
    counted_shares: Floats
    """For each interval of the data, the share of its faults that counts: below 1 in a flood."""

    @classmethod
    def of(cls, data: FaultData) -> "Timeline":
        day = _day(data)
        edges, cells = _finest_cells(data, day)
        reported = np.bincount(cells[cells >= 0], data.counts[cells >= 0], len(edges) - 1).astype(float)
        counts = clip_floods(reported, np.diff(edges))
        surplus = totals_before(busy_factors(counts[: int(edges[-1])]) - 1 if is_daily(data) else np.zeros(0))
        kept = _coarser(edges)
        return cls(
            day,
            edges[kept],
            np.add.reduceat(counts, kept[:-1]),
            _exposures(edges[kept], surplus),
            surplus,
            first_intervals=np.searchsorted(cells, kept),
            counted_shares=np.where(cells < 0, 1.0, (counts / np.maximum(reported, 1))[cells]),
        )

    @property
    def now(self) -> float:
        return float(self.edges[-1])

    @property
    def lengths(self) -> Floats:
        return self.edges[1:] - self.edges[:-1]

    @property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def first_forecast(self) -> int:
        """The first cell that can be forecast: until a fault has been seen, there is nothing to go by."""
        return int(np.argmax(self.counts > 0)) + 1

    def gather(self, counts: Floats) -> Floats:
        """Parts of the data's counts (a row each) in these cells, with floods cut in the same proportion."""
        return np.diff(totals_before(counts * self.counted_shares)[:, self.first_intervals])

    def days_within(self, horizon: float) -> float:
        """The average days' worth of reporting from now until the horizon, which is in the data's unit."""
        days = horizon / self.day
        if days > LONGEST_HORIZON_DAYS:
            raise ValueError(f"horizon must be at most {LONGEST_HORIZON_DAYS * self.day:g}, not {horizon:g}")
        return max(float(_exposures(np.array([self.now, self.now + days]), self.surplus)[0]), 0.0)


def _exposures(edges: Floats, surplus: Floats) -> Floats:
    return np.diff(edges + np.interp(edges, np.arange(len(surplus)), surplus))


def _day(data: FaultData) -> float:
    """Counts by day, week or month are taken to be timed in days. Otherwise a day is a mean interval."""
    usual = np.median(data.widths[:-1]) if len(data) > 1 else max(data.end, 1.0)
    if not data.failure_at_end.any() and 0.99 <= usual <= LONGEST_CALENDAR_INTERVAL:
        return 1.0
    return data.end / min(len(data), KEPT_DAYS)


def _finest_cells(data: FaultData, day: float) -> tuple[Floats, np.ndarray]:
    """Edges, and each interval's cell (−1 if it is too old).

    There is an edge after every day, except inside a counted interval: nobody knows when its faults came.
    """
    ends = np.round(data.time / day, 9).clip(min=1e-9)
    now = ends[-1]
    first = MONTH * max(np.floor((now - KEPT_DAYS) / MONTH), 0.0)
    cuts = np.minimum(first + np.arange(KEPT_DAYS + MONTH + 1), now)
    holder = np.searchsorted(ends, cuts)
    exact = (data.faults[holder] == 0) & data.failure_at_end.any()
    starts = np.append(0.0, ends)[holder]
    edges = np.where(exact, cuts, ends[holder])
    edges[0] = cuts[0] if exact[0] or ends[holder[0]] == cuts[0] else starts[0]
    edges = np.unique(np.append(edges, now))
    return edges - edges[0], np.searchsorted(edges, ends) - 1


def _coarser(edges: Floats) -> np.ndarray:
    """The edges to keep. Weeks and months are counted from the start, so they stay put as time passes."""
    now = edges[-1]

    def starts(length: int) -> np.ndarray:
        return np.diff(np.floor(edges / length), prepend=-1) > 0

    def within(days: float, rounded_to: int) -> np.ndarray:
        return edges >= rounded_to * np.floor((now - days) / rounded_to)

    daily = within(DAILY_DAYS if now >= SETTLED_DAYS else SETTLED_DAYS / 2, WEEK)
    return np.flatnonzero(starts(MONTH) | (starts(WEEK) & within(WEEKLY_DAYS, MONTH)) | daily)


def busy_factors(daily_counts: Floats) -> Floats:
    """How busy each day is, from the first of the data to a year past the last. An average day has 1."""
    days = np.arange(len(daily_counts) + DAYS_AHEAD)
    return weekday_factors(daily_counts)[days % WEEK] * _holiday(daily_counts)[_day_of_year(days)]


def _holiday(counts: Floats) -> Floats:
    """A factor for each day of the year, averaged over where the holiday may lie, if there is one.

    It is learned from the counts, since the data carry no dates.
    """
    starts = np.arange(HOLIDAY_SURROUNDINGS, len(counts) - HOLIDAY_DAYS - HOLIDAY_SURROUNDINGS + 1)
    until = np.append(0, np.cumsum(counts))
    inside = until[starts + HOLIDAY_DAYS] - until[starts]
    around = until[starts + HOLIDAY_DAYS + HOLIDAY_SURROUNDINGS] - until[starts - HOLIDAY_SURROUNDINGS]
    if len(counts) < YEAR - HOLIDAY_SURROUNDINGS or not around.any():
        return np.ones(int(YEAR))
    share = HOLIDAY_DAYS / (HOLIDAY_DAYS + 2 * HOLIDAY_SURROUNDINGS)
    # Fortnights vary more than chance explains, and more so where they are busy.
    weights = 1 / (around + BUSY_REPORTS)
    excess = weights @ (inside - share * around) ** 2 / (weights @ around * share * (1 - share)) - 1
    dispersions = 1 + max(excess, 0) * around / around.mean()
    evidence = inside * np.log(HOLIDAY_FACTOR) - around * np.log(1 - share * (1 - HOLIDAY_FACTOR))
    by_start = np.bincount(_day_of_year(starts), evidence / dispersions, int(YEAR))
    by_start[np.bincount(_day_of_year(starts), minlength=int(YEAR)) == 0] = -np.inf
    chances = softmax(np.append(by_start + np.log(HOLIDAY_PRIOR / YEAR), np.log(1 - HOLIDAY_PRIOR)))[:-1]
    within = np.convolve(np.append(chances[1 - HOLIDAY_DAYS :], chances), np.ones(HOLIDAY_DAYS), "valid")
    factors = 1 - (1 - HOLIDAY_FACTOR) * within
    return factors / factors.mean()


def _day_of_year(days: np.ndarray) -> np.ndarray:
    return np.minimum(days % YEAR, int(YEAR) - 1).astype(int)
