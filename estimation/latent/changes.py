"""A history of changes as checked arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from estimation.data import Counts, Floats, finite

# A century. Times in seconds would otherwise be taken for millions of days.
MOST_DAYS = 36_525


@dataclass(frozen=True, eq=False)
class Changes:
    """What was known on the day `now`. The arrays are those of `latent_faults`."""

    landed: Floats
    added: Floats
    origin: Counts
    released: Floats
    now: float

    @classmethod
    def checked(
        cls, landed: ArrayLike, added: ArrayLike, origin: ArrayLike, released: ArrayLike, now: float
    ) -> "Changes":
        """Leaves out whatever came after `now`."""
        days, sizes, origins = (
            _numbers("landed", landed),
            _numbers("added", added),
            _numbers("origin", origin),
        )
        if not len(days) == len(sizes) == len(origins):
            raise ValueError(
                "landed, added and origin need a value for each change, "
                f"but have {len(days)}, {len(sizes)} and {len(origins)}"
            )
        _require(np.diff(days, prepend=-np.inf) >= 0, "landed must be in order of time", days)
        _require(sizes >= 0, "added must not be negative", sizes)
        is_earlier = (origins == origins.round()) & (origins >= -1) & (origins < np.arange(len(origins)))
        _require(is_earlier, "origin must be the index of an earlier change, or -1", origins)
        now = finite("now", now)
        if len(days) and now - days[0] > MOST_DAYS:
            raise ValueError(f"times must be in days, but the first change is {now - days[0]:.0f} before now")
        return cls(days, sizes, origins.astype(np.int64), np.unique(_numbers("released", released)), now).at(
            now
        )

    def at(self, day: float) -> "Changes":
        """What was known on that day."""
        known = self.between(None, day)
        released = self.released[self.released <= day]
        return Changes(self.landed[known], self.added[known], self.origin[known], released, day)

    def between(self, since: float | None, until: float | None) -> slice:
        """The changes that landed after `since`, up to and on `until`. None sets no limit."""
        first, last = (
            default if day is None else int(np.searchsorted(self.landed, day, side="right"))
            for day, default in ((since, 0), (until, len(self.landed)))
        )
        return slice(first, max(first, last))

    @cached_property
    def ages(self) -> Floats:
        return self.now - self.landed

    @cached_property
    def work_ages(self) -> Floats:
        """The ages of the changes that added to the product's code or fixed it."""
        return self.ages[(self.added > 0) | (self.origin >= 0)]

    @cached_property
    def fixes(self) -> Counts:
        """The index of each fix."""
        return np.flatnonzero(self.origin >= 0)

    @property
    def days(self) -> float:
        """The length of the history, from the first change to the product's code."""
        return float(self.ages[self.added > 0].max(initial=0))

    @property
    def last_release(self) -> float | None:
        return float(self.released[-1]) if len(self.released) else None

    def fixed_within(self, days: float, day: float, since: float | None = None) -> int:
        """The fixes in so many days after `day`, to the changes from `since` to that day."""
        origins, chosen = self.origin[self.between(day, day + days)], self.between(since, day)
        return int(((chosen.start <= origins) & (origins < chosen.stop)).sum())


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers") from None
    if numbers.ndim != 1 or np.asarray(values).dtype.kind in "mM":
        raise ValueError(f"{name} must be a flat list of plain numbers")
    _require(np.isfinite(numbers), f"{name} must be finite", numbers)
    return numbers


def _require(holds: np.ndarray, rule: str, values: Floats) -> None:
    if not holds.all():
        at = int(np.argmin(holds))
        raise ValueError(f"{rule}, but is {values[at]:g} at index {at}")
