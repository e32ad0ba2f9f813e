"""The last few days of many points at once, which is all that a cycle reads of their past."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    Integer,
    LargeBinary,
    bindparam,
    func,
    literal,
    select,
    true,
)

from monitor.series.days import DAYS
from monitor.series.records import Readings
from monitor.store.packing import unpack
from monitor.store.point_days import SUMMARY_NAMES
from monitor.store.schema import array_of
from monitor.store.tables import point_days

Kind = Literal["measured", "live", "good"]

_BLOB_NAMES = ("point_id", "day", "readings")
_SENT_DAYS = DAYS.newbyteorder(">")
# PostgreSQL is asked for all points at once. SQLite has no LATERAL, and no round trip to save.
_WANTED = (
    func.unnest(*(bindparam(name, type_=array_of(Integer())) for name in ("point_ids", "days")))
    .table_valued("point_id", "day")
    .render_derived()
)


def read_back(
    db: Connection,
    from_day: Mapping[int, int],
    kind: Kind,
    enough: Callable[[int, Readings], bool],
    days: int = 2,
) -> dict[int, Readings]:
    """Each point's readings of its `from_day` and of earlier days, as many as it takes to be `enough`.

    Earlier days without a reading of this kind are left out, so a dead sensor's years of codes cost little.
    """
    found: dict[int, Readings] = {}
    wanted = dict(from_day)
    while wanted:
        blobs: dict[int, list[tuple[int, bytes]]] = {point_id: [] for point_id in wanted}
        for point_id, day, blob in _latest_blobs(db, wanted, kind, days):
            blobs[point_id].append((day, blob))
        for point_id, rows in blobs.items():
            found[point_id] = unpack(blob for _, blob in sorted(rows))
            if len(rows) < days or enough(point_id, found[point_id]):
                del wanted[point_id]
        days *= 4
    return found


def latest_summaries(db: Connection, up_to_day: Mapping[int, int], count: int) -> dict[int, NDArray[Any]]:
    """For each point, the `DAYS` summaries of at least its last `count` days with a good reading."""
    # One more, since `up_to_day` is taken whether it has a good reading or not.
    count += 1
    if db.dialect.name == "postgresql":
        sent = db.execute(_summaries_of_many(), _many(up_to_day, count))
        found = {point_id: np.frombuffer(blob or b"", _SENT_DAYS).astype(DAYS) for point_id, blob in sent}
    else:
        found = {
            point_id: np.fromiter((tuple(row) for row in rows if row.good), DAYS)
            for point_id, rows in _one_by_one(db, up_to_day, "good", count, SUMMARY_NAMES)
        }
    return {point_id: days[days["day"].argsort()] for point_id, days in found.items()}


def _latest_blobs(db: Connection, up_to_day: Mapping[int, int], kind: Kind, count: int) -> Sequence[Any]:
    if db.dialect.name == "postgresql":
        return db.execute(_blobs_of_many(kind), _many(up_to_day, count)).all()
    return [row for _, rows in _one_by_one(db, up_to_day, kind, count, _BLOB_NAMES) for row in rows]


def _one_by_one(
    db: Connection, up_to_day: Mapping[int, int], kind: Kind, count: int, names: tuple[str, ...]
) -> Iterator[tuple[int, Sequence[Any]]]:
    for point_id, day in up_to_day.items():
        wanted = {"point_id": point_id, "day": day, "count": count}
        yield point_id, db.execute(_latest_of_one(kind, names), wanted).all()


def _many(up_to_day: Mapping[int, int], count: int) -> dict[str, Any]:
    return {"point_ids": list(up_to_day), "days": list(up_to_day.values()), "count": count}


def _latest(point_id: ColumnElement[int], day: ColumnElement[int], kind: Kind, names: tuple[str, ...]) -> Any:
    own = point_days.c
    chosen = (own.point_id == point_id) & (own.day <= day) & ((own[kind] > 0) | (own.day == day))
    return select(*own[names]).where(chosen).order_by(own.day.desc()).limit(bindparam("count"))


@cache
def _latest_of_one(kind: Kind, names: tuple[str, ...]) -> Any:
    return _latest(bindparam("point_id"), bindparam("day"), kind, names)


@cache
def _blobs_of_many(kind: Kind) -> Any:
    days = _latest(_WANTED.c.point_id, _WANTED.c.day, kind, _BLOB_NAMES).lateral()
    return select(days).select_from(_WANTED.join(days, true()))


@cache
def _summaries_of_many() -> Any:
    """Each point's days as one string of big-endian records: a row each costs more than the back-fit."""
    days = _latest(_WANTED.c.point_id, _WANTED.c.day, "good", SUMMARY_NAMES).correlate(_WANTED).subquery()
    fields = [(func.float8send if isinstance(each.type, Double) else func.int8send)(each) for each in days.c]
    record: ColumnElement[Any] = reduce(func.byteacat, fields)
    records = select(func.string_agg(record, literal(b"", LargeBinary))).where(days.c.good > 0)
    return select(_WANTED.c.point_id, records.scalar_subquery())
