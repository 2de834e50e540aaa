"""The stored form of a fit. What is read is checked, since a store outlives versions."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from estimation.data import Floats
from estimation.fitting.frozen import Frozen
from estimation.models.base import Model
from estimation.models.hazard import DiscreteHazard
from estimation.models.names import family_of, load, model_name

Status = Literal["converged", "limit", "failed"]
NO_STEPS = Frozen(em=0, ecm=0, newton=0)

_ModelName = Annotated[str, AfterValidator(model_name)]
_Texts = Annotated[list[str], AfterValidator(tuple)]
_Numbers = Annotated[list[float], AfterValidator(tuple)]
_Estimates = Annotated[dict[str, float | None], AfterValidator(Frozen)]


class _Stored(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def dump(cls, source: object) -> dict[str, Any]:
        """The source's attributes that have the names of the fields, as plain values."""
        values = ((name, getattr(source, name, None)) for name in cls.model_fields)
        return {
            name: list(value)
            if isinstance(value, tuple)
            else dict(value)
            if isinstance(value, dict)
            else value
            for name, value in values
        }


class StoredCurve(_Stored):
    """What a `MeanValueFunction` needs to predict from the data's end on."""

    model: _ModelName
    shape: _Numbers
    log_level: float
    end: float = Field(gt=0)
    found: int = Field(ge=1)

    @model_validator(mode="after")
    def _belongs_to_its_model(self) -> Self:
        model, end = load(self.model), np.array([self.end])
        if len(self.shape) != len(model.parameters):
            raise ValueError(f"it is not a curve of {self.model}")
        with np.errstate(all="ignore"):
            if np.isnan(self._at_end(model, end, np.array(self.shape))).any():
                raise ValueError(f"its parameters lie outside the range of {self.model}")
        return self

    def _at_end(self, model: Model, end: Floats, shape: Floats) -> list[Floats]:
        """Values that are NaN for parameters outside the model's range."""
        return [model.log_tail(end, shape), model.log_density(end, shape)]


class StoredHazardCurve(StoredCurve):
    """The same for a `HazardMeanValueFunction`."""

    step_length: float = Field(gt=0)
    held_effect: float
    uneven_ends: _Numbers

    def _at_end(self, model: Model, end: Floats, shape: Floats) -> list[Floats]:
        return [np.log(cast(DiscreteHazard, model).baseline_rate(end / self.step_length, shape))]


def curve_form(model: object) -> type[StoredCurve]:
    """The form in which a curve of that model is stored."""
    return StoredHazardCurve if family_of(str(model)) == "hazard" else StoredCurve


class StoredFit(_Stored):
    """The fields of a `Fit`. One that was added after the first release needs a default."""

    model: _ModelName
    covariates: _Texts
    cumulative: bool
    status: Status
    limit: str | None
    reason: str | None
    notes: _Texts
    loglik: float | None
    mse: float | None
    omega: float | None
    residual: float | None
    parameters: _Estimates
    coefficients: Annotated[dict[str, float], AfterValidator(Frozen)]
    standard_errors: _Estimates
    parameter_count: int
    intervals: int = Field(ge=1)
    method: str
    iterations: int
    steps: Annotated[dict[str, int], AfterValidator(Frozen)] = NO_STEPS
    warm_starts: int
    curve: StoredCurve | None = None

    @field_validator("curve", mode="before")
    @classmethod
    def _in_its_form(cls, curve: object) -> object:
        return curve_form(curve.get("model")).model_validate(curve) if isinstance(curve, dict) else curve

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        failed = self.status == "failed"
        if failed != (self.loglik is None) or failed != (self.curve is None):
            raise ValueError("its figures do not go with its status")
        if not failed and set(self.coefficients) != set(self.covariates):
            raise ValueError("its coefficients do not go with its covariates")
        return self

    @classmethod
    def read(cls, stored: object) -> Self:
        """Raises a ValueError that names the first thing wrong."""
        try:
            return cls.model_validate(dict(stored) if isinstance(stored, Mapping) else stored)
        except ValidationError as error:
            first = error.errors()[0]
            where = "".join(f"{part}: " for part in first["loc"])
            problem = first["msg"].removeprefix("Value error, ")
            raise ValueError(f"the stored fit is unusable: {where}{problem}") from None
