"""Are faults arriving more slowly, or faster? The Laplace test, corrected for overdispersion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from estimation.data import FaultData
from estimation.dispersion import Dispersion, dispersion

TrendState = Literal["improving", "steady", "worsening", "too_few_faults"]

FEWEST_FAULTS = 10
# The chances that a steady stream seems to improve (or, as often, to worsen) in each of the two looks.
ERROR_OF_WHOLE = 0.02
ERROR_OF_LATER_HALF = 0.005


@dataclass(frozen=True)
class Trend:
    state: TrendState
    score: float | None
    """The corrected Laplace score, in standard deviations: below 0 where faults are slowing down."""


def trend(data: FaultData) -> Trend:
    """A clear trend in the later half decides, and failing that, one in the whole.

    Reports that rose and then fell have no trend as a whole, yet they are improving now.
    """
    noise = dispersion(data)
    whole = _laplace(data, noise)
    if whole is None:
        return Trend("too_few_faults", None)
    later = _laplace(data.since(int(np.searchsorted(data.time, data.end / 2, side="right"))), noise)
    for score, error in ((later, ERROR_OF_LATER_HALF), (whole, ERROR_OF_WHOLE)):
        # Student's t, because the dispersion is itself an estimate.
        if score is not None and abs(score) > stdtrit(noise.freedom + 4, 1 - error):
            return Trend("improving" if score < 0 else "worsening", score)
    return Trend("steady", whole)


def _laplace(data: FaultData, noise: Dispersion) -> float | None:
    """How far the faults' mean time lies from the middle, in standard errors of a steady stream."""
    ends, widths = data.time / data.end, data.widths / data.end
    middles = ends - widths / 2
    variance = 1 / 12 if data.failure_at_end.any() else widths @ (middles - 0.5) ** 2
    if data.total < FEWEST_FAULTS or variance < 1e-3:
        return None
    offset = data.faults @ (middles - 0.5) + data.failure_at_end @ (ends - 0.5)
    return float(offset / np.sqrt(data.total * variance * noise.factor))
