"""What users can say about a file where the file itself doesn't."""

# `_option` only calls `field`.
# ruff: noqa: RUF009

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


def _option(description: str, **more: str) -> Any:
    """An unset field. Its description is both the flag's help and the setting's."""
    return field(default=None, metadata={"description": description, **more})


@dataclass(frozen=True)
class ReadOptions:
    """How to read a data file. Whatever is unset is told from the file."""

    sheet: str | None = _option("The workbook's sheet to read, by name or by number from 1.")
    time_column: str | None = _option("The column with each row's date or time, by name or by number from 1.")
    count_column: str | None = _option("The column with the number of faults in each interval.")
    cumulative_column: str | None = _option("The column with the running total of faults.")
    failure_time_column: str | None = _option("The column with the time of each failure since the start.")
    gap_column: str | None = _option("The column with the time between failures.")
    created_column: str | None = _option("The column with each issue's creation date, in a list of issues.")
    type_column: str | None = _option("The column with each issue's type, in a list of issues.")
    time_is: Literal["end", "width"] | None = _option(
        "Whether the time column holds each interval's end or its width."
    )
    date_order: DateOrder | None = _option("The order of day, month and year in dates such as 01/02/2026.")
    decimal: DecimalMark | None = _option("The decimal mark in numbers such as 1,234 or 1.234.")
    encoding: str | None = _option(
        "The encoding of a text file that has no byte-order mark, such as cp1251 or shift_jis."
    )
    end: str | None = _option(
        "The end of observation, if later than the last row: a time, or the last day observed."
    )
    resolution_column: str | None = _option(
        "The column that marks duplicates and invalid reports, in a list of issues."
    )
    version_column: str | None = _option("The column with the versions that each issue was found in.")
    severity_column: str | None = _option("The column with each issue's severity.")
    component_column: str | None = _option("The column with each issue's components.")
    stray_dates: Literal["keep", "skip"] | None = _option(
        "What to do with a row whose date lies far from all the others."
    )
    releases: Path | None = _option(
        "A file of tag,published_at with the release dates for a list of issues.", metavar="FILE"
    )
