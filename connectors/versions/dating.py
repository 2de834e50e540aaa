"""When a release came out. Publishing it again or moving its tag must not make it new."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate, pairwise

from connectors.versions.tags import Number, Tagged, by_date

_DAY = timedelta(days=1)


def soundly_dated(tags: list[Tagged]) -> list[Tagged]:
    """One family's tags by date, each at the earliest date for which there is a reason.

    A date that the tag was once listed with is a reason. The tag's own date may be an old commit's, so it
    counts only for a release that was plainly published afterwards.
    """
    if not any(one.release.first_dated or one.release.tagged_at for one in tags):
        return by_date(tags)
    floors, late = _floors(tags), _published_afterwards([one for one in tags if one.is_final])

    def dated(one: Tagged) -> Tagged:
        floor, tagged_at = floors.get(one.release.tag), one.release.tagged_at
        if tagged_at and floor and tagged_at < floor:
            tagged_at = None
        dates = (one.release.first_dated, tagged_at if one.release.tag in late else None)
        at = min([one.at, *(at for at in dates if at and not (floor and at < floor))])
        return one._replace(release=replace(one.release, published_at=at, tagged_at=tagged_at))

    return by_date(map(dated, tags))


def _earliest(one: Tagged) -> datetime:
    return min(filter(None, (one.at, one.release.first_dated, one.release.tagged_at)))


def _floors(tags: list[Tagged]) -> dict[str, datetime]:
    """No release was out before its own first preview, 1.4 before 1.3, or 3.0 before the first of 2."""
    starts: dict[Number, datetime] = {}
    previews: dict[Number, datetime] = {}
    for one in sorted(tags, key=_earliest, reverse=True):
        if one.is_final:
            starts[one.pair] = starts[one.pair[:1]] = _earliest(one)
        else:
            previews[one.number] = _earliest(one)
    lines = sorted(number for number in starts if len(number) == 2)
    below: dict[Number, datetime] = {
        high: starts[low if low[0] == high[0] else low[:1]] for low, high in pairwise(lines)
    }
    finals = (one for one in tags if one.is_final)
    bounds = {one.release.tag: (below.get(one.pair), previews.get(one.number)) for one in finals}
    return {tag: max(filter(None, dates)) for tag, dates in bounds.items() if any(dates)}


def _published_afterwards(finals: list[Tagged]) -> set[str]:
    """The releases that were published after a higher version, or together with the line before."""
    ordered = sorted(finals, key=lambda one: one.number)
    first_above = list(accumulate((one.at for one in reversed(ordered)), min))[::-1][1:]
    late = {one.release.tag for one, at in zip(ordered, first_above, strict=False) if at < one.at + _DAY}
    for low, high in pairwise(ordered):
        if abs(high.at - low.at) < _DAY and low.at - _earliest(low) > 7 * _DAY:
            late.add(high.release.tag)
    return late
