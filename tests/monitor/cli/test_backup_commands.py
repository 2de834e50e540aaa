import pytest

from monitor.cli.backup_commands import backup, restore
from monitor.errors import UserError
from monitor.store import Store


def test_a_backup_made_beside_a_daemon_is_restored_once_it_has_stopped(tmp_path, capsys):
    folder, file, settings = tmp_path / "kept", tmp_path / "backup.db", tmp_path / "relmon.yaml"
    settings.write_text("state_dir: kept")
    with Store.open(folder) as store:
        for value in ("first", "second"):
            store.save_result("mark", {"value": value})
            backup(file, config=settings)
        store.save_result("mark", {"value": "after the backup"})
        with pytest.raises(UserError, match="already running"):
            restore(file, state_dir=folder)
    restore(file, state_dir=folder)
    (replaced,) = folder.glob("replaced-*")
    assert replaced.name in capsys.readouterr().out
    marks = [Store.open_read_only(one).result("mark")["value"] for one in (folder, replaced)]
    assert marks == ["second", "after the backup"]


def test_a_file_that_is_no_backup_is_neither_replaced_nor_restored(tmp_path):
    folder, file = tmp_path / "state", tmp_path / "relmon.yaml"
    Store.open(folder).close()
    file.write_text("targets: [acme/widget]")
    for command in (backup, restore):
        with pytest.raises(UserError, match=r"relmon\.yaml"):
            command(file, state_dir=folder)
    assert file.read_text() == "targets: [acme/widget]"
    assert not list(folder.glob("replaced-*"))
