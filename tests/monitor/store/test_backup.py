"""A backup is whole and private, and a restore loses neither it nor what it replaces."""

import os
import shutil
import stat

import pytest

from monitor.store import Store, StoreError, StoreInUseError
from monitor.store.backup import backup, restore
from tests.monitor.store.samples import add_repository, issues, numbers, publish


@pytest.fixture
def daemon(tmp_path):
    with Store.open(tmp_path / "live") as store:
        add_repository(store)
        publish(store, issues(1, 2))
        yield store


@pytest.fixture
def file(daemon, tmp_path):
    backup(tmp_path / "live", tmp_path / "backup.db")
    return tmp_path / "backup.db"


@pytest.fixture
def crashed(daemon, file, tmp_path):
    """The folder as a kill leaves it, some time after the backup."""
    publish(daemon, issues(*range(3, 300)))
    return shutil.copytree(tmp_path / "live", tmp_path / "crashed")


def test_a_new_store_and_its_backup_are_their_owners_alone(file, tmp_path):
    paths = [file, tmp_path / "live", *(tmp_path / "live").iterdir()]
    assert {path.name: stat.S_IMODE(path.stat().st_mode) & 0o77 for path in paths} == dict.fromkeys(
        ["backup.db", "live", "relmon.db", "relmon.db-wal", "relmon.db-shm", "relmon.lock"], 0
    )
    assert {path.name for path in tmp_path.iterdir()} == {"backup.db", "live"}


def test_a_restore_after_a_crash_gives_the_backup_and_keeps_what_was_there(file, crashed):
    kept = restore(file, crashed)
    with Store.open(crashed) as restored, Store.open(kept) as replaced:
        assert (numbers(restored), len(numbers(replaced))) == ([1, 2], 299)


def test_a_restore_to_a_new_folder(file, tmp_path):
    assert restore(file, tmp_path / "new") is None
    assert numbers(Store.open_read_only(tmp_path / "new")) == [1, 2]


def test_a_crash_alone_loses_nothing(crashed):
    with Store.open(crashed) as store:
        assert len(numbers(store)) == 299


def test_a_backup_copied_beside_an_old_log_is_refused_until_the_log_is_gone(file, crashed):
    shutil.copy(file, crashed / "relmon.db")
    for way in (Store.open, Store.open_read_only, Store.open):
        with pytest.raises(StoreError, match=r"Move relmon\.db-wal"):
            way(crashed)
    (crashed / "relmon.db-wal").unlink()
    with Store.open(crashed) as store:
        assert numbers(store) == [1, 2]


def test_a_restore_beside_a_daemon_is_refused(daemon, file, tmp_path):
    publish(daemon, issues(3))
    with pytest.raises(StoreInUseError):
        restore(file, tmp_path / "live")
    assert numbers(daemon) == [1, 2, 3]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: b"text" * 999,
        lambda data: data[:9000],
        lambda data: data[:-4096] + b"\xff" * 4096,
    ],
)
def test_a_bad_backup_changes_nothing(file, crashed, spoil):
    file.write_bytes(spoil(file.read_bytes()))
    before = set(crashed.iterdir())
    with pytest.raises(StoreError, match=r"backup\.db"):
        restore(file, crashed)
    assert set(crashed.iterdir()) == before
    assert len(numbers(Store.open_read_only(crashed))) == 299


@pytest.mark.parametrize("name", ["live/relmon.db", "live/relmon.db-wal", "live", "nowhere/backup.db"])
def test_a_backup_to_a_bad_place_is_refused(daemon, tmp_path, name):
    with pytest.raises(StoreError, match=name):
        backup(tmp_path / "live", tmp_path / name)
    assert daemon.is_in_place()


SERVICE = 61234


@pytest.fixture
def owners(monkeypatch):
    """Gives the owners of paths. Only root can change one, so for other users changes are just noted."""
    if os.geteuid() == 0:
        return lambda *paths: {path.lstat().st_uid for path in paths}
    noted, real_stat = {}, os.stat

    def chown(path, user, group, **where):
        noted[real_stat(path, **where).st_ino] = user

    def stat_as_noted(path, **where):
        status = real_stat(path, **where)
        return os.stat_result((*status[:4], noted.get(status.st_ino, 0), *status[5:]))

    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(os, "chown", chown)
    monkeypatch.setattr(os, "stat", stat_as_noted)
    return lambda *paths: {stat_as_noted(path, follow_symlinks=False).st_uid for path in paths}


@pytest.mark.parametrize("name", ["crashed", "new"])
def test_root_restores_a_store_that_is_the_services(file, crashed, tmp_path, owners, name):
    for folder in (tmp_path, crashed):
        os.chown(folder, SERVICE, SERVICE)
    restore(file, tmp_path / name)
    assert owners(tmp_path / name, *(tmp_path / name).rglob("*")) == {SERVICE}


def test_a_run_as_root_leaves_relmons_files_to_the_service_and_no_others(tmp_path, owners):
    state, elsewhere = tmp_path / "state", tmp_path / "elsewhere"
    for folder in (state / "clones/1.git", elsewhere):
        folder.mkdir(parents=True)
    others = [state / "notes.txt", elsewhere / "file"]
    for path in others:
        path.touch()
    os.chown(state, SERVICE, SERVICE)
    with Store.open(state):
        # Also where this run is killed.
        assert owners(state / "relmon.db", state / "relmon.lock") == {SERVICE}
        (state / "clones/1.git/HEAD").touch()
        (state / "clones/link").symlink_to(elsewhere)
        (state / "replaced-link").symlink_to(elsewhere)
    assert owners(state / "clones", state / "clones/1.git/HEAD") == {SERVICE}
    assert owners(elsewhere, *others) == {0}
