"""Real databases for tests: a SQLite file always, and PostgreSQL where a server is named."""

import os
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import create_engine, make_url

SERVER_VARIABLE = "SLOPEWATCH_TEST_POSTGRES"


@contextmanager
def postgresql_database():
    """The address of a new, empty database."""
    if not (address := os.environ.get(SERVER_VARIABLE)):
        pytest.skip(f"{SERVER_VARIABLE} names no PostgreSQL server")
    server = make_url(address)
    name = f"test_{uuid.uuid4().hex}"
    engine = create_engine(server.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with engine.connect() as db:
        db.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield server.set(database=name).render_as_string(hide_password=False)
        finally:
            db.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()
