"""Tells bugs that have truly dried up from bugs that go uncounted.

Both lower the counted share. But uncounted bugs turn up among the other issues, which then grow by as many.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import gammaincc

from estimation.daily import totals_before
from estimation.data import Counts, Floats
from estimation.doubt.splits import Splits, Stretches

# The other issues' growth must be this many standard deviations short of the
# missing faults, and no further than that from none.
DEVIATIONS = 2.5
# Chosen, as shares of the missing faults: growth that is too slight to matter even where it is beyond chance,
# and growth that may be those very faults even where it is not.
SLIGHT_GROWTH, TELLING_GROWTH = 0.15, 0.4
# The last weeks are the tail of a decline only if the faults were down to this much of their rate by then.
DECLINED_RATE = 0.75
# Chosen: the other issues have good and bad weeks, so less than eight of them show nothing.
SHORTEST_DAYS = 56
# They have clearly grown, even for a look on each of many days, at this many standard deviations.
CLEAR_GROWTH = 3.5


class Growth(NamedTuple):
    """How the daily rate of the uncounted issues has grown since each split."""

    rate: Floats
    deviation: Floats

    @property
    def score(self) -> Floats:
        return self.rate / self.deviation


def has_dried_up(splits: Splits, explained: Counts, break_chance: float) -> NDArray[np.bool_]:
    """For each split, whether a true fall in faults explains the fall in their share.

    The tail of a decline is too thin to show among the other issues. It is believed where the fall
    before it was shown to be true, and it follows that fall's curve: it has broken off where the curve
    gives so few faults less than `break_chance`. `explained` are the issues marked as something else.
    """
    growth = other_issues_growth(splits, splits.recent)
    before = np.minimum(splits.usual.rate, splits.quarter.rate)
    shown = _others_went_on_as_before(splits, growth, before) & ~_unmarked_grew(splits, explained, before)
    if (strongest := splits.strongest(shown)) is None:
        return shown
    in_tail = _chance_on_curve(splits, int(splits.since[strongest]), before[strongest]) > break_chance
    return (shown | (in_tail & (growth.score < CLEAR_GROWTH))) & ~_others_grew_at_first(splits, before)


def _others_went_on_as_before(splits: Splits, growth: Growth, before: Floats) -> NDArray[np.bool_]:
    """Whether the faults fell from their rate `before`, and clearly did not turn up among the others."""
    recent = splits.recent
    missing = before - recent.rate
    fallen = (recent.rate < before / 2) & (recent.days >= SHORTEST_DAYS) & (splits.evidence < 0)
    # Where everything dwindles, the other issues cannot vouch for the faults.
    change = np.maximum(growth.rate, splits.usual.other_rate - recent.other_rate)
    as_before = change < np.maximum(DEVIATIONS * growth.deviation, SLIGHT_GROWTH * missing)
    too_little = np.maximum(growth.rate, 0) + DEVIATIONS * growth.deviation < missing
    shown: NDArray[np.bool_] = fallen & as_before & too_little & (growth.rate < TELLING_GROWTH * missing)
    return shown


def _unmarked_grew(splits: Splits, explained: Counts, before: Floats) -> NDArray[np.bool_]:
    """A lull in wishes and questions can make up for the bugs that turned up without a label."""
    totals, recent, usual = (
        totals_before(splits.issues - splits.part - explained),
        splits.recent,
        splits.usual,
    )
    lately = totals[-1] - totals[splits.since]
    earlier = totals[splits.since] - totals[splits.since - usual.days.astype(int)]
    growth = lately / recent.days - earlier / usual.days
    deviation = np.sqrt(splits.dispersion * (lately + earlier + 1) / (recent.days * usual.days))
    grew: NDArray[np.bool_] = growth > np.maximum(
        CLEAR_GROWTH * deviation, TELLING_GROWTH * (before - recent.rate)
    )
    return grew


def _others_grew_at_first(splits: Splits, before: Floats) -> NDArray[np.bool_]:
    """Over years, a project's own decline can swallow the growth that showed in the first quarter."""
    growth = other_issues_growth(splits, splits.at_first)
    explained = growth.rate / np.maximum(before - splits.at_first.rate, 1e-9)
    grew: NDArray[np.bool_] = (growth.score > DEVIATIONS) & (np.abs(explained - 1) < TELLING_GROWTH)
    return grew


def _chance_on_curve(splits: Splits, start: int, rate_before: float) -> Floats:
    """The chance of so few faults after each split, on the curve of the decline that began at `start`."""
    faults = splits.part[start:]
    expected = fitted_decline(faults, len(faults))[np.maximum(splits.since - start, 0)]
    chance = gammaincc(splits.recent.part / splits.dispersion + 1, expected / splits.dispersion)
    meanwhile = splits.between(start, np.maximum(splits.since, start + 1))
    had_declined = (splits.recent.days >= SHORTEST_DAYS) | (meanwhile.rate < DECLINED_RATE * rate_before)
    return np.where(had_declined, chance, 0.0)


def other_issues_growth(splits: Splits, after: Stretches) -> Growth:
    """It is measured from the lower of the year's and the quarter's rate before, which leans to doubt."""
    usual = splits.usual
    before = np.minimum(usual.other_rate, splits.quarter.other_rate)
    level = (usual.issues - usual.part + after.issues - after.part + 1) / (usual.days + after.days)
    variance = splits.dispersion * level * (1 / after.days + 1 / usual.days) + (splits.drift * before) ** 2
    return Growth(after.other_rate - before, np.sqrt(variance))


def fitted_decline(faults: Counts, days: int) -> Floats:
    """The faults from each day on, up to day `days`, by the exponential decline that fits them best."""
    time = (np.arange(days) + 0.5) / len(faults)
    seen = time[: len(faults)]
    mean_time = faults @ seen / max(faults.sum(), 1)

    def overshoot(decay: float) -> float:
        return float(np.average(seen, weights=np.exp(-decay * seen)) - mean_time)

    flat, steepest = 0.0, 200.0
    if overshoot(flat) > 0 > overshoot(steepest):
        decay = brentq(overshoot, flat, steepest, xtol=0.01)
    else:
        decay = steepest if overshoot(flat) > 0 else flat
    curve = totals_before(np.exp(-decay * time))
    expected: Floats = faults.sum() * (curve[-1] - curve) / curve[len(faults)]
    return expected
