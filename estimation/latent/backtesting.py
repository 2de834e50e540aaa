"""What would have been said on earlier days, beside the fixes that then came."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from estimation.latent.constants import YEAR
from estimation.latent.model import Estimate, LatentFaults

FEWEST_RELEASES = 3
CUTOFF_DAYS = 91


@dataclass(frozen=True)
class PastLatent:
    day: float
    subject: Literal["all", "release"]
    """All the code of that day, or the changes since the release before."""
    estimate: float
    lower: int
    upper: int
    actual: int
    trusted: bool


@dataclass(frozen=True)
class LatentScore:
    estimates: int
    coverage: float
    """The share of the 90% intervals that held the actual count."""
    within_factor_2: float
    """The share of estimates within a factor of 2, after adding 2 to both counts."""

    @classmethod
    def of(cls, rows: Sequence[PastLatent]) -> "LatentScore | None":
        """Of the trusted rows. None if there are none."""
        trusted = [row for row in rows if row.trusted]
        if not trusted:
            return None
        covered = [row.lower <= row.actual <= row.upper for row in trusted]
        close = [0.5 < (row.estimate + 2) / (row.actual + 2) < 2 for row in trusted]
        return cls(len(trusted), float(np.mean(covered)), float(np.mean(close)))


def backtest_latent(model: LatentFaults, days: float = YEAR, most: int = 40) -> list[PastLatent]:
    """Replays the last `most` releases that are at least `days` old, oldest first.

    With fewer than three of them it replays every quarter, for all the code alone.
    """
    changes = model.changes
    last = changes.now - days
    cutoffs: list[tuple[float | None, float]] = list(
        pairwise(changes.released[changes.released <= last].tolist())
    )
    if len(cutoffs) < FEWEST_RELEASES:
        first = changes.now - changes.days + CUTOFF_DAYS
        cutoffs = [(None, day) for day in np.arange(last, first, -CUTOFF_DAYS)[::-1].tolist()]
    rows = []
    for since, day in cutoffs[max(len(cutoffs) - most, 0) :]:
        past = model.at(day)
        for start in dict.fromkeys([None, since]):
            said, actual = Estimate.of(past.forecast(days, start)), changes.fixed_within(days, day, start)
            rows.append(
                PastLatent(day, "all" if start is None else "release", *said, actual, past.doubt is None)
            )
    return rows
