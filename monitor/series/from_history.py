"""A repository's records as daily series."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from connectors.history import History
from connectors.records import Issue
from monitor.series.caveats import Caveat
from monitor.series.ci import ci_health, is_ci
from monitor.series.counting import labels_left_out
from monitor.series.covariates import daily_covariates
from monitor.series.days import Days
from monitor.series.doubts import repository_doubts, silence_doubts, wary_of_lulls
from monitor.series.from_reports import series_from_reports
from monitor.series.observations import Observations
from monitor.series.reports import Reports
from monitor.series.rows import rows_of_repository
from monitor.series.series import TargetSeries
from monitor.series.slices import SLICE_KINDS
from monitor.series.subjects import ANY_RELEASE, Kind, Subject
from monitor.settings import TargetOptions

_MOST_LABELS_SHOWN = 40


def series_from_history(history: History, options: TargetOptions) -> TargetSeries:
    """The repository's series.

    They end where the issues were last synced: what came after is unknown, not quiet.
    """
    history = replace(
        history,
        runs=tuple(filter(is_ci, history.runs)),
        coverage={source: known for source, known in history.coverage.items() if source in options.sources},
    )
    now = history.coverage["issues"].until
    first = min([history.repository.created_at, *(issue.created_at for issue in history.issues[:1])])
    days = Days(first, now, options.timezone)
    if not history.is_read_again:
        # Only the latest issues have their forms yet, and counting those alone would look like a rise.
        options = options.changed("bugs", labels_only=True)
    rows = rows_of_repository(history.issues, options)
    reports = Reports(rows, days, days.ends(), options.bugs.ignore_days)
    if reports.opens_late_with_an_import:
        # The empty days before it are no evidence, and would make the usual rate look like a rise.
        days = Days(history.issues[0].created_at, now, options.timezone)
        reports = Reports(rows, days, days.ends(), options.bugs.ignore_days)
    facts = Observations(
        as_of=now,
        start=days.start,
        unit="day",
        faults_observed=len(reports.faults),
        faults_open=reports.faults.closed_at.tolist().count(None),
        ci=ci_health(history, now),
        note=None if len(reports.faults) else _why_no_faults(history, reports),
        caveats=(*repository_doubts(history, options), *_unread(history, options)),
    )
    facts = facts.model_copy(
        update={"caveats": (*facts.caveats, *silence_doubts(reports, facts, options.bugs))}
    )
    releases = history.releases if "releases" in history.coverage else ()
    series = series_from_reports(
        history.repository.name,
        reports,
        daily_covariates(history, days),
        releases,
        facts,
        options,
        ends_today=True,
    )
    fault_issues = frozenset(int(row.key) for row in rows if row.is_fault)
    return wary_of_lulls(replace(series, fault_issues=fault_issues), options.bugs)


def _unread(history: History, options: TargetOptions) -> Iterator[Caveat]:
    """For what the store does not hold yet."""
    if "releases" in options.sources and "releases" not in history.coverage:
        yield Caveat(
            "releases_unread", "The releases are still being read.", "That ends by itself.", ANY_RELEASE
        )
    if history.is_read_again:
        return
    cause = "The store is from an earlier relmon, so bugs count by labels until every issue is read again."
    remedy = "relmon run does that by itself, as GitHub's quota allows."
    kinds: list[Kind] = ["next", "patch", *(row.kind for row in SLICE_KINDS)]
    if options.bugs.titles or options.bugs.headings:
        # The bugs that these settings ask for are not counted yet.
        kinds.append("all")
    yield from (Caveat("rereading", cause, remedy, Subject(kind)) for kind in kinds)
    if not history.has_details:
        yield Caveat("no_versions", cause, remedy, ANY_RELEASE)


def history_until(history: History, moment: datetime) -> History:
    """What had happened by then. Labels stay as they are now: the store does not know when they were set."""

    def as_it_stood(issue: Issue) -> Issue:
        was_open = issue.closed_at and issue.closed_at > moment
        return replace(issue, closed_at=None, state_reason=None) if was_open else issue

    return replace(
        history,
        issues=tuple(as_it_stood(issue) for issue in history.issues if issue.created_at <= moment),
        merged_at=tuple(merged for merged in history.merged_at if merged <= moment),
        commits=tuple(commit for commit in history.commits if commit.committed_at <= moment),
        runs=tuple(
            run if run.updated_at <= moment else replace(run, conclusion=None)
            for run in history.runs
            if run.created_at <= moment
        ),
        releases=tuple(release for release in history.releases if release.published_at <= moment),
        coverage={s: replace(c, until=min(c.until, moment)) for s, c in history.coverage.items()},
    )


def _why_no_faults(history: History, reports: Reports) -> str:
    if not history.issues:
        return (
            "The repository has no issues."
            if history.repository.has_issues
            else "Its issues are switched off."
        )
    opening = f"None of its issues counts as a bug ({len(history.issues):,} read)"
    every_issue = "If every issue is a bug report, give --every-issue."
    if not any(issue.labels for issue in history.issues):
        return (
            f"{opening}, and none has a label. Give bug reports the label 'bug' or the issue type Bug. "
            f"{every_issue}"
        )
    if not (labels := labels_left_out(reports.issues, _MOST_LABELS_SHOWN)):
        return f"{opening}: those with a label are dismissed, or ruled out by the settings under bugs."
    return (
        f"{opening}. Its commonest labels are {', '.join(f'{one.name!r} ({one.issues})' for one in labels)}. "
        f"Name those that mark a bug with --bug-label, or under bugs.labels in the settings. {every_issue}"
    )
