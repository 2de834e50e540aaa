"""When a project's next release line will come out, going by the gaps between its earlier ones."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtr

from estimation.data import Floats
from estimation.releases.lines import TWINS, Line

# Round figures for the trackers of the benchmark `releases`, whose loss hardly depends on them.
# Each weight says for how many of a project's own gaps the figure counts.
USUAL_GAP, GAP_WEIGHT = 150.0, 0.1
USUAL_SPREAD, SPREAD_WEIGHT = 0.8, 1.0
# Each gap counts this much of the next: the usual gap changes faster than how regular the gaps are.
GAP_DISCOUNT, SPREAD_DISCOUNT = 0.7, 0.9
# Heavy tails, so that a project that is long overdue is expected to take long yet.
DEGREES_OF_FREEDOM = 5
# The chance of a longer gap, tabulated because its inverse is slow.
_SCORES = np.sinh(np.linspace(-4.0, 7.0, 221))
_MINUS_LOG_SURVIVAL = -np.log(stdtr(DEGREES_OF_FREEDOM, -_SCORES))
_LONGEST_LOG_GAP = 20.0


def days_to_next_line(lines: Sequence[Line], levels: Floats) -> Floats:
    """Quantiles of the wait from now. A gap's log follows Student's t, and recent gaps count most."""
    gaps = np.diff([line.released for line in lines])
    logs = np.log(gaps[gaps >= TWINS])
    since = np.arange(len(logs))[::-1]
    weights = GAP_DISCOUNT**since
    centre = (weights @ logs + GAP_WEIGHT * math.log(USUAL_GAP)) / (weights.sum() + GAP_WEIGHT)
    weights = SPREAD_DISCOUNT**since
    squares = weights @ (logs - centre) ** 2 + SPREAD_WEIGHT * USUAL_SPREAD**2
    spread = math.sqrt(squares / (weights.sum() + SPREAD_WEIGHT))
    waited = max(lines[-1].age, TWINS)
    passed = np.interp((math.log(waited) - centre) / spread, _SCORES, _MINUS_LOG_SURVIVAL)
    scores = np.interp(passed - np.log1p(-levels), _MINUS_LOG_SURVIVAL, _SCORES)
    return np.exp(np.minimum(centre + spread * scores, _LONGEST_LOG_GAP)) - lines[-1].age
