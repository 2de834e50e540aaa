"""What a metric is: its name, its help text, and how it is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from monitor.formatting import SECONDS_A_DAY

Source = TypeVar("Source")
Reading = float | None | Mapping[Any, float | None]
"""One value, or a mapping from label values to values. None is left out."""

DAY = SECONDS_A_DAY


@dataclass(frozen=True)
class Metric(Generic[Source]):
    name: str
    help: str
    read: Callable[[Source], Reading]
    labels: tuple[str, ...] = ()
    type: Literal["gauge", "counter"] = "gauge"
