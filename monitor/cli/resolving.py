"""From a command's FILE, CLONE or TARGET to an assessed target: resolve, apply the flags, assess."""

import math
import re
from collections.abc import Collection
from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from connectors.files.options import ReadOptions
from connectors.git import is_clone
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.assessment.window import obstacle_to
from monitor.cli.options import Question, Reading
from monitor.cli.output import note
from monitor.cli.resolving_code import (
    clone_at,
    code_state,
    knows_release,
    refuse_release_of_clone,
    with_code_flags,
)
from monitor.errors import UserError, suggestion
from monitor.series.from_file import read_as_written
from monitor.series.series import TargetSeries
from monitor.series.subjects import LATEST, NEXT, SEVERE
from monitor.settings import FileTarget, Flags, Settings, TargetOptions, load_settings
from monitor.settings.loader import checked_flag
from monitor.settings.targets import LONGEST_HORIZON, Goals
from monitor.settings.values import format_duration, in_days, parse_duration
from monitor.store import NoStoreError
from monitor.targets.catalog import Catalog, UnknownTargetError
from monitor.targets.clones import is_top
from monitor.targets.code_state import with_code
from monitor.targets.files import read_file, unread_file
from monitor.targets.freshness import Watch, with_assessment
from monitor.targets.target import Target

Options = TypeVar("Options", bound=TargetOptions)

_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json")
_NAMES_SHOWN = 8
_MOST_SPANS_AHEAD = 1000


class Resolved(NamedTuple):
    target: Target
    settings: Settings
    catalog: Catalog | None = None
    """None for a file or a clone that was named by its path."""


def series_of_file(path: Path, reading: Reading) -> TargetSeries:
    """Every interval as the file gives it."""
    history = read_as_written(_with_reading(FileTarget(file=path), reading))
    return _announced(TargetSeries(history.data, history.facts))


def resolve(source: str, config: Path | None, state_dir: Path | None) -> Resolved:
    """The file at that path, or else the target of that name, or else the clone that has that folder."""
    path = Path(source)
    if path.exists() and not path.is_dir():
        settings = load_settings(Flags(config=config))
        files = (one for one in settings.targets if isinstance(one, FileTarget) and one.file.exists())
        listed = next((one for one in files if one.file.samefile(path)), None)
        options = listed or FileTarget(file=path, **dict(settings.defaults))
        return Resolved(
            unread_file(options.model_copy(update={"file": path, "name": path.name[:200]})), settings
        )
    is_code = bool(source) and is_clone(path)
    if not (is_code and re.match(r"/|\.\.?(/|$)", source)):
        try:
            catalog = Catalog(config, state_dir)
            return Resolved(catalog.find(source), catalog.settings, catalog)
        except (NoStoreError, UnknownTargetError) as error:
            # Someone who names a store means a target, and not a subfolder that happens to have its name.
            if not is_code or (state_dir and not is_top(path)):
                detail = "" if path.suffix.lower() in _DATA_ENDINGS else f" {error}"
                what = (
                    "The folder {} is not a git clone."
                    if path.is_dir() and not is_code
                    else "There is no file {}."
                )
                raise UserError(what.format(path) + detail) from None
    settings = load_settings(Flags(config=config))
    return Resolved(clone_at(path, settings), settings)


def with_flags(resolved: Resolved, reading: Reading, question: Question) -> Target:
    """The target under the options that the command's flags give."""
    target = with_code_flags(resolved.target, reading, question)
    options = _with_question(_with_reading(target.options, reading), question)
    if not isinstance(options, FileTarget):
        return replace(target, options=options)
    target = read_file(options)
    if resolved.catalog is None:
        if target.error:
            raise UserError(target.error)
        _announced(target.series())
    return target


def assessed(resolved: Resolved, reading: Reading, question: Question) -> Target:
    target = with_flags(resolved, reading, question)
    series = None if target.revision is None else target.series()
    state = code_state(target, resolved.catalog, series.fault_issues if series else frozenset())
    if series:
        is_tagged = knows_release(state.code, question.release or "") and not series.line_named(
            question.release or ""
        )
        _refuse_what_is_not_there(
            replace(question, release=None) if is_tagged else question, series, target.options
        )
        target = _with_reports(resolved, target, series, question)
    elif target.kind == "git" and state.code and question.release:
        refuse_release_of_clone(question.release, state.code)
    return with_code(target, state)


def _with_reports(resolved: Resolved, target: Target, series: TargetSeries, question: Question) -> Target:
    max_age = None if question.max_age is None else _duration("--max-age", question.max_age)
    options, catalog = target.options, resolved.catalog
    lengths: Collection[float] = resolved.settings.horizon_days.values()
    if question.horizon:
        lengths = [_parse_horizon(text, series) for text in question.horizon]
        options = options.changed("goals", horizon=timedelta(days=lengths[0]))
    elif catalog is None:
        own_scale = _horizons_in_own_unit(series)
        lengths = own_scale or _horizons_within(series, list(lengths))
        if own_scale and "horizon" not in options.goals.model_fields_set:
            options = options.changed("goals", horizon=timedelta(days=own_scale[1]))
    horizons = {_label(length, series): length for length in sorted(lengths)}
    start, settings = catalog.warm_start(target) if catalog else WarmStart(), resolved.settings
    assessment, _ = assess(Analysis(series, options, horizons, settings.fitting, start))
    watch = catalog.watch_of(target) if catalog else Watch(settings.interval)
    return with_assessment(replace(target, options=options), assessment, watch._replace(max_age=max_age))


