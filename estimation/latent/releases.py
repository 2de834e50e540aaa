"""The latent faults of each release, and the unreleased changes against the releases before them."""

from dataclasses import dataclass
from typing import NamedTuple

from estimation.latent.model import Estimate, LatentFaults

COMPARED, FEWEST_COMPARED = 5, 3


class ReleaseFaults(NamedTuple):
    """Of the changes after the day `since` (None for the first release), up to the release's `day`."""

    since: float | None
    day: float
    changes: int
    """Those that added to the product's code."""
    latent: Estimate
    trusted: bool


@dataclass(frozen=True)
class NextRelease:
    unreleased: ReleaseFaults
    earlier: tuple[ReleaseFaults, ...]
    """The last five releases as they stood on their own days, oldest first."""

    @property
    def highest(self) -> float | None:
        """The highest estimate of those that could be trusted. None with fewer than three of them."""
        trusted = [release.latent.estimate for release in self.earlier if release.trusted]
        return max(trusted) if len(trusted) >= FEWEST_COMPARED else None

    @property
    def is_clearly_above(self) -> bool | None:
        """Whether the whole 90% interval lies above `highest`. None if it cannot tell."""
        if self.highest is None or not self.unreleased.trusted:
            return None
        return self.unreleased.latent.lower > self.highest


def by_release(model: LatentFaults) -> list[ReleaseFaults]:
    """What is left today of each release's changes, oldest first."""
    return [_faults(model, since, day) for since, day in _spans(model)]


def on_their_days(model: LatentFaults, count: int = COMPARED) -> list[ReleaseFaults]:
    """What the last releases had on their own days, from what was known then. Each takes a fit."""
    spans = [(since, day) for since, day in _spans(model) if _changed(model, since, day)]
    return [_faults(model.at(day), since, day) for since, day in spans[max(len(spans) - count, 0) :]]


def next_release(model: LatentFaults) -> NextRelease:
    unreleased = _faults(model, model.changes.last_release, model.changes.now)
    return NextRelease(unreleased, tuple(on_their_days(model)))


def _spans(model: LatentFaults) -> list[tuple[float | None, float]]:
    days = model.changes.released.tolist()
    return list(zip([None, *days], days, strict=False))


def _changed(model: LatentFaults, since: float | None, day: float) -> int:
    return int((model.changes.added[model.chosen(since, day)] > 0).sum())


def _faults(model: LatentFaults, since: float | None, day: float) -> ReleaseFaults:
    return ReleaseFaults(
        since, day, _changed(model, since, day), model.latent(since, day), model.doubt is None
    )
