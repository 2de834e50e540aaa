"""From a git history to the faults left in its code."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from connectors.git import CodeHistory
from connectors.records import Release
from connectors.versions.lines import Line, TagFamily, release_lines
from estimation import latent
from monitor.assessment.code_results import (
    CodeAssessment,
    CodePoint,
    DirectoryLatent,
    Freeze,
    ReleaseLatent,
    RiskyChange,
    Unreleased,
)
from monitor.assessment.results import ResidualEstimate
from monitor.formatting import SECONDS_A_DAY, amount, counted
from monitor.series.caveats import Caveat
from monitor.series.subjects import CODE
from monitor.settings import TargetOptions

MOST_DIRECTORIES, MOST_RELEASES = 15, 8
# Beside all the fixes of a long history, what is left would be too small to see.
_DAYS_PLOTTED = 3 * 365
_LEAST_PAUSE_DAYS = 21

_COUNTS_FIXES = "It counts the fixes to come within a year, and not users' reports."
_NAME_THE_FIXES = "Mark fixes in their commit messages, or name your wording under code.fix_messages."


_Span = tuple[float | None, float | None]
"""The days between which the changes that a goal is about landed."""


class Branch(NamedTuple):
    """Where a feature release left the default branch."""

    line: str
    tag: str
    day: float


def assess_code(history: CodeHistory, options: TargetOptions, name: str, now: datetime) -> CodeAssessment:
    now, changes = history.at or now, history.changes
    model, branches, family = fit_code(history, options, name, now)
    directories = latent.Directories(
        model, [dict(one.added_by_directory) for one in changes], dict(history.lines_by_directory)
    )
    by_day, since = {one.day: one for one in branches}, model.changes.last_release
    upcoming = latent.next_release(model)
    unreleased = Unreleased(
        since=None if since is None else by_day[since].tag,
        line=_next_line(family),
        changes=upcoming.unreleased.changes,
        latent=_estimate(upcoming.unreleased.latent),
        directories=_directories(directories, since),
        riskiest=tuple(
            RiskyChange(commit=changes[at].commit, subject=changes[at].subject, chance=chance)
            for at, chance in model.riskiest(since)
        ),
        earlier=tuple(_release(one, by_day[one.day]) for one in reversed(upcoming.earlier)),
        highest=upcoming.highest,
        is_clearly_above=upcoming.is_clearly_above,
    )
    releases, checked = latent.by_release(model)[::-1], options.code.checked
    checked_ago = None if checked is None else max((now.date() - checked).days, 0)
    doubt = latent.find_doubt(model.changes, checked_ago)
    code = CodeAssessment(
        as_of=now,
        head=history.head,
        head_at=changes[-1].landed_at if changes else None,
        is_silent=model.changes.now < _day(now),
        url=history.web_url,
        changes=len(changes),
        fixes=sum(one.is_fix for one in changes),
        fix_rule=history.fix_rule,
        fixes_by_rule={str(rule): count for rule, count in history.fixes_by_rule.items()},
        latent=_estimate(model.latent()),
        directories=_directories(directories, None),
        releases=tuple(_release(one, by_day[one.day]) for one in releases),
        next=unreleased,
        curve=tuple(
            CodePoint(at=_moment(one.day), fixed=one.fixed, found=one.found, **one.latent._asdict())
            for one in (() if doubt else model.curves(last=_DAYS_PLOTTED))
        ),
        caveats=tuple(_caveats(history, doubt, now)),
    )
    # The one that the goals name is kept, however old.
    asked = code.release_named(options.goals.release or "")
    kept = tuple(one for at, one in enumerate(code.releases) if at < MOST_RELEASES or one is asked)
    span: _Span | None = next(
        ((one.since, one.day) for one in releases if asked and by_day[one.day].tag == asked.tag), None
    )
    span = span or (since if options.goals.release else None, None)
    figure, limit = model.latent(*span).upper, options.goals.max_latent
    if limit is None:
        figure, limit = upcoming.unreleased.latent.lower, upcoming.highest
    if (
        not code.caveats
        and limit
        and figure <= limit < figure * latent.fix_shortfall(model.changes, checked_ago)
    ):
        cause = "Lately fewer changes look like fixes than usual, and the answer depends on that."
        code = code.model_copy(update={"caveats": (Caveat("fewer_fixes", cause, _or_checked(now), CODE),)})
    return code.model_copy(update={"releases": kept, "freeze": _freeze(model, code, options, span)})


def fit_code(
    history: CodeHistory, options: TargetOptions, name: str, now: datetime
) -> tuple[latent.LatentFaults, list[Branch], TagFamily]:
    """The repository's name tells its own tags from other packages'. A clone's folder may have any."""
    name = "/".join(history.web_url.split("/")[-2:]) if history.web_url and "/" not in name else name
    tags = [Release(one.name, one.name, one.tagged_at, is_bare_tag=True) for one in history.tags]
    family = release_lines(tags, options.releases.tags, name)
    changes, branches = (
        history.changes,
        _branches(history, (*_dated_lines(tags, family, options, name), *family.lines)),
    )
    model = latent.latent_faults(
        [_day(one.landed_at) for one in changes],
        [one.added for one in changes],
        [-1 if one.origin is None or not one.is_fix else one.origin for one in changes],
        [one.day for one in branches],
        # A committer's clock may be ahead of this one.
        max(_day(history.at or now), _day(changes[-1].landed_at) if changes else 0),
    )
    return _without_silence(model), branches, family


