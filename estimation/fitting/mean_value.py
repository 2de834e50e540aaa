"""A fitted mean value function: the baseline's curve, at the level that the covariates give each interval."""

import functools
import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from estimation.data import FaultData, Floats
from estimation.fitting.covariates import FUTURES, Design, filled, projected, whole_intervals
from estimation.models.hazard import DiscreteHazard
from estimation.models.names import load, unknown

Future = str | FaultData
MOST_FUTURE_INTERVALS = 10_000


@dataclass(frozen=True)
class Effects:
    """The covariates' part in the log of the level."""

    design: Design
    coefficients: Floats
    ends: Floats

    def of(self, columns: list[Floats]) -> Floats:
        return self.coefficients @ np.array(columns)

    @property
    def past(self) -> Floats:
        return self.of([column.values for column in self.design.columns.values()])

    @functools.cached_property
    def held(self) -> float:
        """A running total stays where it is. An amount per interval stays that of the last whole one."""
        row = -1 if self.design.cumulative else whole_intervals(self.ends) - 1
        return float(self.coefficients @ [column.values[row] for column in self.design.columns.values()])

    def ahead(self, future: Future, until: float) -> tuple[Floats, Floats]:
        """The ends of the coming intervals, and their effects."""
        if isinstance(future, FaultData):
            return self._known(future)
        whole = whole_intervals(self.ends)
        end, width = self.ends[-1], self.ends[whole - 1] / whole
        width = max(width, (until - end) / MOST_FUTURE_INTERVALS)
        ends = end + width * np.arange(1, math.ceil((until - end) / width) + 1)
        columns = []
        for column in self.design.columns.values():
            line = projected(column.values[:whole], self.ends[:whole], future, ends)
            # An amount that has never been negative does not become so.
            columns.append(np.maximum(line, 0.0) if column.values.min() >= 0 else line)
        return ends, self.of(columns)

    def _known(self, future: FaultData) -> tuple[Floats, Floats]:
        later = future.time > self.ends[-1]
        if not later.any():
            raise ValueError(f"the known covariates must reach beyond time {self.ends[-1]:g}")
        columns = []
        for name, column in self.design.columns.items():
            if name not in future.covariates:
                raise ValueError(f"the known covariates lack {name!r}")
            values = filled(future.covariates[name][later], column.filler, self.design.cumulative)
            columns.append(values + column.values[-1] * self.design.cumulative)
        return future.time[later], self.of(columns)


@dataclass(frozen=True)
class MeanValueFunction:
    """The faults that a fit expects, over the observed time and after it."""

    model: str
    shape: tuple[float, ...]
    log_level: float
    """The log of the factor in front of the model's G, from the end on, if the covariates are held."""
    end: float
    found: int
    effects: Effects | None = None
    """None without covariates, and in a curve that was read back from storage."""
    has_covariates: bool = False

    def mean_value(self, times: Floats, future: Future) -> Floats:
        if not self.has_covariates:
            _check_future(future)
            return self._held(0.0, times)
        values = np.empty(len(times))
        past = times < self.end
        values[~past] = self.found + self.after_end(times[~past], future)
        if past.any():
            effects = self._effects()
            values[past] = self._piecewise(0.0, effects.ends, effects.past - effects.held, times[past])
        return values

    def after_end(self, times: Floats, future: Future) -> Floats:
        """The faults expected between the data's end and each time."""
        _check_future(future)
        if future == "hold" or not self.has_covariates or not (times > self.end).any():
            return self._held(self.end, times)
        if not np.isfinite(times).all():
            raise ValueError("covariates can be projected only over a finite time")
        effects = self._effects()
        ends, ahead = effects.ahead(future, float(times.max()))
        return self._piecewise(self.end, ends, ahead - effects.held, times)

    def intensity(self) -> float:
        log_density = load(self.model).log_density(np.array([self.end]), self.shape)
        return float(np.exp(self.log_level + log_density[0]))

    def totals(self) -> tuple[float, float, float]:
        """The factor in front (with every covariate at 0), the faults left, and the curve's share found."""
        model = load(self.model)
        log_factor = self.log_level - (self.effects.held if self.effects else 0.0)
        if model.infinite_failures:
            return float(np.exp(log_factor)), math.inf, 0.0
        after_zero, after_end = model.log_above(
            model.log_tail(np.array([0.0, self.end]), self.shape)
        ).tolist()
        factor, residual = np.exp([log_factor + after_zero, self.log_level + after_end])
        return factor, residual, -math.expm1(after_end - after_zero)

    def _held(self, start: float, times: Floats) -> Floats:
        """The faults expected from the start to each time, with the covariates held."""
        return self._between(np.array([start]), times, self.log_level)

    def _piecewise(self, start: float, ends: Floats, effects: Floats, times: Floats) -> Floats:
        """The same, with the effects (less the held one) up to each of the ends. The last goes on."""
        opens, levels = np.concatenate([[start], ends[:-1]]), self.log_level + effects
        before = np.concatenate([[0.0], self._between(opens, ends, levels).cumsum()])
        row = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        return before[row] + self._between(opens[row], times, levels[row])

    def _between(self, opens: Floats, closes: Floats, log_level: float | Floats) -> Floats:
        model = load(self.model)
        tails = model.log_tail(np.concatenate([opens, closes]), self.shape)
        # NaN comes of a stretch that holds no mass at all.
        return np.fmax(np.exp(log_level + model.log_between(tails[: len(opens)], tails[len(opens) :])), 0.0)

    def _effects(self) -> Effects:
        if self.effects is None:
            raise ValueError(
                "a stored fit does not keep its covariates' values: refit it, with it as the start"
            )
        return self.effects


