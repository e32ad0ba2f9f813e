"""How far each file of a source has been read, and the rows that were refused."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, select

from monitor.digests import digest
from monitor.ingest.results import Refusal
from monitor.store.schema import dialect_insert, storable, upsert
from monitor.store.tables import files, refusals

_LONGEST_TEXT = 500


@dataclass(frozen=True, slots=True)
class FileRow:
    slope: str
    source: str
    file: str
    signature: str | None
    settings_digest: str
    cursor: dict[str, Any] | None
    waiting: bool
    error: str | None
    read_at: datetime


_NAMES = tuple(each.name for each in fields(FileRow))
_OF_SLOPES = select(*files.c[_NAMES]).where(files.c.slope.in_(bindparam("ids", expanding=True)))
_KEY = ("slope", "source", "file")
_FORGET = delete(files).where(*(files.c[name] == bindparam(f"its_{name}") for name in _KEY))


def file_rows(db: Connection, *slope_ids: str) -> list[FileRow]:
    return [FileRow(*row) for row in db.execute(_OF_SLOPES, {"ids": slope_ids}).all()]


def save_files(db: Connection, rows: Sequence[FileRow]) -> None:
    upsert(db, files, [{name: getattr(row, name) for name in _NAMES} for row in rows])


def forget_files(db: Connection, gone: Sequence[FileRow]) -> None:
    db.execute(_FORGET, [{f"its_{name}": getattr(row, name) for name in _KEY} for row in gone])


def add_refusals(db: Connection, slope_id: str, file: str, refused: Sequence[Refusal], now: datetime) -> int:
    """Returns how many were not on record yet."""
    rows = [
        {
            "digest": digest(slope_id, file, each.sheet, each.line, each.cause, each.text),
            "time": now,
            "slope": slope_id,
            "file": storable(file),
            "sheet": each.sheet and storable(each.sheet),
            "line": each.line,
            "cause": storable(each.cause[:_LONGEST_TEXT]),
            "text": storable(each.text[:_LONGEST_TEXT]),
        }
        for each in refused
    ]
    if not rows:
        return 0
    query = dialect_insert(db, refusals).on_conflict_do_nothing().returning(refusals.c.id)
    return len(db.execute(query, rows).all())
