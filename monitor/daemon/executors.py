"""Where fits run: in local processes, or on a Dask cluster."""

import gc
import importlib.util
import multiprocessing
import os
import signal
import threading
from concurrent.futures import Executor, ProcessPoolExecutor

from monitor.daemon import code_worker
from monitor.errors import UserError
from monitor.settings.schema import Fitting

_CONNECT_SECONDS = 5


def check_fitting(fitting: Fitting) -> None:
    if fitting.dask_scheduler and not importlib.util.find_spec("distributed"):
        raise UserError(
            "fitting.dask_scheduler needs the dask extra: in relmon's folder, `pip install '.[dask]'`."
        )


def open_executor(fitting: Fitting) -> Executor:
    """Its `shutdown` abandons running fits: they are cheap to do again."""
    return (
        _DaskCluster(fitting.dask_scheduler) if fitting.dask_scheduler else _LocalProcesses(fitting.workers)
    )


class _LocalProcesses(ProcessPoolExecutor):
    def __init__(self, workers: int) -> None:
        # Forking a process that has threads can copy a lock that is held.
        super().__init__(workers, multiprocessing.get_context("spawn"), _start_worker)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        # Before Python 3.14 a pool cannot kill its own, and the daemon's only other children read code.
        for worker in multiprocessing.active_children():
            if worker.name != code_worker.NAME:
                worker.kill()
        super().shutdown(wait, cancel_futures=True)


def _start_worker() -> None:
    """Ctrl-C and a hang-up reach the whole process group, and are the daemon's to act on."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    os.nice(5)
    importlib.import_module("monitor.assessment.assess")
    freeze_imports()
    # Once glibc has freed a block, it keeps that much for reuse, and does not map each array afresh.
    bytearray(8 * 2**20)
    threading.Thread(target=_end_with_daemon, daemon=True).start()


def _end_with_daemon() -> None:
    if daemon := multiprocessing.parent_process():
        daemon.join()
        os._exit(0)


class _DaskCluster(Executor):
    def __init__(self, address: str) -> None:
        from distributed import Client

        self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        self.submit = self._client.get_executor(pure=False).submit  # type: ignore[method-assign]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)


def freeze_imports() -> None:
    """Spares each full garbage collection a walk through all objects of NumPy, SciPy and pandas."""
    gc.collect()
    gc.freeze()
