"""Small histories and series, written out for a test."""

from datetime import UTC, date, datetime, timedelta

import numpy as np

from connectors.batch import Coverage
from connectors.history import History
from connectors.records import Issue, Repository, Run
from estimation import FaultData
from monitor.series.observations import Observations, ReleaseMark
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.targets.target import Target

START = datetime(2026, 3, 1, tzinfo=UTC)


def at(days):
    return START + timedelta(days=days)


def bug(day, labels=("bug",), **fields):
    return Issue(round(day * 1000), at(day), labels=tuple(labels), **fields)


def run(day, conclusion, branch="main", event="push", attempt=1, minutes=10, workflow="CI"):
    start = at(day)
    return Run(
        round(day * 1000),
        workflow,
        event,
        branch,
        conclusion,
        attempt,
        start,
        start,
        start + timedelta(minutes=minutes),
    )


def history(until, coverage=None, **records):
    whole = dict.fromkeys(("issues", "commits", "runs", "releases"), Coverage(None, at(until)))
    empty = dict.fromkeys(("issues", "merged_at", "commits", "runs", "releases"), ())
    return History(
        Repository(1, "acme/widget", "main", START),
        coverage=whole | (coverage or {}),
        revision=1,
        **empty | records,
    )


def daily_series(counts, releases=None, covariates=None):
    data = FaultData(np.arange(1, len(counts) + 1), counts, covariates=covariates)
    facts = Observations(
        as_of=datetime.now(UTC), start=date(2026, 3, 1), unit="day", faults_observed=data.total
    )
    marks = tuple(
        ReleaseMark(name=tag, time=time, starts_line=tag.endswith(".0"))
        for tag, time in (releases or {}).items()
    )
    return TargetSeries(data, facts, marks)


def target_of(series=None, **fields):
    usual = {"key": "github:1", "name": "acme/widget", "kind": "github", "options": TargetOptions()}
    return Target(**usual | {"sources": {}, "read": lambda _: series, "revision": 1} | fields)


def decaying_counts(days=150, total=300, seed=1):
    """Simulated: a project that has found nearly all of its faults."""
    found = total * -np.expm1(-np.arange(days + 1) * 4 / days)
    return np.random.default_rng(seed).poisson(np.diff(found))


def steady_counts(days=200, rate=1.0, seed=1):
    return np.random.default_rng(seed).poisson(rate, days)
