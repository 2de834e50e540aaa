"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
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
        help="A label that marks a bug, in place of the usual ones. Repeatable.",
    ),
]
EveryIssue = Annotated[
    bool,
    Option("--every-issue", help="Count every issue that is not ruled out, if there is no bug label."),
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
AnySource = Annotated[
    str,
    Argument(
        metavar="FILE|CLONE|TARGET",
        help="A data file, a git clone's folder, or a target that `relmon run` has synced.",
    ),
]
At = Annotated[
    str | None,
    Option(metavar="REF|DATE", help="For a clone: replay it as it was at that tag, commit or date."),
]
FileOrTarget = Annotated[
    str, Argument(metavar="FILE|TARGET", help="A data file, or a target that `relmon run` has synced.")
]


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
            help="An issue type that marks a bug, in place of Bug. Repeatable.",
        ),
    ] = None
    every_issue: EveryIssue = False
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The zone in which days begin.  [default: UTC]")
    ] = None


@dataclass(frozen=True)
class Question:
    """What a command asks of a target, beyond its settings. A field with a goal's key sets that goal."""

    min_reliability: Annotated[
        float | None,
        Option(metavar="CHANCE", help="The least chance of no new bug within the horizon, such as 0.9."),
    ] = None
    max_residual: Annotated[
        float | None, Option(metavar="REPORTS", help="The most reports that may still be to come.")
    ] = None
    max_latent: Annotated[
        float | None, Option(metavar="FAULTS", help="The most faults that may be left in the code.")
    ] = None
    max_blockers: Annotated[
        int | None, Option(metavar="ISSUES", help="The most blockers of the next release that may be open.")
    ] = None
    release: Annotated[
        str | None,
        Option(
            metavar="next|latest|NUMBER", help="The next release, a series such as 5.2, or a patch (5.2.1)."
        ),
    ] = None
    slice: Annotated[
        str | None, Option(metavar="NAME", help="Only the severe bugs (severe), or one component.")
    ] = None
    horizon: Annotated[
        list[str] | None,
        Option(
            metavar="TIME",
            help="How far ahead: 7d, or a number of the data's units. Repeatable. Goals use the first.",
        ),
    ] = None
    window: Annotated[
        str | None,
        Option(
            metavar="RULE",
            help="The stretch to fit: auto, all, a first date, a length (365d) or a tag pattern ('v*.0').",
        ),
    ] = None
    max_age: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="How old the data may be for a goal to count as met.  [default: 3h for a repository]",
        ),
    ] = None
    at: At = None


def with_shared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Puts a flag for each of their fields in place of the command's parameters `question` and `reading`."""
    parameters = inspect.signature(command).parameters
    of_question = {field.name: field.type for field in fields(Question) if "question" in parameters}
    of_issues = {field.name: field.type for field in fields(Reading) if field.name != "read"}
    of_file = {
        field.name: Annotated[field.type, Option(help=field.metadata["description"], metavar=_metavar(field))]
        for field in fields(ReadOptions)
    }

    @functools.wraps(command)
    def with_flags(**values: Any) -> None:
        def taken(flags: Iterable[str]) -> dict[str, Any]:
            return {name: values.pop(name) for name in flags}

        if of_question:
            values["question"] = Question(**taken(of_question))
        command(reading=Reading(ReadOptions(**taken(of_file)), **taken(of_issues)), **values)

    def as_parameters(flags: dict[str, Any]) -> list[inspect.Parameter]:
        kind = inspect.Parameter.KEYWORD_ONLY
        return [inspect.Parameter(name, kind, default=None, annotation=one) for name, one in flags.items()]

    own = [
        one.replace(kind=one.KEYWORD_ONLY)
        for one in parameters.values()
        if one.name not in ("reading", "question")
    ]
    every = [*as_parameters(of_question), *own, *as_parameters(of_issues | of_file)]
    with_flags.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {one.name: one.annotation for one in every}
    return with_flags


def _metavar(field: Field[Any]) -> str | None:
    """The last word of its name. A choice lists its values in place of one."""
    return field.metadata.get(
        "metavar", field.name.rpartition("_")[2].upper() if field.type == str | None else None
    )
