"""Are faults arriving more slowly, or faster? The Laplace test, corrected for overdispersion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from estimation.bins import is_daily
from estimation.data import FaultData
from estimation.dispersion import Dispersion, dispersion

TrendState = Literal["improving", "steady", "worsening", "too_few_faults"]

FEWEST_FAULTS = 10
# Where each look begins, as a share of the data's length, and the chance that a steady stream seems
# to improve in it (or, as often, to worsen).
LOOKS = ((2 / 3, 0.005), (1 / 2, 0.0075), (1 / 4, 0.0075), (0.0, 0.0125))
# A longer trend is over once the last third leans the other way by this many standard deviations.
CONTRARY_SCORE = 1.3
# A fall is over where the latest days lean upwards, or neither fall clearly nor come near its pace.
PRESENT_DAYS, LEANING_SCORE, CLEAR_SCORE = 91, 0.8, 1.65
LATEST_FAULTS = 20
# A rise this clear in the first half rules out a steady stream, so a later fall is tested at a usual level.
EARLY_RISE_SCORE = 3.0
ERROR_AFTER_EARLY_RISE = 0.04


@dataclass(frozen=True)
class Trend:
    state: TrendState
    score: float | None
    """The corrected Laplace score, in standard deviations: below 0 where faults are slowing down."""
    start: float = 0.0
    """Where the look that found it begins."""


def trend(data: FaultData) -> Trend:
    """A clear trend in the last third decides; failing that, one in a longer look, up to the whole.

    Reports that rose and then fell have no trend as a whole, yet they are improving now.
    """
    noise = dispersion(data)
    scores = [_laplace(data, _from_share(data, start), noise) for start, _ in LOOKS]
    latest = scores[0] or 0.0
    early = _laplace(data, _first_half(data), noise) or 0.0
    for score, (start, error) in zip(scores, LOOKS, strict=True):
        if score is None:
            continue
        level = ERROR_AFTER_EARLY_RISE if early > EARLY_RISE_SCORE and score < 0 else error
        # Student's t, because the dispersion is itself an estimate.
        if abs(score) > stdtrit(noise.freedom + 4, 1 - level):
            if latest * np.sign(score) < -CONTRARY_SCORE:
                return Trend("steady", latest)
            return Trend("improving" if score < 0 else "worsening", score, start)
    return Trend("too_few_faults" if scores[-1] is None else "steady", scores[-1])


def present_trend(data: FaultData) -> TrendState:
    """The trend as it may be said of today: one that has levelled off or turned is steady."""
    found, noise = trend(data), dispersion(data)
    if found.state == "worsening":
        # A wave that has passed leaves the latest faults coming no faster than those of the whole look.
        counts, widths = (
            one[_from_share(data, found.start)][::-1].cumsum() for one in (data.counts, data.widths)
        )
        at = int(np.argmax((counts >= min(LATEST_FAULTS, counts[-1] / 2)) & (widths >= widths[-1] / 5)))
        return "worsening" if counts[at] * widths[-1] > counts[-1] * widths[at] else "steady"
    if found.state != "improving" or found.score is None:
        return found.state
    quarter = max(1 - PRESENT_DAYS / data.end, 0) if is_daily(data) else 0
    for start in (1 / 2, 2 / 3, quarter):
        rows = _from_share(data, start)
        if start > found.start and (score := _laplace(data, rows, noise)) is not None:
            # What the fall would score here if it went on: that grows with time, and the root of the faults.
            faults = data.counts[rows].sum() / data.counts[_from_share(data, found.start)].sum()
            due = found.score * (1 - start) / (1 - found.start) * np.sqrt(faults)
            if score > np.clip(due + CLEAR_SCORE, -CLEAR_SCORE, LEANING_SCORE):
                return "steady"
    return "improving"


def _first_half(data: FaultData) -> slice:
    return slice(0, int(np.searchsorted(data.time, data.end / 2 * (1 - 1e-12))) + 1)


def _from_share(data: FaultData, start: float) -> slice:
    first = int(np.searchsorted(data.time, start * data.end * (1 + 1e-12), side="right"))
    return slice(first if start else 0, None)


def _laplace(data: FaultData, rows: slice, noise: Dispersion) -> float | None:
    """How far the faults' mean time lies from the rows' middle, in standard errors of a steady stream."""
    times = data.time[rows] - (data.time[rows.start - 1] if rows.start else 0.0)
    faults, at_ends = data.faults[rows], data.failure_at_end[rows]
    ends, widths, total = times / times[-1], data.widths[rows] / times[-1], faults.sum() + at_ends.sum()
    middles = ends - widths / 2
    variance = 1 / 12 if at_ends.any() else widths @ (middles - 0.5) ** 2
    if total < FEWEST_FAULTS or variance < 1e-3:
        return None
    offset = faults @ (middles - 0.5) + at_ends @ (ends - 0.5)
    return float(offset / np.sqrt(total * variance * noise.factor))
