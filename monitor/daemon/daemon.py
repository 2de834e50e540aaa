"""Joins the parts: feeds are polled, changed targets are refitted, and snapshots are published."""

import logging
import threading
import time
from collections.abc import Hashable, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial

from monitor.daemon.code_refits import CodeRefits
from monitor.daemon.executors import check_fitting
from monitor.daemon.health import Health
from monitor.daemon.refits import Refits
from monitor.daemon.scheduler import Job, Scheduler
from monitor.daemon.serving.audience import Audience, without_secrets
from monitor.daemon.serving.monitoring import monitoring_routes
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.daemon.worker import Worker
from monitor.errors import UserError
from monitor.exporters.exposition import Renderer
from monitor.exporters.published import Published
from monitor.exporters.pushgateway import Pusher
from monitor.settings import Settings
from monitor.store import Store, StoreError
from monitor.sync import Progress, SyncService
from monitor.targets.demo import DemoFeed
from monitor.targets.files import FileFeed
from monitor.targets.git import GitFeed
from monitor.targets.github import GitHubFeed
from monitor.targets.result_cache import ResultCache, is_demo
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Feed, Target
from monitor.web import pages
from monitor.web.router import Route

log = logging.getLogger(__name__)

# Feeds decide what is due. They are asked this often at least, so that work resumes once quota is back.
_LONGEST_TICK = timedelta(seconds=30)
# A sound poll may be silent for a tick, a minute's wait for GitHub's secondary limits, and a few timeouts.
_LONGEST_SILENCE, _SILENT_TIMEOUTS = timedelta(seconds=90), 3
_STOP_SECONDS = 3


def _rest_after_publishing(cpu: float) -> float:
    """In proportion to its cost, so that a large fleet leaves the CPU to the fits."""
    return 0.1 + max(min(100 * cpu, 10), 15 * cpu)