def _without_silence(model: latent.LatentFaults) -> latent.LatentFaults:
    """A clone that nobody pulls would look better every day, so time stops after the longest usual pause."""
    landed = model.changes.landed
    if not len(landed) or (model.doubt and model.doubt.code != "fixes_unrecognised"):
        return model
    pauses = np.diff(landed[landed >= landed[-1] - 365])
    end = float(landed[-1] + pauses.max(initial=_LEAST_PAUSE_DAYS))
    return model.at(end) if end < model.changes.now else model


def _day(moment: datetime) -> float:
    return moment.timestamp() / SECONDS_A_DAY


def _moment(day: float) -> datetime:
    return datetime.fromtimestamp(round(day * SECONDS_A_DAY), UTC)


def _dated_lines(tags: list[Release], family: TagFamily, options: TargetOptions, name: str) -> list[Line]:
    """The lines from before a move from dates to numbers, which a family leaves out as they rank highest."""
    if (latest := family.latest) is None:
        return []
    earlier = (one for one in tags if one.published_at < family.lines[0].released_at)
    lines = release_lines(earlier, options.releases.tags, name).lines
    return [one for one in lines if one.number > latest.number and f"{one.released_at:%y}" in one.name[:4]]


def _branches(history: CodeHistory, lines: Iterable[Line]) -> list[Branch]:
    """Oldest first. Of the lines that branched off at one change, the last stands for all."""
    place = {one.name: one.branched_at for one in history.tags}
    lines = (line for line in lines if line.was_newest and history.changes)
    found = (Branch(one.name, one.tag, _day(history.changes[place[one.tag]].landed_at)) for one in lines)
    return sorted({one.day: one for one in found}.values(), key=lambda one: one.day)


def _next_line(family: TagFamily) -> str | None:
    above = [number for number in family.unreleased if not family.latest or number > family.latest.number]
    return family.unreleased[min(above)] if above else None


def _estimate(found: latent.Estimate, trusted: bool = True) -> ResidualEstimate:
    reason = _COUNTS_FIXES if trusted else "There was too little history by then."
    return ResidualEstimate(**found._asdict(), trusted=trusted, reason=reason)


def _release(found: latent.ReleaseFaults, branch: Branch) -> ReleaseLatent:
    return ReleaseLatent(
        line=branch.line,
        tag=branch.tag,
        branched_at=_moment(branch.day),
        changes=found.changes,
        latent=_estimate(found.latent, found.trusted),
    )


def _directories(directories: latent.Directories, since: float | None) -> tuple[DirectoryLatent, ...]:
    return tuple(
        DirectoryLatent(name=one.name, share=one.share, latent=_estimate(one.latent))
        for one in directories.ranked(since)[:MOST_DIRECTORIES]
    )


def _freeze(
    model: latent.LatentFaults,
    code: CodeAssessment,
    options: TargetOptions,
    span: _Span,
) -> Freeze | None:
    goals, since = options.goals, model.changes.last_release
    if goals.max_latent is not None:
        return Freeze(limit=goals.max_latent, days=model.freeze_days(goals.max_latent, *span))
    if code.next.is_clearly_above and (limit := code.next.highest) is not None:
        # It is clearly above for as long as the lower end of its range is.
        return Freeze(limit=limit, days=model.freeze_days(limit, since, confidence=0.05), is_for_goal=False)
    return None


def cut_history(history: CodeHistory) -> Caveat | None:
    in_actions = "In GitHub Actions, give actions/checkout fetch-depth: 0 and no filter."
    if history.is_partial:
        cause, remedy = "The clone is partial, and lacks older files.", "Clone it again without --filter."
    elif history.is_shallow:
        cause, remedy = "The clone is shallow, and lacks the older commits.", "Run git fetch --unshallow."
    else:
        return None
    return Caveat("cut_history", cause, f"{remedy} {in_actions}", CODE)


def _or_checked(now: datetime) -> str:
    return f"{_NAME_THE_FIXES} If there truly are fewer, set code.checked to {now.date()}."


def _caveats(history: CodeHistory, doubt: latent.Doubt | None, now: datetime) -> Iterator[Caveat]:
    if cut := cut_history(history):
        yield cut
    elif doubt:
        found, needed, days = (
            amount(round(doubt.found)),
            amount(round(doubt.needed)),
            counted(doubt.days or 0, "day"),
        )
        wait = f"That ends after {needed} days of history."
        cause, remedy = {
            "import": (f"The history began {found} days ago with an import of code of unknown age.", wait),
            "short_history": (f"The history is only {found} days long.", wait),
            "dormant": (
                f"The code has not changed for {found} days, so nobody may be fixing it.",
                "This ends with the next change. If work goes on elsewhere, use that branch or clone.",
            ),
            "fixes_unrecognised": (
                f"Only {found} changes of the last {days} look like fixes, where {needed} would be usual.",
                _or_checked(now),
            ),
            "few_fixes": (
                f"Only {found} changes of the last {days} look like fixes, and {needed} are needed.",
                f"{_NAME_THE_FIXES} If there truly are so few, go by the bug reports instead.",
            ),
        }[doubt.code]
        yield Caveat(doubt.code, cause, remedy, CODE)
