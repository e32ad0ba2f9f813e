"""Conditioned readings, packed by point and UTC day, with each day's summary."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Integer, bindparam, func, select, true

from monitor.series.days import DAYS, day_starts, summarise_days
from monitor.series.flags import Flag
from monitor.series.records import NEVER_MS, Readings
from monitor.store.packing import pack, unpack
from monitor.store.schema import array_of, upsert
from monitor.store.tables import point_days
from monitor.times import DAY_MS

# Dates from year 1 to 9999 lie well inside.
_FARTHEST_DAY = 10**7

_day, _point = point_days.c.day, point_days.c.point_id
_SUMMARY_NAMES = ("day", "good", "time_ms", "slip_mm", "low_mm", "high_mm", "spikes")
_BETWEEN = (_point == bindparam("point_id")) & _day.between(bindparam("first_day"), bindparam("last_day"))

Kind = Literal["measured", "live", "good"]


def day_of(time_ms: int) -> int:
    return max(-_FARTHEST_DAY, min(time_ms // DAY_MS, _FARTHEST_DAY))


def save_days(db: Connection, by_point: Mapping[int, Readings]) -> None:
    """Each day among the readings is overwritten whole."""
    upsert(
        db, point_days, [row for point_id, readings in by_point.items() for row in _rows(point_id, readings)]
    )


def readings_between(
    db: Connection, point_id: int, since_ms: int = -NEVER_MS, until_ms: int = NEVER_MS
) -> Readings:
    """Both ends count."""
    query = select(point_days.c.readings).where(_BETWEEN).order_by(_day)
    readings = unpack(db.scalars(query, _span(point_id, since_ms, until_ms)))
    within: Readings = readings[(readings["time_ms"] >= since_ms) & (readings["time_ms"] <= until_ms)]
    return within


def flagged_between(db: Connection, point_id: int, since_ms: int, until_ms: int) -> Readings:
    """The flagged readings of the days that the period touches."""
    query = select(point_days.c.readings).where(_BETWEEN, point_days.c.good < point_days.c.total)
    days = (unpack([blob]) for blob in db.scalars(query, _span(point_id, since_ms, until_ms)))
    return np.concatenate([unpack([]), *(day[day["flag"] != Flag.GOOD] for day in days)])


def summaries_between(
    db: Connection, point_id: int, since_ms: int = -NEVER_MS, until_ms: int = NEVER_MS
) -> NDArray[Any]:
    """The `DAYS` summaries of the days that the period touches."""
    query = select(*point_days.c[_SUMMARY_NAMES]).where(_BETWEEN, point_days.c.good > 0).order_by(_day)
    return np.fromiter(map(tuple, db.execute(query, _span(point_id, since_ms, until_ms)).all()), DAYS)


def day_totals(
    db: Connection, point_ids: Iterable[int], since_ms: int, until_ms: int
) -> list[tuple[int, int]]:
    """Each day that has readings in the period, and how many."""
    within = _point.in_(list(point_ids)) & _day.between(day_of(since_ms), day_of(until_ms))
    query = select(_day, func.sum(point_days.c.total)).where(within).group_by(_day).order_by(_day)
    return [(day, int(total)) for day, total in db.execute(query)]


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
        for point_id, day, blob in _latest(db, wanted, kind, days, ("day", "readings")):
            blobs[point_id].append((day, blob))
        for point_id, rows in blobs.items():
            found[point_id] = unpack(blob for _, blob in sorted(rows))
            if len(rows) < days or enough(point_id, found[point_id]):
                del wanted[point_id]
        days *= 4
    return found


def latest_summaries(db: Connection, up_to_day: Mapping[int, int], count: int) -> dict[int, NDArray[Any]]:
    found = _latest(db, up_to_day, "good", count + 1, _SUMMARY_NAMES)
    rows = np.fromiter((tuple(row) for row in found if row[2]), [("point_id", "<i8"), *DAYS.descr])
    order = np.lexsort((rows["day"], rows["point_id"]))
    point_ids, days = rows["point_id"][order], rows[list(DAYS.names or ())].astype(DAYS)[order]
    return {
        point_id: days[point_ids.searchsorted(point_id) : point_ids.searchsorted(point_id, "right")]
        for point_id in up_to_day
    }


def _latest(
    db: Connection, up_to_day: Mapping[int, int], kind: Kind, count: int, columns: tuple[str, ...]
) -> Sequence[Any]:
    """The point's id and these columns, for the last `count` days of each point, in no order."""
    if db.dialect.name == "postgresql":
        wanted = {"point_ids": list(up_to_day), "days": list(up_to_day.values()), "count": count}
        return db.execute(_latest_of_many(kind, columns), wanted).all() if up_to_day else []
    # SQLite has no LATERAL, and no round trip to save.
    each = ({"point_id": point_id, "day": day, "count": count} for point_id, day in up_to_day.items())
    return [row for wanted in each for row in db.execute(_latest_of_one(kind, columns), wanted).all()]


def _latest_days(
    point_id: ColumnElement[int], day: ColumnElement[int], kind: Kind, columns: tuple[str, ...]
) -> Any:
    chosen = (_point == point_id) & (_day <= day) & ((point_days.c[kind] > 0) | (_day == day))
    return (
        select(_point, *point_days.c[columns]).where(chosen).order_by(_day.desc()).limit(bindparam("count"))
    )


@cache
def _latest_of_one(kind: Kind, columns: tuple[str, ...]) -> Any:
    return _latest_days(bindparam("point_id"), bindparam("day"), kind, columns)


@cache
def _latest_of_many(kind: Kind, columns: tuple[str, ...]) -> Any:
    arrays = (bindparam(name, type_=array_of(Integer())) for name in ("point_ids", "days"))
    wanted = func.unnest(*arrays).table_valued("point_id", "day").render_derived()
    days = _latest_days(wanted.c.point_id, wanted.c.day, kind, columns).lateral()
    return select(days).select_from(wanted.join(days, true()))


def _span(point_id: int, since_ms: int, until_ms: int) -> dict[str, int]:
    return {"point_id": point_id, "first_day": day_of(since_ms), "last_day": day_of(until_ms)}


def _rows(point_id: int, readings: Readings) -> Iterator[dict[str, Any]]:
    day, flag = readings["time_ms"] // DAY_MS, readings["flag"]
    starts = day_starts(day)
    measured = (flag == Flag.GOOD) | (flag >= Flag.UNCONFIRMED)
    kinds = np.add.reduceat(np.array([measured, measured & (flag != Flag.STUCK)], np.int64), starts, axis=1)
    summaries = {summary[0]: summary[1:] for summary in summarise_days(readings).tolist()}
    bounds = [*starts.tolist(), len(readings)]
    blobs = pack(readings, bounds)
    for index, (number, (measured_count, live)) in enumerate(
        zip(day[starts].tolist(), kinds.T.tolist(), strict=True)
    ):
        good, time_ms, slip_mm, low_mm, high_mm, spikes = summaries.get(number, (0, *[None] * 5))
        yield {
            "point_id": point_id,
            "day": number,
            "total": bounds[index + 1] - bounds[index],
            "measured": measured_count,
            "live": live,
            "good": good,
            "time_ms": time_ms,
            "slip_mm": slip_mm,
            "low_mm": low_mm,
            "high_mm": high_mm,
            "spikes": spikes,
            "readings": next(blobs),
        }
