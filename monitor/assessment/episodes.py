"""The episodes of a target's alarms, and which of them the settings list as handled."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimation.alarm import Drop, drop_episodes, further_rise, slice_episodes, usual_rise
from estimation.bins import is_daily
from estimation.data import Counts, FaultData, Floats
from monitor.series.series import TargetSeries
from monitor.series.subjects import ALL, Subject
from monitor.settings.targets import AlarmOptions

# An alarm's first day is an estimate. It may move by a few days, or further back once more is known.
_MOVE_DAYS, _LONGEST_MOVE_DAYS = 3, 14


class Episode(NamedTuple):
    subject: Subject
    drop: Drop
    is_handled: bool

    @property
    def is_on(self) -> bool:
        return self.drop.cleared is None


class Episodes:
    """Of all faults and of each slice, oldest first."""

    def __init__(self, series: TargetSeries, options: AlarmOptions) -> None:
        self.series, self._sensitivity, start = series, options.sensitivity, series.facts.start
        self._handled = [(day - start).days for day in options.handled] if start else []
        self._day_of: list[int] = np.append(0, series.data.time).astype(int).tolist()

    @cached_property
    def rise(self) -> Floats | float:
        """What the latest release is expected to bring on each day."""
        return self._usual_rise(self.series.data.faults)

    @cached_property
    def of_all(self) -> list[Episode]:
        drops = drop_episodes(self.series.data, self._sensitivity, self.rise)
        return [one for drop in drops for one in self._split(ALL, drop, self._handled)]

    @cached_property
    def of_slices(self) -> dict[Subject, list[Episode]]:
        if not (slices := self.series.slices):
            return {}
        counts = np.array([one.counts for one in slices])
        rise = np.maximum(self.rise, self._usual_rise(counts))
        found = slice_episodes(self.series.data, counts, self._sensitivity, rise=rise)
        return {
            group.subject: [one for drop in drops for one in self._split(group.subject, drop, self._handled)]
            for group, drops in zip(slices, found, strict=True)
        }

    @property
    def latest(self) -> list[Episode]:
        return [own[-1] for own in (self.of_all, *self.of_slices.values()) if own]

    def to_handle(self, episode: Episode, listed: Sequence[int]) -> list[int]:
        """Those first days, with any that it takes to handle the episode as far as it has risen by now."""
        *_, last = self._split(episode.subject, episode.drop, listed)
        began = self._day_of[last.drop.onset]
        return (
            list(listed) if last.is_handled or began in listed else self.to_handle(episode, [*listed, began])
        )

    def _split(self, subject: Subject, drop: Drop, handled: Sequence[int]) -> Iterator[Episode]:
        """A handled episode ends where a further rise begins, which takes a later day to handle."""
        began, raised = self._day_of[drop.onset], self._day_of[drop.raised]
        latest = began + np.clip(raised - began, _MOVE_DAYS, _LONGEST_MOVE_DAYS)
        named = min((day for day in handled if began - _MOVE_DAYS <= day <= latest), default=None)
        again = None if named is None else self._further_rise(subject, drop)
        if again is None:
            yield Episode(subject, drop, is_handled=named is not None)
            return
        observed, expected = drop.observed - again.observed, drop.expected - again.expected
        ended = replace(drop, cleared=again.raised, end=again.onset, observed=observed, expected=expected)
        yield Episode(subject, ended, is_handled=True)
        yield from self._split(subject, again, [day for day in handled if named != day > raised])

    def _further_rise(self, subject: Subject, drop: Drop) -> Drop | None:
        data = self.series.data
        counts = next((one.counts for one in self.series.slices if one.subject == subject), data.counts)
        return further_rise(FaultData(data.time, counts), drop, self._sensitivity, self.rise)

    def _usual_rise(self, counts: Counts) -> Floats | float:
        main = [one for one in self.series.releases if one.is_main]
        kinds = ([one.time for one in main if one.starts_line == is_new] for is_new in (True, False))
        return usual_rise(counts, kinds) if is_daily(self.series.data) else 1.0
