"""Latent faults: those now in the code that will be fixed within a year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.bisection import least_count
from estimation.data import finite
from estimation.forecasting.forecaster import Forecast
from estimation.latent.changes import MOST_DAYS, Changes
from estimation.latent.constants import DEFAULT, YEAR, Constants
from estimation.latent.design import design
from estimation.latent.doubts import Doubt, find_doubt
from estimation.latent.em import Fit, fit
from estimation.latent.outlook import Outlook
from estimation.mixture import CountDistribution

LOWER, UPPER = 0.05, 0.95
LONGEST_FREEZE = 365


class Estimate(NamedTuple):
    """A count to expect, with its 90% interval."""

    estimate: float
    lower: int
    upper: int

    @classmethod
    def of(cls, count: Forecast | CountDistribution) -> "Estimate":
        return cls(round(count.mean, 12), count.quantile(LOWER), count.quantile(UPPER))


class RiskyChange(NamedTuple):
    change: int
    """Its index."""
    chance: float
    """That it gets a fix within a year."""


class CurvePoint(NamedTuple):
    """Of the changes up to `day`. The faults that they brought in are `found` plus `latent`."""

    day: float
    fixed: int
    """The fixes made by that day."""
    found: int
    """The fixes made to those changes by today."""
    latent: Estimate
    """What is left in them today."""


@dataclass(frozen=True, eq=False)
class LatentFaults:
    """A fitted history. `since` and `until` choose the changes after one day, up to and on another."""

    changes: Changes = field(repr=False)
    fit: Fit = field(repr=False)

    @cached_property
    def doubt(self) -> Doubt | None:
        """Why the figures are not to be trusted, or None."""
        return find_doubt(self.changes)

    @property
    def warm_start(self) -> tuple[float, ...]:
        """About a hundred numbers, to pass as `previous` to the next fit."""
        return tuple(self.fit.parameters.tolist())

    @cached_property
    def coming_year(self) -> Outlook:
        return Outlook(self.changes, self.fit, YEAR)

    def forecast(
        self, days: float = YEAR, since: float | None = None, until: float | None = None, *, after: float = 0
    ) -> Forecast:
        """The fixes to today's code within `days`, which begin `after` so many days from now."""
        for name, value in (("days", days), ("after", after)):
            if not 0 <= finite(name, value) <= MOST_DAYS:
                raise ValueError(f"{name} must lie between 0 and {MOST_DAYS}, not {value}")
        is_usual = (days, after) == (YEAR, 0)
        outlook = self.coming_year if is_usual else Outlook(self.changes, self.fit, days, after)
        return Forecast(
            days, outlook.count(self.chosen(since, until)), ((self.fit.design.constants.curve, 1.0),)
        )

    def latent(self, since: float | None = None, until: float | None = None) -> Estimate:
        """The fixes to come within a year. With `since=model.changes.last_release`, the unreleased ones."""
        return Estimate.of(self.forecast(YEAR, since, until))

    def riskiest(self, since: float | None = None, count: int = 10) -> list[RiskyChange]:
        """The changes that are most likely to get a fix within a year, riskiest first."""
        chosen = self.chosen(since, None)
        indices = chosen.start + np.flatnonzero(self.changes.added[chosen] > 0)
        chances = self.coming_year.chances()
        worst = indices[np.argsort(-chances[indices], kind="stable")[: max(count, 0)]]
        return [RiskyChange(int(index), float(chances[index])) for index in worst]

    def freeze_days(
        self, limit: float, since: float | None = None, until: float | None = None, confidence: float = UPPER
    ) -> int | None:
        """The days until the latent faults are at most `limit` with that confidence. None past a year.

        It assumes that only fixes land, that they bring no faults, and that fixing keeps its present pace.
        """
        if finite("limit", limit) < 0:
            raise ValueError(f"limit must not be negative, not {limit}")

        def is_met(days: int) -> bool:
            return self.forecast(YEAR, since, until, after=days).quantile(confidence) <= limit

        if is_met(0):
            return 0
        return least_count(is_met, LONGEST_FREEZE, least=1) if is_met(LONGEST_FREEZE) else None

    def curves(self, points: int = 60, last: float = math.inf) -> list[CurvePoint]:
        """The faults brought in and fixed, at even steps over the history, or its `last` so many days."""
        changes = self.changes
        days = np.linspace(changes.now, changes.now - min(changes.days, last), points)[::-1]
        fixed = np.searchsorted(changes.landed[changes.fixes], days, side="right")
        found = np.searchsorted(np.sort(changes.landed[changes.origin[changes.fixes]]), days, side="right")
        return [
            CurvePoint(day, int(fixed[at]), int(found[at]), self.latent(until=day))
            for at, day in enumerate(days.tolist())
        ]

    def at(self, day: float) -> "LatentFaults":
        """The model of an earlier day, from only what was known then."""
        if finite("day", day) > self.changes.now:
            raise ValueError(f"day must not be after now ({self.changes.now:g}), but is {day:g}")
        known = self.changes.at(day)
        return LatentFaults(known, fit(known, self.fit.design, self.warm_start))

    def chosen(self, since: float | None, until: float | None) -> slice:
        first = -math.inf if since is None or since == -math.inf else finite("since", since)
        last = math.inf if until is None or until == math.inf else finite("until", until)
        if first > last:
            raise ValueError(f"since ({first:g}) must not be after until ({last:g})")
        return self.changes.between(first, last)


def latent_faults(
    landed: ArrayLike,
    added: ArrayLike,
    origin: ArrayLike,
    released: ArrayLike,
    now: float,
    *,
    previous: LatentFaults | Sequence[float] | None = None,
    constants: Constants = DEFAULT,
) -> LatentFaults:
    """Estimates the fixes still to come to the code, from its history. Look at `.doubt` before trusting it.

    Args:
        landed: Each change's day, in order, on any one clock.
        added: Its new lines of the product's code.
        origin: For a fix, the index of the change that brought the fault in. Else -1.
        released: The days on which feature releases branched off.
        now: Today. Changes and releases after it are left out.
        previous: An earlier result or its `warm_start`. It saves time, and does not change the answer.

    >>> model = latent_faults([0.0, 1.5, 9.0], [120, 40, 2], [-1, -1, 0], released=[5.0], now=10.0)
    >>> model.forecast(365, since=5.0).mean < model.forecast(365).mean
    True
    >>> model.doubt.code
    'short_history'
    """
    changes = Changes.checked(landed, added, origin, released, now)
    start = previous.warm_start if isinstance(previous, LatentFaults) else previous
    return LatentFaults(changes, fit(changes, design(constants), start))
