"""The cells of a list of issues, as one value or one list for each issue."""

import re
import unicodedata
from functools import cache

from connectors.files.grid import Grid
from connectors.files.names import Role
from connectors.text import clean_text

_NO_VALUE = frozenset({"", "-", "--", "---", "n/a", "N/A", "NA", "nan", "NaN", "null", "NULL", "[]"})
_UNSAID = frozenset({"Unknown", "None", "Unspecified", "Undefined", "Not set", "TBD"})
_NAME_IN_A_DICT = re.compile(r"""['"]name['"]: *(['"])(.{0,200}?)\1""")
_LIST_IN_BRACKETS = re.compile(r"\[ *(['\"].*['\"]) *\]")


def tidy(text: str) -> str:
    """With one spelling for each accent, plain spaces and no control codes."""
    return clean_text(text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " "))


def texts(grid: Grid, role: Role) -> list[str | None]:
    """The first filled cell among the role's columns."""
    found: list[str | None] = [None] * len(grid)
    for column in reversed(grid.columns_for(role)):
        cells = zip(map(tidy, column.cells), found, strict=True)
        found = [later if cell in _NO_VALUE or (later and cell in _UNSAID) else cell for cell, later in cells]
    return found


def cells(grid: Grid, *roles: Role) -> list[tuple[str, ...]]:
    """Each row's cells in all columns of those roles."""
    columns = [column.cells for role in roles for column in grid.columns_for(role)]
    return list(zip(*columns, strict=True)) if columns else [()] * len(grid)


def lists(grid: Grid, role: Role, commas_part: bool = True) -> list[tuple[str, ...]]:
    """The entries of a field that holds several: in repeated columns, as Jira writes them, or in one cell."""
    columns = grid.columns_for(role)
    # Where something else parts the entries, a comma belongs to a name.
    if grid.header.sheet.kind == "json":
        separator = "\n"
    elif len(columns) > 1 or not commas_part or any("|" in cell for one in columns for cell in one.cells):
        separator = "[|\n]"
    else:
        separator = "[,;\n]"

    spellings: dict[str, str] = {}

    @cache
    def entries(row: tuple[str, ...]) -> tuple[str, ...]:
        found = (tidy(entry.strip()) for cell in row for entry in _split(cell, separator))
        # `Broker` and `broker` are one component.
        alike = (spellings.setdefault(entry.casefold(), entry) for entry in found if entry not in _NO_VALUE)
        return tuple(dict.fromkeys(alike))

    return list(map(entries, cells(grid, role)))


def authors(grid: Grid) -> list[str | None]:
    """A GitHub app, which gh calls `app/name`, is `name[bot]` as everywhere else."""
    return [
        f"{name[4:]}[bot]" if name and name.startswith("app/") else name for name in texts(grid, Role.AUTHOR)
    ]


def _split(cell: str, separator: str) -> list[str]:
    # A script may have printed its list into the cell.
    if cell.startswith("[{"):
        return [name for _, name in _NAME_IN_A_DICT.findall(cell)]
    if printed := _LIST_IN_BRACKETS.fullmatch(cell):
        return [entry.strip(" '\"") for entry in printed[1].split(",")]
    return re.split(separator, cell)
