"""The code of a command's target: a clone that was named by its path, or the one that the daemon keeps."""

from dataclasses import asdict, replace
from pathlib import Path

from connectors.git import CodeHistory, GitError
from monitor.assessment.code_results import CodeAssessment
from monitor.cli.options import Question, Reading
from monitor.cli.output import note
from monitor.cli.progress import tracing_progress
from monitor.errors import UserError
from monitor.series.subjects import LATEST, NEXT
from monitor.settings import Settings
from monitor.settings.loader import clone_options
from monitor.targets.catalog import Catalog
from monitor.targets.clones import Clone, top_of, users_cache
from monitor.targets.code_state import CodeState, read_now, reading_of
from monitor.targets.git import looked_at, unread_clone
from monitor.targets.target import Target

_FOR_A_CLONE = ("max_latent", "release", "at")
_FLAG_NAMES = {"bug_labels": "bug_label", "bug_types": "bug_type"}


def clone_at(path: Path, settings: Settings) -> Target:
    """The whole clone, whichever of its folders was named."""
    top = top_of(path)
    return looked_at(unread_clone(clone_options(settings, top), users_cache(top)))


def _refuse_for_a_clone(flags: dict[str, object]) -> None:
    given = (name for name, value in flags.items() if value is not None and value is not False)
    if name := next((one for one in given if one not in _FOR_A_CLONE), None):
        raise UserError(
            f"--{_FLAG_NAMES.get(name, name).replace('_', '-')} is about bug reports, and a clone has only "
            "code. Leave it out, or name a repository that `relmon run` has synced."
        )


def with_code_flags(target: Target, reading: Reading, question: Question) -> Target:
    if target.kind == "git":
        of_issues = asdict(reading)
        _refuse_for_a_clone(asdict(question) | of_issues.pop("read") | of_issues)
    elif question.at is not None:
        raise UserError(
            f"--at replays a clone, and not bug reports. Give the folder of a clone of {target.name}."
        )
    return _replayed(target, question.at)


def code_state(target: Target, catalog: Catalog | None, fault_issues: frozenset[int]) -> CodeState:
    """For a clone alone, having no figures is an error. A repository has others."""
    if not target.clone:
        return CodeState()
    with tracing_progress() as progress:
        if catalog:
            state = catalog.read_code(target, fault_issues, progress)
        else:
            state = read_now(target, fault_issues, CodeState(), False, progress)
    if target.kind == "git" and state.problem:
        raise UserError(state.problem)
    return state


def code_history(target: Target, catalog: Catalog | None, at: str | None = None) -> CodeHistory:
    if not (clone := target.clone):
        why = "Give the folder of a git clone." if target.kind == "file" else "Add code to its sources."
        raise UserError(f"relmon does not have the code of {target.name}. {why}")
    problem = catalog.last_code(target).problem if catalog and target.kind == "github" else None
    if problem and isinstance(clone, Clone) and not clone.exists:
        raise UserError(f"relmon does not have the code of {target.name}. {problem}")
    fault_issues = target.series().fault_issues if target.revision else frozenset()
    try:
        with tracing_progress() as progress:
            history = reading_of(_replayed(target, at), fault_issues).history(progress)
    except GitError as error:
        raise UserError(str(error)) from None
    if problem:
        note(f"Warning: the clone may lack the latest changes. {problem}")
    return history


def knows_release(code: CodeAssessment | None, release: str) -> bool:
    return bool(code and (code.is_next(release) or code.release_named(release)))


def refuse_release_of_clone(release: str, code: CodeAssessment) -> None:
    """A clone that lacks its history may lack the tag too, and then relmon cannot tell."""
    if not (release.casefold() == LATEST or knows_release(code, release) or code.is_cut):
        names = f", {LATEST}, or one of {', '.join(one.line for one in code.releases)}" * bool(code.releases)
        raise UserError(f"--release: the clone has no tag of a release {release!r}. Give {NEXT}{names}.")


def _replayed(target: Target, at: str | None) -> Target:
    if at is None:
        return target
    if not isinstance(target.clone, Clone):
        raise UserError(f"--at: {target.name} has no clone to replay.")
    return replace(target, clone=replace(target.clone, at=at))
