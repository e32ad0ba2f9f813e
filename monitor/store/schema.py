"""What all tables share: the metadata, and column types that behave alike on SQLite and PostgreSQL."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Connection,
    DateTime,
    Dialect,
    Insert,
    Integer,
    MetaData,
    Table,
    TypeDecorator,
    bindparam,
    func,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.types import TypeEngine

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


def upsert(db: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    """Inserts rows, or overwrites the given columns where the primary key is taken."""
    if not rows:
        return
    names = tuple(rows[0])
    if db.dialect.name == "postgresql":
        db.execute(
            _upsert(table, names, as_arrays=True),
            {f"each_{name}": [row[name] for row in rows] for name in names},
        )
    else:
        db.execute(_upsert(table, names, as_arrays=False), rows)


@cache
def _upsert(table: Table, names: tuple[str, ...], *, as_arrays: bool) -> Insert:
    """PostgreSQL takes an array for each column: one statement, where a row each would cost far more."""
    statement: postgresql.Insert | sqlite.Insert = sqlite.insert(table)
    if as_arrays:
        arrays = (bindparam(f"each_{name}", type_=array_of(table.c[name].type)) for name in names)
        statement = postgresql.insert(table).from_select(names, select(*map(func.unnest, arrays)))
    changed = {name: statement.excluded[name] for name in names if name not in table.primary_key.columns}
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=changed)


def array_of(item: TypeEngine[Any]) -> TypeEngine[Any]:
    return postgresql.ARRAY(item, dimensions=1)


def encode_reasons(reasons: Iterable[Reason]) -> list[Any]:
    return [[reason.code, reason.level.label, dict(reason.values)] for reason in reasons]


def decode_reasons(stored: list[Any]) -> tuple[Reason, ...]:
    return tuple(Reason(code, Level.from_label(level), values) for code, level, values in stored)


def storable(text: str) -> str:
    """Text from outside, less the NUL that PostgreSQL refuses and the surrogates that UTF-8 cannot hold."""
    return text.replace("\0", "\ufffd").encode("utf-8", "backslashreplace").decode("utf-8")
