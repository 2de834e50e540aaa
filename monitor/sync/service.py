"""The sync service: the one object through which the daemon polls GitHub."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import timedelta

from connectors.github.client import Client
from connectors.github.clocks import SYSTEM_CLOCKS, Clocks
from connectors.github.credentials import (
    HOW_TO_SIGN_IN,
    AppInstallation,
    Credentials,
    EnvironmentToken,
    TokenFile,
)
from connectors.github.git_access import GitAccess, git_access
from connectors.github.quota import Quota
from connectors.github.transport import Transport
from monitor.errors import UserError
from monitor.settings.github import GitHub
from monitor.settings.schema import Settings
from monitor.settings.targets import OrgTarget, RepoTarget
from monitor.store import Store
from monitor.sync.failures import FailureLog, Outages
from monitor.sync.jobs import Progress, SyncContext, SyncJob
from monitor.sync.notices import Notices
from monitor.sync.schedule import Schedule
from monitor.sync.state_cache import StateCache
from monitor.sync.watchlist import Task, Watched
from monitor.sync.worker_pool import WorkerPool

log = logging.getLogger(__name__)

# GitHub's secondary limits usually ask for a minute.
_LONGEST_RETRYING = timedelta(minutes=2)
_LEAST_WAIT_SECONDS = 0.2


@dataclass(frozen=True)
class Usage:
    quota: dict[str, Quota]
    """By resource (`core`, `graphql`), as GitHub last reported it."""
    requests: dict[tuple[str, str], int]
    """Since the start, by resource and outcome (`ok`, `not_modified`, `rate_limited`, `error`)."""


class SyncService:
    """`poll` is for one thread at a time; the other methods are for any thread at any time."""

    def __init__(
        self,
        settings: Settings,
        store: Store,
        on_update: Callable[[], None] = lambda: None,
        progress: Progress | None = None,
        clocks: Clocks = SYSTEM_CLOCKS,
    ) -> None:
        """`progress` hears of each page of a long sync."""
        self._states = StateCache(settings, store)
        self._workers = WorkerPool()
        self._earlier_requests: Counter[tuple[str, str]] = Counter()
        client = _connect(settings.github, clocks)
        self._prepare(settings, client)
        self._shared = SyncContext(
            client,
            self._states,
            Schedule(self._states, client),
            FailureLog(),
            Notices(),
            on_update,
            progress,
        )

    def poll(self, stop: threading.Event, everything: bool = False) -> None:
        """Does all that is due and that the quota allows now. `everything`: each task once, due or not."""
        self._run(stop, everything, settled=set())

    def sync_once(self, stop: threading.Event) -> None:
        """For a lone cycle, which has no next poll: everything, and again whatever a short wait may mend."""
        self.poll(stop, everything=True)
        schedule, clock = self._shared.schedule, self._shared.client.clocks.steady
        deadline = clock() + _LONGEST_RETRYING
        while clock() < deadline and (
            soon := [at for at in schedule.retry_times().values() if at and at < deadline]
        ):
            if stop.wait(max((min(soon) - clock()).total_seconds(), _LEAST_WAIT_SECONDS)):
                return
            self._run(
                stop,
                True,
                {task for task, at in schedule.retry_times().items() if at is None or at > clock()},
            )

    def _run(self, stop: threading.Event, everything: bool, settled: set[Task]) -> None:
        def plan(left_out: set[Hashable]) -> list[SyncJob]:
            shared = self._shared
            due = (
                task
                for task in shared.schedule.due(everything)
                if task not in left_out and task not in settled
            )
            return [SyncJob(task, shared, stop, keeps_headroom=not everything) for task in due]

        self._shared.client.try_signing_in_again()
        self._workers.run(plan, stop, repeats=not everything)

    def reconfigure(self, settings: Settings) -> None:
        """Raises a `UserError`, and changes nothing, if the new settings name another server."""
        old, github = self._shared, self._states.settings.github
        if settings.github.url != github.url:
            raise UserError("github.url cannot change while relmon runs. Restart it to use the new address.")
        client = old.client if settings.github == github else _connect(settings.github, old.client.clocks)
        if not self._states.watchlist().lookups:
            self._prepare(settings, client)
        if client is not old.client:
            self._earlier_requests = self._earlier_requests + old.client.requests()
        self._states.reconfigure(settings)
        self._shared = replace(
            old,
            client=client,
            schedule=Schedule(self._states, client),
            retired=threading.Event(),
            outages=Outages(),
        )
        old.retired.set()

    def watched(self) -> list[Watched]:
        """One for each distinct repository, and one for each target that is not resolved, by name."""
        return self._states.watched()

    def git_access(self, repo_id: int) -> GitAccess:
        """It may ask GitHub for an App's token. Raises a `GitHubError` that says why there is no access."""
        return git_access(self._shared.client, self._states.repository(repo_id))

    def usage(self) -> Usage:
        client = self._shared.client
        quotas = {
            resource: quota._replace(reset=client.clocks.on_the_wall(quota.reset))
            for resource, quota in client.limits.quotas().items()
        }
        return Usage(quotas, dict(self._earlier_requests + client.requests()))

    def _prepare(self, settings: Settings, client: Client) -> None:
        """Only once there is something to collect: data files alone need no server and no token."""
        if any(isinstance(target, RepoTarget | OrgTarget) for target in settings.targets):
            self._states.bind_to(settings.github.url)
            if not client.signed_in:
                log.warning(
                    "No GitHub token: syncing is slow (60 requests an hour) and has no line counts. %s",
                    HOW_TO_SIGN_IN,
                )


def _connect(github: GitHub, clocks: Clocks) -> Client:
    transport = Transport(github.url, github.timeout.total_seconds(), github.api_version)
    return Client(transport, _credentials(github), github.quota_reserve, clocks)


def _credentials(github: GitHub) -> Credentials | None:
    if github.token_file:
        return TokenFile(github.token_file)
    if github.app:
        return AppInstallation(github.app.id, github.app.installation_id, github.app.private_key_file)
    return EnvironmentToken.find()
