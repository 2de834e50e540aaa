"""Covariates made fit for regression, and their values in the future."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.data import FaultData, Floats
from estimation.models.names import unknown

FEWEST_VALUES = 3
# A standardised covariate is collinear if the others leave less of it than this.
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

    @property
    def standardised(self) -> Floats:
        return (self.values - self.centre) / self.spread


@dataclass(frozen=True)
class Design:
    columns: dict[str, Column]
    cumulative: bool
    notes: dict[str, str]
    """What was done about each covariate that could not be used as it came."""

    @property
    def matrix(self) -> Floats:
        return np.array([column.standardised for column in self.columns.values()]).T

    def only(self, names: Iterable[str]) -> "Design":
        wanted = set(names)
        columns = {name: column for name, column in self.columns.items() if name in wanted}
        notes = {
            name: note for name, note in self.notes.items() if name in wanted or name not in self.columns
        }
        return Design(columns, self.cumulative, notes)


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
        column = _column(raw, float(seen.mean()), cumulative)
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
    return Column(values, filler, float(values.mean()), float(values.std()))


def _explained_by(column: Column, others: dict[str, Column]) -> list[str]:
    if not others:
        return []
    matrix = np.array([other.standardised for other in others.values()]).T
    weights = np.linalg.lstsq(matrix, column.standardised)[0]
    if (column.standardised - matrix @ weights).std() > COLLINEAR:
        return []
    return [name for name, weight in zip(others, weights, strict=True) if abs(weight) > COLLINEAR]


def whole_intervals(ends: Floats) -> int:
    """All but the last, if that is shorter than the two before it and so seems to be still running."""
    widths = np.diff(ends[-4:], prepend=0.0)[-3:]
    return len(ends) - int(len(widths) > 1 and widths[-1] < 0.999 * widths[:-1].min())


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
