"""The search for a model's highest likelihood: inside the family, and at its limits."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.data import Floats
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import IMPOSSIBLE, Likelihood, ProportionalLikelihood
from estimation.fitting.methods import climb
from estimation.fitting.newton import Ascent
from estimation.fitting.sample import Sample
from estimation.fitting.starts import Start
from estimation.models.names import load

# A point inside the family must beat a limit by this much. It takes more if it is on its way out itself.
MARGIN, MARGIN_AT_EDGE = 1e-5, 1e-3
# A warm climb that gains more than this began far from the top, perhaps on another hill.
MOST_WARM_GAIN = 2.0
# A top with less curvature than this is a ripple on a plateau, and a real peak may have risen elsewhere.
CLEAR_PEAK = 0.2
# With covariates and no more intervals than this, local optima are common and climbs are cheap.
FEW_INTERVALS, EXTRA_CLIMBS = 60, 2


@dataclass(frozen=True)
class Optimum:
    model: str
    """The family, or the limit of it that won."""
    likelihood: Likelihood
    ascent: Ascent
    iterations: int
    """The steps of all climbs within the family and of those to the limit that won."""
    warm: bool = False

    @property
    def value(self) -> float:
        return self.ascent.value


class Search:
    """Fits models to one set of data and covariates. Each is fitted once, so families share their limits."""

    def __init__(self, sample: Sample, design: Design, method: str, starts: dict[str, Start]) -> None:
        self.sample, self.design, self.method = sample, design, method
        self._matrix = design.matrix if design.columns else None
        self._starts = {start.model: start for start in starts.values()} | starts
        self._found: dict[str, Optimum] = {}

    def optimum(self, name: str) -> Optimum:
        if name not in self._found:
            self._found[name] = self._search(name)
        return self._found[name]

    def likelihood(self, name: str) -> Likelihood:
        if self._matrix is None:
            return Likelihood(load(name), self.sample)
        return ProportionalLikelihood(load(name), self.sample, self._matrix)

    def _search(self, name: str) -> Optimum:
        likelihood, start = self.likelihood(name), self._starts.get(name)
        trusted = start is not None and start.trusted
        ascents = self._climb_from(start, likelihood) if start and start.model == name else []
        if trusted and ascents and self._stayed_on_its_peak(ascents[0]):
            return Optimum(name, likelihood, ascents[0], ascents[0].steps, warm=True)
        limits = {limit: self.optimum(limit) for limit in likelihood.model.limits}
        rival = _best_limit(list(limits.values()))
        floor = rival.value if rival else -math.inf
        # The limit that won last time still stands, unless a trial point beats it.
        standing = bool(trusted and start and rival and rival.warm and rival.model == start.model in limits)
        # A pure method keeps to the start that it was given.
        if self.method == "auto" or not ascents:
            ascents += self._climb_from_trials(likelihood, limits, floor, only_above=standing)
        steps = sum(ascent.steps for ascent in ascents)
        best = max(ascents, key=lambda ascent: ascent.value + MARGIN * ascent.settled, default=None)
        if best and (not rival or best.value > floor + (MARGIN if best.settled else MARGIN_AT_EDGE)):
            return Optimum(name, likelihood, best, steps)
        assert rival
        warm = standing and not ascents
        return Optimum(rival.model, rival.likelihood, rival.ascent, steps + rival.iterations, warm)

    def _stayed_on_its_peak(self, ascent: Ascent) -> bool:
        # Over many intervals, a running total resembles time so closely that every peak is a ridge.
        ridge = self.design.cumulative and len(self.sample.counts) > FEW_INTERVALS
        clear = ridge or bool((ascent.view.bends > CLEAR_PEAK).all())
        return clear and ascent.settled and ascent.gain < MOST_WARM_GAIN

    def _climb_from(self, start: Start, likelihood: Likelihood) -> list[Ascent]:
        """Nothing if the start is of no use for these data."""
        point = start.point(likelihood, self.design)
        if point is None:
            return []
        ascent = climb(likelihood, point, self.method, rival=-math.inf, warm=start.trusted)
        return [ascent] if ascent.value > IMPOSSIBLE else []

    def _climb_from_trials(
        self, likelihood: Likelihood, limits: dict[str, Optimum], floor: float, *, only_above: bool
    ) -> list[Ascent]:
        """Tries a grid and points near the limits, and climbs from those that promise most."""
        grid = self._grid(likelihood, limits)
        points = np.concatenate([grid, *self._near_limits(likelihood, limits)])
        values = likelihood.values(points) if len(points) > 1 else np.full(1, np.inf)
        best = int(values.argmax())
        # The trial points cover the whole range of a single parameter.
        covered = len(likelihood.reach) == 1 and len(points) > len(grid)
        if values[best] <= floor and (only_above or covered):
            return []
        climbs = likelihood.model.climbs
        if self.design.columns and len(self.sample.counts) <= FEW_INTERVALS:
            climbs += EXTRA_CLIMBS * (likelihood.shape_size > 1)
        rows = [best] if covered else _far_apart(grid, values[: len(grid)], climbs)
        ascents = [climb(likelihood, points[row], self.method, rival=floor, warm=False) for row in rows]
        surpassed = climbs == 1 and ascents[0].settled and ascents[0].value > values[best]
        if best not in rows and values[best] > floor and not surpassed:
            ascents.append(climb(likelihood, points[best], self.method, rival=floor, warm=False))
        return ascents

    def _grid(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> Floats:
        """The model's trial points; with covariates, at the coefficients that a simpler model found."""
        shapes = likelihood.model.starts
        if self._matrix is None:
            return shapes
        guesses = []
        if likelihood.shape_size:
            source = _best_limit(list(limits.values())) or self.optimum("hpp")
            guesses.append(source.ascent.point[source.likelihood.shape_size :])
        if not guesses or len(self.sample.counts) <= FEW_INTERVALS:
            guesses.append(np.zeros(self._matrix.shape[1]))
        return np.vstack([np.hstack([shapes, np.tile(guess, (len(shapes), 1))]) for guess in guesses])

    def _near_limits(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> list[Floats]:
        """A point just inside that beats its limit shows that the limit is not the top."""
        model, span, found = likelihood.model, self.sample.span, []
        for name, limit in limits.items():
            point = limit.ascent.point
            near = model.near(name, limit.likelihood.parameters(point), span) if limit.model == name else None
            if near is not None:
                points = np.empty((len(near[0]), len(likelihood.reach)))
                points.T[: likelihood.shape_size] = model.encode(near, span)
                points[:, likelihood.shape_size :] = point[limit.likelihood.shape_size :]
                found.append(np.minimum(np.maximum(points, -likelihood.reach), likelihood.reach))
        return found


def _best_limit(limits: list[Optimum]) -> Optimum | None:
    """Of limits that tie, the simplest."""
    return max(limits, key=lambda limit: limit.value - MARGIN * limit.likelihood.shape_size, default=None)


def _far_apart(points: Floats, values: Floats, count: int) -> list[int]:
    """The best rows, passing over the neighbours of those already taken."""
    values = values.copy()
    chosen = [int(values.argmax())]
    while len(chosen) < count:
        values[np.abs(points - points[chosen[-1]]).max(axis=1) < 1.6] = -np.inf
        if values.max() == -np.inf:
            break
        chosen.append(int(values.argmax()))
    return chosen
