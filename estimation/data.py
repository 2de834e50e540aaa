"""Failure data in the generalized form that covers counts, exact times and their mixture."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


class FaultData:
    """Intervals that start at time 0 and end at each `time`.

    `faults` fall inside an interval, and one more falls exactly at its end where `failure_at_end`
    is 1. Tied failure times are intervals of no width. A covariate has one value for each
    interval, NaN where it was not observed. The arrays are read-only copies.
    """

    def __init__(
        self,
        time: ArrayLike,
        faults: ArrayLike,
        failure_at_end: ArrayLike | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self.time: Floats = _column("time", time)
        size = len(self.time)
        if size == 0:
            raise ValueError("time is empty: at least one interval is needed")
        self.faults: Counts = _count_column("faults", faults, size)
        self.failure_at_end: Counts = _count_column(
            "failure_at_end", np.zeros(size) if failure_at_end is None else failure_at_end, size
        )
        self._covariates = {
            name: _column(f"covariate {name!r}", values, size) for name, values in (covariates or {}).items()
        }
        _require(np.isfinite(self.time), "time must be finite", self.time)
        _require(self.widths >= 0, "time must not be negative or fall", self.time)
        _require(self.failure_at_end <= 1, "failure_at_end must be 0 or 1", self.failure_at_end)
        _require(
            (self.widths > 0) | (self.faults == 0), "an interval of no width cannot hold faults", self.faults
        )
        for name, values in self._covariates.items():
            _require(~np.isinf(values), f"covariate {name!r} must be finite, or NaN where missing", values)
        if self.end <= 0:
            raise ValueError("time must end after 0")

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"FaultData({len(self)} intervals, {self.total} faults, until {self.end:g})"

    @property
    def covariates(self) -> Mapping[str, Floats]:
        return MappingProxyType(self._covariates)

    @property
    def widths(self) -> Floats:
        return np.diff(self.time, prepend=0.0)

    @property
    def counts(self) -> Counts:
        """All faults of each interval, the one at its end included."""
        return self.faults + self.failure_at_end

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def end(self) -> float:
        return float(self.time[-1])

    def head(self, intervals: int) -> "FaultData":
        """The data as they stood after that many intervals."""
        return self._part(slice(intervals), origin=0.0)

    def since(self, interval: int) -> "FaultData":
        """The data from that interval (counted from 0) on, with time starting again at 0."""
        return self._part(slice(interval, None), origin=self.time[interval - 1] if interval else 0.0)

    def _part(self, rows: slice, origin: float) -> "FaultData":
        covariates = {name: values[rows] for name, values in self._covariates.items()}
        return FaultData(self.time[rows] - origin, self.faults[rows], self.failure_at_end[rows], covariates)


def _column(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
    if column.ndim != 1:
        raise ValueError(f"{name} must be a flat sequence, not of shape {column.shape}")
    if size is not None and len(column) != size:
        raise ValueError(f"{name} has {len(column)} values, but time has {size}")
    column.flags.writeable = False
    return column


def _count_column(name: str, values: ArrayLike, size: int) -> Counts:
    column = _column(name, values, size)
    whole = (column >= 0) & (column < 2**53) & (column == np.floor(column))
    _require(whole, f"{name} must be whole numbers from 0 up", column)
    counts = column.astype(np.int64)
    counts.flags.writeable = False
    return counts


def _require(holds: NDArray[np.bool_], rule: str, values: Floats | Counts) -> None:
    if not holds.all():
        index = int(np.argmin(holds))
        raise ValueError(f"{rule}: found {values[index]:g} at index {index}")
