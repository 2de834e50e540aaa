"""Simulated projects whose truth is known."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

from estimation.data import Counts, FaultData, Floats

WEEKDAYS = np.array([1.2, 1.2, 1.2, 1.2, 1.2, 0.5, 0.5])

# When a fault is found. Each takes a number from 0 to 1 that picks its shape.
CURVES = {
    "exponential": lambda pick: stats.expon(),
    "delayed S-shaped": lambda pick: stats.gamma(2),
    "inflection S-shaped": lambda pick: stats.logistic(1 + 3 * pick),
    "Weibull": lambda pick: stats.weibull_min(0.7 + 1.8 * pick),
    "gamma": lambda pick: stats.gamma(0.7 + 3.3 * pick),
    "log-normal": lambda pick: stats.lognorm(0.5 + 0.8 * pick),
    "log-logistic": lambda pick: stats.fisk(1.3 + 2.2 * pick),
    "truncated normal": lambda pick: stats.norm(2 * pick),
    "Gompertz": lambda pick: stats.gumbel_r(0.5 + 1.5 * pick),
    "Pareto": lambda pick: stats.lomax(1.5 + 3 * pick),
}


@dataclass(frozen=True)
class Project:
    data: FaultData
    left: int


def counts_around(random: np.random.Generator, means: Floats, dispersion: float) -> Counts:
    """Counts whose variance is `dispersion` times their mean."""
    if dispersion > 1:
        means = random.gamma(means / (dispersion - 1), dispersion - 1)
    return random.poisson(means)


def steady_stream(
    random: np.random.Generator, rate: float | Floats, days: int, dispersion: float = 2
) -> FaultData:
    """Daily counts with quiet weekends."""
    means = rate * np.resize(np.roll(WEEKDAYS, random.integers(7)), days)
    return FaultData(np.arange(1, days + 1), counts_around(random, means, dispersion))


def component_streams(random: np.random.Generator, rates: Floats, dispersion: float = 2) -> Counts:
    """Daily counts for each row of rates, with the same quiet weekends."""
    return counts_around(
        random, rates * np.resize(np.roll(WEEKDAYS, random.integers(7)), rates.shape[1]), dispersion
    )


def labelled_stream(
    random: np.random.Generator, bugs: float | Floats, others: float, labelled: Floats, dispersion: float = 2
) -> tuple[Counts, Counts]:
    """Daily counted faults and all issues, from the two rates and each day's share of bugs with a label."""
    rates = np.array([np.broadcast_to(rate, len(labelled)) for rate in (bugs, others)])
    true_bugs, other_issues = component_streams(random, rates, dispersion)
    return random.binomial(true_bugs, labelled), true_bugs + other_issues


def levelling_stream(random: np.random.Generator, dispersion: float = 2) -> FaultData:
    """Living code: a wave of 100 to 300 faults that dies away, on top of a steady stream of as many."""
    days = int(random.integers(120, 701))
    wave = np.exp(-random.uniform(3, 10) * np.arange(days) / days)
    rates = random.uniform(100, 300) * wave / wave.sum() + random.uniform(100, 300) / days
    return steady_stream(random, rates, days, dispersion)


def maturing_project(
    random: np.random.Generator, curve: str, dispersion: float, shares: tuple[float, float] = (0.8, 0.97)
) -> Project:
    """About 120 to 500 faults, with a share of them found in 60 to 700 days.

    Overdispersed projects have quiet weekends too.
    """
    total, found = random.uniform(120, 500), random.uniform(*shares)
    days = int(random.integers(60, 701))
    law = CURVES[curve](random.random())
    cut = law.cdf(0)
    end = law.ppf(cut + found * (1 - cut))
    means = total * np.diff(law.cdf(np.linspace(0, end, days + 1))) / (1 - cut)
    if dispersion > 1:
        means *= np.resize(np.roll(WEEKDAYS, random.integers(7)), days)
    counts = counts_around(random, np.append(means, total * (1 - found)), dispersion)
    return Project(FaultData(np.arange(1, days + 1), counts[:-1]), int(counts[-1]))


def wandering_stream(random: np.random.Generator) -> FaultData:
    """No lasting trend, but busy and calm spells of about three weeks."""
    days = int(random.integers(120, 1000))
    memory = np.exp(-1 / 21)
    shocks = random.normal(0, 0.3 * np.sqrt(1 - memory**2), days + 100)
    spells = signal.lfilter([1], [1, -memory], shocks)[100:]
    return steady_stream(random, random.uniform(100, 1500) / days * np.exp(spells), days)


def by_week(data: FaultData) -> FaultData:
    """The same faults, with time counted in weeks."""
    starts = np.arange(0, len(data), 7)
    return FaultData(np.append(starts[1:], data.end) / 7, np.add.reduceat(data.faults, starts))


def with_exact_times(random: np.random.Generator, data: FaultData) -> FaultData:
    """The same daily faults, each at its own second."""
    times = np.sort(np.repeat(data.time, data.faults) - random.random(data.total))
    at_end = np.append(np.ones(data.total), 0)
    return FaultData(np.append(times, data.end) * 86400, np.zeros_like(at_end), at_end)


def active_project(days: int, seed: int = 0) -> FaultData:
    """Daily reports with eight covariates, of which CI's are known for the last 90 days."""
    rng = np.random.default_rng(seed)
    day = np.arange(1.0, days + 1)
    commits = rng.poisson(6 * np.where(day % 7 < 2, 0.3, 1) * rng.gamma(4, 0.25, days))
    runs = np.where(day > days - 90, rng.poisson(3 * commits + 2), np.nan)
    covariates = {
        "commits": commits,
        "authors": rng.binomial(commits, 0.5),
        "churn": commits * rng.lognormal(4, 1, days),
        "merged_prs": rng.binomial(commits, 0.6),
        "ci_runs": runs,
        "ci_failures": np.round(runs * rng.beta(2, 10, days)),
        "ci_minutes": runs * rng.gamma(9, 1, days),
        "releases": rng.poisson(0.05, days),
    }
    rate = 20 * day / days * np.exp(-3 * day / days + 0.04 * commits + 0.4 * covariates["releases"])
    return FaultData(day, rng.poisson(rate * rng.gamma(3, 1 / 3, days)), covariates=covariates)
