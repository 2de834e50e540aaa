"""The search for a model's highest likelihood: inside the family, and at its limits."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.data import Floats
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import IMPOSSIBLE, Likelihood, ProportionalLikelihood
from estimation.fitting.methods import maximise
from estimation.fitting.newton import OptimisationResult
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
    result: OptimisationResult
    iterations: int
    """The steps of all climbs within the family and of those to the limit that won."""
    warm: bool = False

    @property
    def value(self) -> float:
        return self.result.value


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
        results = self._climb_from(start, likelihood) if start and start.model == name else []
        if trusted and results and self._stayed_on_its_peak(results[0]):
            return Optimum(name, likelihood, results[0], results[0].steps, warm=True)
        limits = {limit: self.optimum(limit) for limit in likelihood.model.limits}
        incumbent = _best_limit(list(limits.values()))
        floor = incumbent.value if incumbent else -math.inf
        # The limit that won last time still stands, unless a trial point beats it.
        standing = bool(
            trusted and start and incumbent and incumbent.warm and incumbent.model == start.model in limits
        )
        # A pure method keeps to the start that it was given.
        if self.method == "auto" or not results:
            results += self._climb_from_trials(likelihood, limits, floor, only_above=standing)
        steps = sum(result.steps for result in results)
        best = max(results, key=lambda result: result.value + MARGIN * result.settled, default=None)
        if best and (not incumbent or best.value > floor + (MARGIN if best.settled else MARGIN_AT_EDGE)):
            return Optimum(name, likelihood, best, steps)
        assert incumbent
        warm = standing and not results
        return Optimum(
            incumbent.model, incumbent.likelihood, incumbent.result, steps + incumbent.iterations, warm
        )

    def _stayed_on_its_peak(self, result: OptimisationResult) -> bool:
        # Over many intervals, a running total resembles time so closely that every peak is a ridge.
        ridge = self.design.cumulative and len(self.sample.counts) > FEW_INTERVALS
        clear = ridge or bool((result.local.eigenvalues > CLEAR_PEAK).all())
        return clear and result.settled and result.gain < MOST_WARM_GAIN

    def _climb_from(self, start: Start, likelihood: Likelihood) -> list[OptimisationResult]:
        """Nothing if the start is of no use for these data."""
        point = start.point(likelihood, self.design)
        if point is None:
            return []
        result = maximise(likelihood, point, self.method, incumbent=-math.inf, warm=start.trusted)
        return [result] if result.value > IMPOSSIBLE else []

    def _climb_from_trials(
        self, likelihood: Likelihood, limits: dict[str, Optimum], floor: float, *, only_above: bool
    ) -> list[OptimisationResult]:
        """Tries a grid and points near the limits, and climbs from those that promise most."""
        grid = self._grid(likelihood, limits)
        points = np.concatenate([grid, *self._near_limits(likelihood, limits)])
        values = likelihood.values(points) if len(points) > 1 else np.full(1, np.inf)
        best = int(values.argmax())
        # The trial points cover the whole range of a single parameter.
        covered = len(likelihood.bounds) == 1 and len(points) > len(grid)
        if values[best] <= floor and (only_above or covered):
            return []
        local_searches = likelihood.model.local_searches
        if self.design.columns and len(self.sample.counts) <= FEW_INTERVALS:
            local_searches += EXTRA_CLIMBS * (likelihood.shape_size > 1)
        rows = [best] if covered else _far_apart(grid, values[: len(grid)], local_searches)
        results = [
            maximise(likelihood, points[row], self.method, incumbent=floor, warm=False) for row in rows
        ]
        surpassed = local_searches == 1 and results[0].settled and results[0].value > values[best]
        if best not in rows and values[best] > floor and not surpassed:
            results.append(maximise(likelihood, points[best], self.method, incumbent=floor, warm=False))
        return results

    def _grid(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> Floats:
        """The model's trial points; with covariates, at the coefficients that a simpler model found."""
        shapes = likelihood.model.grid_points
        if self._matrix is None:
            return shapes
        guesses = []
        if likelihood.shape_size:
            source = _best_limit(list(limits.values())) or self.optimum("hpp")
            guesses.append(source.result.point[source.likelihood.shape_size :])
        if not guesses or len(self.sample.counts) <= FEW_INTERVALS:
            guesses.append(np.zeros(self._matrix.shape[1]))
        return np.vstack([np.hstack([shapes, np.tile(guess, (len(shapes), 1))]) for guess in guesses])

    def _near_limits(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> list[Floats]:
        """A point just inside that beats its limit shows that the limit is not the top."""
        model, span, found = likelihood.model, self.sample.span, []
        for name, limit in limits.items():
            point = limit.result.point
            near = (
                model.near_limit(name, limit.likelihood.parameters(point), span)
                if limit.model == name
                else None
            )
            if near is not None:
                points = np.empty((len(near[0]), len(likelihood.bounds)))
                points.T[: likelihood.shape_size] = model.encode(near, span)
                points[:, likelihood.shape_size :] = point[limit.likelihood.shape_size :]
                found.append(np.minimum(np.maximum(points, -likelihood.bounds), likelihood.bounds))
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
