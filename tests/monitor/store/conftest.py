import pytest

from monitor.store import Store
from tests.monitor.store.samples import add_repository


@pytest.fixture
def store(tmp_path):
    with Store.open(tmp_path) as store:
        add_repository(store)
        yield store
