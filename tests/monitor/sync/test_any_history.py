"""After random changes, faults and restarts, the store equals a fresh sync of the same final state."""

from contextlib import closing

import pytest

from tests.monitor.sync.random_history import Turmoil
from tests.monitor.sync.rig import Rig, stored, truth


@pytest.mark.parametrize(("seed", "page"), [(0, 100), (1, 10)])
def test_the_store_ends_equal_to_a_fresh_sync(github, tmp_path, request, seed, page):
    if page == 10:
        request.getfixturevalue("pages_of_ten")
    with closing(Rig(github, tmp_path)) as rig:
        turmoil = Turmoil(rig, seed, page)
        turmoil.run(rounds=12)
        assert turmoil.differences_once_calm() == []
        shown, real = stored(rig.history(turmoil.repo)), truth(turmoil.repo)
        assert shown.pop("runs") >= real.pop("runs")
        assert shown == real
        assert {request.status for request in github.requests} - {200, 304}
