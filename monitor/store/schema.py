"""What all tables share: the metadata, and column types that behave alike on SQLite and PostgreSQL."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Connection,
    DateTime,
    Dialect,
    Integer,
    MetaData,
    Table,
    TypeDecorator,
)
from sqlalchemy.dialects import postgresql, sqlite

from alerts.levels import Level
from alerts.reasons import Reason

# A later migration can only alter a constraint that has a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# SQLite numbers rows by itself only in a column declared INTEGER.
Id = BigInteger().with_variant(Integer(), "sqlite")
Json = JSON(none_as_null=True)


class UtcTime(TypeDecorator[datetime]):
    """SQLite would drop an offset without converting it, so every time goes through UTC here."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is not None and value.tzinfo is None:
            raise ValueError(f"the time {value} has no offset")
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def dialect_insert(db: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An insert that can take an ON CONFLICT clause."""
    return postgresql.insert(table) if db.dialect.name == "postgresql" else sqlite.insert(table)


_UPSERTS: dict[tuple[str, str, tuple[str, ...]], postgresql.Insert | sqlite.Insert] = {}


def upsert(db: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    """Inserts rows, or overwrites the given columns where the primary key is taken."""
    if not rows:
        return
    # Building the statement costs more than running it.
    key = (db.dialect.name, table.name, tuple(rows[0]))
    if key not in _UPSERTS:
        insert = dialect_insert(db, table)
        changed = {name: insert.excluded[name] for name in rows[0] if name not in table.primary_key.columns}
        _UPSERTS[key] = insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=changed)
    db.execute(_UPSERTS[key], rows)


def encode_reasons(reasons: Iterable[Reason]) -> list[Any]:
    return [[reason.code, reason.level.label, dict(reason.values)] for reason in reasons]


def decode_reasons(stored: list[Any]) -> tuple[Reason, ...]:
    return tuple(Reason(code, Level.from_label(level), values) for code, level, values in stored)


def storable(text: str) -> str:
    """Text from outside, less the NUL that PostgreSQL refuses and the surrogates that UTF-8 cannot hold."""
    return text.replace("\0", "\ufffd").encode("utf-8", "backslashreplace").decode("utf-8")
