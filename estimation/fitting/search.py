"""The search for a model's highest likelihood: inside its range, and at its limits."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.boundary import Boundary, boundary, why_unbounded
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import Likelihood, ProportionalLikelihood
from estimation.fitting.methods import maximise
from estimation.fitting.newton import OptimisationResult
from estimation.fitting.objective import IMPOSSIBLE
from estimation.fitting.sample import sample_of
from estimation.fitting.starts import Start

# A point inside the range must beat a limit by this much, which is above round-off. One that is on its
# way out itself must beat it by as much as a search may stop short (`newton.CLOSE_ENOUGH`).
MARGIN, MARGIN_AT_EDGE = 1e-5, 1e-3
# The rest are tuned so that warm fits equal cold ones, and those the best known (benchmarks.fits).
# A warm search that gains more than this began far from the top, perhaps on another hill.
MOST_WARM_GAIN = 2.0
# A top with a smaller eigenvalue than this is a ripple on a plateau: a real peak may have risen elsewhere.
CLEAR_PEAK = 0.2
# With covariates and no more intervals than this, local optima are common and more searches are cheap.
FEW_INTERVALS, EXTRA_SEARCHES = 60, 2
# Trial points closer than this in every coordinate lead to the same optimum.
NEIGHBOURHOOD = 1.6


@dataclass(frozen=True)
class Optimum:
    likelihood: Likelihood
    """That of the model, or of the limit of it that won."""
    result: OptimisationResult
    steps: Counter[str]
    """Those of all searches within the model's range, and of those for the limit that won."""
    warm: bool = False
    boundary: Boundary | None = None
    """Where it ended on no peak."""
    failure: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def model(self) -> str:
        return self.likelihood.name

    @property
    def value(self) -> float:
        return self.result.value


