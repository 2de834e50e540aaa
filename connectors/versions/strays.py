"""Tags far ahead of a project's numbering, such as v99.0.0, which would make every later release look old."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from connectors.versions.families import Tagged

Number = tuple[int, ...]

# Projects skip a major version or two (PHP 6, Angular 3), and some minor ones. These are set by judgement.
_MAJOR_STEP, _MINOR_STEP, _SINGLE_STEP = 3, 20, 20
# Old versions that are published late come within days of each other; a numbering that goes on takes longer.
_GOES_ON = timedelta(days=60)


def stray_lines(lines: Mapping[Number, Sequence[Tagged]]) -> set[Number]:
    """The lines that are no part of the numbering, given each line's releases by date."""
    ordered, strays = sorted(lines), set()
    for at in range(1, len(ordered)):
        if not _is_leap(ordered[at - 1], ordered[at]):
            continue
        end = at + 1
        # A leap to 1.99 ends where 2.0 takes up the numbering again.
        is_minor_leap = ordered[at - 1][0] == ordered[at][0]
        while end < len(ordered) and not _is_leap(ordered[end - 1], ordered[end]):
            if is_minor_leap and ordered[end][0] != ordered[at][0]:
                break
            end += 1
        if _is_stray(ordered[at:end], ordered[:at], lines):
            strays.update(ordered[at:end])
    if len(ordered) > 4 and _is_false_start(ordered[-1], ordered[:-1], lines):
        strays.add(ordered[-1])
    return strays


def _is_leap(lower: Number, higher: Number) -> bool:
    if len(lower) == 1:
        return higher[0] - lower[0] > max(_SINGLE_STEP, lower[0] // 2)
    if lower[0] == higher[0]:
        return higher[1] - lower[1] > _MINOR_STEP
    return higher[0] - lower[0] > _MAJOR_STEP


def _is_stray(ahead: list[Number], below: list[Number], lines: Mapping[Number, Sequence[Tagged]]) -> bool:
    releases = [one for line in ahead for one in lines[line]]
    last = max(one.at for one in releases)
    before = [line for line in below if lines[line][0].at <= last]
    later = [lines[line][0].at for line in below if not before or line > before[-1]]
    if len(later) >= min(len(ahead), 3) and (
        (before and len(releases) == 1) or max(later) - min(later) >= _GOES_ON
    ):
        return True
    if not before or len(releases) > 1:
        return False
    # A lone leap stands if it goes to the year, or from 0.14 to 15, or at most doubles the number.
    major, year, previous = ahead[0][0], last.year, before[-1]
    if major == previous[0]:
        return True
    is_year = major in (year, year + 1, year % 100, year % 100 + 1)
    return not (is_year or major == previous[-1] + 1 or major <= 2 * previous[0])


def _is_false_start(top: Number, below: list[Number], lines: Mapping[Number, Sequence[Tagged]]) -> bool:
    """Whether the highest line is one tag, after which the project began from a lower number."""
    dates = [lines[line][0].at for line in below]
    is_alone = len(lines[top]) == 1 and top[0] != below[-1][0]
    return is_alone and lines[top][0].at < min(dates) and max(dates) - min(dates) >= _GOES_ON
