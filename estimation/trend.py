"""Are faults arriving more slowly, or faster? The Laplace test, corrected for overdispersion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from estimation.data import FaultData
from estimation.dispersion import Dispersion, dispersion

TrendState = Literal["improving", "steady", "worsening", "too_few_faults"]

FEWEST_FAULTS = 10
# Where each look begins, as a share of the data's length, and the chance that a steady stream seems
# to improve in it (or, as often, to worsen).
LOOKS = ((2 / 3, 0.005), (1 / 2, 0.0075), (1 / 4, 0.0075), (0.0, 0.0125))
# A longer trend is over once the last third leans the other way by this many standard deviations.
CONTRARY_SCORE = 1.3
# A rise this clear in the first half rules out a steady stream, so a later fall is tested at a usual level.
EARLY_RISE_SCORE = 3.0
ERROR_AFTER_EARLY_RISE = 0.04


@dataclass(frozen=True)
class Trend:
    state: TrendState
    score: float | None
    """The corrected Laplace score, in standard deviations: below 0 where faults are slowing down."""


def trend(data: FaultData) -> Trend:
    """A clear trend in the last third decides; failing that, one in a longer look, up to the whole.

    Reports that rose and then fell have no trend as a whole, yet they are improving now.
    """
    noise = dispersion(data)
    scores = [_laplace(_from_share(data, start), noise) for start, _ in LOOKS]
    latest = scores[0] or 0.0
    early = _laplace(_first_half(data), noise) or 0.0
    for score, (_, error) in zip(scores, LOOKS, strict=True):
        if score is None:
            continue
        level = ERROR_AFTER_EARLY_RISE if early > EARLY_RISE_SCORE and score < 0 else error
        # Student's t, because the dispersion is itself an estimate.
        if abs(score) > stdtrit(noise.freedom + 4, 1 - level):
            if latest * np.sign(score) < -CONTRARY_SCORE:
                return Trend("steady", latest)
            return Trend("improving" if score < 0 else "worsening", score)
    return Trend("too_few_faults" if scores[-1] is None else "steady", scores[-1])


def _first_half(data: FaultData) -> FaultData:
    return data.head(int(np.searchsorted(data.time, data.end / 2 * (1 - 1e-12))) + 1)


def _from_share(data: FaultData, start: float) -> FaultData:
    return (
        data.since(int(np.searchsorted(data.time, start * data.end * (1 + 1e-12), side="right")))
        if start
        else data
    )


def _laplace(data: FaultData, noise: Dispersion) -> float | None:
    """How far the faults' mean time lies from the middle, in standard errors of a steady stream."""
    ends, widths = data.time / data.end, data.widths / data.end
    middles = ends - widths / 2
    variance = 1 / 12 if data.failure_at_end.any() else widths @ (middles - 0.5) ** 2
    if data.total < FEWEST_FAULTS or variance < 1e-3:
        return None
    offset = data.faults @ (middles - 0.5) + data.failure_at_end @ (ends - 0.5)
    return float(offset / np.sqrt(data.total * variance * noise.factor))
