"""Tags that look like releases and are none: moving ones, early ones, and those ahead of the numbering."""

import re
from bisect import bisect_right
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low

from connectors.versions.tags import Number, Tagged

# Projects skip a major version or two (PHP 6, Angular 3), and some minor ones. These are set by judgement.
_MAJOR_STEP, _MINOR_STEP = 3, 20
# Old versions that are published late come within days of each other; a numbering that goes on takes longer.
_WEEK, _GOES_ON, _YEAR = timedelta(days=7), timedelta(days=60), timedelta(days=365)
# Unlike a nightly build, such a preview is never numbered after the release before it.
_STAGE = re.compile(r"alpha|beta|rc|pre|^[-_.]?[abm]\d")


def real_releases(family: list[Tagged]) -> list[Tagged]:
    """Without moving tags, and with builds and early tags as prereleases."""
    return _with_early_tags_as_prereleases(_with_builds_as_prereleases(_without_moving_tags(family)))


def _without_moving_tags(family: list[Tagged]) -> list[Tagged]:
    """Without a v3 beside v3.1.0, and a v3.1 beside v3.1.0: projects move such tags to each release."""
    full = [one for one in family if len(one.number) > 2]
    # Those of go1 and jdk-21 come before the longer ones, and stay.
    first_dates: dict[Number, datetime] = {}
    for one in reversed(full):
        if one.is_final:
            first_dates[one.number[:1]] = first_dates[one.number[:2]] = one.at
    has_zero = {one.number[:1] for one in full if not any(one.number[1:])}
    has_zero |= {one.pair for one in full if one.is_final and not any(one.number[2:])}

    def moves(one: Tagged) -> bool:
        is_late = one.number in first_dates and first_dates[one.number] < one.at
        return one.is_final and (one.number in has_zero or is_late)

    return [one for one in family if not moves(one)]


def _with_builds_as_prereleases(family: list[Tagged]) -> list[Tagged]:
    """Where jdk-21-ga follows jdk-21+1 to jdk-21+35, the numbered builds are not the release."""
    released = [one for one in family if one.tag.build == "-ga"]
    if not released:
        return family
    return [
        one._replace(is_final=False)
        if one.tag.build.startswith("+") and one.number >= released[0].number
        else one
        for one in family
    ]


def _with_early_tags_as_prereleases(family: list[Tagged]) -> list[Tagged]:
    """A bare tag amid its line's alphas, betas and candidates does not release that line."""
    previews: dict[Number, list[datetime]] = defaultdict(list)
    for one in family:
        if one.tag.is_prerelease and not any(one.number[2:3]) and _STAGE.search(one.tag.build):
            previews[one.pair].append(one.at)
    released: set[Number] = set()
    judged = []
    for one in family:
        dates = previews.get(one.pair)
        is_amid = dates and dates[0] < one.at < dates[-1] - timedelta(days=1) and one.pair not in released
        is_final = one.is_final and not (is_amid and one.release.is_bare_tag)
        if is_final:
            released.add(one.pair)
        judged.append(one._replace(is_final=is_final))
    return judged


def stray_tags(finals: list[Tagged], width: int) -> set[str]:
    """The tags ahead of the numbering, such as v99.0.0, which would make every later release look old.

    Args:
        finals: The releases by date.
        width: How many numbers name a line.
    """
    numbering = _Numbering(finals, width)
    for one in finals:
        numbering.add(one)
    return numbering.strays | numbering.unconfirmed_leaps()


class _Numbering:
    """Follows the releases in time, and gives up the highest when a lower numbering goes on without them."""

    def __init__(self, finals: list[Tagged], width: int) -> None:
        self.strays: set[str] = set()
        self._width = width
        self._heads: list[Tagged] = []  # each was of the highest line when it came out
        self._lower: list[Tagged] = []  # the heads of a lower numbering that began since the last of those
        self._lower_lines = 0
        self._seen: set[Number] = set()
        self._last_of_major = {one.number[0]: one for one in finals}
        lines = sorted({self._line(one) for one in finals})
        steps = [high[-1] - low[-1] for low, high in pairwise(lines) if low[:-1] == high[:-1]]
        # Where a build's number is part of the version, long steps are usual.
        self._longest_step = max(_MINOR_STEP, 10 * median_low(steps) if len(steps) > 4 else 0)

    def add(self, one: Tagged) -> None:
        line, lower = self._line(one), self._lower
        is_new = line not in self._seen
        self._seen.add(line)
        if not self._heads or line >= self._line(self._heads[-1]):
            self._heads.append(one)
            self._lower, self._lower_lines = [], 0
        elif line >= self._line(lower[-1]) if lower else is_new:
            lower.append(one)
            self._lower_lines += is_new
            cut = bisect_right(self._heads, line, key=self._line)
            if self._is_left_behind(cut):
                self.strays.update(head.release.tag for head in self._heads[cut:])
                self._heads[cut:] = [low for low in lower if not cut or low.pair >= self._heads[cut - 1].pair]
                self._lower, self._lower_lines = [], 0

    def unconfirmed_leaps(self) -> set[str]:
        """A lone leap stands if it goes to the year, or from 0.14 to 15, or at most doubles the number."""
        leaps = set()
        for high, low in pairwise(reversed(self._heads)):
            major, year, before = high.number[0], high.at.year, self._line(low)
            is_meant = major in (year, year + 1, year % 100, year % 100 + 1, before[-1] + 1)
            if not self._is_leap(low, high) or (major > before[0] and (is_meant or major <= 2 * before[0])):
                break
            leaps.add(high.release.tag)
        return leaps

    def _is_left_behind(self, cut: int) -> bool:
        """Whether the heads from that place on are no part of the numbering, as the lower releases show."""
        first, last, lower, lines = self._heads[cut], self._heads[-1], self._lower, self._lower_lines
        is_lone, span = first is last, lower[-1].at - lower[0].at
        if not (is_lone or self._last_of_major[last.number[0]].at <= last.at):
            return False
        if self._is_leap(lower[-1], first):
            is_new_scheme = not cut and last.number[0] in (last.at.year, last.at.year % 100)
            return bool(is_lone and cut) or span >= (_WEEK if is_new_scheme else _GOES_ON)
        if lines < 2 or span < _GOES_ON:
            return False
        is_unpublished = first.release.is_bare_tag and not lower[-1].release.is_bare_tag
        if is_lone and (is_unpublished or (self._skips(self._heads[cut - 1], first) if cut else lines > 3)):
            return True
        return self._line(first) == self._line(last) and lower[-1].at - last.at >= _YEAR

    def _line(self, one: Tagged) -> Number:
        return one.pair[: self._width]

    def _skips(self, low: Tagged, high: Tagged) -> bool:
        (major, minor), (next_major, next_minor) = low.pair, high.pair
        return next_minor > minor + 1 if next_major == major else next_major > major + 1 or next_minor > 0

    def _is_leap(self, low: Tagged, high: Tagged) -> bool:
        lower, higher = self._line(low), self._line(high)
        if self._width == 1:
            return higher[0] - lower[0] > max(self._longest_step, lower[0] // 2)
        if lower[0] == higher[0]:
            return higher[1] - lower[1] > self._longest_step
        return higher[0] - lower[0] > _MAJOR_STEP
