"""Progress of long work, shown only on a terminal."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from rich.console import Console, Group
from rich.live import Live
from rich.progress import MofNCompleteColumn, Progress, track
from rich.text import Text

Item = TypeVar("Item")

_SHOWN_SECONDS = 3
_MOST_LINES = 8


@contextmanager
def sync_progress() -> Iterator[Callable[[str, str, int, int | None], None] | None]:
    """Gives what a collector reports to. A sync's line goes once it has fallen silent."""
    if not sys.stderr.isatty():
        yield None
        return
    syncs: dict[tuple[str, str], tuple[str, float]] = {}

    def report(repository: str, source: str, records: int, expected: int | None) -> None:
        of_all = f" of about {expected:,}" if expected else ""
        syncs[repository, source] = f"{records:,}{of_all}", time.monotonic()

    def lines() -> Group:
        since = time.monotonic() - _SHOWN_SECONDS
        active = [(*sync, records) for sync, (records, at) in list(syncs.items()) if at > since]
        return Group(
            *(Text(f"Syncing {name}: {n} {source}", "cyan") for name, source, n in active[:_MOST_LINES])
        )

    console = Console(stderr=True, soft_wrap=True)
    with Live(get_renderable=lines, console=console, transient=True, redirect_stdout=False):
        yield report


@contextmanager
def tracing_progress() -> Iterator[Callable[[int, int], None]]:
    """The bar shows only once there are changes to trace."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("Tracing the changes")

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if sys.stderr.isatty():
            bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()


def counting(items: Sequence[Item], description: str) -> Iterable[Item]:
    return (
        track(items, description, console=Console(stderr=True), transient=True)
        if sys.stderr.isatty()
        else items
    )
