"""A tracker's issues as one table, and the selectors that make daily series of it."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from itertools import chain, compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from connectors.fault_rule import Reason
from connectors.label_words import is_dismissal
from estimation.data import Counts, Floats
from estimation.floods import find_floods, without_days
from monitor.series.days import Days
from monitor.series.rows import IssueRow

_FIELDS = pd.Index(IssueRow._fields, dtype=object)


def where(rows: pd.DataFrame, chosen: "pd.Series[Any] | Sequence[bool] | NDArray[np.bool_]") -> pd.DataFrame:
    """The chosen rows. On a small table this takes a third of the time of `rows[chosen]`."""
    places = np.flatnonzero(chosen)
    return rows if len(places) == len(rows) else rows.take(places)


def _without_noise(issues: pd.DataFrame) -> pd.DataFrame:
    """The issues among which a bug might hide: no spam, no copies, and none of an excluded author."""
    columns = zip(issues.is_fault.tolist(), issues.reason.tolist(), issues.labels.tolist(), strict=True)
    return where(
        issues,
        [
            is_fault or not (why in (Reason.AUTHOR, Reason.COPY) or _is_spam(labels))
            for is_fault, why, labels in columns
        ],
    )


@lru_cache(maxsize=4096)
def _is_spam(labels: tuple[str, ...]) -> bool:
    return any("spam" in label.casefold() and is_dismissal(label) for label in labels)


def _table(rows: Sequence[IssueRow], times: Floats, ends: Floats) -> pd.DataFrame:
    """The rows' fields stay Python objects in one block, which pandas selects from fastest."""
    cells = np.fromiter(chain.from_iterable(rows), object).reshape(-1, len(IssueRow._fields))
    table = pd.DataFrame(cells, columns=_FIELDS, dtype=object)
    table["time"] = np.minimum(times, ends[-1])
    table["day"] = np.minimum(np.floor(times), len(ends) - 1).astype(int)
    return table


class Reports:
    """The issues of one target. Rows have their `time` and `day` in the series, and are oldest first."""

    def __init__(
        self, rows: Sequence[IssueRow], days: Days, ends: Floats, ignore_days: Iterable[date]
    ) -> None:
        """`ends` are the days' ends. An issue dated after the last of them counts as that day's."""
        self.days, self.ends = days, ends
        times = days.times(row.created_at for row in rows)
        ignored = [(day - days.start).days for day in ignore_days]
        # An issue dated in the future is ignored by its own date too.
        kept = (times >= 0) & ~np.isin(np.floor(times), ignored)
        self.issues = _table(list(compress(rows, kept)), times[kept], ends)
        self.ignored = list(compress(rows, ~kept))
        self.faults = where(self.issues, self.issues.is_fault)
        self.may_be_faults = _without_noise(self.issues)
        # A list with dates alone says nothing of how close together a day's issues came.
        has_times = bool((times % 1).any())
        self.floods = find_floods(
            self.as_counted(self.faults),
            self.as_counted(self.may_be_faults),
            self.may_be_faults.time.to_numpy() if has_times else None,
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

    def daily(self, rows: pd.DataFrame, chosen: Sequence[object] | None = None) -> Counts:
        """Those rows, or the chosen, by day, with usual counts in place of imports and ignored days."""
        days = rows.day.to_numpy()[slice(None) if chosen is None else np.array(chosen, bool)]
        return self._replaced(np.bincount(days, minlength=len(self.ends)))

    def daily_by(self, days: Iterable[int], groups: Iterable[str | None], names: Sequence[str]) -> Counts:
        """The same for each of the named groups, given each report's day and group: one row for each name."""
        size = len(self.ends)
        row_of: dict[str | None, int] = {name: row for row, name in enumerate(names)}
        cells = [
            row_of[group] * size + day for day, group in zip(days, groups, strict=True) if group in row_of
        ]
        return self._replaced(
            np.bincount(np.array(cells, int), minlength=len(names) * size).reshape(-1, size)
        )

    def recent(self, rows: pd.DataFrame, days: int) -> pd.DataFrame:
        """The rows of the last so many days, today included."""
        return rows.iloc[rows.day.to_numpy().searchsorted(len(self.ends) - days) :]

    def outside_imports(self, rows: pd.DataFrame) -> pd.DataFrame:
        return where(rows, ~rows.day.isin(self.replaced_days)) if self.replaced_days else rows

    def _replaced(self, counts: Counts) -> Counts:
        if not (self.replaced_days and counts.size):
            return counts
        return without_days(counts, self.replaced_days, self.ends[-1] - (len(self.ends) - 1))
