"""Trials of the alarm, the data checks and the effects, which the tests run too."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.support.histories import load_records
from benchmarks.support.simulated import component_streams, labelled_stream, steady_stream
from estimation.alarm import (
    AlarmRule,
    Sensitivity,
    drop_episodes,
    further_rise,
    slice_episodes,
    usual_rise,
)
from estimation.data import Counts, FaultData, Floats
from estimation.doubt import find_doubts, tracker_silent_since
from estimation.effects import Effect, covariate_effects
from monitor.series.days import Days
from monitor.series.doubts import daily_totals
from monitor.series.reports import Reports, where
from monitor.series.rows import rows_of_repository

# Whole weeks, so that the weekends of another year fall on the same days.
YEAR, MONTH, WINDOW_DAYS = 364, 30, 270


def whole_of(counts: Counts) -> FaultData:
    return FaultData(np.arange(1, counts.shape[1] + 1), counts.sum(axis=0))


def false_alarms_a_year(rate: float, sensitivity: Sensitivity | AlarmRule, streams: int) -> float:
    random = np.random.default_rng(1)
    runs = (drop_episodes(steady_stream(random, rate, 3 * 365), sensitivity) for _ in range(streams))
    return sum(map(len, runs)) / (3 * streams)


def slices_false_alarms_a_year(slices: int, rate: float, sensitivity: Sensitivity, streams: int) -> float:
    random, days = np.random.default_rng(1), 4 * 365
    runs = (component_streams(random, np.full((slices, days), rate)) for _ in range(streams))
    found = (slice_episodes(whole_of(counts), counts, sensitivity, days) for counts in runs)
    return sum(len(drops) for run in found for drops in run) / (4 * streams)


def median_delay(rate: float, sensitivity: Sensitivity | AlarmRule, streams: int) -> float:
    """Days from a tripling to the alarm, counting its first day as 1. A miss counts as infinite."""
    random = np.random.default_rng(2)
    delays: list[float] = []
    while len(delays) < streams:
        change = int(random.integers(180, 400))
        rates = np.where(np.arange(change + 120) < change, rate, 3 * rate)
        drops = drop_episodes(steady_stream(random, rates, len(rates)), sensitivity)
        if not any(drop.raised < change <= (drop.cleared or change) for drop in drops):
            delays.append(next((drop.raised - change + 1 for drop in drops if drop.raised >= change), np.inf))
    return float(np.median(delays))


def days_to_doubt(random: np.random.Generator, others: float, kept: float = 0.0) -> float:
    """From the day on which only `kept` of a bug a day are still labelled. A miss counts as infinite."""
    faults, issues = labelled_stream(random, 1.0, others, np.repeat([1, kept], [YEAR, 120]))
    days = (day for day in range(1, 121) if find_doubts(faults[: YEAR + day], issues[: YEAR + day]))
    return next(days, np.inf)


def share_doubted(bugs: Floats | float, others: float, labelled: Floats, streams: int) -> float:
    """How many such projects are doubted on their last day."""
    random = np.random.default_rng(1)
    runs = (labelled_stream(random, bugs, others, labelled) for _ in range(streams))
    return float(np.mean([bool(find_doubts(*run) or tracker_silent_since(run[1])) for run in runs]))


def load_reports(folder: Path) -> Reports:
    """A recorded tracker's table. An issue awaits triage if it did so until it was closed."""
    history, options = load_records(folder)
    days = Days(history.repository.created_at, history.coverage["issues"].until, options.timezone)
    rows = rows_of_repository([replace(one, closed_at=None) for one in history.issues], options)
    closed = [row._replace(closed_at=one.closed_at) for row, one in zip(rows, history.issues, strict=True)]
    return Reports(closed, days, days.ends(), ())


def monthly_doubts(reports: Reports) -> Iterator[tuple[str, bool]]:
    """A day of each month, counted back from the tracker's end, and whether the counts were in doubt then."""
    totals, waiting = np.array(daily_totals(reports)), where(reports.issues, reports.issues.awaits_triage)
    closed = np.array([reports.days.time_of(one) if one else np.inf for one in waiting.closed_at])
    for end in range(len(reports.ends) % MONTH + MONTH, len(reports.ends) + 1, MONTH):
        faults, issues, _, others = totals[:, :end]
        doubts = find_doubts(faults, issues, reports.daily(where(waiting, closed >= end))[:end], others)
        yield str(reports.days.start + timedelta(end - 1)), bool(doubts or tracker_silent_since(issues))


def windows(
    histories: list[FaultData], shifts: tuple[int, ...]
) -> Iterator[tuple[Floats, dict[str, Floats]]]:
    """Real reports, each time with the activity of that many days later."""
    for data in histories:
        for start in range(0, len(data) - WINDOW_DAYS, 45):
            for other in (start + shift for shift in shifts):
                activity = {name: row[other : other + WINDOW_DAYS] for name, row in data.covariates.items()}
                if 0 <= other <= len(data) - WINDOW_DAYS and activity["commits"].sum() >= WINDOW_DAYS / 4:
                    yield data.counts[start : start + WINDOW_DAYS].astype(float), activity


def look(faults: Floats, activity: dict[str, Floats]) -> tuple[Effect, ...] | None:
    return covariate_effects(FaultData(np.arange(1, WINDOW_DAYS + 1), faults, covariates=activity))


def release_train(
    random: np.random.Generator, rate: float, bump: float, last: float
) -> tuple[FaultData, Floats]:
    """Seven releases that add `bump` times the rate, and fade in a month. The last is `last` times as bad."""
    released = 60 + np.append(0, random.integers(90, 150, 6)).cumsum() + random.random(7)
    age = np.arange(int(released[-1]) + 42)[:, None] - np.floor(released)
    rates = rate * (1 + bump * ((age >= 0) * np.exp(-np.abs(age) / 30)).sum(axis=1))
    return steady_stream(random, rates * np.where(age[:, -1] >= 0, last, 1), len(rates)), released


def share_of_releases_alarmed(
    rate: float, bump: float, last: float, streams: int, told: bool = True
) -> float:
    """How often the last release of a train raises the alarm, which is `told` of the releases or not."""
    random, alarmed = np.random.default_rng(5), 0
    for _ in range(streams):
        data, released = release_train(random, rate, bump, last)
        drops = drop_episodes(data, rise=usual_rise(data.faults, [released]) if told else 1.0)
        alarmed += any(drop.raised >= int(released[-1]) for drop in drops)
    return alarmed / streams


def share_raised_again(rate: float, factor: float, streams: int) -> float:
    """How often a fourfold rise that changes by `factor` after two weeks has a further rise two weeks on."""
    random, rates = np.random.default_rng(6), rate * np.repeat([1, 4, 4 * factor], [300, 14, 14])
    runs = [
        (data, drop_episodes(data)) for data in (steady_stream(random, rates, 328) for _ in range(streams))
    ]
    return float(
        np.mean([bool(further_rise(data, on[-1])) for data, on in runs if on and 300 <= on[-1].raised < 314])
    )
