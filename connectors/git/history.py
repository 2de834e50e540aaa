"""Puts a clone's history together from its messages, its diffs and its tags."""

import os
import re
import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from connectors.git.cache import CacheFile
from connectors.git.clone import Clone, View
from connectors.git.diffs import read_diffs
from connectors.git.errors import Stopped, UnknownRef
from connectors.git.fixes import decide
from connectors.git.mainline import DAY, Mainline, in_order
from connectors.git.paths import PathRules
from connectors.git.program import plain_errors
from connectors.git.records import Change, CodeHistory, CodeRules, LinesByDirectory, Rule
from connectors.git.tags import TaggedCommit, is_behind_trunk, placed_tags, read_tags
from connectors.git.tracer import Step, Trace, Tracer

SAVE_EVERY = 5.0
"""Seconds of tracing that a crash can lose. It is more where saving takes long."""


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
        steps = _steps(view, file, line, path_rules, progress, check, keep_longer=at is not None)
        is_behind = bool(ref) or is_behind_trunk(view, clone)

    landed = in_order(line.times, now if moment is None else min(moment, now))
    decisions = decide(
        line.messages,
        [step.touches_code for step in steps],
        has_setting=bool(rules.fix_messages),
        fault_issues=frozenset(fault_issues),
        repository=repository or "/".join((clone.web_url or "").split("/")[-2:]),
    )
    files = {touch.file: touch for step in steps for touch in step.touches}
    directories = {number: touch.directory for number, touch in files.items()}
    return replace(
        history,
        head=line.commits[-1],
        changes=tuple(_changes(line, landed, steps, decisions, directories)),
        lines_by_directory=_summed((one.directory, one.length) for one in files.values() if one.length),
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
    landed = in_order(line.times, now)
    if is_ref:
        return line, max(min(moment, now), landed[-1])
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
    known = Mainline.from_json(data) if (data := file.load()) else Mainline()
    line = known.leading_to(view, head, rules.fix_messages, check)
    has_new_tags = line.place_tagged(view, [tag.commit for tag in tags])
    if head not in known.commits or (has_new_tags and line is known):
        file.save(line.to_json())
    return line


def _steps(
    view: View,
    file: CacheFile,
    line: Mainline,
    rules: PathRules,
    progress: Callable[[int, int], None] | None,
    check: Callable[[], None],
    *,
    keep_longer: bool,
) -> list[Step]:
    """Goes on from the cached trace where that is of the same line. A replay spares the present's trace."""
    trace = Trace.from_json(data) if (data := file.load()) else Trace()
    total, reformats = len(line.commits), _reformats(view, line)
    shared = min(total, len(trace.steps))
    if shared and (
        trace.steps[shared - 1].commit != line.commits[shared - 1]
        or {index for index in reformats if index < shared}
        != {index for index in trace.reformats if index < shared}
    ):
        trace = Trace()
        if keep_longer:
            file = file.sibling()
            return _steps(view, file, line, rules, progress, check, keep_longer=False)
    if len(trace.steps) >= total:
        return trace.steps[:total]
    view.skip_diffs(rules.never_product())
    tracer, save_at = Tracer(trace, view, rules), time.monotonic() + SAVE_EVERY
    try:
        for index, diffs in enumerate(read_diffs(view, line.commits, len(trace.steps)), len(trace.steps)):
            check()
            tracer.follow(line.commits[index], diffs, is_reformat=index in reformats)
            if (began := time.monotonic()) >= save_at:
                file.save(trace.to_json())
                save_at = began + SAVE_EVERY * max(1, 4 * (time.monotonic() - began))
            if progress:
                progress(index + 1, total)
    except Stopped:
        file.save(trace.to_json())
        raise
    file.save(trace.to_json())
    return trace.steps


def _reformats(view: View, line: Mainline) -> set[int]:
    """The changes that .git-blame-ignore-revs lists, and merges of which it lists half the commits."""
    content = view.blob(f"{line.commits[-1]}:.git-blame-ignore-revs") or b""
    listed = set(re.findall(r"^[ \t]*([0-9a-f]{40,64})\b", content.decode("latin-1").lower(), re.MULTILINE))
    if not listed:
        return set()
    sizes = Counter(places[0] for places in line.merged.values())
    merges = Counter(line.merged[commit][0] for commit in listed if commit in line.merged)
    direct = {index for index, commit in enumerate(line.commits) if commit in listed}
    return direct | {index for index, count in merges.items() if 2 * count >= sizes[index]}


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
        added = _summed((directories[touch.file], touch.added) for touch in step.touches)
        traced = declared = directory = None
        if is_fix:
            named = (line.change_with(sha, index) for sha in message.blames)
            traced, declared = step.origin, next((one for one in named if one is not None), None)
            largest = max(step.touches, key=lambda touch: touch.added).file
            directory = directories[largest if step.faulty_file is None else step.faulty_file]
        yield Change(
            commit=step.commit,
            landed_at=datetime.fromtimestamp(landed[index], UTC),
            subject=message.subject,
            added=sum(lines for _, lines in added),
            removed=step.removed,
            added_by_directory=added,
            is_fix=is_fix,
            rule=rule,
            origin=traced if declared is None else declared,
            traced_origin=traced,
            declared_origin=declared,
            directory=directory,
        )


def _summed(counts: Iterable[tuple[str, int]]) -> LinesByDirectory:
    sums: dict[str, int] = {}
    for directory, lines in counts:
        sums[directory] = sums.get(directory, 0) + lines
    return tuple(sorted(sums.items()))
