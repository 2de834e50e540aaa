"""The daemon as a process: starting, reloading and stopping."""

import logging
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from operator import attrgetter

from monitor.daemon.daemon import Daemon
from monitor.daemon.executors import freeze_imports
from monitor.daemon.logs import set_up_logs
from monitor.daemon.serving.server import Server, listen_on
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.daemon.signals import StoppedWhileStarting, interruptible, next_signal
from monitor.errors import UserError
from monitor.settings import Settings
from monitor.settings.values import Address
from monitor.store import Store
from monitor.sync import Progress
from monitor.targets.snapshot import Snapshot

log = logging.getLogger(__name__)

_NEED_A_RESTART = ("state_dir", "listen", "web.config_file")


def run_until_stopped(
    load: Callable[[], Settings], progress: Progress | None = None, demo: bool = False
) -> None:
    """SIGTERM and SIGINT stop it. SIGHUP loads the settings again."""
    with suppress(StoppedWhileStarting), ExitStack() as stack:
        settings, web_config, store = _prepare(load, stack)
        freeze_imports()
        listener = stack.enter_context(listen_on(settings.listen))
        address = Address(settings.listen.host, listener.getsockname()[1])
        daemon = stack.enter_context(closing(Daemon(settings, store, web_config, progress, demo)))
        daemon.start()
        stack.enter_context(
            closing(Server(daemon.routes(), listener, web_config, lambda: daemon.settings.web))
        )
        _announce(address, web_config)
        while next_signal() == signal.SIGHUP:
            _reload(daemon, load, web_config)
        log.info("Stopping")


def run_once(
    load: Callable[[], Settings], progress: Progress | None = None, demo: bool = False
) -> Snapshot | None:
    """One cycle's result. None where SIGTERM or SIGINT cut it short."""
    with suppress(StoppedWhileStarting), ExitStack() as stack:
        settings, web_config, store = _prepare(load, stack)
        daemon = stack.enter_context(closing(Daemon(settings, store, web_config, progress, demo, once=True)))

        def stop_on_signal() -> None:
            while next_signal() == signal.SIGHUP:
                log.info("A lone cycle does not reload its settings")
            daemon.stopping.set()

        threading.Thread(target=stop_on_signal, name="signals", daemon=True).start()
        snapshot = daemon.run_once()
        return None if daemon.stopping.is_set() else snapshot
    return None


def _prepare(load: Callable[[], Settings], stack: ExitStack) -> tuple[Settings, WebConfigFile, Store]:
    """The steps that may wait long: for a slow disk, for the store's readers, or for its upgrade."""
    with interruptible():
        settings = load()
        set_up_logs(settings.log)
        web_config = WebConfigFile(settings.web.config_file)
        return settings, web_config, stack.enter_context(Store.open(settings.state_dir))


def _announce(address: Address, web_config: WebConfigFile) -> None:
    config, tls = web_config.current()
    url = f"{'https' if tls else 'http'}://{address}"
    log.info("Pages are at %s/ and gauges at %s/metrics", url, url)
    if config.basic_auth_users and not (tls or address.is_loopback):
        log.warning("Passwords cross the network in the clear. Add tls_server_config, or a proxy with TLS")


def _reload(daemon: Daemon, load: Callable[[], Settings], web_config: WebConfigFile) -> None:
    try:
        settings = load()
        for key in _NEED_A_RESTART:
            if attrgetter(key)(settings) != attrgetter(key)(daemon.settings):
                raise UserError(f"{key} cannot change while relmon runs. Restart it to use the new value.")
        web_config.current()
        if web_config.problem:
            raise UserError(web_config.problem)
        daemon.reconfigure(settings)
    except UserError as error:
        log.error("The settings were not reloaded, and the old ones stay in force. %s", error)
        daemon.note_refused_settings(str(error))
    else:
        set_up_logs(settings.log)
        log.info("The settings were reloaded")
