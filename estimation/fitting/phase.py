"""Fits the phase-type models, by their own EM from many starts at once."""

import functools
import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.boundary import Boundary
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.methods import iterate, two_stage
from estimation.fitting.newton import CLOSE_ENOUGH, FLAT, LocalModel, OptimisationResult
from estimation.fitting.objective import IMPOSSIBLE
from estimation.fitting.phase_likelihood import Observations, PhaseLikelihood, in_order
from estimation.fitting.search import MARGIN_AT_EDGE, MOST_WARM_GAIN, Optimum, Search
from estimation.fitting.starts import Start
from estimation.models.names import family_of

# Tuned for the least time at which the fits reach pysrat's (benchmarks.fits):
# The starts' ratios of the fastest rate to the slowest, and their means as multiples of the faults' own.
RATIOS, MEANS = (1.5, 4.0, 16.0, 64.0, 256.0, 1024.0), (0.5, 1.0, 2.0)
# Each heat is a number of EM steps for all starts that are left, and how many of them go on.
HEATS = ((5, 12), (5, 6))
# How often a search goes on from a saddle point, or from rates that have changed places.
MOST_RESTARTS = 6
# A stage is unused if fewer of the faults found entered there. A rate runs off beyond these multiples of
# one over the observed time, and of one over the earliest time.
UNUSED, SLOWEST, FASTEST = 1e-5, 1e-4, 1e3
# Each takes some 10 kB while the fit is set up.
MOST_OBSERVATIONS = 20_000

_STOPPED_SHORT = "EM was still rising slowly when it stopped. The auto method goes on to the maximum."


class PhaseSearch(Search):
    @classmethod
    def obstacle(cls, data: FaultData, design: Design) -> str | None:
        if design.columns:
            return "A phase-type model takes no covariates."
        if data.failure_at_end[data.time == 0].any():
            return "A failure at time 0 has no finite likelihood in this model."
        if np.count_nonzero(data.faults) + data.failure_at_end.sum() > MOST_OBSERVATIONS:
            return f"A phase-type model takes at most {MOST_OBSERVATIONS:,} times or intervals with faults."
        return super().obstacle(data, design)

    @functools.cached_property
    def _observations(self) -> Observations:
        return Observations(self.sample)

    def likelihood(self, name: str, subset: Design | None = None) -> Likelihood:
        if family_of(name) != "phase":
            return super().likelihood(name, subset)
        return PhaseLikelihood(name, self.sample, self._observations)

    def _search(self, likelihood: Likelihood, start: Start | None) -> Optimum:
        if not isinstance(likelihood, PhaseLikelihood):
            return super()._search(likelihood, start)
        point = start.point(likelihood) if start and start.model == likelihood.name else None
        results = [] if point is None else [self._maximise(likelihood, point)]
        warm = bool(start and start.trusted and results and results[0].gain < MOST_WARM_GAIN)
        steps: Counter[str] = Counter()
        if not warm:
            finalists, steps["em"] = _finalists(likelihood)
            results += [self._maximise(likelihood, point) for point in finalists]
        steps = sum((result.steps for result in results), steps)
        best, limit = max(results, key=lambda result: result.value), self.optimum("exp")
        if not best.value > limit.value + MARGIN_AT_EDGE:
            return replace(limit, steps=steps + limit.steps, warm=False)
        notes = (_STOPPED_SHORT,) if best.stalled and self.method != "auto" else ()
        return Optimum(likelihood, best, steps, warm, _boundary(likelihood, best.point), notes=notes)

    def _maximise(self, likelihood: PhaseLikelihood, point: Floats) -> OptimisationResult:
        """Every pure method is EM here."""
        path: list[float] = []
        steps: Counter[str] = Counter()
        for _ in range(MOST_RESTARTS):
            if self.method == "auto":
                result = two_stage(_em_step, likelihood, point, -math.inf, em_steps=1)
            else:
                result = iterate("em", _em_step, likelihood, point, -math.inf)
            path, steps, point = path + result.path, steps + result.steps, _tidy(likelihood, result.point)
            if self.method != "auto" or not result.value > IMPOSSIBLE:
                break
            if (higher := _beyond_saddle(likelihood, point)) is None:
                break
            point = higher
        return replace(result, point=point, path=[*path[:-1], likelihood.value(point)], steps=steps)


def _em_step(likelihood: Likelihood, point: Floats, value: float) -> tuple[Floats, float]:
    assert isinstance(likelihood, PhaseLikelihood)
    moved = likelihood.em_steps(point)[0]
    reached = likelihood.value(moved)
    return (moved, reached) if reached >= value else (point, value)


def _finalists(likelihood: PhaseLikelihood) -> tuple[Floats, int]:
    """The points that lead after the heats, and the EM steps that these took."""
    ramp, span = np.linspace(0, 1, likelihood.stages), likelihood.sample.span
    shapes = [rates for ratio in RATIOS for rates in (ratio**ramp, 1 + (ratio - 1) * ramp)]
    # With equal chances of entering, stage j is passed by j of every N faults.
    passing = np.arange(1, likelihood.stages + 1) / likelihood.stages
    rates = np.array([one * (passing @ (1 / one)) / mean for one, mean in itertools.product(shapes, MEANS)])
    points, taken = likelihood.points(np.ones_like(rates), rates * span.end / span.mean), 0
    for steps, going_on in HEATS:
        taken += steps * len(points)
        for _ in range(steps):
            points, values = likelihood.em_steps(points)
        points = points[np.argsort(-values)[:going_on]]
    return points, taken


def _tidy(likelihood: PhaseLikelihood, point: Floats) -> Floats:
    """The same distribution with rising rates, and with no trace of the stages that are not in use."""
    point = likelihood.points(*in_order(*likelihood.chain(point)))
    entering, rates = likelihood.chain(point)
    used = likelihood.found_by_stage(point) > UNUSED
    return likelihood.rescaled(likelihood.points(entering * used, np.maximum(rates, rates[used.argmax()])))


def _beyond_saddle(likelihood: PhaseLikelihood, point: Floats) -> Floats | None:
    """A higher point, if there is one nearby. A stage at 0 has no gradient, even where it would be of use."""
    local = LocalModel(likelihood, point)
    directions = np.vstack([local.eigenvectors.T[local.eigenvalues < -FLAT], local.step(1.0)[0]])
    lengths = np.array([1.0, 0.3, 0.1, 0.03, 0.01])
    trials = likelihood.clip(point + np.kron(np.append(lengths, -lengths)[:, None], directions))
    values = likelihood.values(trials)
    return trials[values.argmax()] if values.max() > local.value + CLOSE_ENOUGH / 100 else None


def _boundary(likelihood: PhaseLikelihood, point: Floats) -> Boundary | None:
    """Equal rates, and stages in mid-chain at which no fault enters, lie within the model."""
    entering, rates = likelihood.chain(point)
    first = int((entering > 0).argmax())
    names = [f"alpha{stage + 1} → 0" for stage in range(first)]
    for stage in range(first, len(rates)):
        if rates[stage] < SLOWEST or rates[stage] * likelihood.observations.earliest > FASTEST:
            names.append(f"rate{stage + 1} → {'0' if rates[stage] < SLOWEST else '∞'}")
    return Boundary(", ".join(names), has_total=bool(rates[first] >= SLOWEST)) if names else None
