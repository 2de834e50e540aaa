"""The drop alarm of a whole series."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div

from estimation.alarm.baseline import Intervals, learn_baseline, usual_dispersion
from estimation.alarm.cusum import AlarmRule, Cusum, Drop
from estimation.bins import WEEK
from estimation.daily import totals_before
from estimation.data import FaultData, Floats
from estimation.weekdays import weekday_factors

Sensitivity = Literal["low", "normal", "high"]

RULE = AlarmRule()
# For about 0.15, 0.5 and 2 false alarms a year.
THRESHOLDS = {"low": 6.5, "normal": RULE.threshold, "high": 3.5}
# The alarm must have seen each weekday twice. A pass of the baseline gains about one digit.
WARM_UP_DAYS, WARM_UP_INTERVALS, MOST_PASSES = 14, 4, 50
# A further rise has this many times the level of up to so many days before it. It needs more evidence
# than the first, since every day of the episode is tried.
FURTHER_RATIO, LEVEL_DAYS, FURTHER_MARGIN = 1.75, 14, 1.5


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


def drop_episodes(
    data: FaultData, sensitivity: Sensitivity | AlarmRule = "normal", rise: Floats | float = 1.0
) -> list[Drop]:
    """Every episode of the alarm, oldest first. `rise` is what `usual_rise` expects of the releases."""
    rule, intervals = rule_for(sensitivity), Intervals.of(data)
    warm = np.searchsorted(intervals.days.cumsum(), WARM_UP_DAYS) + 1
    has_exposure = np.searchsorted(data.time, 0, side="right") + 1
    ready = np.array([max(warm, has_exposure, WARM_UP_INTERVALS)])
    baseline = learn_baseline(data.counts[None], intervals, np.array([0]), ready, rise, MOST_PASSES)
    return Cusum(data.faults[None], intervals, baseline, rule).episodes(ready)[0]


def further_rise(
    data: FaultData, drop: Drop, sensitivity: Sensitivity = "normal", rise: Floats | float = 1.0
) -> Drop | None:
    """The rest of an episode, from where it clearly rose above its own level, if it did.

    Example:
        >>> data = FaultData(range(1, 116), [1] * 100 + [5] * 10 + [15] * 5)
        >>> further_rise(data, drop_episodes(data)[0]).onset
        110
    """
    before, span = data.counts[: drop.onset][-52 * WEEK :], slice(drop.onset, drop.end)
    weekdays = np.resize(np.roll(weekday_factors(before), -len(before)), drop.end - drop.onset)
    # Today is judged as if no more will come, as the alarm itself is.
    exposure = weekdays * (Intervals.of(data).full_width * rise)[span]
    faults, time = totals_before(data.counts[span]), totals_before(np.maximum(exposure, 1e-9))
    age = drop.raised - drop.onset
    # Each pair is a day on which the rise may have begun, and an end up to which it is weighed.
    start, end = np.add(np.triu_indices(len(faults) - age - 1, 1), age + 1)
    count, length = faults[end] - faults[start], time[end] - time[start]
    evidence = np.full(len(start), np.inf)
    # The onset may be early by chance, so the level is also taken from the day of the alarm on.
    for first in (np.maximum(start - LEVEL_DAYS, 0), np.maximum(start - LEVEL_DAYS, age)):
        earlier, earlier_length = faults[start] - faults[first], time[start] - time[first]
        due = (count + earlier) * length / (length + earlier_length)
        is_steep = count * earlier_length >= FURTHER_RATIO * earlier * length
        evidence = np.minimum(
            evidence, is_steep * (kl_div(count, due) + kl_div(earlier, count + earlier - due))
        )
    clear = evidence >= (rule_for(sensitivity).threshold + FURTHER_MARGIN) * usual_dispersion(before[None])
    if not clear.any():
        return None
    at = np.argmax(evidence * (end == end[clear].min()))
    onset, observed = int(start[at]), int(faults[-1] - faults[start[at]])
    expected = float(drop.expected * (1 - time[onset] / time[-1]))
    return Drop(drop.onset + onset, drop.onset + int(end[at]) - 1, drop.cleared, drop.end, observed, expected)


def rule_for(sensitivity: Sensitivity | AlarmRule) -> AlarmRule:
    if isinstance(sensitivity, AlarmRule):
        return sensitivity
    if sensitivity not in THRESHOLDS:
        raise ValueError(f"sensitivity must be one of {', '.join(THRESHOLDS)}, not {sensitivity!r}")
    return replace(RULE, threshold=THRESHOLDS[sensitivity])
