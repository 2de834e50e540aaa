"""The calendar days of a series, in the target's time zone."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from connectors.batch import Coverage
from estimation.data import Floats
from monitor.formatting import SECONDS_A_DAY

_SHORTEST_TODAY = 1 / 1440
# Sources are synced one after another, so one may lag a little without having missed the day.
_LAG = timedelta(hours=6)


def midnight(day: date, timezone: str) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(timezone))


def local_day(moment: datetime, timezone: str) -> date:
    return moment.astimezone(ZoneInfo(timezone)).date()


def _midnights(first: date, count: int, timezone: str) -> Floats:
    if timezone == "UTC":
        return midnight(first, timezone).timestamp() + SECONDS_A_DAY * np.arange(float(count))
    return np.array([midnight(first + timedelta(days=day), timezone).timestamp() for day in range(count)])


class Days:
    """From the day of `first` to the unfinished day of `now`. A day counts as 1 even where clocks change."""

    def __init__(self, first: datetime, now: datetime, timezone: str) -> None:
        self.start, today = local_day(min(first, now), timezone), local_day(now, timezone)
        self._now = now
        self._size = (today - self.start).days + 1
        self._edges = _midnights(self.start, self._size + 1, timezone)

    def __len__(self) -> int:
        return self._size

    def ends(self) -> Floats:
        ends = np.arange(1.0, self._size + 1)
        ends[-1] = max(self.time_of(self._now), self._size - 1 + _SHORTEST_TODAY)
        return ends

    def time_of(self, moment: datetime) -> float:
        return float(self.times([moment])[0])

    def times(self, moments: Iterable[datetime]) -> Floats:
        """Each moment as a time of the series, also before its start and after its end."""
        seconds = np.array([moment.timestamp() for moment in moments])
        within = np.clip(seconds, self._edges[0], self._edges[-1])
        return np.interp(within, self._edges, np.arange(self._size + 1)) + (seconds - within) / SECONDS_A_DAY

    def index(self, moments: Iterable[datetime]) -> NDArray[np.intp]:
        seconds = np.array([moment.timestamp() for moment in moments])
        return np.searchsorted(self._edges, seconds, side="right") - 1

    def total(self, moments: Iterable[datetime], amounts: Sequence[float] | None = None) -> Floats:
        """For each day, the number of moments or the sum of their amounts. Other days' are left out."""
        index = self.index(moments)
        inside = (index >= 0) & (index < self._size)
        weights = None if amounts is None else np.array(amounts, dtype=float)[inside]
        return np.bincount(index[inside], weights, self._size).astype(float)

    def observed(self, coverage: Coverage) -> NDArray[np.bool_]:
        """Which days the source is known for in full."""
        starts, ends = self._edges[:-1], np.minimum(self._edges[1:], self._now.timestamp())
        known = ends <= (coverage.until + _LAG).timestamp()
        if coverage.since:
            known &= starts >= coverage.since.timestamp()
        for gap_start, gap_end in coverage.gaps:
            known &= (ends <= gap_start.timestamp()) | (starts >= gap_end.timestamp())
        return known
