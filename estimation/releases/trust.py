"""Whether a line's estimate can be relied on, and why, in plain words."""

from collections.abc import Sequence

from scipy.special import betainc

from estimation.releases.fit import Pool
from estimation.releases.lines import FEWEST_REPORTS, Line
from estimation.releases.rate_factor import RateFactor

# A surge is at least this many times the rate of the days before, with at most this chance. Set by
# judgement; `benchmarks.releases` shows how seldom trust is withheld from real lines.
SURGE_FACTOR, SURGE_CHANCE = 3.0, 2e-4
SURGE_DAYS = (3, 7, 14)
DAYS_BEFORE_SURGE = 56


def too_few_reports(lines: Sequence[Line]) -> str | None:
    """Why these lines allow no estimate at all, if so."""
    found = sum(line.count() for line in lines)
    if found >= FEWEST_REPORTS:
        return None
    return (
        f"An estimate of the reports still to come needs {FEWEST_REPORTS} that name a released version, "
        f"and there {'is' if found == 1 else 'are'} {found or 'none'}."
    )


def judge(line: Line, pool: Pool, factor: RateFactor | None) -> tuple[bool, str]:
    """Whether to trust the estimate for one of the lines that were fitted together, and the reason."""
    place = pool.lines.index(line)
    # Later lines have something to teach only once one of them has been replaced too.
    teachers = [
        one
        for at, one in enumerate(pool.lines)
        if one.count() and (at < place or (at > place and one.replaced_at < one.age))
    ]
    taught = sum(one.count() for one in teachers)
    if doubt := _nothing_to_learn_from(place, taught) or _silence(factor) or _surge(line, pool.dispersion):
        return False, doubt
    if not pool.fit.converged:
        return False, (
            "The reports that name this project's releases follow no curve that could be fitted, "
            "as happens when many are imported at once."
        )
    others = "1 other release" if len(teachers) == 1 else f"{len(teachers)} other releases"
    return True, (
        f"The reports to come are judged from the {line.count():,} since it came out, "
        f"and from how those on {others} ({taught:,}) dried up as faults ran out and users moved on."
    )


def _nothing_to_learn_from(earlier_lines: int, reports: int) -> str | None:
    if reports >= FEWEST_REPORTS:
        return None
    if not earlier_lines:
        return "No earlier release shows how this project's reports dry up, so those to come are a guess."
    return (
        f"Too few reports name earlier releases to show how they dry up: {reports}, "
        f"where {FEWEST_REPORTS} are needed. So the reports still to come are a guess."
    )


def _silence(factor: RateFactor | None) -> str | None:
    if factor is None or factor.reports or factor.expected < FEWEST_REPORTS:
        return None
    return (
        f"No report has named it since its release, where earlier releases had {factor.expected:,.0f} "
        "at its age. It may not be in use yet, or reports may have stopped naming their version."
    )


def _surge(line: Line, dispersion: float) -> str | None:
    for days in SURGE_DAYS:
        onset = line.age - days
        span = min(DAYS_BEFORE_SURGE, onset - line.named_from)
        if span < days:
            break
        recent, before = line.count(onset), line.count(onset - span, onset)
        if recent / days <= SURGE_FACTOR * before / span:
            continue
        if betainc(recent / dispersion, before / dispersion + 1, days / (days + span)) < SURGE_CHANCE:
            return (
                f"Reports have surged: {recent:,} named it in the last {days} days, after {before:,} "
                f"in the {span:.0f} days before. Until that settles, more may come than is estimated."
            )
    return None
