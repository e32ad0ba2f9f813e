import json
import logging
import sys
from pathlib import Path
from typing import NamedTuple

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


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command through the program's own entry point, within this process."""
    from monitor.cli.app import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["slopewatch", *map(str, arguments)])
        monkeypatch.setattr(logging.root, "handlers", [])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        logging.root.handlers.clear()
        assert "Traceback" not in err
        assert "fault in slopewatch" not in err, err
        return Outcome(ending.value.code or 0, out, err)

    return run


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)
