from datetime import UTC, datetime, timedelta

from connectors.git.records import Change, CodeHistory, Tag
from monitor.assessment.code import fit_code
from monitor.settings import TargetOptions

START = datetime(2024, 1, 15, tzinfo=UTC)


def test_a_clone_keeps_its_dated_releases_after_a_move_to_numbers():
    names = ["v2024.01.0", "v2024.04.0", "v2024.07.0", "v1.0.0", "v1.1.0", "v1.2.0"]
    days = [START + timedelta(days=90 * at) for at in range(len(names))]
    changes = tuple(Change(str(at), day, "Add", 10, 0, (), False, None) for at, day in enumerate(days))
    history = CodeHistory("5", changes, (), tuple(map(Tag, names, days, range(len(names)))))
    _, branches, family = fit_code(history, TargetOptions(), "acme/engine", days[-1])
    assert [one.tag for one in branches] == names
    assert family.latest.name == "1.2"
