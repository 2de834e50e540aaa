"""The `auto` window: the stretch of a history that growth models are fitted to."""

import re
from collections.abc import Iterable

import numpy as np

from estimation.data import FaultData

FEWEST_FAULTS = 50
FEWEST_DAYS = 91
MOST_DAYS = 1096

_FIRST_OF_A_LINE = re.compile(
    r"""
    (?: .*[@/] | (?:(?!v\d)[a-z][a-z0-9]*[-_\ ]|[a-z]+\.)* )   # a package or words: pkg@, cli/, release-
    (?: [a-z]+\.? )?                            # v, v., go
    \d{1,4} [._] \d+ (?: [._]0 ){0,2}
    (?: [-._]? (?:final|release|ga|stable|lts) )?
    (?: \+[\w.-]+ )?                            # build metadata
    """,
    re.VERBOSE,
)
_PRERELEASE = re.compile(
    r"(?<![a-z])(alpha|beta|rc|pre|prerelease|preview|nightly|canary|snapshot)[-_./]?v?\d"
)


def starts_release_line(tag: str) -> bool:
    """Whether the tag names an x.y.0 release, as v1.2.0, 1.2, pkg@1.2.0 and release-1.2.0 do."""
    tag = tag.strip().lower()
    return len(tag) <= 255 and bool(_FIRST_OF_A_LINE.fullmatch(tag)) and not _PRERELEASE.search(tag)


def auto_window(data: FaultData, line_starts: Iterable[int]) -> int:
    """The first interval of the window, given the intervals in which x.y.0 releases came out."""
    days_left = data.end - (data.time - data.widths)
    faults_left = np.cumsum(data.counts[::-1])[::-1]
    enough = (days_left >= FEWEST_DAYS) & (faults_left >= FEWEST_FAULTS)
    return max((int(start) for start in line_starts if 0 <= start < len(data) and enough[start]), default=0)
