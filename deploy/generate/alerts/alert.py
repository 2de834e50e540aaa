"""What an alert is, before it is written as a rule."""

from dataclasses import dataclass
from typing import Literal

from deploy.generate.thresholds import HOUR, MINUTE


@dataclass(frozen=True)
class Alert:
    name: str
    severity: Literal["critical", "warning"]
    hold: int
    condition: str
    summary: str
    description: str
    about: Literal["drop", "target", "instance", "job"] = "target"
    """A drop's and a target's alerts link to its page. Only an instance's keep the `instance` label."""


def duration(seconds: int) -> str:
    """As Prometheus writes it, in the largest unit that fits."""
    units = {"h": HOUR, "m": MINUTE}
    whole = (f"{seconds // size}{unit}" for unit, size in units.items() if seconds and seconds % size == 0)
    return next(whole, f"{seconds}s")
