"""Simulated trackers, assessed by the real pipeline. Day 0 is `START`, and they end on day `END`."""

from dataclasses import replace

import numpy as np

from connectors.records import Issue, Release
from connectors.versions.excerpt import body_excerpt
from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import assess
from monitor.presentation.verdict import Verdict
from monitor.series.from_history import series_from_history
from monitor.settings import TargetOptions
from monitor.settings.schema import Fitting
from tests.monitor.histories import at, history, target_of

END = 400.5
HORIZONS = {"1d": 1.0, "7d": 7.0, "28d": 28.0}
ONE_MODEL = Fitting(models="exp")


def stream(rate, start=0, end=END, labels=("bug",), seed=1, version=None, **fields):
    """Poisson reports at that rate a day."""
    random = np.random.default_rng(seed)
    days = np.sort(random.uniform(start, end, random.poisson(rate * (end - start))))
    excerpt = body_excerpt(f"### Version\n\n{version}") if version else ()
    return [Issue(0, at(day), labels=tuple(labels), excerpt=excerpt, **fields) for day in days.tolist()]


def at_once(count, day, labels=("bug",), **fields):
    return [Issue(0, at(day + index / 86_400), labels=tuple(labels), **fields) for index in range(count)]


def tracker(*streams, releases=None, until=END, **fields):
    issues = sorted((issue for one in streams for issue in one), key=lambda issue: issue.created_at)
    return history(
        until,
        issues=tuple(
            replace(one, number=number, title=f"Report {number}") for number, one in enumerate(issues, 1)
        ),
        releases=tuple(Release(tag, tag, at(day)) for tag, day in (releases or {}).items()),
        **fields,
    )


def with_lines(rates=(1, 1, 1, 1), *others):
    """A line every 100 days, whose reports come at its rate until the next, and at a tenth of it after."""
    starts = {f"1.{minor}": 100 * minor for minor in range(len(rates))}
    streams = [
        stream(
            share * rate,
            first,
            min(first + 100, END + 1) if share == 1 and first < 300 else END,
            seed=first + minor,
            version=f"{name}.0",
        )
        for minor, ((name, start), rate) in enumerate(zip(starts.items(), rates, strict=True))
        for share, first in ((1, start), (0.1, start + 100))
        if first < END - 1
    ]
    return tracker(*streams, *others, releases={f"v{name}.0": start for name, start in starts.items()})


def analysis_of(one, **options):
    options = TargetOptions(**options)
    return Analysis(series_from_history(one, options), options, HORIZONS, ONE_MODEL)


def assessed(one, **options):
    analysis = analysis_of(one, **options)
    return target_of(analysis.series, options=analysis.options, assessment=assess(analysis)[0])


def checks(one, **goals):
    return Verdict(assessed(one, goals=goals)).goals


def outcomes(one, **goals):
    return [check.outcome for check in checks(one, **goals)]
