"""From a command's FILE or TARGET and its flags to a fresh assessment."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from connectors.files.options import ReadOptions
from monitor.assessment.assess import assess
from monitor.assessment.growth import StoredFits
from monitor.assessment.window import obstacle_to
from monitor.cli.options import Reading
from monitor.cli.output import note
from monitor.errors import UserError
from monitor.series.from_file import series_as_written, series_from_file
from monitor.series.series import Series
from monitor.settings import FileTarget, Flags, Settings, TargetOptions, load_settings
from monitor.settings.loader import checked_flag
from monitor.settings.targets import LONGEST_HORIZON, Goals
from monitor.settings.values import format_duration, in_days, parse_duration
from monitor.snapshot import SourceState, TargetState

Options = TypeVar("Options", bound=TargetOptions)

_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json")
_MOST_SPANS_AHEAD = 1000


def read_file(path: Path, reading: Reading) -> Series:
    return _announced(series_as_written(_with_reading(FileTarget(file=path), reading)))


@dataclass(frozen=True)
class Inquiry:
    source: str
    reading: Reading
    config: Path | None
    state_dir: Path | None
    horizons: Sequence[str] | None
    window: str | None
    min_reliability: float | None
    max_residual: float | None

    def answer(self) -> TargetState:
        path = Path(self.source)
        if path.exists() and not path.is_dir():
            return self._about_file(path)
        try:
            return self._about_target()
        except UserError as error:
            if path.suffix.lower() in _DATA_ENDINGS:
                raise UserError(f"There is no file {path}.") from None
            raise UserError(
                f"There is no file {path}. {error}" if _is_about_target(error) else str(error)
            ) from None

    def _about_file(self, path: Path) -> TargetState:
        settings = load_settings(Flags(config=self.config))
        target = self._with_flags(FileTarget(file=path, name=path.name[:200], **dict(settings.defaults)))
        series = _announced(series_from_file(target))
        own_scale = _horizons_in_own_unit(series)
        if own_scale and "horizon" not in target.goals.model_fields_set:
            target = target.changed("goals", horizon=timedelta(days=own_scale[1]))
        sources = {"file": SourceState(ok=True, last_success=datetime.now(UTC))}
        state = TargetState(name=target.label, kind="file", options=target, sources=sources)
        return self._assessed(state, series, own_scale or _horizons_within(series, settings), ())

    def _about_target(self) -> TargetState:
        from monitor.stored import StoredTargets

        stored = StoredTargets(self.config, self.state_dir, adjust=self._with_flags)
        subject = stored.find(self.source)
        state = subject.state(None, stored.settings.interval)
        if subject.version is None:
            return state
        assessed = self._assessed(
            state, subject.load(), stored.settings.horizon_days.values(), stored.fits(subject)
        )
        stale = subject.state(assessed.assessment, stored.settings.interval).stale
        return assessed.model_copy(update={"stale": stale})

    def _assessed(
        self, state: TargetState, series: Series, usual: Collection[float], fits: StoredFits
    ) -> TargetState:
        options = state.options
        if self.window and (obstacle := obstacle_to(options.window, series)):
            raise UserError(
                f"--window: {obstacle}. Give auto, all, a date, a length such as 90d, or a tag pattern."
            )
        asked = [_parse_horizon(text, series) for text in self.horizons or ()]
        if asked:
            options = options.changed("goals", horizon=timedelta(days=asked[0]))
        lengths = sorted(asked) or usual
        assessment, _ = assess(series, options, {_label(length, series): length for length in lengths}, fits)
        return state.model_copy(update={"options": options, "assessment": assessment})

    def _with_flags(self, options: Options) -> Options:
        options = _with_reading(options, self.reading)
        for key in ("min_reliability", "max_residual"):
            if (value := getattr(self, key)) is not None:
                options = options.changed("goals", **{key: checked_flag(Goals, key, value)})
        if self.window is not None:
            window = checked_flag(TargetOptions, "window", _window_rule(self.window))
            options = options.model_copy(update={"window": window})
        return options


def _is_about_target(error: UserError) -> bool:
    from monitor.store import NoStoreError
    from monitor.stored import UnknownTargetError

    return isinstance(error, NoStoreError | UnknownTargetError)


def _announced(series: Series) -> Series:
    note(series.facts.note or "")
    return series


def _with_reading(options: Options, reading: Reading) -> Options:
    if reading.bug_labels:
        options = options.changed("bugs", labels=tuple(reading.bug_labels))
    if reading.bug_types:
        options = options.changed("bugs", types=tuple(reading.bug_types))
    changes: dict[str, Any] = {}
    if reading.timezone:
        changes["timezone"] = checked_flag(TargetOptions, "timezone", reading.timezone)
    if isinstance(options, FileTarget) and reading.read != ReadOptions():
        changes["read"] = reading.read
    return options.model_copy(update=changes)


def _window_rule(text: str) -> str | dict[str, str]:
    if text in ("auto", "all"):
        return text
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return {"since": text}
    return {"last": text} if re.fullmatch(r"\d+[dw]", text) else {"release": text}


def _parse_horizon(text: str, series: Series) -> float:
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


def _horizons_within(series: Series, settings: Settings) -> list[float]:
    """Seventeen weeks of testing say little about the next twenty-eight."""
    lengths = list(settings.horizon_days.values())
    return lengths[:2] + [length for length in lengths[2:] if length <= series.data.end]


def _horizons_in_own_unit(series: Series) -> list[float]:
    """For times in CPU seconds, say, 1, 7 and 28 mean nothing: round shares of the whole do."""
    data = series.data
    if series.facts.unit == "day" or (np.median(data.widths) == 1 and not data.failure_at_end.any()):
        return []
    unit = 10.0 ** math.floor(math.log10(data.end / 50))
    return [unit, 5 * unit, 20 * unit]


def _label(length: float, series: Series) -> str:
    is_timed = series.facts.unit == "day" and length >= in_days(timedelta(seconds=1))
    return format_duration(timedelta(days=length)) if is_timed else f"{length:g}"
