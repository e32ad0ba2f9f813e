"""Opens the store, and hands out transactions and locks."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from monitor.config.station import Station
from monitor.errors import StoreError, UserError
from monitor.store.upgrading import upgrade_if_needed

BUSY_SECONDS = 30.0

# Every wait on the server ends, or one dead connection would stop all later cycles.
_POSTGRESQL_LIMITS = {
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
}
# The server, in turn, frees the locks of a worker whose machine has gone.
_POSTGRESQL_SESSION = (
    "SET statement_timeout = '10min'; SET lock_timeout = '60s'; SET timezone = 'UTC'; SET jit = off; "
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)


class Store:
    def __init__(self, url: URL) -> None:
        self.file = Path(str(url.database)) if url.get_backend_name() == "sqlite" else None
        # Without its query, which can hold a password.
        self.label = str(self.file or url.set(query={}).render_as_string(hide_password=True))
        self.url = url
        self.engine = _sqlite_engine(url) if self.file else _postgresql_engine(url)

    @property
    def shared(self) -> bool:
        """Whether several daemons may work on it."""
        return self.file is None

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self.reporting_errors(), self.engine.connect() as db:
            yield db

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction. Keep it short: on SQLite it holds up every other writer."""
        with self.read() as db, db.execution_options(writing=True).begin():
            yield db

    @contextmanager
    def claim(self, name: str, *, wait: bool = False) -> Iterator[bool]:
        """Whether this worker got the named piece of work. A claim ends with its holder's connection."""
        if not self.shared:
            yield True
            return
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
        lock = func.pg_advisory_xact_lock if wait else func.pg_try_advisory_xact_lock
        with self.write() as db:
            yield db.scalar(select(lock(key))) is not False

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            cause = " ".join(str(getattr(error, "orig", error)).split())
            raise StoreError(f"the store {self.label}: {cause}") from error

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def store_url(station: Station) -> URL:
    text = station.settings.database
    if text.startswith("sqlite"):
        return URL.create("sqlite", database=str(station.folder / text.removeprefix("sqlite:///")))
    try:
        return make_url(text).set(drivername="postgresql+psycopg")
    except (ArgumentError, ValueError):
        raise UserError(f"{station.path}: station.database is not a valid address") from None


def open_store(station: Station) -> Store:
    """The station's store, created or brought up to date where needed."""
    store = Store(store_url(station))
    try:
        if store.file:
            store.file.parent.mkdir(parents=True, exist_ok=True)
        upgrade_if_needed(store)
    except BaseException:
        store.close()
        raise
    return store


_compact_json = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": BUSY_SECONDS}, json_serializer=_compact_json, max_overflow=-1
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own transactions would let DDL survive a rollback.
        connection.isolation_level = None
        for pragma in ("foreign_keys = ON", "synchronous = FULL", "journal_size_limit = 67108864"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(db: Connection) -> None:
        # A reader that turns writer fails at once if another came between, whatever the time-out.
        db.exec_driver_sql("BEGIN IMMEDIATE" if db.get_execution_options().get("writing") else "BEGIN")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    limits = {name: value for name, value in _POSTGRESQL_LIMITS.items() if name not in url.query}
    try:
        engine = create_engine(
            url, connect_args=limits, json_serializer=_compact_json, pool_pre_ping=True, max_overflow=30
        )
    except ImportError:
        raise UserError("PostgreSQL needs the postgres extra: pip install '.[postgres]'") from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(_POSTGRESQL_SESSION)
        connection.commit()

    return engine
