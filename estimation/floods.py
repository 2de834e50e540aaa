"""Floods: days on which issues were imported or filed in bulk, so that their dates say nothing of faults."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from estimation.daily import daily_counts, faults_and_issues, totals_before
from estimation.data import Counts, Floats

# No day in 25 public trackers had a hundred issues more than the days around it. A tracker's opening days
# cannot be a burst against anything, so less will do there.
SMALLEST_FLOOD, SMALLEST_OPENING_FLOOD = 100, 30
# The rest are chosen. A flood's days have this many issues, and times the median of the weeks on either side.
FLOOD_DAY_ISSUES, FLOOD_RATIO, AROUND_DAYS = 15, 5, 14
# A bad release's reports ebb: the next days have at least this share of its last great day above the usual.
EBB_DAYS, EBB_SHARE = 3, 0.12
# People do not file most of a flood this few seconds apart, and at this many times its mean pace.
MACHINE_SECONDS, MACHINE_PACE = 20, 10
# Where the times do not settle it, an import has this many issues, and times the usual day's.
VAST_FLOOD, VAST_RATIO = 200, 20
# A flood may be a real burst until this many days have passed,
SETTLING_DAYS = 14
# unless it holds faults and other issues, as a whole tracker does: each at least this share.
MIXED_SHARE = 0.15
DAY_SECONDS = 86400
# Raw counts are clipped to a multiple of a peak among this many around them, plus a margin. Among days the
# peak is the fourth highest, or a higher one with under a fortnight for each step; else it is the second.
CLIP_NEIGHBOURS, CLIP_RATIO, CLIP_MARGIN, CLIP_RANK = 182, 2, 5, 4


@dataclass(frozen=True)
class Flood:
    """The days `first:end`, and all that was opened on them."""

    first: int
    end: int
    faults: int
    issues: int
    is_import: bool
    """False for a recent flood that may be a real burst. That one must stay in the counts."""

    @property
    def days(self) -> range:
        return range(self.first, self.end)


def find_floods(
    faults: ArrayLike, issues: ArrayLike | None = None, times: ArrayLike | None = None
) -> list[Flood]:
    """The imports, and the recent floods that may be imports, oldest first. Real bursts are not among them.

    Args:
        faults: The faults of each day.
        issues: All issues of each day, the faults among them. By default they are the faults.
        times: When each issue was opened, in days from the start of day 0. None where only dates are known.

    Example:
        >>> find_floods([1] * 50 + [400] + [1] * 50)
        [Flood(first=50, end=51, faults=400, issues=400, is_import=True)]
    """
    faults, issues = faults_and_issues(faults, faults if issues is None else issues)
    moments = None if times is None else np.asarray(times, dtype=float)
    if moments is not None and (not moments.size or np.ptp(moments % 1) < 1e-9):
        moments = None
    days = np.union1d(_high_days(issues), _high_days(faults))
    # A flood may pause for a weekend.
    runs = np.split(days, np.flatnonzero(np.diff(days) > EBB_DAYS) + 1)
    floods = (_judge(int(run[0]), int(run[-1]) + 1, faults, issues, moments) for run in runs if len(run))
    return [flood for flood in floods if flood]


def without_days(counts: ArrayLike, days: Iterable[int], last_width: float = 1.0) -> Counts:
    """The counts with those days put at the mean of the nearest other days, so that they are not quiet days.

    Args:
        counts: Daily counts, or rows of them.
        days: Indices of days. Those outside the counts are passed over.
        last_width: How much of the last day is over.

    Example:
        >>> without_days([2, 2, 300, 2], days=[2]).tolist()
        [2, 2, 2, 2]
    """
    result = daily_counts("counts", counts).copy()
    size = result.shape[-1]
    left_out = np.unique([day for day in days if 0 <= day < size]).astype(np.int64)
    if not len(left_out):
        return result
    widths = np.append(np.ones(size - 1), last_width)
    kept = np.delete(np.arange(size), left_out)
    # The empty days before a tracker's first issue say nothing of its rate.
    kept = kept[kept >= np.argmax(np.atleast_2d(result).any(axis=0))]
    place = np.searchsorted(kept, left_out)
    low, high = np.maximum(place - AROUND_DAYS, 0), np.minimum(place + AROUND_DAYS, len(kept))
    totals, time = totals_before(result[..., kept]), totals_before(widths[kept])
    usual = widths[left_out] * (totals[..., high] - totals[..., low]) / np.maximum(time[high] - time[low], 1)
    # The running total is rounded, so that a month at 0.3 a day gets 9 and not none.
    result[..., left_out] = np.diff(np.floor(totals_before(usual) + 0.5))
    return result


def clip_floods(counts: Floats, widths: Floats, rank: int | None = None) -> Floats:
    """Cuts each count that dwarfs all but a few around it, for counts whose issues are not known.

    It still counts as a bad day, and a flood that lasts for four days counts in full. `widths` are in days.
    `rank` says which of the highest counts around is the measure, where that is not the fourth.
    """
    usual_width = np.median(widths)
    high = np.flatnonzero(counts > CLIP_MARGIN)
    if len(counts) < 2 or not len(high):
        return counts
    widths = np.maximum(widths, usual_width)
    size = min(CLIP_NEIGHBOURS, len(counts))
    rank = rank or (min(CLIP_RANK, 2 + size // AROUND_DAYS) if usual_width < 2 else 2)
    around = sliding_window_view(counts / widths, size)[np.clip(high - size // 2, 0, len(counts) - size)]
    peaks = np.partition(around, -rank, axis=1)[:, -rank]
    cut = counts.copy()
    cut[high] = np.minimum(counts[high], np.ceil(CLIP_RATIO * peaks * widths[high] + CLIP_MARGIN))
    return cut


def _high_days(counts: Counts) -> Counts:
    """The days that stand far above both the days before and the days after."""
    days = np.flatnonzero(counts >= FLOOD_DAY_ISSUES)
    windows = sliding_window_view(np.pad(counts, AROUND_DAYS), AROUND_DAYS)
    level = np.median(windows[np.array([days, days + AROUND_DAYS + 1])], axis=-1).max(axis=0)
    high: Counts = days[counts[days] >= FLOOD_RATIO * level]
    return high


def _judge(first: int, end: int, faults: Counts, issues: Counts, times: Floats | None) -> Flood | None:
    level = _level(issues, first, end)
    surplus = issues[first:end].sum() - level * (end - first)
    opens_tracker = issues[:first].sum() <= surplus / 10 and first - np.argmax(issues > 0) < AROUND_DAYS
    if surplus < (SMALLEST_OPENING_FLOOD if opens_tracker else SMALLEST_FLOOD):
        return None
    by_machine = times is not None and _is_by_machine(times[(times >= first) & (times < end)], end - first)
    vast = surplus >= max(VAST_FLOOD, VAST_RATIO * level)
    like_people = times is not None and not vast
    if not by_machine and (like_people or _ebbs(issues[end - 1 : end + EBB_DAYS], level)):
        return None
    fault_share = (faults[first:end].sum() - _level(faults, first, end) * (end - first)) / surplus
    whole_tracker = by_machine and vast and MIXED_SHARE <= fault_share <= 1 - MIXED_SHARE
    is_import = bool(len(issues) - end >= (EBB_DAYS if whole_tracker else SETTLING_DAYS))
    if is_import:
        # An import that ran over midnight leaves a small part on the day before or after.
        spilled = issues > level + 4 * np.sqrt(level + 1)
        first, end = first - int(first > 0 and spilled[first - 1]), end + int(spilled[end])
    return Flood(first, end, int(faults[first:end].sum()), int(issues[first:end].sum()), is_import)


def _level(counts: Counts, first: int, end: int) -> float:
    """The usual count of a day: the higher of the means before a flood and after its ebb."""
    sides = counts[max(first - AROUND_DAYS, 0) : first], counts[end + EBB_DAYS :][:AROUND_DAYS]
    # Another flood nearby must not hide this one.
    plain = [side[side < FLOOD_DAY_ISSUES + FLOOD_RATIO * np.median(side)] for side in sides if len(side)]
    return max((float(side.mean()) for side in plain), default=0.0)


def _is_by_machine(times: Floats, days: int) -> bool:
    """Whether most of the issues came moments apart, or like clockwork."""
    if len(times) < 2:
        return False
    low, typical, high = np.quantile(np.diff(np.sort(times)), [0.25, 0.5, 0.75]) * DAY_SECONDS
    mean_gap = DAY_SECONDS * days / len(times)
    return bool(typical <= min(MACHINE_SECONDS, mean_gap / MACHINE_PACE) or high - low <= typical / 4)


def _ebbs(counts: Counts, level: float) -> bool:
    """Whether the days that follow a flood's last day stay clearly above the usual level."""
    excess = counts[1:].sum() - level * (len(counts) - 1)
    return bool(excess > max(EBB_SHARE * counts[0], 3 * np.sqrt(2 * level * EBB_DAYS)))
