"""The `auto` window: the stretch of a history that growth models are fitted to."""

from collections.abc import Iterable

import numpy as np

from estimation.data import FaultData

FEWEST_FAULTS, FEWEST_DAYS, MOST_DAYS = 50, 91, 1096
STEP_DAYS = 28


def auto_window(data: FaultData, line_starts: Iterable[int]) -> int:
    """The first interval of the window, given the intervals in which x.y.0 releases came out.

    It is the latest of them that leaves enough faults and days. Where that lies too far back, or
    there is none, the window is the longest allowed. Time is in days.
    """
    starts = data.time - data.widths
    faults_left = np.cumsum(data.counts[::-1])[::-1]
    enough = (data.end - starts >= FEWEST_DAYS) & (faults_left >= FEWEST_FAULTS)
    usable = [int(start) for start in line_starts if 0 <= start < len(data) and enough[start]]
    # A quiet repository reaches further back, so as not to lose the faults that its estimates rest on.
    with_faults_to_spare = starts[faults_left >= 2 * FEWEST_FAULTS].max(initial=0.0)
    earliest = min(max(data.end - MOST_DAYS, 0.0), with_faults_to_spare)
    # The start moves in steps, so that the estimates do not drift from day to day.
    earliest -= earliest % STEP_DAYS
    first = int(np.searchsorted(data.time, earliest, side="right")) if earliest else 0
    return max([first, *usable])
