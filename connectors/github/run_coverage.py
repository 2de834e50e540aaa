"""For which times the list of CI runs could be seen in full.

GitHub deletes runs after a retention period, but not in order of age: a run that is stuck or was re-run
outlives its neighbours, and a shorter period applies to new runs only. So an old run does not prove
that the days after it are whole.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from connectors.batch import BEGINNING, Coverage
from connectors.records import Run

Stretch = tuple[datetime, datetime]

SHORTEST_RETENTION = timedelta(days=1)
USUAL_RETENTION = timedelta(days=90)
_DAY = timedelta(days=1)
# A silence is taken for expiry if it is longer than a holiday, and ten times the usual wait for a run.
# Of runs at a steady random pace, one wait in 22,000 is that long.
_LONGEST_LULL = timedelta(days=7)
_LONGEST_LULL_IN_WAITS = 10


def observed(runs: Sequence[Run], now: datetime) -> list[Stretch]:
    """The stretches that an unbroken list of runs, from the newest back, vouches for."""
    holes: list[Stretch] = []
    silences: list[tuple[int, Stretch]] = []
    later_run: dict[int | None, tuple[int, int]] = {}
    oldest = now
    for place, run in enumerate(sorted(runs, key=lambda run: (run.created_at, run.id), reverse=True)):
        silence = oldest - run.created_at
        outlives_others = run.conclusion is None or run.attempt > 1
        if silence <= SHORTEST_RETENTION or not outlives_others:
            if silence > 2 * _DAY:
                # The days of the runs on either side stay known.
                start, end = run.created_at + _DAY, oldest - _DAY
                silences.append((place, (start, end)))
                if silence > max(_LONGEST_LULL, _LONGEST_LULL_IN_WAITS * (now - oldest) / max(place, 1)):
                    holes.append((start, min(end, now - USUAL_RETENTION)))
            oldest = min(oldest, run.created_at)
        if run.number is not None:
            # A workflow numbers its runs. More are missing than were seen in between: they have expired.
            later_place, later_number = later_run.get(run.workflow_id, (place, run.number))
            if later_number - run.number > place - later_place:
                holes += [stretch for at, stretch in silences if at > later_place]
            later_run[run.workflow_id] = place, run.number
    return without([(oldest, now)], holes)


def without(stretches: Iterable[Stretch], holes: Iterable[Stretch]) -> list[Stretch]:
    left = [(start, end) for start, end in stretches if start < end]
    for hole_start, hole_end in holes:
        if hole_start < hole_end:
            parts = (((start, min(end, hole_start)), (max(start, hole_end), end)) for start, end in left)
            left = [(start, end) for pair in parts for start, end in pair if start < end]
    return left


def extended(before: Coverage | None, seen: Iterable[Stretch], now: datetime) -> Coverage:
    """A coverage up to now. What was once seen stays known, and what is seen later closes a gap."""
    known = without([(before.since or BEGINNING, before.until)], before.gaps) if before else []
    known += seen
    since = min([now, *(start for start, _ in known), *([before.since or now] if before else [])])
    return Coverage(since, now, tuple(without([(since, now)], known)))
