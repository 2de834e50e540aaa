"""What every member of the forecast hands in: its past forecasts' scores, and its view of the future."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import betaln

from estimation.data import Floats

# The days from now at which members state their forecasts. Horizons between them are interpolated.
AHEAD = np.append(0, 7 * 2 ** (np.arange(-15, 34) / 3))
STEPS = np.diff(AHEAD)[:, None]
BETWEEN = AHEAD[:-1, None] + STEPS / 2

# No trend is followed beyond this multiple of the present rate.
MOST_GROWTH = 5.0
# Of the log of a rate. With more, a mean would rest on tails that nothing in the data speaks for.
LARGEST_VARIANCE = 4.0


@dataclass(frozen=True, eq=False)
class Members:
    """Arrays with the members along the last axis."""

    groups: np.ndarray
    """The name under which each member's weight is shown."""
    priors: Floats
    """The weight before any forecast has been scored."""
    dispersions: Floats
    """Variance over mean of a count whose rate is known: above 1 where reports come in clusters."""
    scores: Floats
    """For each cell, the log of the chance that the member gave its count, from earlier cells alone."""
    means: Floats
    """The faults expected until each of `AHEAD[1:]`."""
    spreads: Floats
    """The standard deviation of the logarithm of each of those."""

    @classmethod
    def join(cls, *parts: "Members") -> "Members":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))


def log_probability(counts: Floats, means: Floats, doubts: Floats, dispersions: Floats | float) -> Floats:
    """Of each cell's count under a negative binomial. `doubts` is the mean's squared relative error."""
    means = np.maximum(means, 1e-12)
    excess = np.maximum(dispersions - 1 + means * doubts, 1e-6)
    shapes = means / excess
    scores = -shapes * np.log1p(excess)
    some = counts > 0
    found = counts[some, None]
    scores[some] -= betaln(shapes[some], found) + np.log(found) + found * np.log1p(1 / excess[some])
    return scores
