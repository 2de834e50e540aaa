"""Whether a line has drawn more reports than earlier lines had at its age, beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv

from estimation.releases.lines import FEWEST_REPORTS, Line
from estimation.releases.pools import POOL_SIZE, Pool

MOST_COMPARED = 5
# With fewer reports on both sides together, no factor is given.
FEWEST_COMPARED_REPORTS = 5
# The question is asked every day, so one look must be far stricter than the 10% that all may err by.
# A line is worse only from this factor on, and this many clusters of reports. All three are tuned on the
# simulated lines of benchmarks/release_comparison.py.
SIGNIFICANCE = 0.006
LEAST_WORSE = 1.5
FEWEST_CLUSTERS = 10
# Earlier lines differ among themselves. Up to this coefficient of variation, that counts as chance.
MOST_VARIATION = 0.2


@dataclass(frozen=True)
class RateFactor:
    """A line's reports since its release, over what earlier lines had at that age."""

    estimate: float
    lower: float
    upper: float
    """The ends of the 90% interval."""
    is_worse: bool
    """Stricter than `lower > 1`, since it allows for being looked at daily."""
    reports: int
    expected: float
    """The mean of the earlier lines' reports."""
    lines: tuple[str, ...]
    """Those lines."""
    reason: str


def rate_factor(line: Line, earlier: Sequence[Line], pool: Pool) -> RateFactor | None:
    """The comparison with the latest of the earlier lines, or None where they allow none."""
    usable = [one for one in earlier[-POOL_SIZE:] if one.named_from == 0]
    if line.age <= 0 or sum(one.count() for one in usable) < FEWEST_REPORTS:
        return None
    peers = usable[-MOST_COMPARED:]
    reports, counts = line.count(), np.array([one.count(end=line.age) for one in peers])
    if reports + counts.sum() < FEWEST_COMPARED_REPORTS:
        return None
    expected = float(counts.mean())
    # Given the total, the line's share is binomial. Clusters count as single reports.
    dispersion = _dispersion(counts, pool.dispersion)
    own, others = reports / dispersion + 0.5, counts.sum() / dispersion + 0.5
    shares = betaincinv(own, others, [0.05, 0.95])
    lower, upper = (len(peers) * shares / (1 - shares)).tolist()
    estimate = reports / max(expected, 0.5 / len(peers))

    def exceeds(factor: float) -> bool:
        chance = betainc(own, others, factor / (factor + len(peers)))
        return bool(estimate >= LEAST_WORSE * factor and chance < SIGNIFICANCE)

    is_more = reports >= FEWEST_CLUSTERS * pool.dispersion and exceeds(1.0)
    is_worse = is_more and exceeds(_allowance(line, peers, pool))
    reason = _counted(reports, expected, len(peers)) + _judged(is_worse, is_more, lower, upper)
    names = tuple(one.name for one in peers)
    return RateFactor(
        estimate, min(lower, estimate), max(upper, estimate), is_worse, reports, expected, names, reason
    )


def _dispersion(counts: np.ndarray, weekly: float) -> float:
    """The variance over the mean of equal lines' counts: that of their weeks, or more if they show more."""
    if len(counts) < 2 or not counts.any():
        return weekly
    most = weekly + MOST_VARIATION**2 * counts.mean()
    return float(np.clip(counts.var(ddof=1) / counts.mean(), weekly, most))


def _allowance(line: Line, peers: Sequence[Line], pool: Pool) -> float:
    """The factor that is explained by the line having stayed the newest for longer than its peers."""
    usual = pool.fit.usual_reports(line.age, np.array([one.replaced_at for one in (line, *peers)]))
    return max(float(usual[0] / usual[1:].mean()), 1.0)


def _counted(reports: int, expected: float, peers: int) -> str:
    own = "1 report" if reports == 1 else f"{reports:,} reports"
    usual = f"{expected:,.0f}" if expected >= 9.5 or expected.is_integer() else f"{expected:.1f}"
    theirs = f"the line before had {usual}" if peers == 1 else f"the {peers} lines before averaged {usual}"
    return f"It has had {own} since its release, where {theirs} at that age. "


def _judged(is_worse: bool, is_more: bool, lower: float, upper: float) -> str:
    if is_worse:
        return "That is more than chance explains."
    if is_more:
        return "But it has been the newest line for longer, which may explain that."
    if lower > 1:
        return "That is more, but not clearly worse."
    return "That is fewer." if upper < 1 else "The difference may be chance."
