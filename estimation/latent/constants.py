"""The numbers that the model of latent faults takes as given. `benchmarks.latent` tries other values."""

from dataclasses import dataclass

YEAR = 365.0
"""Latent faults are those that will be fixed within so many days."""
DORMANT_DAYS = 180
"""A project is dormant while its code does not change for longer than this."""


@dataclass(frozen=True)
class Constants:
    """Each spread is the standard deviation of a logarithm."""

    curve: str = "llogis"
    """The catalogue's curve for the delay from a fault's origin to its fix."""
    curve_spread: float = 0.1
    """How far the rate of fixes may depart from that curve, with each doubling of age."""
    window: float = 6 * YEAR
    """Fixes older than this say nothing of today."""
    trait_means: tuple[float, ...] = (0.8, -0.3, -3.0, 0.3)
    trait_spreads: tuple[float, ...] = (0.12, 0.15, 1.0, 0.2)
    """The priors of the effects of `design.traits`. The first is the power of size by which faults grow."""
    change_shape: float = 3.0
    """The shape of the gamma law by which changes of one size differ in their faults."""
    fault_drift: float = 0.05
    """How far the faults that a change brings drift in a year, for good."""
    fault_swing: float = 0.05
    """How far they swing about that level."""
    fixing_drift: float = 0.15
    """How far the pace of fixing drifts in a year, for good."""
    fixing_swing: float = 0.4
    """How far it swings about that level."""
    swing_days: float = 500.0
    """How long a swing lasts."""
    extra_spread: float = 0.18
    """What the model leaves out, in every forecast."""
    directory_shape: float = 2.0
    """The shape of the gamma law by which directories differ in their faults, for the same changes."""
    directory_memory: float = 1.5 * YEAR
    """The days in which a fix loses all but 1/e of its say about its directory."""
    directory_spread: float = 0.3
    """How far a directory's share may move, however many fixes it has had."""


DEFAULT = Constants()
