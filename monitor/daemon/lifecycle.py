"""The daemon as a process: starting, signals, reloading and stopping."""

import logging
import signal
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from monitor.daemon.daemon import Daemon
from monitor.daemon.logs import set_up_logs
from monitor.daemon.server import listen_on, serve
from monitor.errors import UserError
from monitor.settings import Settings
from monitor.settings.values import Address
from monitor.store import Store
from monitor.sync import Progress
from monitor.targets.snapshot import Snapshot

log = logging.getLogger(__name__)

_NEED_A_RESTART = ("state_dir", "listen")
_SIGNAL_POLL_SECONDS = 0.1


def run_until_stopped(
    load: Callable[[], Settings], progress: Progress | None = None, demo: bool = False
) -> None:
    """SIGTERM and SIGINT stop it. SIGHUP loads the settings again."""
    next_signal = _catch(signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
    settings = load()
    with _opened(settings, progress, demo, listens=True) as (daemon, listener):
        daemon.start()
        if listener:
            serve(daemon.application(), listener)
            url = f"http://{Address(settings.listen.host, listener.getsockname()[1])}"
            log.info("Pages are at %s/ and gauges at %s/metrics", url, url)
        while next_signal() == signal.SIGHUP:
            _reload(daemon, load)
        log.info("Stopping")


def run_once(settings: Settings, progress: Progress | None = None, demo: bool = False) -> Snapshot | None:
    """None where a signal cut the cycle short."""
    with _opened(settings, progress, demo, listens=False) as (daemon, _):
        next_signal = _catch(signal.SIGTERM, signal.SIGINT)

        def stop_on_signal() -> None:
            next_signal()
            daemon.stopping.set()

        threading.Thread(target=stop_on_signal, daemon=True).start()
        snapshot = daemon.run_once()
        return None if daemon.stopping.is_set() else snapshot


def _catch(*numbers: signal.Signals) -> Callable[[], int]:
    """Gives a function that waits for the next of those signals.

    It polls: a signal that the kernel hands to another thread does not wake a blocked main thread.
    The handler takes no lock, since it may interrupt the code that holds it.
    """
    received: deque[int] = deque()
    for number in numbers:
        signal.signal(number, lambda number, _: received.append(number))

    def next_signal() -> int:
        while not received:
            time.sleep(_SIGNAL_POLL_SECONDS)
        return received.popleft()

    return next_signal


@contextmanager
def _opened(
    settings: Settings, progress: Progress | None, demo: bool, listens: bool
) -> Iterator[tuple[Daemon, socket.socket | None]]:
    set_up_logs(settings.log)
    with ExitStack() as stack:
        store = stack.enter_context(Store.open(settings.state_dir))
        listener = listen_on(settings.listen) if listens else None
        yield stack.enter_context(closing(Daemon(settings, store, progress, demo))), listener


def _reload(daemon: Daemon, load: Callable[[], Settings]) -> None:
    try:
        settings = load()
        for key in _NEED_A_RESTART:
            if getattr(settings, key) != getattr(daemon.settings, key):
                raise UserError(f"{key} cannot change while relmon runs. Restart it to use the new value.")
        daemon.reconfigure(settings)
    except UserError as error:
        log.error("The settings were not reloaded, and the old ones stay in force. %s", error)
        daemon.note_refused_settings()
    else:
        set_up_logs(settings.log)
        log.info("The settings were reloaded")
