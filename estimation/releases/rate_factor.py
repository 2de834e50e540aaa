"""Whether a line has drawn more reports than earlier lines had at its age, beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from estimation.data import Floats
from estimation.releases.fit import POOL_SIZE
from estimation.releases.lines import FEWEST_REPORTS, Line

MOST_COMPARED = 5
# With fewer reports on both sides together, no factor is given.
FEWEST_COMPARED_REPORTS = 5
# The question is asked every day, so one look must be far stricter than the 10% that all may err by.
# A line is worse only from this factor on, and this many clusters of reports. All three are tuned on the
# simulated lines of `benchmarks.releases`.
SIGNIFICANCE = 0.006
LEAST_WORSE = 1.5
FEWEST_CLUSTERS = 10
# Earlier lines differ among themselves. Up to this coefficient of variation, that counts as chance.
MOST_VARIATION = 0.2
# A line's time as the newest is compared in these parts, since reports thin out within it.
_PARTS = np.array([0.0, 0.25, 0.5, 1.0])
_INSTANT = 1e-9


@dataclass(frozen=True)
class RateFactor:
    """A line's reports since its release, over what earlier lines would have had in its place."""

    estimate: float
    lower: float
    upper: float
    """The ends of the 90% interval."""
    is_worse: bool
    """Stricter than `lower > 1`, since it allows for being looked at daily."""
    reports: int
    """Since its release, so without those on its previews."""
    expected: float
    """The earlier lines' mean, for as long a time as the newest and the same share that name a version."""
    lines: tuple[str, ...]
    """Those lines."""
    reason: str
    is_adjusted: bool = False
    """Whether `expected` differs from those lines' plain mean at that age."""


def rate_factor(line: Line, earlier: Sequence[Line], weekly_dispersion: float) -> RateFactor | None:
    """The comparison with the latest of the earlier lines, or None where they allow none.

    Time as the newest line is compared with time as the newest, and time since a successor with the like.
    Where the line has stayed the newest for longer than any of them, their closing pace is carried on.
    """
    usable = [one for one in earlier[-POOL_SIZE:] if one.named_from == 0]
    if line.age <= 0 or sum(one.count() for one in usable) < FEWEST_REPORTS:
        return None
    peers, reports = usable[-MOST_COMPARED:], line.count()
    newest = min(line.age, line.replaced_at) if any(one.replaced_at < one.age for one in peers) else line.age
    edges = _PARTS * min(newest, max(min(one.age, one.replaced_at) for one in peers))
    ages = [_like_ages(one, edges, line.age - newest) for one in peers]
    counts = np.array([_parts(one.counts(own)) for one, own in zip(peers, ages, strict=True)])
    if reports + counts.sum() < FEWEST_COMPARED_REPORTS:
        return None
    exposures = np.array([_parts(one.exposure(own)) for one, own in zip(peers, ages, strict=True)])
    dispersion = _dispersion(counts, exposures, weekly_dispersion)
    own = line.exposure(np.append(edges, [newest, line.age]))
    overtime = np.array([0, 0, own[-2], 0])
    found, theirs = counts.sum(axis=0), np.maximum(exposures.sum(axis=0), _INSTANT)
    ratio = _Ratio.of(reports, found, (_parts(own) + overtime) / theirs, dispersion)
    # Their pace might have slackened, so overtime must not make the line look better either.
    in_time = _Ratio.of(reports - line.count(edges[-1], newest), found, _parts(own) / theirs, dispersion)
    lower, upper = ratio.quantile(0.05), max(ratio.quantile(0.95), in_time.quantile(0.95))
    estimate = reports / max(ratio.expected, ratio.weight / 2)
    is_many = reports >= FEWEST_CLUSTERS * weekly_dispersion
    is_worse = is_many and estimate >= LEAST_WORSE and ratio.quantile(SIGNIFICANCE) > 1
    plain = float(np.mean([one.count(end=line.age) for one in peers]))
    expected, names = ratio.expected, tuple(one.name for one in peers)
    is_adjusted = _rounded(expected) != _rounded(plain)
    reason = _counted(reports, plain, expected if is_adjusted else None, len(peers))
    ends = min(lower, estimate), max(upper, estimate)
    reason += _judged(is_worse, lower, upper)
    return RateFactor(estimate, *ends, is_worse, reports, expected, names, reason, is_adjusted)


def _like_ages(peer: Line, edges: Floats, days_replaced: float) -> Floats:
    """The edges within the peer's time as the newest, then those of as many days after it."""
    newest = min(peer.age, peer.replaced_at)
    return np.append(np.minimum(edges, newest), [newest, min(newest + days_replaced, peer.age)])


def _parts(values: Floats) -> Floats:
    """Without the stretch between the last edge and the successor."""
    return np.delete(values, -2)


class _Ratio(NamedTuple):
    """A count over a weighted sum of counts. Given both, its share is binomial; a cluster counts as one."""

    expected: float
    weight: float
    """What one of the summed reports typically counts for."""
    clusters: tuple[float, float]

    @classmethod
    def of(cls, reports: int, counts: Floats, weights: Floats, dispersion: float) -> "_Ratio":
        expected, padded = round(float(weights @ counts), 6), counts + 0.5 / len(counts)
        weight = float((weights**2 @ padded + _INSTANT**2) / (weights @ padded + _INSTANT))
        return cls(expected, weight, (reports / dispersion + 0.5, expected / weight / dispersion + 0.5))

    def quantile(self, level: float) -> float:
        share = float(betaincinv(*self.clusters, level))
        return share / (1 - share) / self.weight


def _dispersion(counts: Floats, exposures: Floats, weekly: float) -> float:
    """The variance over the mean of equal lines' counts: that of their weeks, or more if they show more."""
    if len(counts) < 2 or not counts.any():
        return weekly
    usual = exposures @ (counts.sum(axis=0) / np.maximum(exposures.sum(axis=0), _INSTANT))
    variance = ((counts.sum(axis=1) - usual) ** 2).sum() / (len(counts) - 1)
    return float(np.clip(variance / usual.mean(), weekly, weekly + MOST_VARIATION**2 * usual.mean()))


def _rounded(count: float) -> str:
    return f"{count:,.0f}" if count >= 9.5 else f"{count:.1f}".removesuffix(".0")


def _counted(reports: int, plain: float, adjusted: float | None, peers: int) -> str:
    own = "1 report" if reports == 1 else f"{reports:,} reports"
    theirs = "the release before had" if peers == 1 else f"the {peers} releases before averaged"
    alike = "given the same time as the newest release and the same share of reports that name a version"
    ending = "" if adjusted is None else f", or {_rounded(adjusted)} {alike}"
    return f"It has had {own} since its release, where {theirs} {_rounded(plain)} at that age{ending}. "


def _judged(is_worse: bool, lower: float, upper: float) -> str:
    if is_worse:
        return "That is more than chance explains."
    if lower > 1:
        return "That is more, but not clearly worse."
    return "That is fewer." if upper < 1 else "The difference may be chance."
