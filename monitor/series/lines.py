"""Release lines: when each began, and the reports that name it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from connectors.records import Release
from connectors.versions.finder import Finding
from connectors.versions.lines import TagFamily
from connectors.versions.markdown import VERSION_NUMBER
from connectors.versions.missed_releases import newer_than_latest, sightings
from connectors.versions.reading import Report, Versions, read_versions
from connectors.versions.tags import Number, parse_tag
from estimation.data import Floats
from estimation.doubt import share_collapse
from monitor.formatting import share, when
from monitor.series.caveats import Caveat
from monitor.series.days import Days
from monitor.series.doubts import checked_day, or_checked
from monitor.series.observations import Observations, ReleaseMark, Versioning
from monitor.series.reports import Reports
from monitor.series.series import LineSeries
from monitor.series.subjects import ANY_RELEASE, LATEST, Subject
from monitor.settings import TargetOptions
from monitor.settings.counting import Bugs, Releases

FORM_ADVICE = "Ask for the version in the issue form: relmon ships one as deploy/github/bug-report.yml."

_RECENT_DAYS = 182
_FEWEST_RECENT_FAULTS = 30
_FEWEST_UNMATCHED = 5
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
    versions: Versions
    """Its findings are those of `reports.issues`, whether or not they count."""
    unnamed: Floats
    """The time of each fault that states no version at all."""


def release_marks(releases: Sequence[Release], family: TagFamily, days: Days) -> tuple[ReleaseMark, ...]:
    """Side packages are among them, since `window.release` may name one."""
    main = {release.tag: release for release in family.releases}
    first = {line.tag for line in family.lines if line.was_newest}
    others = (one for one in releases if one.tag not in main and not (one.prerelease or one.is_bare_tag))
    return tuple(
        ReleaseMark(name=one.tag, time=time, starts_line=one.tag in first, is_main=one.tag in main)
        for one in sorted((*main.values(), *others), key=lambda one: one.published_at)
        if (time := days.time_of(one.published_at)) < len(days)
    )


def versions_of(reports: Reports, releases: Sequence[Release], name: str, options: Releases) -> Versions:
    """The lines, and what each of `reports.issues` says of its version. `name` is the repository's."""
    issues = reports.issues
    return read_versions(
        [one for one in releases if not _is_dated_ahead(one, reports.days)],
        list(map(Report, *(issues[column].tolist() for column in Report._fields))),
        name,
        milestones=filter(None, issues.milestone.tolist()),
        tags=options.tags,
        version_labels=options.version_labels,
        version_heading=options.version_heading,
    )


def find_lines(
    reports: Reports, releases: Sequence[Release], name: str, options: TargetOptions, facts: Observations
) -> FoundLines:
    versions = versions_of(reports, releases, name, options.releases)
    family, faults = versions.family, reports.faults
    named = [versions.findings[row].line for row in faults.index.tolist()]
    usual = reports.outside_imports(faults)
    findings = [versions.findings[row] for row in usual.index.tolist()]
    times = usual.time.to_numpy()
    unnamed = times[np.array([one.source is None for one in findings], bool)]
    recent = findings[-max(len(reports.recent(usual, _RECENT_DAYS)), _FEWEST_RECENT_FAULTS) :]
    ratio = sum(bool(one.line) for one in recent) / len(recent) if recent and family.lines else None
    obstacle = _unmatched(recent, family) if family.lines else _no_lines(options.releases, usual)
    obstacle = obstacle or _too_few_versions(reports, usual, findings, ratio, facts, options.bugs)
    is_explained = any(one.subject == ANY_RELEASE for one in facts.caveats)
    newer = _newer_line(usual, findings, family, releases, reports.days)
    return FoundLines(
        lines=_series_of_lines(family, times, findings, reports),
        versioning=Versioning(tags=family.description, recent_ratio=ratio),
        of_faults=named,
        caveats=() if is_explained else tuple(filter(None, (obstacle, newer))),
        versions=versions,
        unnamed=unnamed,
    )


def _is_dated_ahead(release: Release, days: Days) -> bool:
    return days.time_of(release.first_dated or release.published_at) >= len(days)


def _series_of_lines(
    family: TagFamily, times: Floats, findings: list[Finding], reports: Reports
) -> tuple[LineSeries, ...]:
    rows_of: dict[str | None, list[int]] = defaultdict(list)
    for row, one in enumerate(findings):
        rows_of[one.line].append(row)
    opened = reports.outside_imports(reports.issues).time.to_numpy().min(initial=reports.ends[-1])
    return tuple(
        LineSeries(
            name=line.name,
            tag=line.tag,
            released=(released := reports.days.time_of(line.released_at)),
            is_latest=line is family.latest,
            is_seen_whole=bool(released >= opened - _DAYS_TO_FIRST_ISSUE),
            reports=times[rows_of[line.name]],
        )
        for line in family.lines
    )


