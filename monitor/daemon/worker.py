"""A background thread that does one job whenever it is woken."""

import logging
import threading
import time
from collections.abc import Callable

log = logging.getLogger(__name__)

_PAUSE_AFTER_ERROR_SECONDS = 5


class Worker:
    """Wakes that come during the job merge into one more run."""

    def __init__(
        self, name: str, job: Callable[[], None], stop: threading.Event, rest: Callable[[float], float]
    ) -> None:
        """`rest` gives the pause after a run that took so many seconds of CPU."""
        self._job, self._stop, self._rest = job, stop, rest
        self._woken = threading.Event()
        self._longest_wait: float | None = None
        self.thread = threading.Thread(target=self._run, name=name, daemon=True)

    def wake(self) -> None:
        self._woken.set()

    def again_within(self, seconds: float) -> None:
        """For the job itself: its next run comes by then, with or without a wake."""
        self._longest_wait = seconds

    def _run(self) -> None:
        while True:
            self._woken.wait(self._longest_wait)
            if self._stop.is_set():
                return
            self._woken.clear()
            self._longest_wait = None
            began = time.thread_time()
            try:
                self._job()
            except Exception:
                if not self._stop.is_set():
                    log.exception("The %s failed, and will be tried again", self.thread.name)
                self._stop.wait(_PAUSE_AFTER_ERROR_SECONDS)
                self.wake()
            self._stop.wait(self._rest(time.thread_time() - began))
