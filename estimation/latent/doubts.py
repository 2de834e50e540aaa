"""When a history cannot tell its latent faults. Each doubt is a code with the figures behind it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.latent.changes import Changes
from estimation.latent.constants import YEAR
from estimation.shares import share_evidence

FEWEST_DAYS = YEAR
FEWEST_FIXES, FIXES_DAYS = 20, 3 * YEAR
IMPORT_DAYS, IMPORT_SHARE, DAYS_AFTER_IMPORT = 7, 0.5, 2 * YEAR
DORMANT_DAYS = 180
RECENT_DAYS, USUAL_DAYS = (60, 120, 240, YEAR, 1.5 * YEAR), 2 * YEAR
COLLAPSE, COLLAPSE_EVIDENCE = 1 / 3, 10.0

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


def find_doubt(changes: Changes) -> Doubt | None:
    """The doubt that comes first in the table of `Doubt`."""
    if changes.days < DAYS_AFTER_IMPORT and _begins_with_import(changes):
        return Doubt("import", changes.days, DAYS_AFTER_IMPORT)
    if changes.days < FEWEST_DAYS:
        return Doubt("short_history", changes.days, FEWEST_DAYS)
    ages = changes.ages[(changes.added > 0) | (changes.origin >= 0)]
    if ages[-1] > DORMANT_DAYS:
        return Doubt("dormant", float(ages[-1]), DORMANT_DAYS)
    fix_ages = changes.ages[changes.fixes]
    if collapse := _collapse(ages, fix_ages):
        return collapse
    if (fixes := int((fix_ages < FIXES_DAYS).sum())) < FEWEST_FIXES:
        return Doubt("few_fixes", fixes, FEWEST_FIXES, min(FIXES_DAYS, changes.days))
    return None


def _begins_with_import(changes: Changes) -> bool:
    """Whether most lines came at once at the start, so that their true age is unknown."""
    first = changes.added[changes.ages > changes.days - IMPORT_DAYS]
    return changes.days > 4 * IMPORT_DAYS and first.sum() > IMPORT_SHARE * changes.added.sum()


def _collapse(ages: np.ndarray, fix_ages: np.ndarray) -> Doubt | None:
    """Compares the share of fixes among the latest changes with that in the two years before them."""
    recent = np.array(RECENT_DAYS)

    def counts(of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lately, in_all = np.searchsorted(of[::-1], [recent, recent + USUAL_DAYS]).astype(float)
        return lately, in_all - lately

    (changed, usually_changed), (fixed, usually_fixed) = counts(ages), counts(fix_ages)
    expected = changed * usually_fixed / np.maximum(usually_changed, 1)
    fall = -share_evidence(fixed, changed, usually_fixed, usually_changed) * (fixed < COLLAPSE * expected)
    worst = int(np.argmax(fall))
    if fall[worst] < COLLAPSE_EVIDENCE:
        return None
    return Doubt("fixes_unrecognised", int(fixed[worst]), float(expected[worst]), float(recent[worst]))
