"""The catalogue's growth models, each laid out by how much is left and by one shape.

Time is a share of the window, so 1 is now. `odds` is the faults left for each one found. With that as a
parameter of every family, all of them can share one prior belief about it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from estimation.data import Floats
from estimation.models.names import load

Quantile = Callable[[Floats], Floats]


@dataclass(frozen=True)
class CurveFamily:
    """A model of the catalogue, and the prior over its curves."""

    name: str
    parameters: Callable[[Floats, Floats], tuple[Floats, ...]]
    """The model's own parameters, from odds and shape."""
    shapes: tuple[float, float]
    """The range of the shape, over whose logarithm the prior is flat."""
    prior: float = 1.0

    def curve(self, time: Floats, odds: Floats, shape: Floats) -> Floats:
        """The faults expected by each time, as a multiple of those expected by now."""
        return np.exp(load(self.name).log_cdf(time, self.parameters(odds, shape))) * (1 + odds)

    def log_shares(self, edges: Floats, odds: Floats, shape: Floats) -> Floats:
        """The log of the curve's rise between neighbouring edges."""
        return load(self.name).log_increments(edges, self.parameters(odds, shape)) + np.log1p(odds)


class _LevellingOff(CurveFamily):
    """A decline on top of a steady stream, as in code that keeps gaining faults.

    `odds` is that of the decline alone, and the shape is the stream's faults for each of the decline's.
    """

    def log_shares(self, edges: Floats, odds: Floats, shape: Floats) -> Floats:
        return np.log((np.exp(super().log_shares(edges, odds, shape)) + shape * np.diff(edges)) / (1 + shape))


def _of_log_time(quantile: Quantile, odds: Floats, steepness: Floats) -> tuple[Floats, Floats]:
    return -quantile(1 / (1 + odds)) / steepness, 1 / steepness


def _cut_at_zero(quantile: Quantile, odds: Floats, odds_of_cut: Floats) -> tuple[Floats, Floats]:
    cut = odds_of_cut / (1 + odds_of_cut)
    first, last = quantile(cut), quantile(cut + (1 - cut) / (1 + odds))
    return -first / (last - first), 1 / (last - first)


def _gamma(odds: Floats, shape: Floats) -> tuple[Floats, Floats]:
    return shape, special.gammaincinv(shape, 1 / (1 + odds))


def _pareto(odds: Floats, shape: Floats) -> tuple[Floats, Floats]:
    return shape, 1 / np.expm1(np.log1p(1 / odds) / shape)


def _gumbel_max_quantile(level: Floats) -> Floats:
    return -np.log(-np.log(level))


def _gumbel_min_quantile(level: Floats) -> Floats:
    return np.log(-np.log1p(-level))


# The ranges run from a decline that is steepest at the start to a late, sharp peak. They and the priors
# (halved for the extreme tails) were chosen by judgement, and checked by `benchmarks.residuals`.
FAMILIES = (
    CurveFamily("gamma", _gamma, (0.4, 20)),
    CurveFamily("pareto", _pareto, (0.5, 20), prior=0.5),
    CurveFamily("lnorm", partial(_of_log_time, special.ndtri), (0.3, 6)),
    CurveFamily("llogis", partial(_of_log_time, special.logit), (0.5, 10)),
    CurveFamily("lxvmax", partial(_of_log_time, _gumbel_max_quantile), (0.3, 6), prior=0.5),
    CurveFamily("lxvmin", partial(_of_log_time, _gumbel_min_quantile), (0.4, 8)),
    CurveFamily("tnorm", partial(_cut_at_zero, special.ndtri), (1e-5, 20)),
    CurveFamily("tlogis", partial(_cut_at_zero, special.logit), (1e-4, 20)),
    CurveFamily("txvmax", partial(_cut_at_zero, _gumbel_max_quantile), (1e-8, 20), prior=0.5),
    CurveFamily("txvmin", partial(_cut_at_zero, _gumbel_min_quantile), (1e-3, 20), prior=0.5),
)
# The alternative to them all, with no finite total.
LEVELLING_OFF = _LevellingOff("exp", lambda odds, _: (np.log1p(1 / odds),), (0.05, 20))
