"""Results on standard output, and remarks on standard error. Users' text is never taken for markup."""

import io
import json
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from monitor.errors import UserError
from monitor.formatting import printable

_WIDTH_OF_A_PIPE = 200


def print_text(text: str) -> None:
    """A reader that has had enough, as `head` has, changes no exit code."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # What is left in the buffer would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise UserError(f"Cannot write the result: {error.strerror}.") from None


def _show(content: str | Table, **options: Any) -> None:
    text, is_terminal = io.StringIO(), sys.stdout.isatty()
    width = None if is_terminal else _WIDTH_OF_A_PIPE
    console = Console(
        file=text, force_terminal=is_terminal, width=width, markup=False, highlight=False, emoji=False
    )
    console.print(content, **options)
    print_text(text.getvalue())


def say(text: str = "", style: str | None = None) -> None:
    _show(printable(text), style=style, soft_wrap=not sys.stdout.isatty())


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    print_text(json.dumps(document, indent=2, allow_nan=False) + "\n")


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Collection[int] = (0,)
) -> None:
    """Text is set left and may wrap. Numbers are set right and never cut."""
    rule = box.SIMPLE_HEAD if "utf" in sys.stdout.encoding.lower() else box.ASCII2
    table = Table(box=rule, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[printable(cell) for cell in row] for row in rows]
    for index, header in enumerate(headers):
        if index in text_columns:
            table.add_column(header, overflow="fold")
        else:
            widest = max(len(text) for text in (*header.split("\n"), *(row[index] for row in cells)))
            table.add_column(header, justify="right", no_wrap=True, min_width=widest)
    for row in cells:
        table.add_row(*row)
    _show(table, crop=False)


def write(content: bytes, path: Path | None, append: bool = False) -> None:
    if path is None:
        print_text(content.decode())
        return
    try:
        with path.open("ab" if append else "wb") as file:
            file.write(content)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None


def refuse_to_overwrite(output: Path, inputs: Iterable[Path | None]) -> None:
    if output.exists() and any(path and path.exists() and path.samefile(output) for path in inputs):
        raise UserError(f"{output} is also the input, and would be lost. Name another file with -o.")
