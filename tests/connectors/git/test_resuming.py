"""The cache changes nothing but the time taken, and the trace agrees with git blame."""

import os
import random
import signal
import subprocess
import sys

import pytest

from connectors.git import CodeRules, Stopped, read_history, resuming
from tests.git_histories import History, code, git, simulated_project

KILLED = """
import os, pathlib, sys
from connectors.git import read_history, resuming
resuming.SAVE_EVERY = 0
def progress(done, total):
    if done == int(sys.argv[3]):
        os.kill(os.getpid(), 9)
read_history(sys.argv[1], cache_dir=pathlib.Path(sys.argv[2]), progress=progress)
"""


def grow(made, files, chance, count):
    """Adds random changes. Returns the fixes, each with the file and the number of the line it alters."""
    fixes = {}
    for _ in range(count):
        word = f"w{chance.getrandbits(40)}"
        path, kind = (
            chance.choice(sorted(files)),
            chance.choice(["add", "cut", "fix", "fix", "rename", "merge", "new"]),
        )
        lines, age = files[path], chance.uniform(0, 99)
        place = chance.randrange(len(lines))
        if kind == "fix":
            lines[place] = code(word, 1)[0]
            fixes[made.commit(age, "Fix it", {path: lines})] = path, place + 1
        elif kind == "rename":
            files[new := f"d{chance.randrange(3)}/{word}.c"] = files.pop(path)
            made.commit(age, "Rename", {path: None, new: lines})
        elif kind == "new":
            files[f"{word}.c"] = code(word)
            made.commit(age, "Begin", {f"{word}.c": code(word)})
        else:
            lines[place : place + (kind == "cut") * 3] = code(word, 1 if kind == "cut" else 4)
            side = kind == "merge" and made.commit(age, "Work", {path: lines}, branch="side", parent=1)
            if side and chance.random() < 0.5:
                made.tag(word)
            made.commit(age, "Work", {path: lines}, merge=side)
    return fixes


def traced(path, cache, *rules, **options):
    """The history, and how many changes had to be traced for it."""
    calls = []
    history = read_history(
        path, *rules, cache_dir=cache, progress=lambda *call: calls.append(call), **options
    )
    return history, len(calls)


@pytest.mark.parametrize("seed", range(3))
def test_a_resumed_trace_equals_a_fresh_one_and_agrees_with_git_blame(tmp_path, seed):
    chance, made, cache = random.Random(seed), History(tmp_path / "engine"), tmp_path / "cache"
    files = {"a.c": code("a")}
    made.commit(100, "Start", files)
    fixes = grow(made, files, chance, 15)
    assert traced(made.save().path, cache)[1] == 16
    fixes |= grow(made, files, chance, 25)
    reached = chance.randint(18, 40)
    killed = subprocess.run(
        [sys.executable, "-S", "-c", KILLED, made.save().path, cache, str(reached)],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    assert killed.returncode == -signal.SIGKILL

    history, count = traced(made.path, cache)
    assert count == 41 - reached and history == read_history(made.path)
    assert sum(lines for _, lines in history.lines_by_directory) == sum(map(len, files.values()))
    by_commit = {change.commit: change for change in history.changes}
    assert sum(change.is_fix for change in history.changes) == len(fixes) > 3
    for fix, (path, line) in fixes.items():
        blame = git(
            made.path, "blame", "--first-parent", "-p", f"-L{line},{line}", f"{made.sha[fix]}^", "--", path
        )
        assert history.changes[by_commit[made.sha[fix]].traced_origin].commit == blame[:40]


@pytest.fixture
def project(tmp_path):
    return simulated_project(tmp_path / "engine", days=30, last_release=10)


def test_what_needs_a_new_pass_and_what_does_not(project, tmp_path):
    cache = tmp_path / "cache"
    whole, count = traced(project.path, cache)
    assert {i + 1: one.origin + 1 for i, one in enumerate(whole.changes) if one.is_fix} == project.origins
    assert count == len(whole.changes)
    assert traced(project.path, cache, CodeRules(fix_messages=("Add*",)), fault_issues={1})[1] == 0
    assert traced(project.path, cache, at="main~5") == (read_history(project.path, at="main~5"), 0)
    assert traced(project.path, cache, CodeRules(exclude_paths=("src/api",)))[1] == count

    project.commit(1, "Rewritten", {"b.c": code("b")}, branch="other", parent=9)
    assert traced(project.save().path, cache, at="other")[1] == 10
    assert traced(project.path, cache) == (whole, 0)
    git(project.path, "update-ref", "refs/heads/main", "other")
    assert traced(project.path, cache)[0] == read_history(project.path)


def test_after_a_small_force_push_only_the_last_changes_are_traced(project, tmp_path, monkeypatch):
    monkeypatch.setattr(resuming, "FALL_BACK", 5)
    total = traced(project.path, tmp_path)[1]
    project.commit(1, "Amended", {"b.c": code("b")}, parent=total - 1)
    assert traced(project.save().path, tmp_path) == (read_history(project.path), 5)


def test_a_stopped_trace_goes_on_from_where_it_was(project, tmp_path):
    seen = []
    with pytest.raises(Stopped):
        read_history(
            project.path,
            cache_dir=tmp_path,
            progress=lambda *call: seen.append(call),
            should_stop=lambda: len(seen) == 7,
        )
    history, count = traced(project.path, tmp_path)
    assert seen[-1] == (7, 7 + count) and history == read_history(project.path)


def test_a_damaged_or_unwritable_cache_only_costs_time(project, tmp_path):
    cache = tmp_path / "cache"
    expected = traced(project.path, cache)
    for damage in (lambda data: data[:-9], lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:]):
        for path in cache.iterdir():
            path.write_bytes(damage(path.read_bytes()))
        assert traced(project.path, cache) == expected
    assert traced(project.path, next(cache.iterdir()) / "below a file") == expected
