"""Release lines: when each began, and the reports that name it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from connectors.records import Release
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import TagFamily
from estimation.doubt import find_doubts
from monitor.formatting import share, when
from monitor.series.caveats import Caveat
from monitor.series.days import Days
from monitor.series.observations import Observations, ReleaseMark, Versioning
from monitor.series.reports import Reports, where
from monitor.series.series import LineSeries
from monitor.series.subjects import ANY_RELEASE
from monitor.settings.counting import Releases

FORM_ADVICE = "Ask for the version in the issue form: relmon ships one as deploy/github/bug-report.yml."

_RECENT_DAYS = 182
_FEWEST_RECENT_FAULTS = 30
# Chosen, not tuned: below this the lines' figures would speak for too small a part of the faults.
_LEAST_VERSIONED = 0.15
# A project's first issue can come some weeks after its first release.
_DAYS_TO_FIRST_ISSUE = 28


class FoundLines(NamedTuple):
    lines: tuple[LineSeries, ...]
    versioning: Versioning
    of_faults: list[str | None]
    """Each fault's line, or None."""
    caveats: tuple[Caveat, ...]


def release_marks(releases: Sequence[Release], family: TagFamily, days: Days) -> tuple[ReleaseMark, ...]:
    """Side packages are among them, since `window.release` may name one."""
    main = {release.tag for release in family.releases}
    first = {line.tag for line in family.lines if line.was_newest}
    return tuple(
        ReleaseMark(
            name=one.tag,
            time=days.time_of(one.published_at),
            starts_line=one.tag in first,
            is_main=one.tag in main,
        )
        for one in releases
        if one.tag in main or not (one.prerelease or one.is_bare_tag)
    )


def find_lines(
    reports: Reports,
    family: TagFamily,
    name: str,
    options: Releases,
    facts: Observations,
) -> FoundLines:
    """`name` is the repository's."""
    is_explained = any(one.subject == ANY_RELEASE for one in facts.caveats)
    faults = reports.faults
    if not family.lines:
        caveats = () if is_explained else (_no_lines(options),)
        return FoundLines((), Versioning(tags="", recent_ratio=None), [None] * len(faults), caveats)
    line_of = VersionFinder(family, name, options.version_labels, options.version_heading).line_of
    named = list(
        map(line_of, *(faults[one].tolist() for one in ("labels", "excerpt", "versions", "created_at")))
    )
    usual = reports.outside_imports(faults.assign(line=pd.Series(named, faults.index, object)))
    times = usual.time.to_numpy()
    rows_of = usual.groupby("line", sort=False).indices if any(named) else {}
    opened = reports.outside_imports(reports.issues).time.to_numpy().min(initial=reports.ends[-1])
    lines = tuple(
        LineSeries(
            name=line.name,
            tag=line.tag,
            released=(released := reports.days.time_of(line.released_at)),
            is_latest=line == family.latest,
            is_seen_whole=bool(released >= opened - _DAYS_TO_FIRST_ISSUE),
            reports=times[rows_of.get(line.name, np.empty(0, int))],
        )
        for line in family.lines
    )
    recent = usual.line.tolist()[-max(len(reports.recent(usual, _RECENT_DAYS)), _FEWEST_RECENT_FAULTS) :]
    ratio = 1 - recent.count(None) / len(recent) if recent else None
    too_few = None if is_explained else _too_few_versions(reports, usual, ratio, facts)
    versioning = Versioning(tags=family.description, recent_ratio=ratio)
    return FoundLines(lines, versioning, named, (too_few,) if too_few else ())


def _no_versions(cause: str, remedy: str) -> Caveat:
    return Caveat("no_versions", cause, remedy, ANY_RELEASE)


def _no_lines(options: Releases) -> Caveat:
    if options.tags:
        cause = f"No release or tag with a version matches releases.tags ({options.tags!r})."
        return _no_versions(cause, "Give a pattern that matches the product's tags.")
    return _no_versions(
        "There is no release or tag with a version.", "If there should be, name them with releases.tags."
    )


def _too_few_versions(
    reports: Reports, faults: pd.DataFrame, ratio: float | None, facts: Observations
) -> Caveat | None:
    if not ratio:
        return _no_versions("No recent report names a version.", FORM_ADVICE)
    if ratio < _LEAST_VERSIONED:
        return _no_versions(f"Only {share(ratio)} of recent reports name a version.", FORM_ADVICE)
    # A line would look quiet if the form had stopped asking.
    for one in find_doubts(reports.daily(where(faults, faults.line.notna())), reports.daily(faults)):
        if one.reason == "share_collapsed" and one.usual:
            return _no_versions(
                f"Since {when(one.since, facts)} only {share(one.recent)} of reports name a version, against "
                f"{share(one.usual)} before.",
                "If the issue form has changed, set releases.version_heading.",
            )
    return None
