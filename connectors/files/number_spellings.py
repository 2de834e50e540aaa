"""The ways in which one cell can spell a number."""

import re
import unicodedata
from functools import lru_cache

from connectors.files.options import DecimalMark

_MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."})
_LARGEST = 1e15


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


PATTERNS: dict[DecimalMark, re.Pattern[str]] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}


@lru_cache(maxsize=4096)
def _short_readings(cell: str) -> dict[DecimalMark, float]:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removeprefix("'")
    scale = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").strip()
    values = {
        mark: float(text.translate(_TO_PYTHON[mark])) / scale
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if abs(value) < _LARGEST}


def number_readings(cell: str) -> dict[DecimalMark, float]:
    """The cell's value under each decimal mark that makes it a number."""
    return _short_readings(cell) if len(cell) < 50 else {}


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING
