"""Which tasks are due: by their period, after a failure, and for reconciliation."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from connectors.batch import BEGINNING
from connectors.github.client import Client
from connectors.github.errors import RateLimited, Refused, TimedOut, Unavailable
from connectors.github.quota import Quota
from monitor.sync import pacing
from monitor.sync.ledger import Ledger
from monitor.sync.watchlist import LOOKUP, Task

# Polls come on ticks this far apart at most. What is due within half a tick goes now.
_TICK = timedelta(seconds=30)
_FIRST_RETRY = timedelta(seconds=30)
# A refusal costs quota, unlike an idle poll, so short intervals back off this far.
_REFUSED_RETRY = timedelta(minutes=1)
_COST_SMOOTHING = 0.3
_QUICK_RETRIES = 3


@dataclass
class _Turn:
    period: timedelta
    polled_at: datetime | None = None
    served_at: datetime = BEGINNING
    retry_at: datetime | None = None
    hopeful_at: datetime | None = None
    """When a failure should have passed, where that can be told or guessed."""
    failures: int = 0
    cost: float = 1


class Schedule:
    def __init__(self, ledger: Ledger, client: Client) -> None:
        self._ledger = ledger
        self._client = client
        self._github = ledger.settings.github
        self._interval = ledger.settings.interval
        self._slack = min(self._interval, _TICK) / 2
        self._turns: dict[Task, _Turn] = {}
        self._issue_polls_an_hour = 0.0
        self._checking_period = self._interval

    def due(self, everything: bool) -> list[Task]:
        """Those that have gone longest without a request come first."""
        now, tasks = self._client.clock(), self._ledger.watchlist().tasks()
        self._set_periods(tasks, now)
        due = [
            task
            for task in tasks
            if (everything or self._is_due(task, now)) and not self._awaits_issues(task)
        ]
        return sorted(due, key=lambda task: self._turns[task].served_at)

    def needs_reconciling(self, task: Task) -> bool:
        last, now = self._ledger.state(task).reconciled_at, self._client.clock()
        interval = self._github.reconcile_interval
        if last is None or now - last >= 2 * interval:
            return True
        return self._has_half_the_quota() and pacing.turn_has_come(task, interval, last, now)

    def spare_checks(self, task: Task) -> int:
        last, period = self._ledger.state(task).synced_at, self._checking_period
        if last is None or not self.has_ample_quota():
            return 0
        is_due = period == self._interval or pacing.turn_has_come(task, period, last, self._client.clock())
        return pacing.CHECKS_A_TURN if is_due else 0

    def has_ample_quota(self) -> bool:
        is_unlimited = "core" not in self._client.limits.quotas()
        return is_unlimited or (self._client.signed_in and self._has_half_the_quota())

    def headroom(self) -> int:
        now = self._client.clock()
        return pacing.headroom(self._quota(now), self._client.signed_in, self._issue_polls_an_hour, now)

    def served(self, task: Task) -> None:
        self._turns[task].served_at = self._client.clock()

    def succeeded(self, task: Task, due_at: datetime, routine_cost: int | None) -> None:
        turn = self._turns[task]
        turn.polled_at, turn.retry_at, turn.hopeful_at, turn.failures = due_at, None, None, 0
        if routine_cost is not None:
            turn.cost += _COST_SMOOTHING * (routine_cost - turn.cost)

    def failed(self, task: Task, error: Exception) -> None:
        turn, now = self._turns[task], self._client.clock()
        if isinstance(error, RateLimited):
            # Trying costs no request, and notices a new token.
            turn.retry_at, turn.hopeful_at = min(error.until, now + self._interval - self._slack), error.until
            return
        doubling = 2 ** min(turn.failures, 12)
        if isinstance(error, Refused):
            back_off = max(turn.period, min(self._slack * doubling, _REFUSED_RETRY))
        else:
            back_off = min(turn.period, _FIRST_RETRY * doubling)
        turn.retry_at = now + back_off - self._slack
        may_pass = isinstance(error, Unavailable) and not isinstance(error, TimedOut)
        turn.hopeful_at = (
            now + timedelta(seconds=doubling) if may_pass and turn.failures < _QUICK_RETRIES else None
        )
        turn.failures += 1

    def hopes(self) -> dict[Task, datetime | None]:
        """For each task that has been tried: when trying again may help. None if it succeeded, or won't."""
        return {
            task: turn.hopeful_at for task, turn in self._turns.items() if turn.polled_at or turn.retry_at
        }

    def _awaits_issues(self, task: Task) -> bool:
        """Gauges need only the issues, so other sources wait until their first sync ends or fails."""
        if task.source in (LOOKUP, "issues"):
            return False
        return self._ledger.state(Task("issues", task.repo_id)).health.ok is None

    def _is_due(self, task: Task, now: datetime) -> bool:
        turn, state = self._turns[task], self._ledger.state(task)
        if turn.retry_at:
            # The second case is a clock that was set back.
            return turn.retry_at <= now or turn.retry_at > now + max(
                turn.period, self._interval, _REFUSED_RETRY
            )
        if state.synced_at is None or state.pending is not None or state.error:
            return True
        if turn.period > self._interval and not task.is_discovery:
            return pacing.turn_has_come(task, turn.period, turn.polled_at or state.synced_at, now)
        return turn.polled_at is None or abs(now - turn.polled_at) >= turn.period - self._slack

    def _set_periods(self, tasks: list[Task], now: datetime) -> None:
        demands = {}
        for task in tasks:
            turn = self._turns.setdefault(task, _Turn(self._github.discovery_interval))
            if not task.is_discovery:
                demands[task] = pacing.Demand(
                    turn.cost, now - (self._ledger.state(task).active_at or BEGINNING)
                )
        client = self._client
        last_quota = client.limits.quotas().get("core")
        allowed = pacing.requests_per_interval(
            self._interval, last_quota, client.limits.reserve, client.signed_in
        )
        load = 0.0
        for task, period in pacing.periods(demands, self._interval, allowed).items():
            self._turns[task].period = period
            load += demands[task].cost * (self._interval / period)

        issues = [task for task in tasks if task.source == "issues" and self._ledger.state(task).synced_at]
        self._issue_polls_an_hour = len(issues) * (timedelta(hours=1) / self._interval)
        self._checking_period = pacing.checking_period(len(issues), self._interval, allowed, load)
        if last_quota and not client.signed_in:
            # Someone trying relmon out should see it react at once, for as long as the quota lasts.
            remaining = last_quota.remaining if last_quota.reset > now else last_quota.limit
            if remaining - len(issues) > last_quota.limit / 3:
                for task in issues:
                    self._turns[task].period = self._interval

    def _has_half_the_quota(self) -> bool:
        quota = self._quota(self._client.clock())
        return quota is None or quota.remaining > quota.limit / 2

    def _quota(self, now: datetime) -> Quota | None:
        quota = self._client.limits.quotas().get("core")
        return quota if quota and quota.reset > now else None
