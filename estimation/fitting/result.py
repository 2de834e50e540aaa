"""What a fit found, and what follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from estimation.data import Floats
from estimation.fitting import storage
from estimation.fitting.curve import Future, MeanValueFunction
from estimation.fitting.frozen import Frozen

Status = Literal["converged", "limit", "failed"]


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A failed fit has a `reason`, None for every figure, and no predictions."""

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
    warm_starts: int = 0
    """How many refits in a row have trusted their start, with no search from cold."""
    path: tuple[float, ...] = field(default=(), repr=False, compare=False)
    """The log-likelihood at the start and after each step of the climb that won."""
    _curve: MeanValueFunction | None = field(default=None, repr=False, compare=False)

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
        return storage.dump(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Fit":
        """Reads `to_dict` back. With covariates, the result predicts only from the end on, holding them."""
        return cls(**storage.read(stored))

    def _fitted(self) -> MeanValueFunction:
        if self._curve is None:
            raise ValueError(f"the {self.model} fit failed, so it predicts nothing. {self.reason}")
        return self._curve


def ranked(fits: list[Fit]) -> list[Fit]:
    """Lowest AIC first and failures last. Families that end at the same limit keep their order."""
    return sorted(fits, key=lambda one: math.inf if one.aic is None else one.aic)
