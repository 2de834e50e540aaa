"""Kinds of clone, moments in them, and what their settings cannot do."""

import os
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from connectors.git import EmptyRepository, NoGit, NotAClone, UnknownRef, is_clone, read_history, revision
from connectors.git.clone import web_url
from tests.git_histories import History, code, git


@pytest.fixture
def made(tmp_path):
    made = History(tmp_path / "engine")
    made.commit(90, "Start", {"src/a.py": code("a")})
    made.tag("v1.0")
    made.commit(80, "Grow", {"src/a.py": code("a", 9)})
    made.commit(70, "Prepare", {"src/v.py": code("v")}, branch="release", parent=2)
    made.tag("v1.1", days_ago=50)
    made.commit(60, "Fix a crash", {"src/a.py": code("a", 8)})
    made.commit(40, "Rename", {"src/a.py": None, "lib/a.py": code("a", 8)})
    made.tag("v1.2", days_ago=30)
    return made.save()


def ago(made, days):
    return datetime.fromtimestamp(made.now, UTC) - timedelta(days)


def tags(history):
    return [(tag.name, tag.branched_at) for tag in history.tags]


def test_every_kind_of_clone_gives_the_same_history(made, tmp_path):
    expected = read_history(made.path)
    git(tmp_path, "clone", "--bare", "--shared", made.path, "bare.git")
    git(tmp_path / "bare.git", "symbolic-ref", "HEAD", "refs/heads/unborn")
    git(made.path, "worktree", "add", "--detach", tmp_path / "linked")
    for name, branch in (("bare.git", "main"), ("linked", None), ("linked/lib", None)):
        assert is_clone(tmp_path / name) and revision(tmp_path / name) == revision(made.path)
        assert read_history(tmp_path / name) == replace(expected, branch=branch)
    assert not any(map(is_clone, (tmp_path, tmp_path / "linked/lib/a.py", tmp_path / "none", "\0")))


def test_a_clone_with_sha256_names(tmp_path):
    git(tmp_path, "init", "--object-format=sha256")
    (tmp_path / "a.py").write_text("start()\n")
    git(tmp_path, "add", ".")
    git(tmp_path, "commit", "-m", "Start")
    assert read_history(tmp_path).changes[0].added == 1


def test_a_release_begins_where_it_branched_off_even_once_it_is_merged_back(made, tmp_path):
    history, before = read_history(made.path, cache_dir=tmp_path), revision(made.path)
    assert tags(history) == [("v1.0", 0), ("v1.1", 1), ("v1.2", 3)]
    assert [tag.tagged_at for tag in history.tags] == [ago(made, days) for days in (90, 50, 30)]
    git(made.path, "tag", "a-tree", "main^{tree}")
    assert revision(made.path) != before
    made.commit(20, "Merge branch 'release'", merge=3)
    assert read_history(made.save().path, cache_dir=tmp_path).tags == history.tags


def test_a_replay_knows_nothing_of_what_came_later(made, tmp_path):
    made.commit(10, "Disown it", {".gitattributes": ["*.py linguist-vendored"]})
    assert read_history(made.save().path, cache_dir=tmp_path).lines_by_directory == ()
    then = read_history(made.path, at=ago(made, 55).isoformat(), cache_dir=tmp_path)
    assert (then.at, then.head, tags(then)) == (ago(made, 55), made.sha[4], [("v1.0", 0)])
    assert then.lines_by_directory == (("src", 8),) and then.changes[2].directory == "src"
    assert read_history(made.path, at=made.sha[4][:9]).changes == then.changes
    release = read_history(made.path, at="v1.1", cache_dir=tmp_path)
    assert (release.at, release.head, tags(release)[-1]) == (ago(made, 50), made.sha[3], ("v1.1", 2))
    git(made.path, "update-ref", "--no-deref", "HEAD", made.sha[4])
    assert tags(read_history(made.path)) == [("v1.0", 0), ("v1.1", 1)]