@dataclass(frozen=True, kw_only=True)
class HazardMeanValueFunction(MeanValueFunction):
    """That of a discrete-hazard model. Its `log_level` is the log of the faults left at the end."""

    step_length: float
    """The mean length of an interval, which those to come are taken to have."""
    held_effect: float
    uneven_ends: tuple[float, ...]
    """The ends of the observed intervals, unless they are evenly spaced."""

    def intensity(self) -> float:
        model = self._model()
        rate = model.baseline_rate(self._steps(np.array(self.end)), self.shape) / self.step_length
        return float(np.exp(self.log_level) * model.multiplier(self.held_effect, self.shape) * rate)

    def totals(self) -> tuple[float, float, float]:
        left = float(np.exp(self.log_level))
        return self.found + left, left, self.found / (self.found + left)

    def _held(self, start: float, times: Floats) -> Floats:
        return self._piecewise(start, np.array([self.end]), np.zeros(1), times)

    def _piecewise(self, start: float, ends: Floats, effects: Floats, times: Floats) -> Floats:
        model, edges = self._model(), np.concatenate([[start], ends])
        multipliers = model.multiplier(self.held_effect + effects, self.shape)
        at_edges, at_times = (model.baseline(self._steps(t), self.shape) for t in (edges, times))
        before = np.concatenate([[0.0], (multipliers * np.diff(at_edges)).cumsum()])
        row = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        # NaN comes of an infinite hazard over no time.
        hazard = np.fmax(before[row] + multipliers[row] * (at_times - at_edges[row]), 0.0)
        return (np.exp(self.log_level) + (0 if start else self.found)) * -np.expm1(-hazard)

    def _steps(self, times: Floats) -> Floats:
        if not self.uneven_ends:
            return times / self.step_length
        ends = np.array(self.uneven_ends)
        observed = np.interp(times, np.append(0, ends), np.append(0, steps_at(ends)))
        return observed + np.maximum(times - self.end, 0) / self.step_length

    def _model(self) -> DiscreteHazard:
        return cast(DiscreteHazard, load(self.model))


def steps_at(ends: Floats) -> Floats:
    """The intervals counted up to each end. A last one that is still running counts for its part."""
    widths = np.diff(ends, prepend=0.0)
    steps = (widths > 0).astype(float)
    if whole_intervals(ends) < len(ends):
        steps[-1] = widths[-1] / widths[-2]
    return steps.cumsum()


def _check_future(future: Future) -> None:
    if not isinstance(future, FaultData) and future not in FUTURES:
        raise unknown("case for future covariates", future, FUTURES)
