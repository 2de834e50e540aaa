"""Whether the daemon still does its work, for the log, the gauges and `/healthz`."""

import logging
from collections.abc import Sequence

from monitor.daemon.scheduler import Scheduler
from monitor.daemon.worker import Worker
from monitor.store import Store

log = logging.getLogger(__name__)


class Health:
    """`check` is for one thread, and the rest for any."""

    def __init__(self, scheduler: Scheduler, store: Store, workers: Sequence[Worker]) -> None:
        self._scheduler, self._store, self._workers = scheduler, store, workers
        self.polling_ok: bool | None = None
        self.store_ok: bool | None = None
        """Both are None until the first check."""

    def check(self) -> None:
        self._scheduler.check()
        self.polling_ok = not self._scheduler.stalled
        was_ok, self.store_ok = self.store_ok, self._store.is_in_place()
        if not self.store_ok and was_ok is not False:
            log.error("The store was deleted or replaced, so nothing more can be saved. Restart relmon")

    def troubles(self) -> list[str]:
        ended = [worker.thread.name for worker in self._workers if not worker.thread.is_alive()]
        return [
            *(f"polling has stopped ({name})" for name in self._scheduler.stalled),
            *(["the store is gone"] if self.store_ok is False else []),
            *(f"the {name} thread has ended" for name in ended),
        ]