def test_a_wrong_clock_moves_no_other_change(tmp_path):
    made = History(tmp_path / "engine")
    for days_ago in (made.now / 86400, 90, 80, -900, 70, 5, 60, 50, 400, 40):
        made.commit(days_ago, "Work")
    landed = [change.landed_at for change in read_history(made.save().path).changes]
    assert landed == [ago(made, days) for days in (90, 90, 80, 70, 70, 60, 60, 50, 50, 40)]


def test_shallow_and_partial_clones_say_so_and_fetch_nothing(made, tmp_path):
    git(made.path, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", "--depth=1", f"file://{made.path}", "shallow")
    git(tmp_path, "clone", "--bare", "--filter=blob:none", f"file://{made.path}", "partial")
    before = snapshot(tmp_path / "partial")
    assert read_history(tmp_path / "partial").is_partial and snapshot(tmp_path / "partial") == before
    assert read_history(tmp_path / "shallow", cache_dir=tmp_path).is_shallow
    git(tmp_path / "shallow", "fetch", "--unshallow")
    whole = read_history(tmp_path / "shallow", cache_dir=tmp_path)
    assert not whole.is_shallow and whole.changes == read_history(made.path).changes


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def test_nothing_in_the_clone_or_the_environment_starts_a_program_or_changes_a_figure(
    made, tmp_path, monkeypatch
):
    expected, program = read_history(made.path), f"touch {tmp_path}/ran"
    git(made.path, "replace", made.sha[2], made.sha[3])
    (made.git_dir / "info").mkdir()
    (made.git_dir / "info/grafts").write_text(f"{made.sha[4]}\n")
    for path in (made.git_dir / "info/attributes", made.path / ".gitattributes"):
        path.write_text("* diff=own linguist-generated\na.py -diff\n")
    with (made.git_dir / "config").open("a") as config:
        config.write(
            f'[core]\nfsmonitor = {program}\npager = {program}\nbigFileThreshold = 1\n[diff "own"]\n'
            f"textconv = {program}\n[diff]\nexternal = {program}\nrenames = false\ninterHunkContext = 9\n"
            "[log]\nshowSignature = true\n[i18n]\nlogOutputEncoding = utf-16\n"
        )
    variables = {"GIT_DIFF_OPTS": "-u5", "GIT_DIR": "/none", "GIT_TRACE": f"{tmp_path}/ran"}
    for name, value in {**variables, "GIT_CONFIG_GLOBAL": f"{made.git_dir}/config"}.items():
        monkeypatch.setenv(name, value)
    if os.geteuid() == 0:
        for path in snapshot(made.path):
            os.chown(path, 12345, 12345)
    before = snapshot(tmp_path)
    assert read_history(made.path) == expected
    assert read_history(made.path, at="main~2").head == made.sha[2]
    assert snapshot(tmp_path) == before


def test_errors_name_their_cause(made, tmp_path, monkeypatch):
    with pytest.raises(NotAClone, match="not a git clone"):
        read_history(tmp_path)
    with pytest.raises(EmptyRepository, match="no commits"):
        read_history(History(tmp_path / "empty").path)
    for at in ("v9", "", "--all", "^main", "main..release", "a\0b", "2026-13-01"):
        with pytest.raises(UnknownRef, match="no branch, tag or commit"):
            read_history(made.path, at=at)
    with pytest.raises(UnknownRef, match="begins later"):
        read_history(made.path, at="2001-01-01")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(NoGit):
        read_history(made.path)


@pytest.mark.parametrize(
    ("remote", "page"),
    [
        ("https://x:p@ss@git.example.org:8443/a/b.js.git", "https://git.example.org:8443/a/b.js"),
        ("ssh://git@git.example.org:22/a/b/c", "https://git.example.org/a/b/c"),
        ("https://git.example.org/a/b?token=hush", None),
        ("git@work:a/b.git", None),
        ("../engine", None),
    ],
)
def test_the_web_address(remote, page):
    assert web_url(remote) == page
