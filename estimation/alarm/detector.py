"""Two CUSUM tests on negative binomial counts: one raises the alarm, the other clears it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

from estimation.alarm.baseline import Baseline, Usual
from estimation.data import FaultData

Sensitivity = Literal["low", "normal", "high"]

# The log-likelihood ratio that raises the alarm at one fault a day.
THRESHOLDS = {"low": 6.5, "normal": 4.9, "high": 3.5}
RAISING_RATIO = 3.0
CLEARING_RATIO = 2.5
CLEARING_EVIDENCE = 3.0
WARM_UP_DAYS, WARM_UP_INTERVALS = 14, 4
SHORTEST_ALARM_DAYS = 5
NEW_USUAL_AFTER_DAYS = 42
# A project with a fault a month would take a season to gather the evidence that clears an alarm.
CLEARING_SILENCE_DAYS = 21
SMALLEST_BURST = 5
# How much further out than the threshold one interval must be, as a log of its chance.
BURST_MARGIN = 3.8
WEEKS_AND_MONTHS = (7, 14, 28, 29, 30, 31)


@dataclass(frozen=True)
class Drop:
    """One alarm. The first three fields are indices of intervals."""

    onset: int
    """Where the rise most likely began."""
    raised: int
    cleared: int | None
    """The first interval without the alarm; None while it is on."""
    ratio: float
    """The rate from the onset to now, or to the end of the rise once cleared, over the usual one before."""


class _Interval(NamedTuple):
    faults: int
    at_end: int
    width: float
    full_width: float
    """More than `width` where the interval may be unfinished, as today is."""
    days: float
    """Its length where it is a week or a month. Any other interval counts as a day."""
    weekday: int | None


def drop_signal(data: FaultData, sensitivity: Sensitivity = "normal") -> NDArray[np.bool_]:
    """Whether the alarm is on in each interval, judged from that interval and the earlier ones alone."""
    signal = np.zeros(len(data), dtype=bool)
    for drop in drop_episodes(data, sensitivity):
        signal[drop.raised : drop.cleared] = True
    return signal


def drop_episodes(data: FaultData, sensitivity: Sensitivity = "normal") -> list[Drop]:
    """Every alarm, oldest first."""
    if sensitivity not in THRESHOLDS:
        raise ValueError(f"sensitivity must be one of {', '.join(THRESHOLDS)}, not {sensitivity!r}")
    detector, baseline, age = _Detector(THRESHOLDS[sensitivity]), Baseline(), 0.0
    for index, interval in enumerate(_intervals(data)):
        usual = baseline.usual() if age >= WARM_UP_DAYS and index >= WARM_UP_INTERVALS else None
        if usual is not None:
            detector.observe(index, interval, usual, baseline.weekday_factor(interval.weekday))
        baseline.learn(
            interval.faults + interval.at_end, interval.width, interval.days, interval.weekday, usual
        )
        age += interval.days
    return detector.drops


def _intervals(data: FaultData) -> Iterator[_Interval]:
    widths = data.widths
    earlier = np.concatenate([np.full(3, widths[0]), widths])
    shortest_of_late = np.minimum.reduce([earlier[:-3], earlier[1:-2], earlier[2:-1]])
    counted = np.cumsum(data.failure_at_end) == 0
    full = np.where(counted & (widths < shortest_of_late * (1 - 1e-9)), shortest_of_late, widths)
    days = np.where(counted & np.isin(full, WEEKS_AND_MONTHS), full, 1.0)
    weekdays = [index % 7 if daily else None for index, daily in enumerate(counted & np.isclose(full, 1))]
    columns = (data.faults, data.failure_at_end, widths, full, days)
    return map(_Interval, *(column.tolist() for column in columns), weekdays)


class _Detector:
    def __init__(self, threshold: float) -> None:
        self.drops: list[Drop] = []
        self._threshold = threshold
        self._alarmed = False
        self._evidence = 0.0
        self._days_alarmed = self._days_silent = 0.0

    def observe(self, index: int, interval: _Interval, usual: Usual, weekday_factor: float) -> None:
        if not self._alarmed and self._evidence == 0:
            self._begin_rise(index, usual)
        if self._alarmed:
            self._watch_for_calm(index, interval, usual, weekday_factor)
        else:
            self._watch_for_rise(index, interval, weekday_factor)

    def _begin_rise(self, index: int, usual: Usual) -> None:
        """The rate is held from here on, so that a rise cannot hide by becoming usual."""
        self._onset, self._before = index, usual
        self._faults = self._expected = 0.0

    def _watch_for_rise(self, index: int, interval: _Interval, weekday_factor: float) -> None:
        rate, error, dispersion = self._before
        cautious_rate = rate * weekday_factor * (1 + error / 2)
        # An unfinished interval is judged as if nothing more will come, so its verdict can only rise.
        mean = cautious_rate * interval.full_width
        threshold = self._threshold + _allowance(interval, rate)
        step = _log_ratio(interval, mean, dispersion, RAISING_RATIO)
        burst = _is_burst(interval.faults, mean, dispersion + mean * error**2, self._threshold)
        if burst and self._evidence < threshold / 2:
            self._begin_rise(index, self._before)
        self._tally(interval, weekday_factor * interval.full_width)
        if burst or self._evidence + step >= threshold:
            self._ratio_of_rise = self._ratio()
            self.drops.append(Drop(self._onset, index, None, self._ratio_of_rise))
            self._alarmed = True
            self._evidence = self._days_alarmed = self._days_silent = 0.0
            return
        if interval.width < interval.full_width:
            step = _log_ratio(interval, cautious_rate * interval.width, dispersion, RAISING_RATIO)
        self._evidence = max(self._evidence + step, 0.0)

    def _watch_for_calm(self, index: int, interval: _Interval, usual: Usual, weekday_factor: float) -> None:
        """Compares with the rate before the rise, and later with the moving one: a lasting shift is usual."""
        rate, _, dispersion = usual if self._days_alarmed >= NEW_USUAL_AFTER_DAYS else self._before
        mean = rate * weekday_factor * interval.width
        self._evidence = max(self._evidence - _log_ratio(interval, mean, dispersion, CLEARING_RATIO), 0.0)
        self._tally(interval, weekday_factor * interval.width)
        self.drops[-1] = replace(self.drops[-1], ratio=self._ratio())
        if interval.width < interval.full_width:
            return
        self._days_alarmed += interval.days
        self._days_silent = 0.0 if interval.faults or interval.at_end else self._days_silent + interval.days
        enough = CLEARING_EVIDENCE + _allowance(interval, rate) / 2
        calm = self._evidence >= enough or self._days_silent >= CLEARING_SILENCE_DAYS
        if self._evidence == 0:
            self._ratio_of_rise = self._ratio()
        if calm and self._days_alarmed >= SHORTEST_ALARM_DAYS:
            self.drops[-1] = replace(self.drops[-1], cleared=index, ratio=self._ratio_of_rise)
            self._alarmed, self._evidence = False, 0.0

    def _ratio(self) -> float:
        # Tied failure times can make a rise that took no time at all.
        return self._faults / (self._expected or 1.0)

    def _tally(self, interval: _Interval, exposure: float) -> None:
        self._faults += interval.faults + interval.at_end
        self._expected += self._before.rate * exposure


def _allowance(interval: _Interval, rate: float) -> float:
    """A busy project has more chances of a false alarm in a year, and evidence to spare."""
    if interval.at_end:
        return 1.0
    faults_a_day = rate * interval.full_width / interval.days
    return min(max(0.55 * math.log(faults_a_day or 1.0), -1.0), 1.0)


def _log_ratio(interval: _Interval, mean: float, dispersion: float, ratio: float) -> float:
    """How much better `ratio` times the mean explains the interval than the mean itself does."""
    size = max(mean / (dispersion - 1), 1e-300)
    evidence = -(ratio - 1) * size * math.log(dispersion)
    if faults := interval.faults:
        evidence += math.lgamma(faults + ratio * size) - math.lgamma(ratio * size)
        evidence -= math.lgamma(faults + size) - math.lgamma(size)
    if interval.at_end:
        # Overdispersed faults come in clusters, and only this share of them begins one.
        evidence += math.log(ratio) * math.log(dispersion) / (dispersion - 1)
    return evidence


def _is_burst(faults: int, mean: float, dispersion: float, threshold: float) -> bool:
    """One interval so far out that it needs no others. To the CUSUM it may be just one large cluster."""
    if faults < max(SMALLEST_BURST, RAISING_RATIO * mean):
        return False
    return bool(
        betainc(faults, mean / (dispersion - 1), 1 - 1 / dispersion) < math.exp(-threshold - BURST_MARGIN)
    )
