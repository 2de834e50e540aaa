"""Failure data in the generalized form that covers counts, exact times and their mixture."""

import functools
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


class FaultData:
    """Faults observed over consecutive intervals, the first of which starts at time 0.

    Args:
        time: The end of each interval. Tied failure times are intervals of no width.
        faults: How many faults fell inside each interval.
        failure_at_end: 1 where one more fault fell exactly at the interval's end.
        covariates: By name, a value for each interval, NaN where it was not observed.

    The arrays are read-only copies.

    >>> FaultData(time=[7, 14, 21], faults=[9, 4, 1], covariates={"commits": [30, 22, 8]})
    FaultData(3 intervals, 14 faults, until 21)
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

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "FaultData":
        """The data in a DataFrame that has a row for each interval.

        Args:
            frame: It has the column `faults`, and perhaps `failure_at_end`. Its time is a column `time` of
                the intervals' ends, or else dates, in a column `date` or in the index. Dates must be evenly
                spaced, or calendar months; each stands for a whole period, and time is then in days.
                Exact times may come as one column, `failure_time`. Every other column is a covariate.

        >>> import pandas as pd
        >>> weeks = pd.date_range("2025-03-03", periods=3, freq="7D")
        >>> FaultData.from_frame(pd.DataFrame({"faults": [9, 4, 1]}, index=weeks))
        FaultData(3 intervals, 14 faults, until 21)
        """
        from estimation.frames import read_frame

        return cls(**read_frame(frame))

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame that `from_frame` reads back: `time`, `faults`, any `failure_at_end`, the covariates.

        >>> FaultData([7, 14], [9, 4]).to_frame().to_dict("list")
        {'time': [7.0, 14.0], 'faults': [9, 4]}
        """
        import pandas as pd

        own = {"time": self.time, "faults": self.faults, "failure_at_end": self.failure_at_end}
        if taken := own.keys() & self._covariates.keys():
            raise ValueError(f"covariate {taken.pop()!r} has the name of one of the frame's own columns")
        if not self.failure_at_end.any():
            del own["failure_at_end"]
        return pd.DataFrame({**own, **self._covariates}, copy=True)

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"FaultData({len(self)} intervals, {self.total} faults, until {self.end:g})"

    @property
    def covariates(self) -> Mapping[str, Floats]:
        return MappingProxyType(self._covariates)

    @property
    def widths(self) -> Floats:
        widths = self.time.copy()
        widths[1:] -= self.time[:-1]
        return widths

    @property
    def counts(self) -> Counts:
        """All faults of each interval, the one at its end included."""
        return self.faults + self.failure_at_end

    @functools.cached_property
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


def finite(name: str, value: float) -> float:
    """The value as a float, or an error that names it."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return number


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
