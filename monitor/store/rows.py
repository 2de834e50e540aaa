"""Records as table rows. A column has the name of its field, and the field's type says how it is kept."""

import json
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from functools import lru_cache
from itertools import repeat
from operator import itemgetter
from typing import Any, Generic, TypeVar

T = TypeVar("T")
_Convert = Callable[[Any], Any]


def seconds(moment: datetime | None) -> float | None:
    return None if moment is None else moment.timestamp()


def moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


@lru_cache(maxsize=1024)
def _tuple_from_json(text: str) -> tuple[Any, ...]:
    return tuple(json.loads(text))


_WRITE_AND_READ: dict[Any, tuple[_Convert, _Convert]] = {
    datetime: (seconds, moment),
    datetime | None: (seconds, moment),
    bool: (int, bool),
    bool | None: (lambda flag: flag, lambda flag: None if flag is None else bool(flag)),
    tuple[str, ...]: (json.dumps, _tuple_from_json),
    tuple[int, ...]: (json.dumps, _tuple_from_json),
}


class Rows(Generic[T]):
    """Converts between one dataclass and its rows."""

    def __init__(self, kind: type[T]) -> None:
        described = fields(kind)  # type: ignore[arg-type]
        self._kind = kind
        self._names = [field.name for field in described]
        self._converted = [
            (index, *_WRITE_AND_READ[field.type])
            for index, field in enumerate(described)
            if field.type in _WRITE_AND_READ
        ]
        self._plain_times = {field.name for field in described if field.type is datetime}
        self.columns = ", ".join(self._names)
        self.placeholders = ", ".join("?" * len(self._names))

    def write(self, record: T) -> list[Any]:
        values = [getattr(record, name) for name in self._names]
        for index, write, _ in self._converted:
            values[index] = write(values[index])
        return values

    def read_all(self, rows: Sequence[Sequence[Any]]) -> tuple[T, ...]:
        """Fills the records' slots a column at a time: a frozen dataclass's `__init__` is slow."""
        records = tuple(map(object.__new__, repeat(self._kind, len(rows))))
        reads = {index: read for index, _, read in self._converted}
        for index, name in enumerate(self._names):
            values: Iterable[Any] = map(itemgetter(index), rows)
            if name in self._plain_times:
                values = map(datetime.fromtimestamp, values, repeat(UTC))
            elif index in reads:
                values = map(reads[index], values)
            deque(map(getattr(self._kind, name).__set__, records, values), maxlen=0)
        return records

    def read(self, row: Iterable[Any]) -> T:
        values = list(row)
        for index, _, read in self._converted:
            values[index] = read(values[index])
        return self._kind(*values)
