from pathlib import Path

import pytest
from hypothesis import settings

from tests.databases import postgresql_database

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published records, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published records are not in ../shared/data")
    return folder


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """A value for the station file's `database` key. A test that takes it runs on both."""
    if request.param == "sqlite":
        yield "sqlite:///station.db"
    else:
        with postgresql_database() as address:
            yield address
