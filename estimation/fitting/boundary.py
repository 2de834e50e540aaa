"""What to say of a search that ends on no peak and at no limit that has a name."""

from typing import NamedTuple

import numpy as np

from estimation.data import Floats
from estimation.fitting.likelihood import Likelihood
from estimation.fitting.newton import FLAT, OptimisationResult
from estimation.fitting.objective import IMPOSSIBLE

# Chosen by judgement, and held by the tests of odd data.
# A parameter runs off if a nudge along the flat directions changes it by this share of the nudge.
NUDGE, RUNS_OFF = 1e-3, 0.03
# A likelihood has no upper bound if it rises this steeply at the bounds of the search, or if the density
# at a failure is this many times that of an even spread up to it.
UNBOUNDED, SPIKE = 0.05, 1e3


class Boundary(NamedTuple):
    name: str
    has_total: bool
    loose: tuple[str, ...] = ()
    """The covariates whose coefficients run off."""


def boundary(likelihood: Likelihood, result: OptimisationResult) -> Boundary:
    """Follows the flat directions outward, to see which parameters run off and whether the total stays."""
    point, local, size = result.point, result.local, likelihood.shape_size
    flat = local.eigenvectors[:, local.eigenvalues <= max(FLAT, local.eigenvalues[0])]
    outward = flat @ (point @ flat)
    outward = outward / np.linalg.norm(outward) if outward.any() else flat[:, 0]
    names = []
    here, behind = likelihood.parameters(point), likelihood.parameters(point - NUDGE * outward)
    for name, now, before in zip(likelihood.model.parameters, here, behind, strict=True):
        growth = (1 - before / now) / NUDGE
        if abs(growth) > RUNS_OFF:
            names.append(f"{name} → {'0' if growth < 0 else '∞' if now > 0 else '−∞'}")
    pulls = zip(likelihood.design.columns, outward[size:], strict=True)
    loose = {name: pull for name, pull in pulls if abs(pull) > RUNS_OFF}
    names += [f"coefficient of {name} → {'∞' if pull > 0 else '−∞'}" for name, pull in loose.items()]
    return Boundary(
        ", ".join(names) or "a flat likelihood", _has_total(likelihood, point, flat), tuple(loose)
    )


def why_unbounded(likelihood: Likelihood, result: OptimisationResult) -> str | None:
    """Why the likelihood has no finite maximum, if it has none."""
    exact = likelihood.sample.exact
    if not result.value > IMPOSSIBLE:
        if len(exact) and exact[0] == 0:
            return "A failure at time 0 has no finite likelihood in this model."
        return "No parameters were found that give these data a finite likelihood."
    # A density can pile up on a failure that is the only exact one, or that lies at time 0.
    if len(exact) and not 0 < exact[0] < exact[-1] and _is_spike(likelihood, result):
        return "The likelihood grows without bound as the curve closes in on one exact failure time."
    return None


def _is_spike(likelihood: Likelihood, result: OptimisationResult) -> bool:
    first, local = likelihood.sample.exact[:1], result.local
    p, tails = likelihood.tails(result.point[None])
    height = np.exp(likelihood.model.log_density(first, p) - likelihood.log_mass(tails))
    narrow = (height * first).item() > SPIKE
    return narrow or local.slope_at_bounds > UNBOUNDED or (result.stalled and not local.usable)


def _has_total(likelihood: Likelihood, point: Floats, flat: Floats) -> bool:
    if likelihood.model.infinite_failures:
        return False
    _, tails = likelihood.tails(np.vstack([point, point + NUDGE * flat.T]))
    log_ratios = likelihood.model.log_above(tails[:, 0]) - likelihood.log_mass(tails)
    all_found = log_ratios[0] < 1e-4
    return bool(all_found or (np.abs(log_ratios - log_ratios[0]) < 0.01 * NUDGE).all())
