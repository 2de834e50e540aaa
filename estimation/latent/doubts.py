"""When a history cannot tell its latent faults. Each doubt is a code with the figures behind it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.data import Floats
from estimation.latent.changes import Changes
from estimation.latent.constants import DORMANT_DAYS, YEAR
from estimation.shares import share_evidence

FEWEST_DAYS = YEAR
# In real projects, 5% to 50% of the changes to the code are recognisable fixes.
FEWEST_FIXES, LEAST_FIX_SHARE, FIXES_DAYS = 20, 0.02, 3 * YEAR
IMPORT_DAYS, DAYS_AFTER_IMPORT = 7, 2 * YEAR
# Each of these spans of the latest days is compared with the two years before it.
RECENT_DAYS, USUAL_DAYS = (30, 60, 90, 135, 180, 270, YEAR, 1.5 * YEAR), 2 * YEAR
# Fixes have collapsed below this part of their usual share, given that much log-likelihood ratio.
COLLAPSE, COLLAPSE_EVIDENCE = 0.35, 8.0
# A lesser fall is no doubt, but a verdict should hold without it.
SHORTFALL, SHORTFALL_EVIDENCE = 0.7, 3.0

Code = Literal["import", "short_history", "dormant", "fixes_unrecognised", "few_fixes"]


@dataclass(frozen=True)
class Doubt:
    """Why the figures are not to be trusted.

    | code | found | needed | days |
    |---|---|---|---|
    | import | days since the import | days of history that end the doubt | |
    | short_history | days of history | the fewest | |
    | dormant | days since the code last changed | the most | |
    | fixes_unrecognised | fixes in the last `days` | those that the usual share of the changes gives | yes |
    | few_fixes | fixes in the last `days` | the fewest | yes |
    """

    code: Code
    found: float
    needed: float
    days: float | None = None


def find_doubt(changes: Changes, checked_ago: float | None = None) -> Doubt | None:
    """The first in the table of `Doubt`. A fall in fixes that showed `checked_ago` days ago is believed."""
    imported = _days_since_import(changes)
    if imported is not None and imported < DAYS_AFTER_IMPORT:
        return Doubt("import", imported, DAYS_AFTER_IMPORT)
    if changes.days < FEWEST_DAYS:
        return Doubt("short_history", changes.days, FEWEST_DAYS)
    ages, fix_ages = changes.work_ages, changes.ages[changes.fixes]
    if ages[-1] > DORMANT_DAYS:
        return Doubt("dormant", float(ages[-1]), DORMANT_DAYS)
    return _unchecked_fall(changes, checked_ago, COLLAPSE, COLLAPSE_EVIDENCE) or _few_fixes(ages, fix_ages)


def fix_shortfall(changes: Changes, checked_ago: float | None = None) -> float:
    """How many times the latest fixes their usual share would give, or 1 where they have not fallen."""
    fall = _unchecked_fall(changes, checked_ago, SHORTFALL, SHORTFALL_EVIDENCE)
    return fall.needed / max(fall.found, 1) if fall else 1.0


def _unchecked_fall(
    changes: Changes, checked_ago: float | None, part: float, evidence: float
) -> Doubt | None:
    """The usual share begins where the fixes last fell before they were checked."""

    def fall(ago: float, since: float) -> Doubt | None:
        both = changes.work_ages, changes.ages[changes.fixes]
        ages, fix_ages = (one[(one >= ago) & (one < since)] - ago for one in both)
        return _collapse(ages, fix_ages, part, evidence) if len(ages) else None

    since = np.inf
    while checked_ago is not None and (known := fall(checked_ago, since)) and known.days:
        since = checked_ago + known.days
    return fall(0, since)


def _days_since_import(changes: Changes) -> float | None:
    """An import is a week that has most of all lines ever added, with next to none before it."""
    if changes.days <= 4 * IMPORT_DAYS:
        return None
    before = np.append(0, np.cumsum(changes.added))
    in_week = before[np.searchsorted(changes.landed, changes.landed + IMPORT_DAYS)] - before[:-1]
    is_import = (changes.added > 0) & (in_week > before[-1] / 2) & (before[:-1] < in_week / 10)
    return float(changes.ages[is_import][-1]) if is_import.any() else None


def _few_fixes(ages: Floats, fix_ages: Floats) -> Doubt | None:
    fixes = int((fix_ages < FIXES_DAYS).sum())
    needed = max(FEWEST_FIXES, round(LEAST_FIX_SHARE * int((ages < FIXES_DAYS).sum())))
    return Doubt("few_fixes", fixes, needed, min(FIXES_DAYS, float(ages[0]))) if fixes < needed else None


def _collapse(ages: Floats, fix_ages: Floats, part: float, evidence: float) -> Doubt | None:
    """Compares the share of fixes among the latest changes with their usual share."""
    recent = np.array(RECENT_DAYS)

    def counts(of: Floats) -> tuple[Floats, Floats]:
        lately, in_all = np.searchsorted(of[::-1], [recent, recent + USUAL_DAYS]).astype(float)
        return lately, in_all - lately

    (changed, usually_changed), (fixed, usually_fixed) = counts(ages), counts(fix_ages)
    # A rush of other changes thins the fixes out without hiding any, so it counts only up to twice the usual.
    changed = np.clip(2 * usually_changed * recent / np.clip(ages[0] - recent, 1, USUAL_DAYS), fixed, changed)
    expected = changed * usually_fixed / np.maximum(usually_changed, 1)
    fall = -share_evidence(fixed, changed, usually_fixed, usually_changed) * (fixed < part * expected)
    worst = int(np.argmax(fall))
    if fall[worst] < evidence:
        return None
    return Doubt("fixes_unrecognised", int(fixed[worst]), float(expected[worst]), float(recent[worst]))
