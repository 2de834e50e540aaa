"""The weekly rhythm of reports, learned from the counts: the data carry no dates."""

from dataclasses import dataclass

import numpy as np

from estimation.data import Floats

WEEK = 7
FEWEST_WEEKS = 3
HALF_LIFE_WEEKS = 104
QUIETEST = 0.02


@dataclass(frozen=True, eq=False)
class Weekdays:
    factors: Floats
    """How busy each day of the week is, from the first day of the data on. Their mean is 1."""

    @classmethod
    def flat(cls) -> "Weekdays":
        return cls(np.ones(WEEK))

    @classmethod
    def learn(cls, daily_counts: Floats) -> "Weekdays":
        """Each day's share of its week, shrunk to flat as far as chance explains the differences."""
        weeks = daily_counts[: len(daily_counts) // WEEK * WEEK].reshape(-1, WEEK)
        levels = weeks.mean(axis=1)
        if np.count_nonzero(levels) < FEWEST_WEEKS:
            return cls.flat()
        # A busy week says more than a quiet one, but no single week may decide.
        weights = 0.5 ** (np.arange(len(weeks))[::-1] / HALF_LIFE_WEEKS) / (levels + 5)
        total = weights @ levels
        factors = weights @ weeks / total
        scatter = weights**2 @ (weeks - np.outer(levels, factors)) ** 2
        noise = max(scatter.mean() * len(weeks) / (len(weeks) - 1), weights**2 @ levels) / total**2
        believed = 1 - noise / max(factors.var(), noise)
        factors = np.maximum(1 + believed * (factors - 1), QUIETEST)
        return cls(factors / factors.mean())

    def elapsed(self, days: Floats) -> Floats:
        """The average days' worth of reporting from the start of the data until each time."""
        weeks, rest = np.divmod(days, WEEK)
        return WEEK * weeks + np.interp(rest, np.arange(WEEK + 1), np.append(0, np.cumsum(self.factors)))
