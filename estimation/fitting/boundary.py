"""What to say of a climb that ends on no peak and at no limit that has a name."""

from typing import NamedTuple

import numpy as np

from estimation.data import Floats
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.newton import FLAT, OptimisationResult

NUDGE = 1e-3


class Boundary(NamedTuple):
    name: str
    has_total: bool
    loose: list[str]
    """The covariates whose coefficients run off."""


def boundary(likelihood: Likelihood, result: OptimisationResult, covariates: list[str]) -> Boundary:
    """Follows the flat directions outward, to see which parameters run off and whether the total stays."""
    point, local, size = result.point, result.local, likelihood.shape_size
    flat = local.eigenvectors[:, local.eigenvalues <= max(FLAT, local.eigenvalues[0])]
    outward = flat @ (point @ flat)
    outward = outward / np.linalg.norm(outward) if outward.any() else flat[:, 0]
    names = []
    here, behind = likelihood.parameters(point), likelihood.parameters(point - NUDGE * outward)
    for name, now, before in zip(likelihood.model.parameters, here, behind, strict=True):
        growth = (1 - before / now) / NUDGE
        if abs(growth) > 0.03:
            names.append(f"{name} → {'0' if growth < 0 else '∞' if now > 0 else '−∞'}")
    pulls = {name: pull for name, pull in zip(covariates, outward[size:], strict=True) if abs(pull) > 0.03}
    names += [f"coefficient of {name} → {'∞' if pull > 0 else '−∞'}" for name, pull in pulls.items()]
    return Boundary(", ".join(names) or "a flat likelihood", _has_total(likelihood, point, flat), list(pulls))


def _has_total(likelihood: Likelihood, point: Floats, flat: Floats) -> bool:
    if likelihood.model.infinite_failures:
        return False
    _, tails = likelihood.tails(np.vstack([point, point + NUDGE * flat.T]))
    log_ratios = likelihood.model.log_above(tails[:, 0]) - likelihood.log_mass(tails)
    all_found = log_ratios[0] < 1e-4
    return bool(all_found or (np.abs(log_ratios - log_ratios[0]) < 0.01 * NUDGE).all())
