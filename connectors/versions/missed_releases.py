"""Releases that reports show to have been out, though no tag did. Previews show no such thing."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from statistics import median
from typing import NamedTuple

from connectors.versions.finder import Finding
from connectors.versions.lines import TagFamily
from connectors.versions.tags import Number

# Set by judgement: how many reports, and what share of those that state a version, show a release to be out.
_FEWEST_REPORTS, _LEAST_SHARE = 5, 0.2
_RECENT, _SLACK = timedelta(days=90), timedelta(days=7)
_LINES_COMPARED = 4


class Sighting(NamedTuple):
    """A report that states a version."""

    place: int
    at: datetime
    finding: Finding


def sightings(dates: Iterable[datetime], findings: Iterable[Finding]) -> list[Sighting]:
    pairs = enumerate(zip(dates, findings, strict=True))
    return [Sighting(place, at, one) for place, (at, one) in pairs if one.source]


def begun_earlier(family: TagFamily, sightings: Sequence[Sighting]) -> dict[str, datetime]:
    """The true dates of the last lines that reports named as released well before their release's date."""
    dates = {}
    for line in family.lines[-_LINES_COMPARED:]:
        before = [one for one in sightings if one.at < line.released_at - _SLACK]
        early = [one.at for one in before if _line_as_released(family, one) == line.number]
        if line.tagged_at and sum(at >= line.tagged_at for at in early) >= 3:
            dates[line.name] = line.tagged_at
        elif len(early) >= 2 * _FEWEST_REPORTS:
            # The tag itself may have been moved. The first report may be a slip.
            is_most = 2 * len(early) >= sum(one.at >= early[1] for one in before)
            if is_most and _habit(family, sightings, line.number) == 0:
                dates[line.name] = early[1]
    return dates


def newer_than_latest(
    family: TagFamily, sightings: Sequence[Sighting]
) -> tuple[Number, list[Sighting]] | None:
    """The line above the latest that recent reports name as if it were out, with all such reports."""
    if (latest := family.latest) is None:
        return None
    since = [one for one in sightings if one.at >= latest.released_at]
    recent = _last(since)
    ahead = Counter(line for one in recent if (line := _line_as_released(family, one)) > latest.number)
    for number, count in ahead.most_common(1):
        # Those who try a release candidate often leave its suffix out.
        usual = _habit(family, sightings, number) or 0
        least = max(_LEAST_SHARE * (1 + (number in family.previewed)), 2 * usual)
        if count >= max(_FEWEST_REPORTS, least * len(recent)):
            return number, [one for one in since if _line_as_released(family, one) == number]
    return None


def _last(sightings: Sequence[Sighting]) -> Sequence[Sighting]:
    """Those of the last 90 days, but no more than 40, so that a busy tracker shows a change soon."""
    recent = [one for one in sightings[-40:] if one.at >= sightings[-1].at - _RECENT]
    return recent if len(recent) >= 2 * _FEWEST_REPORTS else sightings[-2 * _FEWEST_REPORTS :]


def _line_as_released(family: TagFamily, sighting: Sighting) -> Number:
    line = sighting.finding.number[: family.width]
    return () if sighting.finding.is_preview or family.previewed.get(line) else line


def _habit(family: TagFamily, sightings: Sequence[Sighting], below: Number) -> float | None:
    """The usual share of reports that name a coming line as if it were out. None where nothing shows it."""
    shares = []
    for line in [one for one in family.lines if one.number < below][-_LINES_COMPARED:]:
        before = _last([one for one in sightings if one.at < line.released_at - timedelta(days=1)])
        if len(before) >= _FEWEST_REPORTS:
            shares.append(sum(_line_as_released(family, one) >= line.number for one in before) / len(before))
    return median(shares) if shares else None
