"""How far the reading of a target's code has got, and what that means for its figures."""

from dataclasses import replace
from datetime import UTC, datetime

from connectors.git import GitError
from monitor.assessment.code_results import CodeAssessment
from monitor.formatting import moment
from monitor.series.caveats import Caveat
from monitor.series.observations import Frozen
from monitor.series.series import FRESH_FOR
from monitor.series.subjects import CODE
from monitor.settings import TargetOptions
from monitor.targets.clones import Clone, CodeReading, OnProgress, code_settings_digest
from monitor.targets.target import Target

BEHIND = "The latest push has not been read yet."


class CodeState(Frozen):
    code: CodeAssessment | None = None
    settings_digest: str = ""
    basis: str = ""
    """Both say what `code` was made from."""
    fetched: str | None = None
    """The clone's stamp at its last fetch."""
    problem: str | None = None
    """Why it could not be brought up to date, with the remedy."""

    def under(self, options: TargetOptions) -> "CodeState":
        """Without figures that were made under other settings."""
        is_theirs = self.settings_digest == code_settings_digest(options)
        return self if is_theirs else self.model_copy(update={"code": None})


def reading_of(target: Target, fault_issues: frozenset[int]) -> CodeReading:
    """A repository's code is as of its last sync: pushes after that are unknown, not absent."""
    assert target.clone
    now = datetime.now(UTC)
    synced = target.fault_source.last_success if target.kind == "github" else None
    return CodeReading(target.clone, target.name, target.options, fault_issues, min(synced or now, now))


def with_code(target: Target, state: CodeState, progress: str = "", now: datetime | None = None) -> Target:
    """The target with the figures of its code, or a caveat that says why it has none or old ones."""
    if target.clone is None:
        return target
    code, problem, sources = state.code, state.problem, target.sources
    if target.kind == "git" and (problem := target.error or problem):
        sources = {"code": replace(target.fault_source, ok=False, error=problem)}
    if code and (target.stale or (problem and code.as_of < (now or datetime.now(UTC)) - FRESH_FOR)):
        cause, code = f"The code was last read on {moment(code.as_of)}, which is too long ago.", None
        caveats = [Caveat("code_unread", cause, problem or "That ends with the next sync.", CODE)]
    elif problem:
        cause = f"The code's figures are as of {moment(code.as_of)}." if code else "The code is not read."
        caveats = [Caveat("code_unread" if code else "no_clone", cause, problem, CODE)]
    else:
        cause = f"The code is still being read{progress}."
        caveats = [] if code else [Caveat("being_read", cause, "That ends by itself.", CODE)]
    return replace(target, code=code, sources=sources, caveats=(*target.caveats, *caveats))


def read_now(
    target: Target,
    fault_issues: frozenset[int],
    last: CodeState,
    has_daemon: bool,
    progress: OnProgress | None,
) -> CodeState:
    """For a command, which fetches nothing. It reads the clone unless the daemon's `last` result will do."""
    clone, problem = target.clone, None
    if isinstance(clone, Clone) and clone.repository:
        is_left_undone = not has_daemon and (last.fetched != clone.stamp or not clone.exists)
        undone = BEHIND if clone.exists else "It has no clone yet."
        problem = last.problem or (f"{undone} `relmon run` fetches it." if is_left_undone else None)
        # A first trace is the daemon's work, and doing it twice would end no sooner.
        if not clone.exists or (has_daemon and not last.basis):
            return last.under(target.options).model_copy(update={"problem": problem})
    reading = reading_of(target, fault_issues)
    if problem and last.code:
        reading = replace(reading, now=last.code.as_of)
    try:
        is_same = last.code and last.basis == reading.basis()
        return CodeState(code=last.code if is_same else reading.assess(progress), problem=problem)
    except GitError as error:
        return CodeState(problem=str(error))
