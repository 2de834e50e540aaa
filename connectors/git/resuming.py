"""Takes the trace up where the cache has it, and saves it as it goes."""

import re
import time
from collections import Counter
from collections.abc import Callable

from connectors.git.cache import CacheFile, is_worth_saving
from connectors.git.clone import View
from connectors.git.diffs import read_diffs
from connectors.git.errors import Stopped
from connectors.git.mainline import Mainline
from connectors.git.paths import PathRules
from connectors.git.tracer import Step, Trace, Tracer

SAVE_EVERY = 5.0
"""Seconds of tracing that a crash can lose. It is more where saving takes long."""
FALL_BACK = 200
"""The trace is also saved this many changes before its end, so that a rebase costs little."""


def traced_steps(
    view: View,
    file: CacheFile,
    line: Mainline,
    rules: PathRules,
    progress: Callable[[int, int], None] | None,
    check: Callable[[], None],
    *,
    is_replay: bool,
) -> list[Step]:
    """One step for each change of the line."""
    total, reformats = len(line.commits), _reformats(view, line)
    earlier, trace = file.sibling("earlier"), _fitting(file, line, reformats)
    if trace is None and is_replay:
        # The replay of another branch spares the present's trace.
        file = file.sibling("replay")
        trace = _fitting(file, line, reformats)
    trace = trace or _fitting(earlier, line, reformats) or Trace()
    start = len(trace.steps)
    if start >= total:
        return trace.steps[:total]

    view.skip_diffs(rules.never_product())
    tracer, save_at = Tracer(trace, view, rules), time.monotonic() + SAVE_EVERY
    try:
        for index, diffs in enumerate(read_diffs(view, line.commits, start), start):
            check()
            tracer.follow(line.commits[index], diffs, is_reformat=index in reformats)
            if index + 1 == total - FALL_BACK and not is_replay:
                earlier.save(trace.to_json())
            if (began := time.monotonic()) >= save_at:
                file.save(trace.to_json())
                save_at = began + SAVE_EVERY * max(1, 4 * (time.monotonic() - began))
            if progress:
                progress(index + 1, total)
    except Stopped:
        file.save(trace.to_json())
        raise
    if is_worth_saving(total - start, total):
        file.save(trace.to_json())
    return trace.steps


def _fitting(file: CacheFile, line: Mainline, reformats: set[int]) -> Trace | None:
    """The saved trace, unless it parts from the line. It may be shorter or longer."""
    trace = file.load(Trace.from_json) or Trace()
    shared = min(len(line.commits), len(trace.steps))
    if not shared or trace.steps[shared - 1].commit != line.commits[shared - 1]:
        return None
    return None if any(index < shared for index in reformats ^ set(trace.reformats)) else trace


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
