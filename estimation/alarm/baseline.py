"""What is usual for a project: its recent rate, weekday pattern and dispersion, learned as they come."""

import math
from typing import NamedTuple

# The rate forgets half of what it knew over this many faults, within these numbers of days.
HALF_LIFE_FAULTS = 40
SHORTEST_HALF_LIFE = 28
LONGEST_HALF_LIFE = 120
# Whatever their length, a half-life spans this many intervals.
FEWEST_INTERVALS = 6
PATTERN_DECAY = 0.5 ** (1 / 365)
NOISE_HALF_LIVES = 4
# Until the data say otherwise, the variance is twice the mean and all weekdays are alike.
PRIOR_DISPERSION, PRIOR_DISPERSION_FAULTS = 2.0, 20.0
PRIOR_WEEKDAY_FAULTS = 8.0
LEAST_DISPERSION = 1.2


class Usual(NamedTuple):
    rate: float
    """Faults in a unit of time."""
    error: float
    """The rate's standard error, as a share of it."""
    dispersion: float
    """The variance of an interval's count, as a multiple of its mean."""


class Baseline:
    def __init__(self) -> None:
        self._faults = self._exposure = self._intervals = 0.0
        self._squares = self._expected = 0.0
        self._weekday_faults = [0.0] * 7
        self._weekday_expected = [0.0] * 7

    def usual(self) -> Usual | None:
        if self._exposure == 0:
            return None
        faults = self._faults + 1
        squares = self._squares + PRIOR_DISPERSION * PRIOR_DISPERSION_FAULTS
        dispersion = max(squares / (self._expected + PRIOR_DISPERSION_FAULTS), LEAST_DISPERSION)
        return Usual(faults / self._exposure, math.sqrt(dispersion / faults), dispersion)

    def weekday_factor(self, weekday: int | None) -> float:
        if weekday is None:
            return 1.0
        # Against the whole week's level, or a surge would be learned as seven busy weekdays.
        level = (sum(self._weekday_faults) + 1) / (sum(self._weekday_expected) + 1)
        usual = level * self._weekday_expected[weekday]
        return (self._weekday_faults[weekday] + PRIOR_WEEKDAY_FAULTS) / (usual + PRIOR_WEEKDAY_FAULTS)

    def learn(
        self, count: float, width: float, days: float, weekday: int | None, usual: Usual | None
    ) -> None:
        """Takes in one interval. `usual` is what was expected of it, or None while that is not known."""
        exposure = width * self.weekday_factor(weekday)
        decay = 0.5 ** (1 / self._half_life(days))
        if usual is not None:
            mean = usual.rate * exposure
            if width and days:
                # One flood of reports must not deafen the alarm for months.
                count = min(count, 2 * mean + 4 * math.sqrt(usual.dispersion * (mean + 1)))
            noise_decay = decay ** (1 / NOISE_HALF_LIVES)
            surprise = min((count - mean) ** 2, 16 * usual.dispersion * (mean + 1))
            self._squares = noise_decay * self._squares + surprise
            self._expected = noise_decay * self._expected + (mean + count) / 2
            if weekday is not None:
                week_decay = PATTERN_DECAY**7
                self._weekday_faults[weekday] = week_decay * self._weekday_faults[weekday] + count
                self._weekday_expected[weekday] = (
                    week_decay * self._weekday_expected[weekday] + usual.rate * width
                )
        self._faults = decay * self._faults + count
        self._exposure = decay * self._exposure + exposure
        self._intervals = decay * self._intervals + 1

    def _half_life(self, days: float) -> float:
        """In intervals."""
        for_faults = HALF_LIFE_FAULTS * self._intervals / (self._faults + 1)
        return max(
            min(max(for_faults, SHORTEST_HALF_LIFE / days), LONGEST_HALF_LIFE / days), FEWEST_INTERVALS
        )
