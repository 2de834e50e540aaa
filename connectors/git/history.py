"""Puts a clone's history together from its messages, its diffs and its tags."""

import os
import time
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from connectors.git.cache import CacheFile, is_worth_saving, no_garbage_collection
from connectors.git.clone import Clone, View
from connectors.git.errors import Stopped, UnknownRef
from connectors.git.fixes import decide
from connectors.git.mainline import DAY, Mainline, in_order
from connectors.git.paths import PathRules
from connectors.git.program import plain_errors
from connectors.git.records import Change, CodeHistory, CodeRules, LinesByDirectory, Rule
from connectors.git.resuming import traced_steps
from connectors.git.tags import TaggedCommit, is_behind_trunk, placed_tags, read_tags
from connectors.git.tracer import Step


def read_history(
    path: str | os.PathLike[str],
    rules: CodeRules | None = None,
    *,
    cache_dir: Path | None = None,
    at: str | datetime | None = None,
    fault_issues: Collection[int] = (),
    repository: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> CodeHistory:
    """The history of the clone's HEAD, or as it was `at` a ref or a date (in UTC unless it says otherwise).

    `fault_issues` has the numbers of the issues that count as bugs, and `repository` their `owner/name`.
    `progress` is told how many changes of how many are traced, whenever there are some to trace.
    """
    rules, now = rules or CodeRules(), int(time.time())

    def check() -> None:
        if should_stop and should_stop():
            raise Stopped

    with plain_errors(path), (clone := Clone.at(Path(path))).view() as view:
        history = CodeHistory(
            clone.head, (), (), (), None, clone.branch, bool(clone.shallow), clone.is_partial, clone.web_url
        )
        if clone.is_partial:
            return history
        tags = read_tags(view, clone, now)
        ref, moment = _resolve(view, tags, at)
        head = ref or clone.head
        file = CacheFile(cache_dir, clone.common_dir, "messages", (clone.shallow, tuple(rules.fix_messages)))
        line = _mainline(view, file, head, tags, rules, check)
        if moment is not None:
            whole, indexes = line, line.indexes()
            line, moment = _replayed(whole, moment, now, is_ref=bool(ref))
            tags = [tag for tag in tags if whole.held_by(tag.commit, indexes) < len(line.commits)]
            line.place_tagged(view, [tag.commit for tag in tags])
        path_rules = PathRules.of(view, line.commits[-1], rules)
        file = CacheFile(cache_dir, clone.common_dir, "lines", (clone.shallow, path_rules))
        steps = traced_steps(view, file, line, path_rules, progress, check, is_replay=at is not None)
        is_behind = bool(ref) or is_behind_trunk(view, clone)

    landed = in_order(line.times, now if moment is None else moment)
    decisions = decide(
        line.messages,
        [step.touches_code for step in steps],
        has_setting=bool(rules.fix_messages),
        fault_issues=frozenset(fault_issues),
        repository=repository or "/".join((clone.web_url or "").split("/")[-2:]),
    )
    directories, lengths = {}, {}
    for step in steps:
        for file_number, directory, _, length in step.touches:
            directories[file_number], lengths[file_number] = directory, length
    with no_garbage_collection():
        changes = tuple(_changes(line, landed, steps, decisions, directories))
    return replace(
        history,
        head=line.commits[-1],
        changes=changes,
        lines_by_directory=_summed(
            [(directories[number], length) for number, length in lengths.items() if length]
        ),
        tags=placed_tags(tags, line, landed, now + DAY if moment is None else moment, is_behind=is_behind),
        at=None if moment is None else datetime.fromtimestamp(moment, UTC),
        is_shallow=any(
            commit == line.commits[0] or commit in line.merged for commit in clone.shallow.split()
        ),
        branch=clone.branch if head == clone.head else None,
    )


def _resolve(
    view: View, tags: list[TaggedCommit], at: str | datetime | None
) -> tuple[str | None, int | None]:
    """The commit that `at` names, if any, and the earliest that its moment can be."""
    if at is None:
        return None, None
    if isinstance(at, str):
        if tag := next(
            (tag for tag in tags if at in (tag.name, f"tags/{tag.name}", f"refs/tags/{tag.name}")), None
        ):
            return tag.commit, tag.time
        for name in (at, f"origin/{at}") if at.isprintable() and not at.startswith("-") else ():
            commit = view.answer("rev-parse", "-q", "--verify", f"{name}^{{commit}}")
            if commit and commit.isalnum():
                return commit, 0
        try:
            at = datetime.fromisoformat(at)
        except ValueError:
            raise UnknownRef(
                f"{at!r} is no branch, tag or commit of this clone, and no date such as 2026-03-31."
            ) from None
    return None, int((at if at.tzinfo else at.replace(tzinfo=UTC)).timestamp())


def _replayed(line: Mainline, moment: int, now: int, *, is_ref: bool) -> tuple[Mainline, int]:
    landed, moment = in_order(line.times, now), min(moment, now)
    if is_ref:
        return line, max(moment, landed[-1])
    if moment < landed[0]:
        raise UnknownRef(f"The history begins later, on {datetime.fromtimestamp(landed[0], UTC):%Y-%m-%d}.")
    return line.first(bisect_right(landed, moment)), moment


def _mainline(
    view: View,
    file: CacheFile,
    head: str,
    tags: list[TaggedCommit],
    rules: CodeRules,
    check: Callable[[], None],
) -> Mainline:
    known = file.load(Mainline.from_json) or Mainline()
    line = known.leading_to(view, head, rules.fix_messages, check)
    has_new_tags = line.place_tagged(view, [tag.commit for tag in tags])
    new = len(set(line.commits).difference(known.commits))
    if is_worth_saving(new, len(line.commits)) or (has_new_tags and (new or line is known)):
        file.save(line.to_json())
    return line


def _changes(
    line: Mainline,
    landed: list[int],
    steps: list[Step],
    decisions: Iterable[tuple[bool, Rule]],
    directories: dict[int, str],
) -> Iterable[Change]:
    for index, (step, message, (is_fix, rule)) in enumerate(
        zip(steps, line.messages, decisions, strict=True)
    ):
        added = _summed([(directories[number], lines) for number, _, lines, _ in step.touches])
        traced = declared = directory = None
        if is_fix:
            named = (line.change_with(sha, index) for sha in message.blames)
            traced, declared = step.origin, next((one for one in named if one is not None), None)
            largest = max((lines, number) for number, _, lines, _ in step.touches)[1]
            directory = directories[largest if step.faulty_file is None else step.faulty_file]
        yield Change(
            commit=step.commit,
            landed_at=datetime.fromtimestamp(landed[index], UTC),
            subject=message.subject,
            added=sum([lines for _, lines in added]),
            removed=step.removed,
            added_by_directory=added,
            is_fix=is_fix,
            rule=rule,
            origin=traced if declared is None else declared,
            traced_origin=traced,
            declared_origin=declared,
            directory=directory,
        )


def _summed(counts: list[tuple[str, int]]) -> LinesByDirectory:
    if len(counts) < 2:
        return tuple(counts)
    sums: dict[str, int] = {}
    for directory, lines in counts:
        sums[directory] = sums.get(directory, 0) + lines
    return tuple(sorted(sums.items()))
