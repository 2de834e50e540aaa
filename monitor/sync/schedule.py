"""Which tasks are due: by their period, after a failure, and for reconciliation.

Its own times are by the steady clock, so a wall clock that jumps neither stalls nor hurries it.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from connectors.batch import BEGINNING
from connectors.github.client import Client
from connectors.github.clocks import Backoff
from connectors.github.errors import Misconfigured, RateLimited, Refused, TimedOut, Unavailable
from connectors.github.quota import Quota
from monitor.sync import rate_budget
from monitor.sync.state_cache import StateCache
from monitor.sync.watchlist import LOOKUP, Task

# Polls come on ticks this far apart at most. What is due within half a tick goes now.
_TICK = timedelta(seconds=30)
_FIRST_RETRY = timedelta(seconds=30)
# A refusal costs quota, unlike an idle poll, so short intervals back off this far.
_REFUSED_RETRY = timedelta(minutes=1)
_COST_SMOOTHING = 0.3
_QUICK_RETRIES = 3
_QUICK_BACKOFF = Backoff(timedelta(seconds=1), timedelta(seconds=4))


@dataclass
class _Timing:
    period: timedelta
    polled_at: datetime | None = None
    served_at: datetime = BEGINNING
    retry_at: datetime | None = None
    recovers_at: datetime | None = None
    """When a failure should have passed, where that can be told or guessed."""
    failures: int = 0
    cost: float = 1


class Schedule:
    def __init__(self, states: StateCache, client: Client) -> None:
        self._states = states
        self._client = client
        self._now = client.clocks.steady
        self._github = states.settings.github
        self._interval = states.settings.interval
        self._slack = min(self._interval, _TICK) / 2
        self._timings: dict[Task, _Timing] = {}
        self._issue_polls_an_hour = 0.0
        self._checking_period = self._interval

    def due(self, everything: bool) -> list[Task]:
        """Those that have gone longest without a request come first."""
        now, tasks = self._now(), self._states.watchlist().tasks()
        self._set_periods(tasks, now)
        due = [
            task
            for task in tasks
            if (everything or self._is_due(task, now)) and not self._awaits_issues(task)
        ]
        return sorted(due, key=lambda task: self._timings[task].served_at)

    def needs_reconciling(self, task: Task) -> bool:
        last, now = self._states.state(task).reconciled_at, self._client.clocks.wall()
        interval = self._github.reconcile_interval
        if last is None or abs(now - last) >= 2 * interval:
            return True
        return self._has_half_the_quota() and rate_budget.turn_has_come(task, interval, last, now)

    def spare_checks(self, task: Task) -> int:
        if self._states.state(task).synced_at is None or not self.has_ample_quota():
            return 0
        is_due = self._checking_period == self._interval or self._turn_has_come(task, self._checking_period)
        return rate_budget.CHECKS_A_TURN if is_due else 0

    def has_ample_quota(self) -> bool:
        is_unlimited = "core" not in self._client.limits.quotas()
        return is_unlimited or (self._client.signed_in and self._has_half_the_quota())

    def headroom(self) -> int:
        now = self._now()
        return rate_budget.headroom(self._quota(now), self._client.signed_in, self._issue_polls_an_hour, now)

    def served(self, task: Task) -> None:
        self._timings[task].served_at = self._now()

    def succeeded(self, task: Task, due_at: datetime, routine_cost: int | None) -> None:
        timing = self._timings[task]
        timing.polled_at, timing.retry_at, timing.recovers_at, timing.failures = due_at, None, None, 0
        if routine_cost is not None:
            timing.cost += _COST_SMOOTHING * (routine_cost - timing.cost)

    def failed(self, task: Task, error: Exception) -> None:
        timing, now = self._timings[task], self._now()
        if isinstance(error, RateLimited):
            # Trying costs no request, and notices a new token.
            timing.retry_at, timing.recovers_at = (
                min(error.until, now + self._interval - self._slack),
                error.until,
            )
            return
        if isinstance(error, Refused | Misconfigured):
            delay = max(timing.period, Backoff(self._slack, _REFUSED_RETRY).delay(timing.failures))
        else:
            delay = Backoff(_FIRST_RETRY, timing.period).delay(timing.failures)
        # It goes behind those that work.
        timing.served_at = now
        timing.retry_at, timing.recovers_at = now + delay - self._slack, None
        if (
            isinstance(error, Unavailable)
            and not isinstance(error, TimedOut)
            and timing.failures < _QUICK_RETRIES
        ):
            timing.recovers_at = now + _QUICK_BACKOFF.delay(timing.failures)
        timing.failures += 1

    def retry_times(self) -> dict[Task, datetime | None]:
        """For each task that has been tried: when trying again may help. None if it succeeded, or won't."""
        return {
            task: timing.recovers_at
            for task, timing in self._timings.items()
            if timing.polled_at or timing.retry_at
        }

    def _awaits_issues(self, task: Task) -> bool:
        """Gauges need only the issues, so other sources wait until their first sync ends or fails."""
        if task.source in (LOOKUP, "issues"):
            return False
        return self._states.state(Task("issues", task.repo_id)).health.ok is None

    def _is_due(self, task: Task, now: datetime) -> bool:
        timing, state = self._timings[task], self._states.state(task)
        if timing.retry_at:
            return timing.retry_at <= now
        if state.synced_at is None or state.pending is not None or state.error:
            return True
        if timing.period > self._interval and not task.is_discovery:
            return self._turn_has_come(task, timing.period)
        return timing.polled_at is None or now - timing.polled_at >= timing.period - self._slack

    def _turn_has_come(self, task: Task, period: timedelta) -> bool:
        if polled_at := self._timings[task].polled_at:
            return rate_budget.turn_has_come(task, period, polled_at, self._now())
        synced_at = self._states.state(task).synced_at or BEGINNING
        return rate_budget.turn_has_come(task, period, synced_at, self._client.now())

    def _set_periods(self, tasks: list[Task], now: datetime) -> None:
        demands, today = {}, self._client.now()
        for task in tasks:
            timing = self._timings.setdefault(task, _Timing(self._github.discovery_interval))
            if not task.is_discovery:
                quiet_for = today - (self._states.state(task).active_at or BEGINNING)
                demands[task] = rate_budget.Demand(timing.cost, quiet_for)
        client = self._client
        last_quota = client.limits.quotas().get("core")
        hourly = rate_budget.hourly_share(last_quota, client.limits.reserve)
        etags_save = (client.signed_in or last_quota is None) and not (
            client.renews_token and rate_budget.renewals_cost_much(demands, hourly)
        )
        allowed = rate_budget.requests_per_interval(self._interval, hourly, etags_save)
        load = 0.0
        for task, period in rate_budget.periods(demands, self._interval, allowed).items():
            self._timings[task].period = period
            load += demands[task].cost * (self._interval / period)

        issues = [task for task in tasks if task.source == "issues" and self._states.state(task).synced_at]
        self._issue_polls_an_hour = len(issues) * (timedelta(hours=1) / self._interval)
        self._checking_period = rate_budget.checking_period(len(issues), self._interval, allowed, load)
        if client.renews_token and last_quota:
            self._checking_period = max(
                self._checking_period, rate_budget.paid_checking_period(len(issues), hourly)
            )
        if last_quota and not client.signed_in:
            # Someone trying relmon out should see it react at once, for as long as the quota lasts.
            remaining = last_quota.remaining if last_quota.reset > now else last_quota.limit
            if remaining - len(issues) > last_quota.limit / 3:
                for task in issues:
                    self._timings[task].period = self._interval

    def _has_half_the_quota(self) -> bool:
        quota = self._quota(self._now())
        return quota is None or quota.remaining > quota.limit / 2

    def _quota(self, now: datetime) -> Quota | None:
        quota = self._client.limits.quotas().get("core")
        return quota if quota and quota.reset > now else None