def _newer_line(
    faults: pd.DataFrame, findings: list[Finding], family: TagFamily, releases: Sequence[Release], days: Days
) -> Caveat | None:
    found = newer_than_latest(family, sightings(faults.created_at.tolist(), findings))
    if found is None or family.latest is None:
        return None
    number, named = found
    keys = faults.key.take([one.place for one in named[-3:]]).tolist()
    examples = ", ".join(f"#{key}" if key.isdigit() else key for key in keys if key)
    name, latest = family.version_of(number).line, family.latest.name
    cause, remedy = _trouble_with_tag(number, family, releases, days)
    return Caveat(
        "newer_line",
        f"The latest release found is {latest}, but {len(named):,} reports name {name} as if it were out"
        f"{f' ({examples})' if examples else ''}. {cause}",
        f"{remedy} If {latest} is the release that you mean, give its number in place of latest.",
        Subject("release", LATEST),
    )


def _trouble_with_tag(
    number: Number, family: TagFamily, releases: Sequence[Release], days: Days
) -> tuple[str, str]:
    """The likely cause of a line's absence, and its remedy."""
    parsed = ((one, parse_tag(one.tag)) for one in releases)
    tagged = [
        one for one, tag in parsed if tag and not tag.is_prerelease and tag.number[: len(number)] == number
    ]
    # A side package's tag of the same number is the least likely to be meant.
    for one in sorted(tagged, key=lambda one: family.number_in(one.tag) is None)[:1]:
        if _is_dated_ahead(one, days):
            return (
                f"Its tag {one.tag} is dated {one.published_at:%Y-%m-%d}, which is in the future.",
                "Make the tag again with its true date.",
            )
        return (
            f"The tag {one.tag} is not taken for one of the {family.description}.",
            "If it is the release, set releases.tags to a pattern that matches it and the earlier ones.",
        )
    return "It has no tag, so that may have been deleted or never pushed.", "If it is out, tag it."


def _unmatched(recent: list[Finding], family: TagFamily) -> Caveat | None:
    """Where most of the versions that reports state match no line, the form is not the trouble."""
    stated = [one for one in recent if one.source][-_FEWEST_RECENT_FAULTS:]
    unmatched = [one.number for one in stated if one.line is None]
    if len(unmatched) < _FEWEST_UNMATCHED or 2 * len(unmatched) <= len(stated):
        return None
    example = ".".join(map(str, Counter(unmatched).most_common(1)[0][0]))
    return Caveat(
        "tags_unmatched",
        f"Recent reports name versions such as {example}, which match none of the {family.description}.",
        "The tags are the trouble: name the product's own with releases.tags, or tag those versions.",
        ANY_RELEASE,
    )


def _no_versions(cause: str, remedy: str) -> Caveat:
    return Caveat("no_versions", cause, remedy, ANY_RELEASE)


def _no_lines(options: Releases, faults: pd.DataFrame) -> Caveat:
    """Where most reports state a version, there have been releases, and their tags are lost."""
    excerpts = faults.excerpt.tolist()[-_FEWEST_RECENT_FAULTS:]
    stated = sum(any(map(VERSION_NUMBER.search, one)) for one in excerpts)
    code = "tags_unmatched" if stated > max(_FEWEST_UNMATCHED, len(excerpts) / 2) else "no_versions"
    if options.tags:
        cause = f"No release or tag with a version matches releases.tags ({options.tags!r})."
        return Caveat(code, cause, "Give a pattern that matches the product's tags.", ANY_RELEASE)
    cause = "There is no release or tag with a version."
    return Caveat(code, cause, "If there should be, name them with releases.tags.", ANY_RELEASE)


def _too_few_versions(
    reports: Reports,
    faults: pd.DataFrame,
    findings: list[Finding],
    ratio: float | None,
    facts: Observations,
    bugs: Bugs,
) -> Caveat | None:
    if not ratio:
        return _no_versions("No recent report names a version.", FORM_ADVICE)
    if ratio < _LEAST_VERSIONED:
        return _no_versions(f"Only {share(ratio)} of recent reports name a version.", FORM_ADVICE)
    # A line would look quiet if the form had stopped asking.
    named = reports.daily(faults, [one.line is not None for one in findings])
    lapse = share_collapse(named, reports.daily(faults), checked_day(facts, bugs))
    if lapse is None or not lapse.usual:
        return None
    return _no_versions(
        f"Since {when(lapse.since, facts)} only {share(lapse.recent)} of reports name a version, against "
        f"{share(lapse.usual)} before.",
        f"If the issue form has changed, set releases.version_heading. {or_checked(reports, facts)}",
    )
