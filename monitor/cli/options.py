"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from connectors.files.options import ReadOptions


def _not_a_data_file(name: str) -> str:
    if Path(name).suffix and Path(name).is_file():
        raise BadParameter(f"{name} is a file, and this command takes a target: see `relmon status`.")
    return name


Config = Annotated[Path | None, Option(metavar="FILE", help="The settings file.")]
StateDir = Annotated[
    Path | None, Option(metavar="FOLDER", help="The folder of the store.  [default: ./state]")
]
Listen = Annotated[str | None, Option(metavar="HOST:PORT", help="Where to serve.  [default: 127.0.0.1:9821]")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
BugLabels = Annotated[
    list[str] | None,
    Option(
        "--bug-label",
        metavar="LABEL",
        help="A label that marks a fault, in place of the usual ones. Repeatable.",
    ),
]
EveryIssue = Annotated[
    bool,
    Option("--every-issue", help="Count every issue that is not dismissed: for trackers with no bug label."),
]
File = Annotated[Path, Argument(metavar="FILE", help="Failure data, as CSV, TSV, xlsx or JSON.")]
TargetName = Annotated[
    str,
    Argument(
        metavar="TARGET",
        callback=_not_a_data_file,
        help="A target that `relmon run` has synced, such as acme/widget.",
    ),
]
FileOrTarget = Annotated[
    str, Argument(metavar="FILE|TARGET", help="A data file, or a target that `relmon run` has synced.")
]
Window = Annotated[
    str | None,
    Option(
        metavar="RULE",
        help="The stretch to fit: auto, all, a first date, a length (365d) or a tag pattern ('v*.0').",
    ),
]
Horizons = Annotated[
    list[str] | None,
    Option(
        "--horizon",
        metavar="TIME",
        help="How far ahead: 7d, or a number of the data's time units. Repeatable; a goal uses the first.",
    ),
]
MinReliability = Annotated[
    float | None,
    Option(metavar="CHANCE", help="The least chance of no new fault within the horizon, such as 0.9."),
]
MaxResidual = Annotated[
    float | None, Option(metavar="FAULTS", help="The most faults that may be left to find.")
]
Release = Annotated[
    str | None,
    Option(metavar="LINE|latest", help="Only the reports that name this release line, such as 5.2."),
]
Slice = Annotated[str | None, Option(metavar="NAME", help="Only this slice: severe, or a component's name.")]


@dataclass(frozen=True)
class Reading:
    """How to read the data, and which issues in it are faults."""

    read: ReadOptions
    bug_labels: BugLabels = None
    bug_types: Annotated[
        list[str] | None,
        Option(
            "--bug-type",
            metavar="TYPE",
            help="An issue type that marks a fault, in place of Bug. Repeatable.",
        ),
    ] = None
    every_issue: EveryIssue = False
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The zone in which days begin.  [default: UTC]")
    ] = None


@dataclass(frozen=True)
class Question:
    """What a command asks of a target, beyond its settings."""

    horizons: list[str] | None = None
    window: str | None = None
    min_reliability: float | None = None
    max_residual: float | None = None
    release: str | None = None
    slice: str | None = None


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command a flag for each field of `Reading` and `ReadOptions`, passed to it as `reading`."""
    of_file = {
        field.name: Annotated[field.type, Option(help=field.metadata["description"], metavar=_metavar(field))]
        for field in fields(ReadOptions)
    }
    of_issues = {field.name: field.type for field in fields(Reading) if field.name != "read"}

    @functools.wraps(command)
    def with_flags(**values: Any) -> None:
        read = ReadOptions(**{name: values.pop(name) for name in of_file})
        reading = Reading(read, **{name: values.pop(name) for name in of_issues})
        command(reading=reading, **values)

    own = [one for one in inspect.signature(command).parameters.values() if one.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in (of_issues | of_file).items()
    ]
    with_flags.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {one.name: one.annotation for one in own + added}
    return with_flags


def _metavar(field: Field[Any]) -> str | None:
    """The last word of its name. A choice lists its values in place of one."""
    return field.metadata.get(
        "metavar", field.name.rpartition("_")[2].upper() if field.type == str | None else None
    )
