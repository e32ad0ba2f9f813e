"""Conditioned readings, packed by point and UTC day, with each day's summary."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Select, bindparam, func, select, union_all

from monitor.series.days import DAYS, day_starts, summarise_days
from monitor.series.flags import Flag
from monitor.series.records import NEVER_MS, Readings
from monitor.store.packing import pack, unpack
from monitor.store.schema import upsert
from monitor.store.tables import point_days
from monitor.times import DAY_MS

# Dates from year 1 to 9999 lie well inside.
_FARTHEST_DAY = 10**7
_POINTS_PER_QUERY = 100

_day, _point = point_days.c.day, point_days.c.point_id
_SUMMARY = point_days.c["day", "good", "time_ms", "slip_mm", "low_mm", "high_mm", "spikes"]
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
    query = select(*_SUMMARY).where(_BETWEEN, point_days.c.good > 0).order_by(_day)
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
        for point_id, rows in _latest(db, wanted, kind, days, packed=True):
            found[point_id] = unpack(row[2] for row in rows)
            if len(rows) < days or enough(point_id, found[point_id]):
                del wanted[point_id]
        days *= 4
    return found


def latest_summaries(db: Connection, up_to_day: Mapping[int, int], count: int) -> dict[int, NDArray[Any]]:
    return {
        point_id: np.array([row[1:] for row in rows if row[2]], DAYS)
        for point_id, rows in _latest(db, up_to_day, "good", count + 1, packed=False)
    }


def _latest(
    db: Connection, up_to_day: Mapping[int, int], kind: Kind, count: int, *, packed: bool
) -> Iterator[tuple[int, list[Any]]]:
    """The last `count` rows of each point, oldest first, in one round trip for many points."""
    wanted = list(up_to_day.items())
    for start in range(0, len(wanted), _POINTS_PER_QUERY):
        group = wanted[start : start + _POINTS_PER_QUERY]
        values = {"count": count}
        for number, (point_id, day) in enumerate(group):
            values |= {f"point_{number}": point_id, f"day_{number}": day}
        rows = db.execute(_latest_query(len(group), kind, packed), values).all()
        rows = sorted(rows, key=itemgetter(0, 1))
        by_point = {point_id: list(own) for point_id, own in groupby(rows, itemgetter(0))}
        yield from ((point_id, by_point.get(point_id, [])) for point_id, _ in group)


@cache
def _latest_query(points: int, kind: Kind, packed: bool) -> Any:
    columns = (_day, point_days.c.readings) if packed else _SUMMARY

    def one(number: int) -> Select[Any]:
        day: ColumnElement[int] = bindparam(f"day_{number}")
        rows = select(_point, *columns).where(
            _point == bindparam(f"point_{number}"), _day <= day, (point_days.c[kind] > 0) | (_day == day)
        )
        return select(rows.order_by(_day.desc()).limit(bindparam("count")).subquery())

    return union_all(*map(one, range(points)))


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
