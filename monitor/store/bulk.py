"""Inserts raw readings through the driver itself, which is several times faster than row by row."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.series.merging import Additions

_COLUMNS = "point_id, import_id, time_ms, x_mm, revision, y_mm, z_mm, frame, flag"
# Old SQLite builds take at most 999 values in a statement.
_ROWS_PER_STATEMENT = 480

# The id of the point, the id of the import, and what it adds.
Placed = Iterable[tuple[int, int, Additions]]


def insert_readings(db: Connection, placed: Placed) -> None:
    cursor: Any = db.connection.cursor()
    try:
        if db.dialect.name == "postgresql":
            _copy(cursor, placed)
        else:
            for point_id, import_id, added in placed:
                _insert(cursor, f"{point_id:d}, {import_id:d}", added)
    finally:
        cursor.close()


def _copy(cursor: Any, placed: Placed) -> None:
    with cursor.copy(f"COPY readings ({_COLUMNS}) FROM STDIN") as copy:
        for point_id, import_id, added in placed:
            for row in _rows(added):
                copy.write_row((point_id, import_id, *row))


def _insert(cursor: Any, ids: str, added: Additions) -> None:
    raw = added.readings
    plain = (added.revision == 0) & (raw["frame"] == 0) & (raw["flag"] == 0)
    in_statements = np.flatnonzero(plain)[: plain.sum() // _ROWS_PER_STATEMENT * _ROWS_PER_STATEMENT]
    if len(in_statements):
        # Most readings differ only in time and value, so the rest need not be bound.
        rows = ", ".join([f"({ids}, ?, ?, 0, NULL, NULL, 0, 0)"] * _ROWS_PER_STATEMENT)
        pairs = zip(raw["time_ms"][in_statements].tolist(), raw["x"][in_statements].tolist(), strict=True)
        values, step = list(chain.from_iterable(pairs)), 2 * _ROWS_PER_STATEMENT
        cursor.executemany(
            f"INSERT INTO readings ({_COLUMNS}) VALUES {rows}",
            (values[start : start + step] for start in range(0, len(values), step)),
        )
    rest = Additions(np.delete(raw, in_statements), np.delete(added.revision, in_statements))
    cursor.executemany(f"INSERT INTO readings ({_COLUMNS}) VALUES ({ids}, ?, ?, ?, ?, ?, ?, ?)", _rows(rest))


def _rows(added: Additions) -> list[tuple[Any, ...]]:
    # NaN is the only value that differs from itself.
    return [
        (time_ms, x if x == x else None, revision, y if y == y else None, z if z == z else None, frame, flag)
        for (time_ms, x, y, z, frame, flag), revision in zip(
            added.readings.tolist(), added.revision.tolist(), strict=True
        )
    ]
