"""A tracker's issues as one table, and the selectors that make daily series of it."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from connectors.fault_rule import Reason
from estimation.data import Counts
from estimation.floods import find_floods, without_days
from monitor.series.days import Days


class IssueRow(NamedTuple):
    """An issue from GitHub or from a file, with the verdict on whether it is a fault."""

    key: str
    title: str
    created_at: datetime
    closed_at: datetime | None
    labels: tuple[str, ...]
    resolution: str | None
    is_fault: bool
    reason: Reason
    decided_by: str
    """The label, type or author behind `reason`."""
    awaits_triage: bool
    bot: str | None
    excerpt: tuple[str, ...]
    versions: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()
    components: tuple[str, ...] = ()


class Reports:
    """The issues of one target. Rows have their `time` and `day` in the series, and are oldest first."""

    def __init__(
        self, rows: Sequence[IssueRow], days: Days, ends: np.ndarray, ignore_days: Iterable[date]
    ) -> None:
        """`ends` are the days' ends. An issue dated after the last of them counts as that day's."""
        self.days, self.ends = days, ends
        table = pd.DataFrame(rows, columns=IssueRow._fields, dtype=object)
        table = table.astype({"is_fault": bool, "awaits_triage": bool})
        times = days.times(row.created_at for row in rows)
        table["time"] = np.minimum(times, ends[-1])
        table["day"] = np.minimum(np.floor(times), len(ends) - 1).astype(int)
        ignored = [(day - days.start).days for day in ignore_days]
        # An issue dated in the future is ignored by its own date too.
        is_ignored = np.isin(np.floor(times), ignored)
        self.issues = table[(times >= 0) & ~is_ignored]
        self.faults = self.issues[self.issues.is_fault]
        # A list with dates alone says nothing of how close together a day's issues came.
        has_times = bool((times % 1).any())
        self.floods = find_floods(
            self.as_counted(self.faults),
            self.as_counted(self.issues),
            self.issues.time.to_numpy() if has_times else None,
        )
        imported = [day for flood in self.floods if flood.is_import for day in flood.days]
        self.replaced_days = sorted({day for day in (*ignored, *imported) if 0 <= day < len(ends)})

    @property
    def opens_late_with_an_import(self) -> bool:
        """The tracker's first issues are an import, or of an ignored day, after the series has begun."""
        first = self.replaced_days[0] if self.replaced_days else 0
        return first > 0 and not (self.issues.day < first).any()

    def as_counted(self, rows: pd.DataFrame) -> Counts:
        """Those rows, counted by day."""
        return np.bincount(rows.day.to_numpy(), minlength=len(self.ends))

    def daily(self, rows: pd.DataFrame) -> Counts:
        """Those rows by day, with usual counts in place of imports and ignored days."""
        return self._replaced(self.as_counted(rows))

    def daily_by(self, rows: pd.DataFrame, column: str, names: list[str]) -> Counts:
        """The same for each of those values of the column: one row of counts for each."""
        which, size = (
            pd.Index(names, dtype=object).get_indexer(pd.Index(rows[column], dtype=object)),
            len(self.ends),
        )
        cells = (which * size + rows.day.to_numpy())[which >= 0]
        return self._replaced(np.bincount(cells, minlength=len(names) * size).reshape(-1, size))

    def recent(self, rows: pd.DataFrame, days: int) -> pd.DataFrame:
        """The rows of the last so many days, today included."""
        return rows.iloc[rows.day.searchsorted(len(self.ends) - days) :]

    def outside_imports(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[~rows.day.isin(self.replaced_days)] if self.replaced_days else rows

    def _replaced(self, counts: Counts) -> Counts:
        if not (self.replaced_days and counts.size):
            return counts
        return without_days(counts, self.replaced_days, self.ends[-1] - (len(self.ends) - 1))
