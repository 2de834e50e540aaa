"""Results on standard output, and remarks on standard error. Users' text is never taken for markup."""

import json
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from monitor.errors import UserError
from monitor.wording import printable

_WIDTH_OF_A_PIPE = 200


def _console() -> Console:
    width = None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE
    return Console(markup=False, highlight=False, emoji=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    _console().print(printable(text), style=style, soft_wrap=not sys.stdout.isatty())


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Collection[int] = (0,)
) -> None:
    """Text is set left and may wrap. Numbers are set right and never cut."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[printable(cell) for cell in row] for row in rows]
    for index, header in enumerate(headers):
        if index in text_columns:
            table.add_column(header, overflow="fold")
        else:
            widest = max(len(text) for text in (*header.split("\n"), *(row[index] for row in cells)))
            table.add_column(header, justify="right", no_wrap=True, min_width=widest)
    for row in cells:
        table.add_row(*row)
    _console().print(table, crop=False)


def write(content: bytes, path: Path | None, append: bool = False) -> None:
    if path is None:
        sys.stdout.buffer.write(content)
        return
    try:
        with path.open("ab" if append else "wb") as file:
            file.write(content)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None


def refuse_to_overwrite(output: Path, inputs: Iterable[Path | None]) -> None:
    if output.exists() and any(path and path.exists() and path.samefile(output) for path in inputs):
        raise UserError(f"{output} is also the input, and would be lost. Name another file with -o.")
