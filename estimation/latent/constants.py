"""The numbers that the model of latent faults takes as given. `benchmarks.latent` tries other values."""

from dataclasses import dataclass

YEAR = 365.0
"""Latent faults are those that will be fixed within so many days."""


@dataclass(frozen=True)
class Constants:
    """Each spread is the standard deviation of a logarithm."""

    curve: str = "lnorm"
    """The catalogue's curve for the delay from a fault's origin to its fix."""
    curve_spread: float = 0.1
    """How far the rate of fixes may depart from that curve, with each doubling of age."""
    window: float = 6 * YEAR
    """Fixes older than this say nothing of today."""
    size_power: float = 0.7
    """Faults grow with this power of a change's size, until the project's own fixes show another."""
    change_shape: float = 2.0
    """The shape of the gamma law by which changes of one size differ in their faults."""
    fault_drift: float = 0.05
    """How far the faults that a change brings drift in a year, for good."""
    fault_swing: float = 0.1
    """How far they swing about that level."""
    fixing_drift: float = 0.15
    """How far the pace of fixing drifts in a year, for good."""
    fixing_swing: float = 0.4
    """How far it swings about that level."""
    swing_days: float = 500.0
    """How long a swing lasts."""
    extra_spread: float = 0.1
    """What the model leaves out, in every forecast."""


DEFAULT = Constants()