class Daemon:
    def __init__(
        self,
        settings: Settings,
        store: Store,
        web_config: WebConfigFile,
        progress: Progress | None = None,
        demo: bool = False,
        once: bool = False,
    ) -> None:
        """With `once` it is for `run_once`, and otherwise for `start`."""
        check_fitting(settings.fitting)
        self.settings = settings
        self.stopping = threading.Event()
        self._web_config = web_config
        self._audience = Audience(web_config, None if once else settings.listen)
        self._refused_reload: str | None = None
        self._is_ready = False
        self._data_changed = threading.Event()
        self._refitter = Worker("refit", self._refit, self.stopping, lambda cpu: 0.01)
        self._publisher = Worker("publishing", self._publish, self.stopping, _rest_after_publishing)
        self._pushing = Worker("push", self._push, self.stopping, lambda cpu: 1.0)
        self._watchdog = Worker("watchdog", self._watch, self.stopping, lambda cpu: 1.0)
        self._workers = (self._refitter, self._publisher, self._pushing, self._watchdog)
        self._sync = SyncService(settings, store, self._on_data, progress)
        self._feeds: Mapping[str, Feed] = (
            {"demo": DemoFeed(self._on_data)}
            if demo
            else {
                "GitHub": GitHubFeed(self._sync, store, settings),
                "file": FileFeed(settings, self._on_data),
                "clone": GitFeed(settings, self._on_data),
            }
        )
        self._cache = ResultCache(store)
        if demo and (last := self._cache.settings()) and not is_demo(last):
            raise UserError(f"{settings.state_dir} holds real targets. Give the demo a folder of its own.")
        self._cache.save_settings(settings)
        self._cache.save_run(once)
        self._refits = Refits(self._cache, settings, self._refitter.wake)
        self._code = CodeRefits(
            self._cache, settings, self._sync.git_access, self._refitter.wake, self.stopping
        )
        self._renderer, self._pusher = Renderer(), Pusher()
        self._scheduler = Scheduler(self._jobs())
        self._health = Health(self._scheduler, store, self._workers)
        self._follow_at = 0.0
        self._follow()
        self._publish()

    @property
    def snapshot(self) -> Snapshot:
        return self._published.snapshot

    def routes(self) -> list[Route]:
        monitoring = monitoring_routes(lambda: self._published, self._health.troubles, lambda: self._is_ready)
        return pages(lambda: self.snapshot, beside=monitoring)

    def start(self) -> None:
        for worker in self._workers:
            worker.thread.start()
        self._code.start()
        self._schedule()
        self._watchdog.wake()

    def run_once(self) -> Snapshot:
        """One cycle, to its end."""
        for feed in self._feeds.values():
            feed.poll(self.stopping, once=True)
        self._follow()
        self._code.start(once=True)
        self._advance()
        while (self._refits.pending or self._code.is_busy) and not self.stopping.wait(0.01):
            if self._refits.pending:
                self._advance()
        self._publish()
        if not self.stopping.is_set():
            self._push()
        return self._take_snapshot()

    def reconfigure(self, settings: Settings) -> None:
        """Raises a `UserError`, with the old settings still in force, where the new ones cannot be used."""
        check_fitting(settings.fitting)
        for feed in self._feeds.values():
            feed.reconfigure(settings)
        self.settings, self._refused_reload = settings, None
        self._schedule()
        try:
            self._cache.save_settings(settings)
        except StoreError as error:
            log.warning("Commands that read the store still see the old settings. %s", error)

    def note_refused_settings(self, reason: str) -> None:
        self._refused_reload = reason
        self._publisher.wake()

    def close(self) -> None:
        self.stopping.set()
        self._scheduler.close()
        deadline = time.monotonic() + _STOP_SECONDS
        for worker in self._workers:
            worker.wake()
        self._code.wake()
        for thread in (*(worker.thread for worker in self._workers), *self._code.threads):
            if thread.is_alive():
                thread.join(max(deadline - time.monotonic(), 0))
        self._refits.close()

    def _jobs(self) -> list[Job]:
        polls = [
            Job(f"{name} poll", partial(feed.poll, self.stopping), partial(self._progress_of, feed))
            for name, feed in self._feeds.items()
        ]
        # Data grow stale, and failed fits fall due, even while no feed has news.
        return [*polls, Job("freshness check", self._on_data)]

    def _progress_of(self, feed: Feed) -> Hashable:
        """A first sync may take hours, but its requests go on."""
        if isinstance(feed, GitHubFeed):
            return sum(self._sync.usage().requests.values())
        return tuple(target.fault_source.last_success for target in feed.targets())

    def _schedule(self) -> None:
        patience = _LONGEST_SILENCE + _SILENT_TIMEOUTS * self.settings.github.timeout
        self._scheduler.run_every(min(self.settings.interval, _LONGEST_TICK), patience)

    def _watch(self) -> None:
        """Apart from the scheduler, which could not report its own end."""
        self._health.check()
        self._web_config.current()
        shown = self.snapshot.polling_ok, self.snapshot.store_ok, self.snapshot.settings_refusal
        if shown != (self._health.polling_ok, self._health.store_ok, self._settings_refusal):
            self._publisher.wake()
        self._watchdog.wake()

    @property
    def _settings_refusal(self) -> str | None:
        reason = self._refused_reload or self._web_config.problem
        return reason and without_secrets(reason)

    def _targets(self) -> list[Target]:
        """A file that bears a repository's name gives way, or its series would be there twice."""
        by_name: dict[str, Target] = {}
        for target in (target for feed in self._feeds.values() for target in feed.targets()):
            by_name.setdefault(target.name.casefold(), target)
        return list(by_name.values())

    def _on_data(self) -> None:
        if not self._data_changed.is_set():
            self._data_changed.set()
            self._refitter.wake()

    def _follow(self) -> None:
        self._followed = self._targets()
        self._refits.follow(self._followed, self.settings)
        self._code.follow(self._followed, self.settings, self._refits.fault_issues)

    def _advance(self) -> None:
        """The code comes second: a change that closes a bug report is a fix."""
        self._refits.advance(self.stopping.is_set)
        self._code.follow(self._followed, self.settings, self._refits.fault_issues)
        self._code.remove_unwatched(self._followed)

    def _refit(self) -> None:
        if self._data_changed.is_set() and time.monotonic() >= self._follow_at:
            self._data_changed.clear()
            began = time.thread_time()
            self._follow()
            self._follow_at = time.monotonic() + min(60 * (time.thread_time() - began), 2)
        self._advance()
        self._publisher.wake()
        if self._data_changed.is_set():
            self._refitter.again_within(self._follow_at - time.monotonic())

    def _take_snapshot(self) -> Snapshot:
        usage = self._sync.usage()
        return Snapshot(
            taken_at=datetime.now(UTC),
            targets=tuple(self._code.assessed(self._refits.assessed(one)) for one in self._targets()),
            interval_seconds=self.settings.interval.total_seconds(),
            quotas=usage.quota,
            requests=usage.requests,
            fits_pending=self._refits.pending,
            settings_file=self.settings.file,
            settings_refusal=self._settings_refusal,
            has_tls=self._audience.has_tls,
            push_ok=self._pusher.ok,
            polling_ok=self._health.polling_ok,
            store_ok=self._health.store_ok,
            external_url=self._audience.link(self.settings.web.external_url),
        )

    def _publish(self) -> None:
        snapshot = self._take_snapshot()
        self._published = Published.of(self._audience.view_of(snapshot), self._renderer.render(snapshot))
        self._is_ready = self._is_ready or self.snapshot.is_complete
        targets = self.snapshot.targets
        # Until there is something to say, what an earlier run pushed is the better picture.
        if not targets or any(target.has_figures or target.error for target in targets):
            self._pushing.wake()

    def _push(self) -> None:
        was_ok = self._pusher.ok
        self._pusher.push(self.settings.pushgateway, self._published.metrics)
        if self._pusher.ok != was_ok:
            self._publisher.wake()
