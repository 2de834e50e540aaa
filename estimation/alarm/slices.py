"""The alarms of a series' slices, such as its components, which share one budget of false alarms."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.alarm.baseline import PRIOR_DISPERSION, Baseline, Intervals, learn_baseline
from estimation.alarm.cusum import Cusum, Drop
from estimation.alarm.detector import Sensitivity, rule_for
from estimation.bins import WEEK
from estimation.daily import daily_counts, totals_before
from estimation.data import Counts, FaultData, Floats
from estimation.weekdays import weekday_factors


@dataclass(frozen=True)
class SliceRule:
    """How a slice's alarm differs from that of all faults. `benchmarks.alarms` measures the rule."""

    raising_ratio: float = 5.0
    """A slice has few reports, so only a steeper rise shows in good time."""
    clearing_ratio: float = 4.0
    memory: int = 28
    """With few reports, evidence would gather and fade over months, and the alarm would be old news."""
    correction: float = 0.78
    """The share of Bonferroni's correction that is needed, since slices learn from one another."""
    reports_before_use: int = 3
    """A new label often goes on an old issue or two."""
    warm_up_days: int = 28
    echo_days: int = 3
    most_echo: float = 1.5
    """A fault's follow-up reports come within days. The cap keeps past surges from deafening the alarm."""
    takeover_deviations: float = 2.5
    """A slice took its reports from the others where all faults are this far short of gaining them."""
    drift: float = 0.1


RULE = SliceRule()
# For speed, the baseline gets two passes, and a year, which is three of its half-lives, to learn in.
_PASSES, _LEARNING_DAYS, _STEP_DAYS = 2, 364, 28
_USUAL_DAYS = 13 * WEEK


def slice_episodes(
    data: FaultData,
    counts: ArrayLike,
    sensitivity: Sensitivity = "normal",
    last_days: int = 182,
    rise: Floats | float = 1.0,
) -> list[list[Drop]]:
    """Each slice's episodes of the alarm, oldest first.

    Args:
        data: The whole series, in days.
        counts: A row of daily faults for each slice. Slices may overlap, and need not cover the whole.
        sensitivity: As for `drop_signal`. All slices together raise about 0.2, 0.9 or 3 false alarms a year.
        last_days: How far back the episodes go, at least. The cost grows with it.
        rise: What `usual_rise` expects of the releases, for all slices or for each.

    Example:
        >>> parser, docs = [1] * 100 + [6] * 5, [2] * 105
        >>> data = FaultData(range(1, 106), np.add(parser, docs))
        >>> [[drop.onset for drop in drops] for drops in slice_episodes(data, [parser, docs])]
        [[100], []]
    """
    rule = rule_for(sensitivity)
    if not np.size(counts):
        return []
    counts = np.atleast_2d(daily_counts("counts", counts, len(data)))
    # Bonferroni's correction: the chance of a false alarm falls about as exp(-threshold).
    threshold = rule.threshold + RULE.correction * math.log(len(counts))
    rule = replace(
        rule,
        threshold=threshold,
        raising_ratio=RULE.raising_ratio,
        clearing_ratio=RULE.clearing_ratio,
        memory=RULE.memory,
    )
    # It moves in steps, so that the episodes do not shift from day to day.
    start = max(len(data) - last_days - _LEARNING_DAYS, 0) // _STEP_DAYS * _STEP_DAYS
    recent, intervals = np.ascontiguousarray(counts[:, start:]), Intervals.of(data).part(slice(start, None))
    lacking = RULE.reports_before_use - counts[:, :start].sum(axis=1)
    first = (recent.cumsum(axis=1) < lacking[:, None]).sum(axis=1)
    ready = first + RULE.warm_up_days
    in_use = np.arange(recent.shape[1]) >= ready[:, None]
    rise = np.broadcast_to(rise, counts.shape)[:, start:]
    baseline = _with_shrunk_rates(learn_baseline(recent, intervals, first, ready, rise, _PASSES), in_use)
    cusum = Cusum(recent, intervals, baseline, rule, _echo_factor(recent, baseline, in_use))
    episodes = [[_later_by(drop, start) for drop in drops] for drops in cusum.episodes(ready)]
    return [[drop for drop in drops if not _is_takeover(drop, data)] for drops in episodes]


def _later_by(drop: Drop, days: int) -> Drop:
    cleared = None if drop.cleared is None else drop.cleared + days
    return replace(
        drop, onset=drop.onset + days, raised=drop.raised + days, cleared=cleared, end=drop.end + days
    )


def _is_takeover(drop: Drop, data: FaultData) -> bool:
    """Whether the whole clearly lacks the slice's excess: a label came into use, and no more reports came."""
    before, days = (
        data.faults[drop.onset - min(drop.onset // WEEK * WEEK, _USUAL_DAYS) : drop.onset],
        drop.end - drop.onset,
    )
    span = slice(drop.onset, drop.end)
    expected = before.mean() * np.resize(weekday_factors(before), days) @ data.widths[span]
    gained, excess = data.faults[span].sum() - expected, drop.observed - drop.expected
    variance = PRIOR_DISPERSION * (expected + 1) * (1 + days / len(before)) + (RULE.drift * expected) ** 2
    return bool(gained < excess / 3 and excess - gained > RULE.takeover_deviations * math.sqrt(variance))


def _with_shrunk_rates(baseline: Baseline, in_use: NDArray[np.bool_]) -> Baseline:
    """Each rate moved towards the slices' mean, as far as chance explains their differences.

    This is the James-Stein estimator on the logarithms. No rate moves by more than its standard error
    (Efron and Morris's limited translation), so a slice that does differ keeps its own.
    """
    weight, slices = in_use / baseline.error**2, in_use.sum(axis=0)
    log_rate = np.log(baseline.rate)
    gap = (weight * log_rate).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9) - log_rate
    chi_square = (weight * gap**2).sum(axis=0)
    pull = in_use * np.clip((slices - 3) / np.maximum(chi_square, 1e-9), 0, 1)
    move = np.minimum(np.maximum(pull * gap, -baseline.error), baseline.error)
    return baseline._replace(rate=baseline.rate * np.exp(move))


def _echo_factor(counts: Counts, baseline: Baseline, in_use: NDArray[np.bool_]) -> Floats:
    """For each day, how many times the days before it overstate their evidence, as reports echo for days.

    It is one plus twice the sum of the first autocorrelations, less its standard error, and at least 1.
    """
    days, mean = RULE.echo_days, in_use * baseline.rate * baseline.pattern
    # Days are scaled and clipped, so that neither a busy slice nor a burst decides.
    surprise = np.minimum((in_use * counts - mean) / np.sqrt(mean + 1), 2)
    totals = totals_before(surprise)
    products = surprise[:, days:] * (totals[:, days:-1] - totals[:, : -days - 1])
    echo, noise, variance = (
        totals_before(values.sum(axis=0))[:-1] for values in (products, products**2, surprise[:, days:] ** 2)
    )
    factor = np.ones(counts.shape[1])
    factor[days:] += 2 * (echo - np.sqrt(noise)) / (variance + 1)
    return np.clip(factor, 1, RULE.most_echo)
