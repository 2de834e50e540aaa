"""The alarms of a series' slices, such as its components, which share one budget of false alarms."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from estimation.alarm.baseline import PRIOR_DISPERSION, learn_baseline
from estimation.alarm.cusum import Cusum, Drop, Memory
from estimation.alarm.detector import Sensitivity, raising_threshold
from estimation.alarm.intervals import Intervals
from estimation.alarm.pooling import echo_factor, with_shrunk_rates
from estimation.bins import WEEK
from estimation.daily import daily_counts
from estimation.data import FaultData

# Tuned by benchmarks/slice_alarms.py. A slice has few reports, so only a steeper rise shows in good time.
RAISING_RATIO, CLEARING_RATIO = 5.0, 4.0
# Tuned likewise: the share of Bonferroni's correction that is needed, since slices learn from one another.
CORRECTION = 0.78
# Chosen: with few reports, evidence would gather and fade over months, and the alarm would be old news.
MEMORY = Memory(to_raise=28, to_stay_on=14)
# Chosen: a slice is in use from its third report, as a new label often goes on an old issue or two.
REPORTS_BEFORE_USE, WARM_UP_DAYS = 3, 28
# Chosen for speed: the baseline gets two passes, and a year, which is three of its half-lives, to learn in.
PASSES, LEARNING_DAYS, STEP_DAYS = 2, 364, 28
# Chosen: a slice took its reports from the others where the whole is this many standard deviations short of
# gaining them. The whole's usual rate is that of some weeks before, and drifts by a share of itself.
TAKEOVER_DEVIATIONS, USUAL_WEEKS, DRIFT = 2.5, 13, 0.1


def slice_episodes(
    data: FaultData, counts: ArrayLike, sensitivity: Sensitivity = "normal", last_days: int = 182
) -> list[list[Drop]]:
    """Each slice's episodes of the alarm, oldest first.

    Args:
        data: The whole series, in days.
        counts: A row of daily faults for each slice. Slices may overlap, and need not cover the whole.
        sensitivity: As for `drop_signal`. All slices together raise about 0.2, 0.9 or 3 false alarms a year.
        last_days: How far back the episodes go, at least. The cost grows with it.

    Example:
        >>> parser, docs = [1] * 100 + [6] * 5, [2] * 105
        >>> data = FaultData(range(1, 106), np.add(parser, docs))
        >>> [[drop.onset for drop in drops] for drops in slice_episodes(data, [parser, docs])]
        [[100], []]
    """
    threshold = raising_threshold(sensitivity)
    if not np.size(counts):
        return []
    counts = np.atleast_2d(daily_counts("counts", counts, len(data)))
    # Bonferroni's correction: the chance of a false alarm falls about as exp(-threshold).
    threshold += CORRECTION * math.log(len(counts))
    # It moves in steps, so that the episodes do not shift from day to day.
    start = max(len(data) - last_days - LEARNING_DAYS, 0) // STEP_DAYS * STEP_DAYS
    recent, intervals = np.ascontiguousarray(counts[:, start:]), Intervals.of(data).part(slice(start, None))
    lacking = REPORTS_BEFORE_USE - counts[:, :start].sum(axis=1)
    first = (recent.cumsum(axis=1) < lacking[:, None]).sum(axis=1)
    ready = first + WARM_UP_DAYS
    in_use = np.arange(recent.shape[1]) >= ready[:, None]
    baseline = with_shrunk_rates(learn_baseline(recent, intervals, first, ready, PASSES), in_use)
    echo = echo_factor(recent, baseline, in_use)
    cusum = Cusum(recent, intervals, baseline, threshold, RAISING_RATIO, CLEARING_RATIO, MEMORY, echo)
    episodes = [[_later_by(drop, start) for drop in drops] for drops in cusum.episodes(ready)]
    return [[drop for drop in drops if not _is_takeover(drop, data)] for drops in episodes]


def _later_by(drop: Drop, days: int) -> Drop:
    cleared = None if drop.cleared is None else drop.cleared + days
    return replace(
        drop, onset=drop.onset + days, raised=drop.raised + days, cleared=cleared, end=drop.end + days
    )


def _is_takeover(drop: Drop, data: FaultData) -> bool:
    """Whether the whole clearly lacks the slice's excess: a label came into use, and no more reports came."""
    weeks, span = min(drop.onset // WEEK, USUAL_WEEKS), slice(drop.onset, drop.end)
    by_weekday = data.faults[drop.onset - weeks * WEEK : drop.onset].reshape(weeks, WEEK).mean(axis=0)
    days = drop.end - drop.onset
    expected = np.resize(by_weekday, days) @ data.widths[span]
    gained, excess = data.faults[span].sum() - expected, drop.observed - drop.expected
    variance = PRIOR_DISPERSION * (expected + 1) * (1 + days / (weeks * WEEK)) + (DRIFT * expected) ** 2
    return bool(gained < excess / 3 and excess - gained > TAKEOVER_DEVIATIONS * math.sqrt(variance))
