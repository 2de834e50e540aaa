"""The collector, as the daemon uses it."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import timedelta

from connectors.github.client import Client
from connectors.github.credentials import (
    HOW_TO_SIGN_IN,
    AppInstallation,
    Credentials,
    EnvironmentToken,
    TokenFile,
)
from connectors.github.quota import Clock, Quota, utc_now
from monitor.errors import UserError
from monitor.settings.github import GitHub
from monitor.settings.schema import Settings
from monitor.settings.targets import OrgTarget, RepoTarget
from monitor.store import Store
from monitor.sync.dispatcher import Dispatcher
from monitor.sync.failures import FailureLog
from monitor.sync.jobs import Progress, SyncJob, Workplace
from monitor.sync.ledger import Ledger
from monitor.sync.schedule import Schedule
from monitor.sync.watchlist import Task, Watched

log = logging.getLogger(__name__)

# GitHub's secondary limits usually ask for a minute.
_PATIENCE = timedelta(minutes=2)
_LEAST_WAIT_SECONDS = 0.2


@dataclass(frozen=True)
class Usage:
    quota: dict[str, Quota]
    """By resource (`core`, `graphql`), as GitHub last reported it."""
    requests: dict[tuple[str, str], int]
    """Since the start, by resource and outcome (`ok`, `not_modified`, `rate_limited`, `error`)."""


class Collector:
    """`poll` is for one thread at a time; the other methods are for any thread at any time."""

    def __init__(
        self,
        settings: Settings,
        store: Store,
        on_update: Callable[[], None] = lambda: None,
        progress: Progress | None = None,
        clock: Clock = utc_now,
    ) -> None:
        """`progress` hears the repository, the source and the records so far, of syncs of several pages."""
        self._ledger = Ledger(settings, store)
        self._dispatcher = Dispatcher()
        self._earlier_requests: Counter[tuple[str, str]] = Counter()
        client = _connect(settings.github, clock)
        self._prepare(settings, client)
        self._place = Workplace(
            client,
            self._ledger,
            Schedule(self._ledger, client),
            FailureLog(),
            on_update,
            progress,
            retired=threading.Event(),
        )

    def poll(self, stop: threading.Event, everything: bool = False) -> None:
        """Does all that is due and that the quota allows now. `everything`: each task once, due or not."""
        self._run(stop, everything, settled=set())

    def poll_patiently(self, stop: threading.Event) -> None:
        """For a lone cycle, which has no next poll: everything, and again whatever a short wait may mend."""
        self.poll(stop, everything=True)
        schedule, clock = self._place.schedule, self._place.client.clock
        deadline = clock() + _PATIENCE
        while clock() < deadline and (
            soon := [at for at in schedule.hopes().values() if at and at < deadline]
        ):
            if stop.wait(max((min(soon) - clock()).total_seconds(), _LEAST_WAIT_SECONDS)):
                return
            self._run(
                stop, True, {task for task, at in schedule.hopes().items() if at is None or at > clock()}
            )

    def _run(self, stop: threading.Event, everything: bool, settled: set[Task]) -> None:
        def plan(left_out: set[Hashable]) -> list[SyncJob]:
            place = self._place
            due = (
                task
                for task in place.schedule.due(everything)
                if task not in left_out and task not in settled
            )
            return [SyncJob(task, place, stop, keeps_headroom=not everything) for task in due]

        self._place.client.try_signing_in_again()
        self._dispatcher.run(plan, stop, repeats=not everything)

    def reconfigure(self, settings: Settings) -> None:
        """Raises a `UserError`, and changes nothing, if the new settings name another server."""
        old, github = self._place, self._ledger.settings.github
        if settings.github.url != github.url:
            raise UserError("github.url cannot change while relmon runs. Restart it to use the new address.")
        client = old.client if settings.github == github else _connect(settings.github, old.client.clock)
        if not self._ledger.watchlist().lookups:
            self._prepare(settings, client)
        if client is not old.client:
            self._earlier_requests = self._earlier_requests + old.client.requests()
        self._ledger.reconfigure(settings)
        self._place = replace(
            old, client=client, schedule=Schedule(self._ledger, client), retired=threading.Event()
        )
        old.retired.set()

    def watched(self) -> list[Watched]:
        """One for each distinct repository, and one for each target that is not resolved, by name."""
        return self._ledger.watched()

    def usage(self) -> Usage:
        client = self._place.client
        return Usage(client.limits.quotas(), dict(self._earlier_requests + client.requests()))

    def _prepare(self, settings: Settings, client: Client) -> None:
        """Only once there is something to collect: data files alone need no server and no token."""
        if any(isinstance(target, RepoTarget | OrgTarget) for target in settings.targets):
            self._ledger.bind_to(settings.github.url)
            if not client.signed_in:
                log.warning(
                    "No GitHub token: syncing is slow (60 requests an hour) and has no line counts. %s",
                    HOW_TO_SIGN_IN,
                )


def _connect(github: GitHub, clock: Clock) -> Client:
    return Client(
        github.url, _credentials(github), github.timeout.total_seconds(), github.quota_reserve, clock
    )


def _credentials(github: GitHub) -> Credentials | None:
    if github.token_file:
        return TokenFile(github.token_file)
    if github.app:
        return AppInstallation(github.app.id, github.app.installation_id, github.app.private_key_file)
    return EnvironmentToken.find()
