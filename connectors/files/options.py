"""What users can say about a file where the file itself doesn't."""

from dataclasses import dataclass
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a data file. Whatever is unset is told from the file."""

    sheet: str | None = None
    """The workbook's sheet to read, by name or by number from 1."""
    time_column: str | None = None
    """The column with each row's date or time, by name or by number from 1."""
    count_column: str | None = None
    """The column with the number of faults in each interval."""
    cumulative_column: str | None = None
    """The column with the running total of faults."""
    failure_time_column: str | None = None
    """The column with the time of each failure since the start."""
    gap_column: str | None = None
    """The column with the time between failures."""
    created_column: str | None = None
    """The column with each issue's creation date, in a list of issues."""
    type_column: str | None = None
    """The column with each issue's type, in a list of issues."""
    time_is: Literal["end", "width"] | None = None
    """Whether the time column holds each interval's end or its width."""
    date_order: DateOrder | None = None
    """The order of day, month and year in dates such as 01/02/2026."""
    decimal: DecimalMark | None = None
    """The decimal mark in numbers such as 1,234 or 1.234."""
    encoding: str | None = None
    """The encoding of a text file that has no byte-order mark, such as cp1251 or shift_jis."""
    end: str | None = None
    """The end of observation, if later than the last row: a time, or the last day observed."""
