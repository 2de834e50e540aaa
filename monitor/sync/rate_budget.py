"""How often each task is polled: at every interval where the quota allows, and else fairly less often."""

import heapq
import math
import zlib
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from connectors.github.quota import Quota
from monitor.sync.watchlist import Task

_HOUR = timedelta(hours=1)
_USUAL_LIMIT = 5000
# The rest is for first syncs, reconciliation and discovery.
_POLLING_SHARE = 0.8
_MOST_REQUESTS_A_SECOND = 10
CHECKS_A_TURN = 2
_LEAST_CHECKING_SHARE = 0.05
_PAID_CHECKING_SHARE = 0.1
_DEFAULT_INTERVAL = timedelta(minutes=15)
_ISSUES_MATTER_MORE = 16
_QUIET_MATTERS_LESS = 4
_LONGEST_WANTED = {"issues": _HOUR}
_LONGEST_WANTED_OTHERWISE = 4 * _HOUR


class Demand(NamedTuple):
    cost: float
    """Requests that one poll takes."""
    quiet_for: timedelta


def hourly_share(quota: Quota | None, reserve: float) -> float:
    """The requests an hour that are for routine polling."""
    return (quota.limit if quota else _USUAL_LIMIT) * (1 - reserve) * _POLLING_SHARE


def renewals_cost_much(demands: Mapping[Task, Demand], hourly: float) -> bool:
    """An ETag holds for one token, so each of an App's tokens pays for a whole round of polls.

    In an hour that is up to two rounds. They cost much if they take more than half of the share.
    """
    return 2 * sum(demand.cost for demand in demands.values()) > hourly / 2


def requests_per_interval(interval: timedelta, hourly: float, etags_save: bool) -> float:
    """How many requests routine polling may make, counting those answered "not modified".

    Where those cost no quota (`etags_save`), an interval shorter than the default gets as many requests
    as the default does, which keeps a few repositories at every interval however short it is.
    """
    counted = max(interval, _DEFAULT_INTERVAL) if etags_save else interval
    return max(min(hourly * (counted / _HOUR), _MOST_REQUESTS_A_SECOND * interval.total_seconds()), 0.001)


def periods(demands: Mapping[Task, Demand], interval: timedelta, allowed: float) -> dict[Task, timedelta]:
    """Doubles the period of whichever task can best bear it, until all of them fit."""
    stretch = dict.fromkeys(demands, 1)
    load = sum(demand.cost for demand in demands.values())
    if load > allowed:
        weights = {task: _weight(task, demand) for task, demand in demands.items()}

        def harm_of_doubling(task: Task) -> tuple[bool, float, Task]:
            longest = _LONGEST_WANTED.get(task.source, _LONGEST_WANTED_OTHERWISE)
            return 2 * stretch[task] * interval > longest, stretch[task] * weights[task], task

        candidates = sorted(map(harm_of_doubling, demands))
        while load > allowed:
            task = candidates[0][-1]
            stretch[task] *= 2
            load -= demands[task].cost / stretch[task]
            heapq.heapreplace(candidates, harm_of_doubling(task))
    return {task: interval * times for task, times in stretch.items()}


def _weight(task: Task, demand: Demand) -> float:
    quietness = min(math.sqrt(1 + max(demand.quiet_for.days, 0)), _QUIET_MATTERS_LESS)
    return (_ISSUES_MATTER_MORE if task.source == "issues" else 1) / quietness


def checking_period(repositories: int, interval: timedelta, allowed: float, load: float) -> timedelta:
    """How often each repository may check old pages: with what polling leaves, or else with a little more."""
    spare = max(allowed - load, allowed * _LEAST_CHECKING_SHARE)
    return interval * max(repositories * CHECKS_A_TURN / spare, 1)


def paid_checking_period(repositories: int, hourly: float) -> timedelta:
    """The shortest `checking_period` where every check costs quota, as when its ETag has lapsed."""
    return _HOUR * (repositories * CHECKS_A_TURN / max(hourly * _PAID_CHECKING_SHARE, 1))


def turn_has_come(task: Task, period: timedelta, last: datetime, now: datetime) -> bool:
    """True once a period, at a moment of the task's own: a fleet added at once is not due at once."""
    phase = zlib.crc32(repr(tuple(task)).encode()) / 2**32

    def turn(moment: datetime) -> int:
        return math.floor(moment.timestamp() / period.total_seconds() + phase)

    return turn(now) != turn(last)


def headroom(quota: Quota | None, signed_in: bool, polls_wanted_an_hour: float, now: datetime) -> int:
    """The quota that other work leaves, so that issues can be polled until it resets."""
    if quota is None:
        return 0
    wanted = polls_wanted_an_hour * max((quota.reset - now) / _HOUR, 0)
    return int(min(wanted, quota.limit * (0.1 if signed_in else 0.5)))
