"""The daily covariates. To add one, add a row to `COVARIATES`."""

from collections.abc import Callable
from math import nan
from typing import NamedTuple

import numpy as np

from connectors.history import History
from estimation.data import Floats
from monitor.series.ci import FAILURES, seconds_of
from monitor.series.days import Days


class Covariate(NamedTuple):
    source: str
    per_day: Callable[[History, Days], Floats | None]


def _authors(history: History, days: Days) -> Floats:
    indices = days.index(commit.committed_at for commit in history.commits).tolist()
    one_each = {(day, c.author): c.committed_at for day, c in zip(indices, history.commits, strict=True)}
    return days.total(one_each.values())


def _churn(history: History, days: Days) -> Floats | None:
    """A merge repeats the lines of the commits that it brings in, so it is left out."""
    commits = [commit for commit in history.commits if not commit.is_merge]
    if all(commit.lines_changed is None for commit in commits):
        return None
    lines = [nan if commit.lines_changed is None else commit.lines_changed for commit in commits]
    return days.total((commit.committed_at for commit in commits), lines)


def _ci_minutes(history: History, days: Days) -> Floats:
    minutes = [(seconds_of(run) or 0) / 60 for run in history.runs]
    return days.total((run.created_at for run in history.runs), minutes).round(2)


COVARIATES = {
    "commits": Covariate("commits", lambda h, days: days.total(commit.committed_at for commit in h.commits)),
    "authors": Covariate("commits", _authors),
    "churn": Covariate("commits", _churn),
    "merged_prs": Covariate(
        "issues", lambda h, days: days.total(h.merged_at) if h.sees_pull_requests else None
    ),
    "ci_runs": Covariate("runs", lambda h, days: days.total(run.created_at for run in h.runs)),
    "ci_failures": Covariate(
        "runs", lambda h, days: days.total(run.created_at for run in h.runs if run.conclusion in FAILURES)
    ),
    "ci_minutes": Covariate("runs", _ci_minutes),
    "releases": Covariate(
        "releases", lambda h, days: days.total(one.published_at for one in h.releases if not one.is_bare_tag)
    ),
}


def daily_covariates(history: History, days: Days) -> dict[str, Floats]:
    """NaN on days that were not observed. A covariate that never was is left out."""
    columns = {}
    for name, (source, per_day) in COVARIATES.items():
        if source in history.coverage and (values := per_day(history, days)) is not None:
            columns[name] = np.where(days.observed(history.coverage[source]), values, nan)
    return {name: column for name, column in columns.items() if not np.isnan(column).all()}
