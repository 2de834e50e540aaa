"""Two CUSUM tests on negative binomial counts: one raises the alarm, the other clears it.

An excursion is a stretch in which the raising CUSUM stays above 0. It keeps the baseline of its first
interval, so that a rise cannot hide by becoming usual. Excursions therefore do not depend on each other:
all that could begin are followed at once, and then those that do begin are picked out.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, gammaln

from estimation.alarm.baseline import Baseline, Intervals
from estimation.daily import totals_before
from estimation.data import Counts, Floats

# Most excursions end at once, so they are followed in strides that grow. These only affect the speed.
_STRIDE_GROWTH, _MOST_CELLS = 3, 2**18
# How an excursion ends without an alarm: its evidence fell to 0, or it outlived the memory.
_FADED, _EXPIRED = -1, -2


@dataclass(frozen=True)
class Drop:
    """One episode of the alarm. `onset`, `raised`, `cleared` and `end` are indices of intervals."""

    onset: int
    """Where the rise most likely began."""
    raised: int
    cleared: int | None
    """The first interval without the alarm; None while it is on."""
    end: int
    """The counts below cover `onset:end`: up to now, or to the end of the rise once the alarm has cleared."""
    observed: int
    expected: float
    """The faults that the rate before the onset would have brought."""

    @property
    def ratio(self) -> float:
        """The rate since the onset, over the usual one before it. It is never below 1."""
        # Tied failure times can make a rise that took no time at all.
        return max(self.observed / (self.expected or 1.0), 1.0)


@dataclass(frozen=True)
class AlarmRule:
    """When the alarm is raised and cleared. `benchmarks.alarms` measures the rule, and sweeps it."""

    threshold: float = 4.9
    """The log-likelihood ratio that raises the alarm, at one fault a day."""
    threshold_slope: float = 0.55
    """Its rise with ln(faults a day), which gives about as many false alarms at any rate."""
    raising_ratio: float = 3.0
    """The multiple of the usual rate that the test looks for."""
    clearing_ratio: float = 2.5
    clearing_threshold: float = 3.0
    """That multiple must be ruled out by this much, so that one surge is one alarm."""
    burst_margin: float = 3.8
    """One interval raises the alarm where ln(its chance) is this far beyond the threshold."""
    smallest_burst: int = 5
    burst_ratio: float = 3.0
    shortest_days: int = 5
    new_usual_days: int = 42
    longest_days: int = 182
    silence_days: int = 21
    """A project with a fault a month would take a season to gather the evidence that clears an alarm."""
    memory: int | None = None
    """The evidence must gather within this many intervals, and the alarm ends once the latest half as many
    have at most one fault more than usual."""


class _Excursions(NamedTuple):
    """One value for each excursion, in order of row and start."""

    row: Counts
    start: Counts
    last: Counts
    """The interval that ends it, or one past the data."""
    onset: Counts
    """Where the rise began if the excursion ends in an alarm, and otherwise `_FADED` or `_EXPIRED`."""


@dataclass(frozen=True)
class Cusum:
    """The tests on some series that share their intervals. `faults` is [series, intervals]."""

    faults: Counts
    intervals: Intervals
    baseline: Baseline
    rule: AlarmRule
    echo: Floats | None = None
    """For evidence that starts to gather in each interval, how many times the threshold it needs."""

    def episodes(self, ready: Counts) -> list[list[Drop]]:
        """Each series' alarms, from its interval `ready` on."""
        size = self.faults.shape[1]
        may_begin = (self.faults + self.intervals.at_end > 0) & (np.arange(size) >= ready[:, None])
        excursions = self._excursions(*np.nonzero(may_begin))
        keys = excursions.row * (size + 1) + excursions.start
        following = np.searchsorted(keys, keys + excursions.last - excursions.start, side="right").tolist()
        onsets = excursions.onset.tolist()
        found: list[list[Drop]] = [[] for _ in self.faults]
        at, waited = 0, [0] * len(found)
        while at < len(onsets):
            if onsets[at] == _FADED:
                at = following[at]
                continue
            row, start, last, onset = (int(column[at]) for column in excursions)
            if onset == _EXPIRED:
                # Only its oldest faults are forgotten. The next excursion takes over, but not in hindsight.
                at, waited[row] = at + 1, last
                continue
            raised = max(last, waited[row])
            if drop := self._episode(row, start, onset, raised):
                found[row].append(drop)
            last = raised if drop is None else drop.cleared or size
            at = bisect_left(keys, row * (size + 1) + last + 1, lo=at)
        return found

    def _excursions(self, row: Counts, start: Counts) -> _Excursions:
        size = self.faults.shape[1]
        last, onset = np.full(len(start), size), np.full(len(start), _FADED)
        oldest = self.rule.memory or size
        live, cusum, age, stride = np.arange(len(start)), np.zeros(len(start)), 0, 1
        while len(live) and age < oldest:
            # Arrays are [step, excursion] from here on.
            index = start[live] + np.arange(age, age + stride)[:, None]
            step, whole_step, threshold, burst = self._weigh(
                row[live], start[live], np.minimum(index, size - 1)
            )
            after = cusum + step.cumsum(0)
            before = after - step
            alarm = burst | (before + whole_step >= threshold)
            over = alarm | (after <= 0) | (index >= size - 1)
            is_over = over.any(0)
            ended = np.flatnonzero(is_over)
            final, which = (over[:, ended].argmax(0), ended), live[ended]
            last[which] = index[final]
            by_itself = burst[final] & (before[final] < threshold[final] / 2)
            onset[which] = np.where(alarm[final], np.where(by_itself, index[final], start[which]), _FADED)
            live, cusum, age = live[~is_over], after[-1, ~is_over], age + stride
            stride = max(min(stride * _STRIDE_GROWTH, _MOST_CELLS // (len(live) + 1), oldest - age), 1)
        last[live], onset[live] = start[live] + oldest, _EXPIRED
        return _Excursions(row, start, last, onset)

    def _weigh(
        self, row: Counts, start: Counts, index: Counts
    ) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
        """Each interval's CUSUM step, that step if no more comes, its threshold, and if it is a burst."""
        offset = row * self.faults.shape[1]
        rate, error, dispersion = (column.take(offset + start) for column in self.baseline[:3])
        faults, part = self.faults.take(offset + index), self.intervals.part(index)
        cautious_rate = rate * (1 + error / 2) * self.baseline.pattern.take(offset + index)
        # An unfinished interval is judged as if nothing more will come, so its verdict can only rise.
        mean = cautious_rate * part.full_width
        step = whole_step = _log_likelihood_ratio(
            faults, part.at_end, mean, dispersion, self.rule.raising_ratio
        )
        # What is carried forward matters only where an interval follows.
        if ((part.width < part.full_width) & (index < self.faults.shape[1] - 1)).any():
            step = _log_likelihood_ratio(
                faults, part.at_end, cautious_rate * part.width, dispersion, self.rule.raising_ratio
            )
        burst = _is_burst(faults, mean, dispersion + mean * error**2, self.rule)
        threshold = self.rule.threshold + _threshold_shift(part, rate, self.rule)
        return step, whole_step, threshold if self.echo is None else threshold * self.echo[start], burst

    def _episode(self, row: int, start: int, onset: int, raised: int) -> Drop | None:
        """Follows an alarm until the clearing CUSUM ends it. None if it has no more faults than expected."""
        span = slice(onset, raised + 1 + 2 * self.rule.longest_days)
        part, age = self.intervals.part(span), raised - onset
        width = np.concatenate([part.full_width[: age + 1], part.width[age + 1 :]])
        observed = (self.faults[row, span] + part.at_end).cumsum()[age:]
        expected = self.baseline.rate[row, start] * (width * self.baseline.pattern[row, span]).cumsum()[age:]
        if observed[0] <= expected[0]:
            return None
        cleared, end = self._clearing(row, start, raised, observed[1:] <= expected[1:])
        return Drop(
            onset, raised, cleared, end, int(observed[end - raised - 1]), float(expected[end - raised - 1])
        )

    def _clearing(
        self, row: int, start: int, raised: int, spent: NDArray[np.bool_]
    ) -> tuple[int | None, int]:
        """Where an alarm clears, and where the rise ends. `spent` marks where no excess is left."""
        span = slice(raised + 1, raised + 1 + len(spent))
        rule, part, faults = self.rule, self.intervals.part(span), self.faults[row, span]
        finished = part.width >= part.full_width
        days = part.days * finished
        lasted = days.cumsum()
        # First against the rate before the rise, and later against the moving one: a lasting shift is usual.
        held = np.where(lasted - days >= rule.new_usual_days, np.arange(span.start, span.stop), start)
        rate, dispersion = self.baseline.rate[row, held], self.baseline.dispersion[row, held]
        mean = rate * self.baseline.pattern[row, span] * part.width
        walk = _log_likelihood_ratio(faults, part.at_end, mean, dispersion, rule.clearing_ratio).cumsum()
        cusum = np.maximum.accumulate(np.maximum(walk, 0)) - walk
        silence = lasted - np.maximum.accumulate(lasted * (finished & (faults + part.at_end > 0)))
        calm = (cusum >= rule.clearing_threshold + _threshold_shift(part, rate, rule) / 2) | (
            silence >= rule.silence_days
        )
        if rule.memory:
            totals, ends = totals_before(self.faults[row]), np.arange(span.start, span.stop) + 1
            calm |= (
                totals[ends] - totals[np.maximum(ends - rule.memory // 2, 0)] <= rate * rule.memory / 2 + 1
            )
        clears = (calm & (lasted >= rule.shortest_days)) | spent | (lasted >= rule.longest_days)
        clearing = np.flatnonzero(clears & finished)
        if not len(clearing) and span.stop == self.faults.shape[1]:
            return None, span.stop
        last = int(clearing[0]) if len(clearing) else len(spent) - 1
        rising = np.flatnonzero(((cusum == 0) & finished & ~spent)[: last + 1])
        return span.start + last, span.start + (int(rising[-1]) + 1 if len(rising) else 0)


def _threshold_shift(intervals: Intervals, rate: Floats, rule: AlarmRule) -> Floats:
    """A busy project has more chances of a false alarm in a year, and evidence to spare."""
    faults_a_day = rate * intervals.full_width / intervals.days
    shift = rule.threshold_slope * np.log(faults_a_day + (faults_a_day == 0))
    return np.where(intervals.at_end, 1.0, np.minimum(np.maximum(shift, -1.0), 1.0))


def _log_likelihood_ratio(
    faults: Counts, at_end: Counts, mean: Floats, dispersion: Floats, ratio: float
) -> Floats:
    """How much better `ratio` times the mean explains each interval than the mean itself does."""
    size, log_dispersion = np.maximum(mean / (dispersion - 1), 1e-300), np.log(dispersion)
    # Overdispersed faults come in clusters. Only a share of exact failures begins one.
    clusters = (faults > 0) + at_end * (log_dispersion / (dispersion - 1))
    result: Floats = np.log(ratio) * clusters - (ratio - 1) * log_dispersion * size
    several = np.flatnonzero(faults > 1)
    count, low = faults.take(several), size.take(several)
    high = ratio * low
    result.flat[several] += (
        gammaln(count + high) - gammaln(1 + high) - gammaln(count + low) + gammaln(1 + low)
    )
    return result


def _is_burst(faults: Counts, mean: Floats, dispersion: Floats, rule: AlarmRule) -> NDArray[np.bool_]:
    """Whether an interval is so far out that it needs no others. To the CUSUM it may be one large cluster."""
    burst: NDArray[np.bool_] = faults >= np.maximum(rule.smallest_burst, rule.burst_ratio * mean)
    chance = betainc(faults[burst], mean[burst] / (dispersion[burst] - 1), 1 - 1 / dispersion[burst])
    burst[burst] = chance < np.exp(-rule.threshold - rule.burst_margin)
    return burst
