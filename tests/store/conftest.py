import pytest

from monitor.store.database import open_store
from tests.stations import make_station


@pytest.fixture
def store(tmp_path, database):
    with open_store(make_station(tmp_path, database=database)) as opened:
        yield opened