class Search:
    """Fits models to one set of data and covariates. Each is fitted once, so that they share their limits.

    This class serves the catalogue's curves. A family with a fitting of its own has a subclass.
    """

    pilot = "lxvmin"
    """A flexible model of the family, with which the choice of covariates begins."""
    trusts_limits = True
    """Whether a limit's coefficients suit the models too, so that trial points with them can test it."""

    def __init__(
        self, data: FaultData, design: Design, method: str = "auto", starts: Mapping[str, Start] | None = None
    ) -> None:
        self.sample, self.design, self.method = sample_of(data, bool(design.columns)), design, method
        self._starts = {start.model: start for start in (starts or {}).values()} | dict(starts or {})
        self._is_long = len(data) > FEW_INTERVALS
        self._found: dict[str, Optimum] = {}

    @classmethod
    def obstacle(cls, data: FaultData, design: Design) -> str | None:
        """Why the family cannot be fitted to these data, if it cannot."""
        return None if data.total else "There are no faults to fit a model to."

    def likelihood(self, name: str, subset: Design | None = None) -> Likelihood:
        """With the search's covariates, or with a subset of them."""
        design = subset or self.design
        return (ProportionalLikelihood if design.columns else Likelihood)(name, self.sample, design)

    def optimum(self, name: str) -> Optimum:
        if name not in self._found:
            self._found[name] = self._search(self.likelihood(name), self._starts.get(name))
        return self._found[name]

    def _search(self, likelihood: Likelihood, start: Start | None) -> Optimum:
        results = self._from_start(likelihood, start) if start and start.model == likelihood.name else []
        trusted = start is not None and start.trusted
        stayed = trusted and bool(results) and not results[0].stalled and results[0].gain < MOST_WARM_GAIN
        if stayed and results[0].settled and self._is_clear_peak(results[0]):
            return self._optimum(likelihood, results[0], results[0].steps, warm=True)
        limits = {limit: self.optimum(limit) for limit in likelihood.limits}
        incumbent = _best_limit(list(limits.values()))
        floor = incumbent.value if incumbent else -math.inf
        same_limit = bool(
            trusted and start and incumbent and incumbent.warm and incumbent.model == start.model
        )
        # What won last time still stands, unless a trial point beats it.
        stands_at = None
        if same_limit and self.trusts_limits:
            stands_at = floor
        elif stayed and self._is_long and results[0].value > floor + MARGIN_AT_EDGE:
            stands_at = results[0].value
        tried = []
        # A pure method keeps to the parameters that it was given.
        if self.method == "auto" or not (results and start and start.given):
            tried = self._from_trials(likelihood, limits, floor, stands_at)
        results, warm = results + tried, stands_at is not None and not tried
        steps = sum((result.steps for result in results), Counter[str]())
        best = max(results, key=lambda result: result.value + MARGIN * result.settled, default=None)
        if best and (not incumbent or best.value > floor + (MARGIN if best.settled else MARGIN_AT_EDGE)):
            return self._optimum(likelihood, best, steps, warm=warm)
        assert incumbent
        return replace(incumbent, steps=steps + incumbent.steps, warm=warm)

    def _optimum(
        self, likelihood: Likelihood, result: OptimisationResult, steps: Counter[str], *, warm: bool = False
    ) -> Optimum:
        failure = why_unbounded(likelihood, result)
        if not failure and result.stalled and self.method != "auto":
            failure = (
                f"The {self.method} method stopped short of a maximum after {steps.total()} steps. Try auto."
            )
        edge = None if failure or result.settled else boundary(likelihood, result)
        return Optimum(likelihood, result, steps, warm, edge, failure)

    def _is_clear_peak(self, result: OptimisationResult) -> bool:
        # Over many intervals, a running total resembles time so closely that every peak is a ridge.
        ridge = self.design.cumulative and self._is_long
        return ridge or bool((result.local.eigenvalues > CLEAR_PEAK).all())

    def _from_start(self, likelihood: Likelihood, start: Start) -> list[OptimisationResult]:
        """Nothing if the start is of no use for these data."""
        point = start.point(likelihood)
        if point is None:
            return []
        result = maximise(likelihood, point, self.method, warm=start.trusted)
        return [result] if result.value > IMPOSSIBLE else []

    def _from_trials(
        self, likelihood: Likelihood, limits: dict[str, Optimum], floor: float, stands_at: float | None
    ) -> list[OptimisationResult]:
        """Tries a grid and points near the limits, and searches from those that promise most."""
        grid = self._grid(likelihood, limits)
        points = np.concatenate([grid, *self._near_limits(likelihood, limits)])
        values = likelihood.values(points) if len(points) > 1 else np.full(1, np.inf)
        best = int(values.argmax())
        # The trial points cover the whole range of a single parameter.
        single = len(likelihood.bounds) == 1 or (
            likelihood.shape_size == 1 and self._is_long and self.trusts_limits
        )
        covered = single and len(points) > len(grid)
        if (covered and values[best] <= floor) or (
            stands_at is not None and values[best] <= stands_at + MARGIN
        ):
            return []
        searches = likelihood.model.local_searches
        if self.design.columns and not self._is_long:
            searches += EXTRA_SEARCHES * (likelihood.shape_size > 1)
        rows = [best] if covered else _far_apart(grid, values[: len(grid)], searches)
        results = [maximise(likelihood, points[row], self.method, incumbent=floor) for row in rows]
        surpassed = searches == 1 and results[0].settled and results[0].value > values[best]
        if best not in rows and values[best] > floor and not surpassed:
            results.append(maximise(likelihood, points[best], self.method, incumbent=floor))
        return results

    def _grid(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> Floats:
        """The model's trial points; with covariates, at the coefficients that a simpler model found."""
        shapes = likelihood.model.grid_points
        if not self.design.columns:
            return shapes
        guesses = []
        if likelihood.shape_size:
            source = _best_limit(list(limits.values())) or self.optimum("hpp")
            guesses.append(source.result.point[source.likelihood.shape_size :])
        if not (guesses and self._is_long and self.trusts_limits):
            guesses.append(np.zeros(len(self.design.columns)))
        points = np.empty((len(guesses), len(shapes), len(likelihood.bounds)))
        points[..., : likelihood.shape_size] = shapes
        points[..., likelihood.shape_size :] = np.array(guesses)[:, None]
        return points.reshape(-1, len(likelihood.bounds))

    def _near_limits(self, likelihood: Likelihood, limits: dict[str, Optimum]) -> list[Floats]:
        """A point just inside that beats its limit shows that the limit is not the top."""
        model, span, found = likelihood.model, likelihood.sample.span, []
        for name, limit in limits.items():
            point = limit.result.point
            if limit.model == name and (
                near := model.near_limit(name, limit.likelihood.parameters(point), span)
            ):
                points = np.empty((len(near[0]), len(likelihood.bounds)))
                points.T[: likelihood.shape_size] = model.encode(near, span)
                points[:, likelihood.shape_size :] = point[limit.likelihood.shape_size :]
                found.append(likelihood.clip(points))
        return found


def _best_limit(limits: list[Optimum]) -> Optimum | None:
    """Of limits that tie, the simplest."""
    return max(limits, key=lambda limit: limit.value - MARGIN * limit.likelihood.shape_size, default=None)


def _far_apart(points: Floats, values: Floats, count: int) -> list[int]:
    """The best rows, passing over the neighbours of those already taken."""
    values = values.copy()
    chosen = [int(values.argmax())]
    while len(chosen) < count:
        values[np.abs(points - points[chosen[-1]]).max(axis=1) < NEIGHBOURHOOD] = -np.inf
        if values.max() == -np.inf:
            break
        chosen.append(int(values.argmax()))
    return chosen
