"""A store that is in use, damaged, newer or someone else's is refused and left alone. Readers are safe."""

import os
import sqlite3
import threading
from contextlib import closing

import pytest

from monitor.store import NoStoreError, Store, StoreError, StoreInUseError, database, schema
from tests.monitor.store.samples import issues, numbers, publish


@pytest.fixture
def path(store, tmp_path):
    """Of a store that no daemon has open."""
    publish(store, issues(*range(1, 400)))
    store.close()
    return tmp_path / "relmon.db"


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def overwrite_last_page(path):
    path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096)


def test_a_second_daemon_is_refused_until_the_first_has_gone(store, tmp_path):
    with pytest.raises(StoreInUseError, match=f"process {os.getpid()}"):
        Store.open(tmp_path)
    store.close()
    with Store.open(tmp_path) as second:
        assert len(second.repositories()) == 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("not a database\n" * 500), "is damaged"),
        (lambda path: os.truncate(path, path.stat().st_size // 2), "is damaged"),
        (overwrite_last_page, "is damaged"),
        (lambda path: execute(path, "PRAGMA user_version = 99"), "newer relmon"),
        (lambda path: execute(path, "PRAGMA application_id = 0"), "not a relmon store"),
    ],
)
def test_a_store_that_cannot_be_trusted_is_refused_and_left_untouched(path, spoil, message):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=message):
        Store.open(path.parent)
    with pytest.raises(StoreError, match=message):
        numbers(Store.open_read_only(path.parent))
    assert path.read_bytes() == before
    assert {file.name for file in path.parent.iterdir()} == {"relmon.db", "relmon.lock"}


def test_a_file_in_place_of_the_folder(path):
    for way in (Store.open, Store.open_read_only):
        with pytest.raises(StoreError, match=r"--state-dir|state folder"):
            way(path)


def test_a_reader_creates_nothing(path, tmp_path):
    before = set(tmp_path.iterdir())
    assert len(numbers(Store.open_read_only(tmp_path))) == 399
    with pytest.raises(NoStoreError, match="relmon run"):
        Store.open_read_only(tmp_path / "elsewhere")
    assert set(tmp_path.iterdir()) == before


def test_a_reader_follows_a_daemon_that_starts_and_stops(path):
    reader = Store.open_read_only(path.parent)
    with Store.open(path.parent) as daemon:
        publish(daemon, issues(400))
        assert numbers(reader)[-1] == 400
        publish(daemon, issues(401))
    assert numbers(reader)[-1] == 401


def test_a_daemon_that_starts_during_a_read_waits_for_it(path):
    def rewrite_everything():
        with Store.open(path.parent) as daemon:
            publish(daemon, [], replaces_all=True)

    daemon = threading.Thread(target=rewrite_everything)
    with database.Reader(path.parent).transaction() as db:
        daemon.start()
        daemon.join(0.3)
        assert db.execute("SELECT count(*) FROM issues").fetchone() == (399,)
    daemon.join()
    assert numbers(Store.open_read_only(path.parent)) == []


def test_a_daemon_does_not_wait_for_ever_for_a_reader(path, monkeypatch):
    monkeypatch.setattr(database, "_READERS_WAIT_AT_START", 0)
    with database.Reader(path.parent).transaction(), pytest.raises(StoreInUseError, match="reading"):
        Store.open(path.parent)
    Store.open(path.parent).close()


def test_an_upgrade_is_all_or_nothing_and_only_the_daemon_makes_it(path, monkeypatch):
    released = schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, "DELETE FROM issues; NOT SQL"])
    with pytest.raises(StoreError, match="syntax error"):
        Store.open(path.parent)
    assert len(numbers(Store.open_read_only(path.parent))) == 399
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, "ALTER TABLE issues ADD colour TEXT"])
    with Store.open(path.parent) as upgraded:
        assert len(numbers(upgraded)) == 399


def test_a_reader_can_tell_whether_a_daemon_has_the_store(path):
    reader = Store.open_read_only(path.parent)
    with Store.open(path.parent):
        assert reader.has_daemon()
    assert not reader.has_daemon()


def test_a_daemon_notices_that_its_store_was_replaced(path):
    with Store.open(path.parent) as daemon:
        assert daemon.is_in_place()
        path.unlink()
        path.touch()
        assert not daemon.is_in_place()
        with pytest.raises(StoreError, match="deleted or replaced"):
            publish(daemon, issues(400))


@pytest.mark.parametrize("change", ["issues SET labels = '[\"bug\"!'", "syncs SET gaps = '[!'"])
def test_a_damaged_record_is_named_as_damage(path, change):
    execute(path, f"UPDATE {change}")
    store = Store.open_read_only(path.parent)
    with pytest.raises(StoreError, match="is damaged"):
        store.history(store.repositories()[0].id)


@pytest.mark.parametrize("document", ["'{\"a\"!1}'", "'[]'", "CAST(x'7b2261223a22ff227d' AS TEXT)"])
def test_a_damaged_result_is_none_and_logged(path, caplog, document):
    execute(path, f"INSERT INTO results VALUES ('fit', {document})")
    assert Store.open_read_only(path.parent).result("fit") is None
    assert "fit is damaged" in caplog.text
