"""Simulated projects that release at a steady cadence."""

from collections.abc import Sequence

import numpy as np

from estimation.data import Floats
from estimation.releases import release_residuals

CADENCE = 182
# The rate of reports halves in a line's first 120 days, and every 30 days once it has been replaced.
DECAY, HALF_LIFE = 120.0, 30.0

Project = tuple[dict[str, float], dict[str, Floats]]


def simulated_project(
    random: np.random.Generator, rates: list[float], cluster: float = 1.0, cadence: float = CADENCE
) -> Project:
    """A line for each first-day rate. Reports come in clusters of that mean size, a day or so apart."""
    ages = np.arange(cadence + 10 * HALF_LIFE)
    shape = 0.5 ** (np.maximum(ages - cadence, 0) / HALF_LIFE) / (1 + ages / DECAY)
    released = {f"1.{place}": place * cadence for place in range(len(rates))}
    reports = {}
    for (name, day), rate in zip(released.items(), rates, strict=True):
        starts = np.repeat(ages, random.poisson(rate * shape / cluster))
        clustered = np.repeat(starts, random.geometric(1 / cluster, len(starts)))
        reports[name] = day + clustered + random.exponential(1.0, len(clustered))
    return released, reports


def partly_named(
    random: np.random.Generator, project: Project, days: Sequence[float], shares: Sequence[float]
) -> tuple[Project, Floats]:
    """The project and its reports that name no version, as the share that do goes through those points."""
    released, reports = project
    names = {name: random.random(len(own)) < np.interp(own, days, shares) for name, own in reports.items()}
    unnamed = np.concatenate([own[~names[name]] for name, own in reports.items()])
    return (released, {name: own[names[name]] for name, own in reports.items()}), unnamed


def is_ever_worse(project: Project, days: int, unnamed: Floats | tuple[()] = ()) -> bool:
    """Whether the latest line is called worse at any daily look."""
    released, reports = project
    name, born = list(released.items())[-1]
    looks = (release_residuals(released, reports, born + day, unnamed=unnamed) for day in range(1, days + 1))
    return any(look[name].is_worse for look in looks)
