"""What every member of the ensemble hands in: its forecasts of the past, and its view of the future."""

from dataclasses import dataclass, fields

import numpy as np

from estimation.data import Floats

# The days from now at which members state their forecasts. Horizons between them are interpolated.
AHEAD = np.append(0, 7 * 2 ** (np.arange(-15, 34) / 3))
STEPS = np.diff(AHEAD)[:, None]
BETWEEN = AHEAD[:-1, None] + STEPS / 2

# Two guards, set by judgement. No trend is followed beyond this multiple of the present rate.
MOST_GROWTH = 5.0
# Of the log of a rate. With more, a mean would rest on tails that nothing in the data speaks for.
LARGEST_VARIANCE = 4.0


@dataclass(frozen=True, eq=False)
class Members:
    """Small forecasters, as arrays with the members along the last axis."""

    groups: np.ndarray
    """The name under which each member's weight is shown."""
    priors: Floats
    """The weight before any forecast has been scored."""
    dispersions: Floats
    """Variance over mean of a count whose rate is known: above 1 where reports come in clusters."""
    past_means: Floats
    """The faults expected in each cell of the timeline, from earlier cells alone."""
    past_variances: Floats
    """The variance of the logarithm of each of those."""
    means: Floats
    """The faults expected until each of `AHEAD[1:]`."""
    spreads: Floats
    """The standard deviation of the logarithm of each of those."""

    @classmethod
    def join(cls, *parts: "Members") -> "Members":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))
