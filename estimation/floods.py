"""Floods: days on which issues were imported or filed in bulk, so that their dates say nothing of faults."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from estimation.daily import daily_counts, part_of, totals_before
from estimation.data import Counts, Floats

# The worst real day in 25 public trackers had 96 reports, and none had a hundred above the days around.
# A tracker's opening days cannot be a burst against anything, so less will do there.
SMALLEST_FLOOD, SMALLEST_OPENING_FLOOD = 100, 30
# Chosen: a flood's days each have this many issues, and times the level of the weeks before and after.
FLOOD_DAY_ISSUES, FLOOD_RATIO, LONGEST_FLOOD_DAYS = 15, 8, 5
AROUND_DAYS = 14
# A bad release's reports ebb over days: real ones have a tenth of their peak or more in the days that follow.
EBB_DAYS, EBB_SHARE = 3, 0.04
# Chosen: only after this many days with no ebb is a flood of faults alone taken for an import.
SETTLING_DAYS = 14
# Chosen: people do not file most of a flood this few seconds apart, at this many times its mean pace.
MACHINE_SECONDS, MACHINE_PACE = 20, 10
# Reports that are spread over the day, and yet end at once, must be this many to be an import.
SMALLEST_SLOW_IMPORT = 200
# An import brings a tracker's other issues too, which a bad release does not.
MIXED_SHARE = 0.25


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
    issues = daily_counts("issues", faults if issues is None else issues)
    faults = part_of("faults", faults, issues)
    moments = None if times is None else np.asarray(times, dtype=float)
    floods = (_judge(first, end, faults, issues, moments) for first, end in _high_runs(issues))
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
    used = kept[result[..., kept].reshape(-1 if len(kept) else 0, len(kept)).any(axis=0)]
    kept = kept[kept >= min(used[0] if len(used) else size, left_out[0])]
    place = np.searchsorted(kept, left_out)
    low, high = np.maximum(place - AROUND_DAYS, 0), np.minimum(place + AROUND_DAYS, len(kept))
    totals, time = totals_before(result[..., kept]), totals_before(widths[kept])
    usual = widths[left_out] * (totals[..., high] - totals[..., low]) / np.maximum(time[high] - time[low], 1)
    # The running total is rounded, so that a month at 0.3 a day gets 9 and not none.
    result[..., left_out] = np.diff(np.floor(totals_before(usual) + 0.5))
    return result


def _high_runs(issues: Counts) -> list[tuple[int, int]]:
    """The runs of days that stand far above the days before and after. A run may pause for a weekend."""
    days = np.flatnonzero(issues >= FLOOD_DAY_ISSUES)
    if not len(days):
        return []
    padded = np.pad(issues, AROUND_DAYS)
    windows = np.sort(sliding_window_view(padded, AROUND_DAYS)[[days, days + AROUND_DAYS + 1],], axis=-1)
    # The busiest day on either side, but for those that the flood itself may take up.
    level = windows[..., -LONGEST_FLOOD_DAYS].max(axis=0)
    days = days[issues[days] >= FLOOD_RATIO * level]
    runs = np.split(days, np.flatnonzero(np.diff(days) > EBB_DAYS) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]


def _judge(first: int, end: int, faults: Counts, issues: Counts, times: Floats | None) -> Flood | None:
    total, counted = int(issues[first:end].sum()), int(faults[first:end].sum())
    before, after = issues[max(first - AROUND_DAYS, 0) : first], issues[end:]
    opens_tracker = issues[:first].sum() <= total / 10 and first - np.argmax(issues > 0) < AROUND_DAYS
    if total - before.sum() / AROUND_DAYS * (end - first) < (
        SMALLEST_OPENING_FLOOD if opens_tracker else SMALLEST_FLOOD
    ):
        return None
    settled = len(after) >= SETTLING_DAYS
    by_machine = None if times is None else _is_by_machine(times[(times >= first) & (times < end)])
    if not by_machine:
        like_people = by_machine is not None and total < SMALLEST_SLOW_IMPORT
        if like_people or _ebbs(issues[first:end], before, after):
            return None
    mixed = total - counted >= MIXED_SHARE * total
    return Flood(first, end, counted, total, is_import=settled or bool(by_machine and mixed))


def _is_by_machine(times: Floats) -> bool | None:
    """Whether most issues came moments apart, or like clockwork. None if all are at midnight."""
    if len(times) < 2 or not (times % 1).any():
        return None
    low, typical, high = np.quantile(np.diff(np.sort(times)), [0.25, 0.5, 0.75]) * 86400
    spread_evenly = 86400 * (np.floor(times.max()) - np.floor(times.min()) + 1) / len(times)
    return bool(typical <= min(MACHINE_SECONDS, spread_evenly / MACHINE_PACE) or high - low <= typical / 4)


def _ebbs(flood: Counts, before: Counts, after: Counts) -> bool:
    """Whether the days that follow stay well above the usual level, as they do after a bad release."""
    following, later = after[:EBB_DAYS], after[EBB_DAYS : EBB_DAYS + AROUND_DAYS]
    level = max(side.mean() if len(side) else 0.0 for side in (before, later))
    excess = following.sum() - level * len(following)
    return bool(excess > max(EBB_DAYS * EBB_SHARE * flood.max(), 3 * np.sqrt(2 * level * EBB_DAYS)))