def _refuse_what_is_not_there(question: Question, series: TargetSeries, options: TargetOptions) -> None:
    """A mistyped flag is an error.

    `latest` and `severe` are no mistake where there are none: relmon cannot tell.
    """
    if question.max_age and series.facts.as_of is None:
        raise UserError("--max-age: the data have no dates, so their age is not known.")
    if question.window and (obstacle := obstacle_to(options.window, series)):
        raise UserError(
            f"--window: {obstacle}. Give auto, all, a date, a length such as 90d, or a tag pattern."
        )
    if question.release:
        _refuse_unknown_release(question.release, series, options.goals)
    name = question.slice
    if name and name.casefold() != SEVERE and not series.slice_named(name):
        known = [one.subject.name for one in series.slices]
        hint = suggestion(name, known) or (
            f" There are {', '.join(known)}." if known else " It has no components."
        )
        raise UserError(f"--slice: no bug is in a component named {name!r}.{hint}")


def _refuse_unknown_release(release: str, series: TargetSeries, goals: Goals) -> None:
    facts, line = series.facts, series.line_named(release)
    if not series.lines or (facts.next_release and facts.next_release.is_asked):
        return
    if not line:
        names = ", ".join(line.name for line in series.lines[: -_NAMES_SHOWN - 1 : -1])
        raise UserError(
            f"--release: no release {release!r} has come out. Give {NEXT}, {LATEST}, or one of {names}."
        )
    is_a_patch = re.fullmatch(rf"v?{re.escape(line.name)}\.\d+", release.strip())
    if is_a_patch and not (goals.limits or any(one.is_asked for one in facts.patches)):
        raise UserError(f"--release: {line.name} has no patch {release!r}. If it is out, sync again.")


def _announced(series: TargetSeries) -> TargetSeries:
    note(series.facts.note or "")
    return series


def _with_question(options: Options, question: Question) -> Options:
    for key, value in asdict(question).items():
        if key in Goals.model_fields and key != "horizon" and value is not None:
            options = options.changed("goals", **{key: checked_flag(Goals, key, value)})
    if (question.release or "").casefold() == NEXT:
        # The settings' goals on reports are about a release that is out, but for that of a slice.
        own = ("max_residual", *["min_reliability"] * (not options.goals.slice))
        options = options.changed("goals", **{key: getattr(question, key) for key in own})
    if question.window is not None:
        window = checked_flag(TargetOptions, "window", _window_rule(question.window))
        options = options.model_copy(update={"window": window})
    return options


def _with_reading(options: Options, reading: Reading) -> Options:
    if reading.bug_labels:
        options = options.changed("bugs", labels=tuple(reading.bug_labels))
    if reading.bug_types:
        options = options.changed("bugs", types=tuple(reading.bug_types))
    if reading.every_issue:
        options = options.changed("bugs", every_issue=True)
    changes: dict[str, object] = {}
    if reading.timezone:
        changes["timezone"] = checked_flag(TargetOptions, "timezone", reading.timezone)
    if isinstance(options, FileTarget) and reading.read != ReadOptions():
        given = {key: value for key, value in asdict(reading.read).items() if value is not None}
        changes["read"] = replace(options.read, **given)
    return options.model_copy(update=changes)


def _window_rule(text: str) -> str | dict[str, str]:
    if text in ("auto", "all"):
        return text
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return {"since": text}
    return {"last": text} if re.fullmatch(r"\d+[dw]", text) else {"release": text}


def _parse_horizon(text: str, series: TargetSeries) -> float:
    try:
        length = float(text) if re.fullmatch(r"[\d.]+(e\d)?", text) else in_days(parse_duration(text))
    except ValueError as error:
        raise UserError(f"--horizon: {error}.") from None
    longest = in_days(LONGEST_HORIZON)
    if series.facts.unit != "day":
        longest = min(max(longest, _MOST_SPANS_AHEAD * series.data.end), timedelta.max.days)
    if not 1e-6 <= length <= longest:
        raise UserError(f"--horizon {text}: give more than 0 and at most {longest:g} {series.facts.unit}s.")
    return length


def _duration(flag: str, text: str) -> timedelta:
    try:
        return parse_duration(text)
    except ValueError as error:
        raise UserError(f"{flag}: {error}.") from None


def intervals_in(flag: str, text: str, series: TargetSeries) -> int:
    """A flag's number of intervals, given as that or as a length of time."""
    if re.fullmatch(r"[+-]?\d{1,9}(\.\d*)?", text.strip()):
        intervals = float(text)
    elif series.facts.unit == "day":
        intervals = in_days(_duration(flag, text)) / float(np.median(series.data.widths))
    else:
        raise UserError(f"{flag} {text}: the data have no dates, so give a number of intervals.")
    if intervals < 1 or not math.isclose(intervals, round(intervals)):
        raise UserError(f"{flag} {text}: give a whole number of the data's intervals, and at least one.")
    return round(intervals)


def _horizons_within(series: TargetSeries, lengths: list[float]) -> list[float]:
    """Seventeen weeks of testing say little about the next twenty-eight."""
    return lengths[:2] + [length for length in lengths[2:] if length <= series.data.end]


def _horizons_in_own_unit(series: TargetSeries) -> list[float]:
    """For times in CPU seconds, say, 1, 7 and 28 mean nothing: round shares of the whole do."""
    data = series.data
    if series.facts.unit == "day" or (np.median(data.widths) == 1 and not data.failure_at_end.any()):
        return []
    unit = 10.0 ** math.floor(math.log10(data.end / 50))
    return [unit, 5 * unit, 20 * unit]


def _label(length: float, series: TargetSeries) -> str:
    is_timed = series.facts.unit == "day" and length >= in_days(timedelta(seconds=1))
    return format_duration(timedelta(days=length)) if is_timed else f"{length:g}"
