"""The upgrade from format 2: what it removes, and how a history tells that it is still being read again."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from monitor.store import Lookup, Store, StoreError, schema

RELEASED = Path(__file__).parents[2] / "released" / "store-2" / "relmon.db"
SECRET = b"clients/otter"


@pytest.fixture
def folder(tmp_path):
    """A store of format 2 with a prompt's path in its rows, and in the free pages of deleted ones."""
    shutil.copy(RELEASED, tmp_path)
    excerpt = json.dumps(["Version\t\tkim@laptop:~/clients/otter$ pip install widget==2.3.1"] * 40)
    with closing(sqlite3.connect(tmp_path / "relmon.db")) as db, db:
        db.execute("PRAGMA secure_delete = OFF")
        db.execute("UPDATE issues SET excerpt = ? WHERE number < 40", (excerpt,))
        db.execute("DELETE FROM issues WHERE number BETWEEN 10 AND 39")
    return tmp_path


def traces(folder):
    return sum(file.read_bytes().count(SECRET) for file in folder.iterdir())


def first_history(store):
    return next(one for one in (store.history(repo.id) for repo in store.repositories()) if one.issues)


@pytest.mark.parametrize("is_cut_off", [False, True])
def test_no_trace_of_a_prompts_path_is_left(folder, monkeypatch, is_cut_off):
    assert traces(folder)
    before = first_history(Store.open_read_only(folder))
    if is_cut_off:
        with monkeypatch.context() as patch, pytest.raises(StoreError):
            patch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS[:2], schema.MIGRATIONS[2] + "NOT SQL"])
            Store.open(folder)
    with Store.open(folder) as store:
        assert not traces(folder)
        after = first_history(store)
    assert "Version\t\tpip install widget==2.3.1" in {part for one in after.issues for part in one.excerpt}
    assert [replace(one, excerpt=()) for one in after.issues] == [
        replace(one, excerpt=()) for one in before.issues
    ]
    for history in (before, after):
        assert (history.issue_format, history.is_read_again, history.has_details) == (2, False, True)


def test_a_push_is_stored_but_raises_no_revision(folder):
    with Store.open(folder) as store:
        repo = store.repositories()[0]
        before = store.syncs.revisions()[repo.id]
        pushed = replace(repo, size_kb=5, pushed_at=datetime(2026, 1, 1, tzinfo=UTC))
        assert store.syncs.save_lookup(repo.name, Lookup((repo.id,)), [pushed]) == {repo.id: before}
        assert store.find(repo.name) == pushed
        moved = replace(pushed, clone_url="http://127.0.0.1:1/a.git")
        assert store.syncs.save_lookup(repo.name, Lookup((repo.id,)), [moved]) == {repo.id: before + 1}
