"""What a data file is read into."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class FaultTable:
    """Intervals that start at time 0 and end at each `time`."""

    time: Floats
    """In days if the file has dates, else in the file's own unit."""
    faults: Counts
    failure_at_end: Counts
    """1 where one more failure falls exactly at the interval's end."""
    covariates: dict[str, Floats]
    """One value for each interval, NaN where it was not observed."""
    start: date | None
    """The day with which time 0 begins, if the file has dates."""
    description: str
    """How the file was read, in one line."""
