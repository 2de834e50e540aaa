"""The drop alarm of a whole series."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from estimation.alarm.baseline import learn_baseline
from estimation.alarm.cusum import Cusum, Drop
from estimation.alarm.intervals import Intervals
from estimation.data import FaultData

Sensitivity = Literal["low", "normal", "high"]

# The log-likelihood ratio that raises the alarm at one fault a day. Tuned by benchmarks/alarm_rates.py
# for about 0.15, 0.5 and 2 false alarms a year.
THRESHOLDS = {"low": 6.5, "normal": 4.9, "high": 3.5}
# Chosen: the alarm is to catch a tripling, once it has seen each weekday twice.
RAISING_RATIO = 3.0
WARM_UP_DAYS, WARM_UP_INTERVALS = 14, 4


def drop_signal(data: FaultData, sensitivity: Sensitivity = "normal") -> NDArray[np.bool_]:
    """Whether the drop alarm is on in each interval: faults come faster than the recent rate explains.

    Each interval is judged from itself and the earlier ones alone. The first 14 days raise no alarm.

    Args:
        data: The faults, best as daily counts. The last interval may be unfinished.
        sensitivity: "low", "normal" or "high", for about 0.15, 0.5 or 2 false alarms a year.

    Example:
        >>> faults = [2] * 60 + [9] * 5
        >>> drop_signal(FaultData(time=range(1, 66), faults=faults))[-6:].tolist()
        [False, False, True, True, True, True]
    """
    signal = np.zeros(len(data), dtype=bool)
    for drop in drop_episodes(data, sensitivity):
        signal[drop.raised : drop.cleared] = True
    return signal


def drop_episodes(data: FaultData, sensitivity: Sensitivity = "normal") -> list[Drop]:
    """Every episode of the alarm, oldest first. The arguments are those of `drop_signal`."""
    threshold, intervals = raising_threshold(sensitivity), Intervals.of(data)
    warm = np.searchsorted(intervals.days.cumsum(), WARM_UP_DAYS) + 1
    has_exposure = np.searchsorted(data.time, 0, side="right") + 1
    ready = np.array([max(warm, has_exposure, WARM_UP_INTERVALS)])
    baseline = learn_baseline(data.counts[None], intervals, np.array([0]), ready)
    return Cusum(data.faults[None], intervals, baseline, threshold, RAISING_RATIO).episodes(ready)[0]


def raising_threshold(sensitivity: Sensitivity) -> float:
    if sensitivity not in THRESHOLDS:
        raise ValueError(f"sensitivity must be one of {', '.join(THRESHOLDS)}, not {sensitivity!r}")
    return THRESHOLDS[sensitivity]
