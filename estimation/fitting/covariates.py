"""Covariates made fit for regression, and their values in the future."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from estimation.data import FaultData, Floats
from estimation.models.names import unknown

# Two values fit a slope exactly, and say nothing of its error.
FEWEST_VALUES = 3
# A standardised covariate is collinear if the others leave less of it than this. Its square is still
# well above the round-off of the information matrix.
COLLINEAR = 1e-5
FUTURES = ("hold", "linear", "exponential")


@dataclass(frozen=True)
class Column:
    values: Floats
    """In the user's units, with gaps filled, and summed up if the design is cumulative."""
    filler: float
    """What stands in for an interval that was not observed."""
    centre: float
    spread: float
    standardised: Floats


@dataclass(frozen=True)
class Design:
    """The covariates that a model uses."""

    columns: dict[str, Column]
    cumulative: bool
    notes: dict[str, str]
    """What was done about each covariate that could not be used as it came."""

    @functools.cached_property
    def matrix(self) -> Floats:
        """A row for each standardised covariate."""
        return np.array([column.standardised for column in self.columns.values()])

    @functools.cached_property
    def centres(self) -> Floats:
        return np.array([column.centre for column in self.columns.values()])

    @functools.cached_property
    def spreads(self) -> Floats:
        return np.array([column.spread for column in self.columns.values()])

    def standardised(self, coefficients: Mapping[str, float]) -> list[float]:
        """The coefficients for the standardised covariates, 0 for any that is not given."""
        return [coefficients.get(name, 0.0) * column.spread for name, column in self.columns.items()]

    def only(self, names: Iterable[str]) -> "Design":
        wanted = set(names)
        columns = {name: column for name, column in self.columns.items() if name in wanted}
        notes = {
            name: note for name, note in self.notes.items() if name in wanted or name not in self.columns
        }
        return Design(columns, self.cumulative, notes)


NO_COVARIATES = Design({}, cumulative=False, notes={})


def covariate_names(data: FaultData, names: str | Iterable[str]) -> list[str]:
    asked = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in asked:
        if name not in data.covariates:
            raise unknown("covariate", name, data.covariates)
    return asked


def design(data: FaultData, names: str | Iterable[str], cumulative: bool) -> Design:
    """No interval is ever dropped, so that AICs with and without covariates stay comparable."""
    columns: dict[str, Column] = {}
    notes = {}
    for name in covariate_names(data, names):
        raw = data.covariates[name]
        seen = raw[~np.isnan(raw)]
        if len(seen) < FEWEST_VALUES:
            notes[name] = f"{name} was left out: it is known for only {len(seen)} of {len(raw)} intervals."
            continue
        column = _column(raw, float(seen.sum()) / len(seen), cumulative)
        if np.ptp(seen) <= 1e-12 * np.abs(seen).max() or not 0 < column.spread < np.inf:
            notes[name] = f"{name} was left out: it is constant."
        elif twins := _explained_by(column, columns):
            notes[name] = f"{name} was left out: it is collinear with {', '.join(twins)}."
        else:
            columns[name] = column
            if len(seen) < len(raw):
                notes[name] = (
                    f"{name} is missing for {len(raw) - len(seen)} of {len(raw)} intervals, "
                    f"where its mean of {column.filler:.4g} stands in."
                )
    return Design(columns, bool(cumulative and columns), notes)


def filled(raw: Floats, filler: float, cumulative: bool) -> Floats:
    values = np.where(np.isnan(raw), filler, raw)
    return values.cumsum() if cumulative else values


def _column(raw: Floats, filler: float, cumulative: bool) -> Column:
    values = filled(raw, filler, cumulative)
    centre = float(values.sum()) / len(values)
    centred = values - centre
    spread = math.sqrt(centred @ centred / len(values))
    return Column(values, filler, centre, spread, centred / spread)


def _explained_by(column: Column, others: dict[str, Column]) -> list[str]:
    if not others:
        return []
    matrix = np.array([other.standardised for other in others.values()])
    weights = np.linalg.solve(matrix @ matrix.T, matrix @ column.standardised)
    rest = column.standardised - weights @ matrix
    if rest @ rest > COLLINEAR**2 * len(rest):
        return []
    return [name for name, weight in zip(others, weights, strict=True) if abs(weight) > COLLINEAR]


def whole_intervals(ends: Floats) -> int:
    """All but the last, if that is shorter than the two before it and so seems to be still running."""
    *before, last = [b - a for a, b in itertools.pairwise([0.0, *ends[-4:].tolist()])][-3:]
    return len(ends) - int(bool(before) and last < 0.999 * min(before))


def projected(values: Floats, ends: Floats, future: str, times: Floats) -> Floats:
    """Case III of Li, Dohi and Okamura (2022): a regression on time, of the values or of their logs."""
    if future == "exponential":
        positive = values > 0
        if positive.sum() < 2:
            raise ValueError("exponential regression needs a covariate with at least two values above 0")
        return np.exp(projected(np.log(values[positive]), ends[positive], "linear", times))
    offsets = (ends - ends.mean()) / ends[-1]
    slope = offsets @ values / max(offsets @ offsets, 1e-300)
    return values.mean() + slope * (times - ends.mean()) / ends[-1]
