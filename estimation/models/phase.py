"""Phase-type models in the canonical form of Okamura and Dohi: a fault passes through a chain of stages.

The chain's Laplace transform is a plain product, and a sum along a contour inverts it. Unlike
uniformisation or a matrix exponential, that costs the same however far apart the rates lie.
"""

import math

import numpy as np
from numpy.typing import NDArray

from estimation.data import Floats
from estimation.models.base import Model, Values, units

Complexes = NDArray[np.complex128]

# The hyperbola s(u) = μ (1 + sin(iu − ANGLE)) of Weideman and Trefethen's method, and the trapezoidal rule
# along it. Tuned against the 120-digit sums of benchmarks.support.precise, for chains of up to 20 stages.
_ANGLE, _SPACING, _WIDTH = 0.6, 0.09, 10.0
# The sum ends where e^(st) has fallen by e^−this.
_DECAY = 36.0


def contour(earliest: float) -> tuple[Complexes, Complexes]:
    """Nodes s and weights w with g(t) = Re Σ w e^(st) ĝ(s), for t from `earliest` to 1."""
    reach = math.acosh((1 + _DECAY / (_WIDTH * earliest)) / math.sin(_ANGLE))
    angles = 1j * np.arange(_SPACING / 2, reach + _SPACING, _SPACING) - _ANGLE
    weights = _WIDTH * _SPACING / math.pi * np.cos(angles)
    return _WIDTH * (1 + np.sin(angles)), np.asarray(weights, dtype=np.complex128)


_NODES, _WEIGHTS = contour(1.0)


class PhaseType(Model):
    """F = Σ alpha_i P(E_i + ... + E_N ≤ t), where E_j is exponential with rate_j, and the rates rise.

    A fault enters the chain at stage i with the chance alpha_i, and is found when it leaves the last.
    """

    survival = True
    limits = ("exp",)

    def __init__(self, stages: int) -> None:
        self.stages = stages
        numbers = range(1, stages + 1)
        self.parameters = units(**{f"alpha{i}": 0 for i in numbers}, **{f"rate{i}": -1 for i in numbers})

    @property
    def parameter_count(self) -> int:
        """The alphas sum to 1, so one of them is not free."""
        return 2 * self.stages

    def log_tail(self, t: Floats, p: Values) -> Floats:
        _, outflow = self._transforms(t, p, shift=0.0)
        found = _invert(outflow / _NODES)
        inside, _ = self._transforms(t, p, shift=p[self.stages])
        # Each tail keeps its relative precision only in its own transform.
        tail = np.where(found < 0.5, np.log1p(-found), np.log(_invert(inside)) - p[self.stages] * t)
        return np.where(t == 0, 0.0, np.where(t == np.inf, -np.inf, tail))

    def log_density(self, t: Floats, p: Values) -> Floats:
        _, outflow = self._transforms(t, p, shift=p[self.stages])
        return np.log(_invert(outflow) / t) - p[self.stages] * t

    def _transforms(self, t: Floats, p: Values, shift: float) -> tuple[Complexes, Complexes]:
        """Those of the survival function and the density, each times e^(shift·t), with t as the unit."""
        inside = outflow = np.zeros(1, dtype=complex)
        for alpha, rate in zip(p[: self.stages], p[self.stages :], strict=True):
            in_stage = (np.asarray(alpha)[..., None] + outflow) / (_NODES + ((rate - shift) * t)[..., None])
            inside, outflow = inside + in_stage, in_stage * (rate * t)[..., None]
        return inside, outflow


def _invert(transform: Complexes) -> Floats:
    return np.maximum((transform @ (_WEIGHTS * np.exp(_NODES))).real, 0.0)
