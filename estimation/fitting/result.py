"""What a fit found, and what follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from estimation.data import FaultData, Floats
from estimation.fitting.frozen import Frozen
from estimation.fitting.mean_value import Future, HazardMeanValueFunction, MeanValueFunction
from estimation.fitting.storage import NO_STEPS, Status, StoredFit, StoredHazardCurve, curve_form
from estimation.models.names import Family, family_of


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One model fitted to one set of data: its estimates, how the search ended, and its predictions.

    A failed fit has a `reason`, None for every figure, and no predictions.

    >>> from estimation import FaultData, fit
    >>> one = fit(FaultData([1, 2, 3, 4], [16, 8, 4, 2]), "exp")
    >>> one.status, round(one.omega), round(one.expected(1)), round(one.reliability(1), 2)
    ('converged', 32, 1, 0.37)
    """

    model: str
    status: Status
    limit: str | None = None
    """The model that this one turns into, or else the parameters that run off, as in `b → 0`."""
    reason: str | None = None
    notes: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    cumulative: bool = False
    loglik: float | None = None
    mse: float | None = None
    """The mean squared error of the cumulative count, over the intervals' ends."""
    omega: float | None = None
    """The total number of faults; with covariates, the total if all of them were 0. None if not finite."""
    residual: float | None = None
    """The faults still to be found, with the covariates held. None if not finite."""
    parameters: Mapping[str, float | None] = field(default_factory=Frozen)
    """Those of the limit, where that is another model."""
    coefficients: Mapping[str, float] = field(default_factory=Frozen)
    standard_errors: Mapping[str, float | None] = field(default_factory=Frozen)
    parameter_count: int
    intervals: int
    method: str
    iterations: int = 0
    """All the steps that the search took."""
    steps: Mapping[str, int] = NO_STEPS
    """Those steps by kind: `em`, `ecm` and `newton`."""
    warm_starts: int = 0
    """How many refits in a row have trusted their start, with no search from cold."""
    path: tuple[float, ...] = field(default=(), repr=False, compare=False)
    """The log-likelihood at the start and after each step of the local search that won."""
    _curve: MeanValueFunction | None = field(default=None, repr=False, compare=False)
    _data: FaultData | None = field(default=None, repr=False, compare=False)

    @property
    def family(self) -> Family:
        return family_of(self.model, has_covariates=bool(self.covariates))

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self.parameter_count - 2 * self.loglik

    @property
    def bic(self) -> float | None:
        if self.loglik is None:
            return None
        return self.parameter_count * math.log(self.intervals) - 2 * self.loglik

    def mean_value(self, times: ArrayLike, future: Future = "hold") -> Floats:
        """The faults expected from time 0 to each time.

        `future` says what the covariates do after the data's end: `hold` their values, follow a
        `linear` or `exponential` regression, or take the values in a `FaultData` that reaches further.
        """
        asked = np.asarray(times, dtype=float)
        if not (asked >= 0).all():
            raise ValueError("times must be numbers from 0 up")
        with np.errstate(all="ignore"):
            return self._fitted().mean_value(asked.ravel(), future).reshape(asked.shape)

    def expected(self, horizon: float, future: Future = "hold") -> float:
        """The faults expected within `horizon` after the data's end."""
        if not horizon >= 0:
            raise ValueError(f"horizon must be a number from 0 up, not {horizon:g}")
        curve = self._fitted()
        with np.errstate(all="ignore"):
            return float(curve.after_end(np.array([curve.end + horizon]), future)[0])

    def reliability(self, horizon: float, future: Future = "hold") -> float:
        """The chance of no fault within `horizon` after the data's end."""
        return math.exp(-self.expected(horizon, future))

    def intensity(self) -> float:
        """Faults in a unit of time, at the data's end."""
        with np.errstate(all="ignore"):
            return self._fitted().intensity()

    def to_dict(self) -> dict[str, Any]:
        """Plain values that make strict JSON."""
        curve = self._curve and curve_form(self._curve.model).dump(self._curve)
        return StoredFit.dump(self) | {"aic": self.aic, "bic": self.bic, "curve": curve}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Fit":
        """Reads `to_dict` back. With covariates, the result predicts only from the end on, holding them."""
        fields = dict(vars(StoredFit.read(stored)))
        if curve := fields.pop("curve"):
            kind = HazardMeanValueFunction if isinstance(curve, StoredHazardCurve) else MeanValueFunction
            fields["_curve"] = kind(**vars(curve), has_covariates=bool(fields["covariates"]))
        return cls(**fields)

    def _fitted(self) -> MeanValueFunction:
        if self._curve is None:
            raise ValueError(f"the {self.model} fit failed, so it predicts nothing. {self.reason}")
        return self._curve


def ranked(fits: list[Fit]) -> list[Fit]:
    """Lowest AIC first and failures last. Families that end at the same limit keep their order."""
    return sorted(fits, key=lambda one: math.inf if one.aic is None else one.aic)
