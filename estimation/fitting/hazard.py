"""Fits the discrete-hazard models. The curves' own search, EM and ECM serve, on another likelihood."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.covariates import Design
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.mean_value import Effects, HazardMeanValueFunction, MeanValueFunction, steps_at
from estimation.fitting.objective import NO_CHANCE
from estimation.fitting.sample import Sample
from estimation.fitting.search import Search
from estimation.models.base import Values
from estimation.models.hazard import DiscreteHazard
from estimation.models.names import family_of


class HazardLikelihood(Likelihood):
    """The log of the share of faults left is minus the sum of the intervals' hazards.

    The search coordinates describe the hazard at the covariates' means, which keeps them apart from β.
    """

    model: DiscreteHazard

    def __init__(self, name: str, data: FaultData, design: Design) -> None:
        steps = steps_at(data.time)
        super().__init__(name, Sample(FaultData(steps, data.faults), dense=True), design)
        self._ends, self._step_length = data.time, data.end / steps[-1]
        self._is_even = np.allclose(data.time, steps * self._step_length, rtol=1e-9, atol=0)
        # The limits count time and not intervals, so they are limits only where those are the same.
        self.limits = self.model.limits if self._is_even else ()
        self._covariates = np.array([column.values / column.spread for column in design.columns.values()])
        self._means = design.centres / design.spreads

    def parameters(self, point: Floats) -> Values:
        return self.model.shifted(super().parameters(point), -point[self.shape_size :] @ self._means)

    def point_at(self, shape: Sequence[float], coefficients: Mapping[str, float]) -> Floats:
        mean_effect = np.array(self.design.standardised(coefficients)) @ self._means
        return super().point_at(list(self.model.shifted(shape, mean_effect)), coefficients)

    def tails(self, points: Floats) -> tuple[Values, Floats]:
        coefficients = points[:, self.shape_size :]
        p = self.model.decode(points.T[: self.shape_size, :, None], self.sample.span)
        p = self.model.shifted(p, -(coefficients @ self._means)[:, None])
        effects = coefficients @ self._covariates if self.design.columns else 0.0
        hazards = self.model.multiplier(effects, p) * np.diff(self.model.baseline(self.sample.edges, p))
        tails = np.zeros((len(points), len(self.sample.edges)))
        np.cumsum(-hazards, axis=1, out=tails[:, 1:])
        return p, tails

    def mean_value_function(self, point: Floats) -> MeanValueFunction:
        total, log_left = self.sample.total, max(self.tails(point[None])[1][0, -1], NO_CHANCE)
        effects = Effects(self.design, self.coefficients(point), self._ends) if self.design.columns else None
        return HazardMeanValueFunction(
            self.name,
            tuple(map(float, self.parameters(point))),
            float(math.log(total) + log_left - np.log(-np.expm1(log_left))),
            float(self._ends[-1]),
            int(total),
            effects,
            has_covariates=effects is not None,
            step_length=float(self._step_length),
            held_effect=effects.held if effects else 0.0,
            uneven_ends=() if self._is_even else tuple(self._ends.tolist()),
        )

    def fitted_counts(self, point: Floats, curve: MeanValueFunction) -> Floats:
        return curve.mean_value(self._ends, "hold")


class HazardSearch(Search):
    pilot = "cox_weibull"
    # A limit's coefficients are on another scale than probit's, so no trial point shows that it still wins.
    trusts_limits = False

    @classmethod
    def obstacle(cls, data: FaultData, design: Design) -> str | None:
        if data.failure_at_end.any():
            return "A discrete-hazard model needs counts for each interval, not exact failure times."
        return super().obstacle(data, design)

    def likelihood(self, name: str, subset: Design | None = None) -> Likelihood:
        if family_of(name) != "hazard":
            return super().likelihood(name, subset)
        return HazardLikelihood(name, self.sample.data, subset or self.design)
