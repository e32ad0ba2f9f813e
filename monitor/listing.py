"""Stored readings as output rows."""

from collections.abc import Iterator
from datetime import datetime
from math import isnan
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from sqlalchemy import Connection

from monitor.conditioning.neighbours import Waiting, confirm_by_neighbours
from monitor.config.base import nearest
from monitor.config.slope import Slope
from monitor.errors import UserError
from monitor.replaying import day_windows
from monitor.series.flags import Flag
from monitor.series.records import NEVER_MS, RawReadings, Readings
from monitor.store.database import Store
from monitor.store.point_days import day_of, day_totals, read_back, readings_between
from monitor.store.readings import decisions_of, raw_page
from monitor.store.slopes import PointRow, point_rows
from monitor.times import DAY_MS, from_ms, iso, to_ms

READING_FIELDS = ("time", "slope", "point", "displacement_mm", "flag")
AUDIT_FIELDS = (*READING_FIELDS, "raw_mm", "raw_y_mm", "raw_z_mm", "revision", "decision")

_LABELS = {flag.value: flag.label for flag in Flag}

Row = dict[str, Any]


def check_point(slope: Slope, point: str) -> None:
    ids = [each.id for each in slope.points]
    if point not in ids:
        raise UserError(f"slope {slope.id!r} has no point {point!r}{nearest(point, ids)}")


def reading_rows(
    store: Store,
    slope: Slope,
    zone: ZoneInfo,
    since: datetime | None,
    until: datetime | None,
    point: str | None = None,
    *,
    audit: bool = False,
) -> Iterator[Row]:
    """In time order. An audit adds the raw values, those that were corrected, and engineers' decisions."""
    if point is not None:
        check_point(slope, point)
    since_ms, until_ms = to_ms(since) if since else -NEVER_MS, to_ms(until) if until else NEVER_MS
    with store.read() as db:
        stored = point_rows(db, slope.id)
        rows = {each.id: stored[each.id] for each in slope.points if each.id in stored}
        confirmed = _confirmed_by_neighbours(
            db, {each.id: rows[each.id] for each in slope.watched_points if each.id in rows}
        )
        rows = {name: row for name, row in rows.items() if point in (None, name)}
        windows = day_windows(day_totals(db, [row.id for row in rows.values()], since_ms, until_ms))
    for first_day, last_day in windows:
        span = max(since_ms, first_day * DAY_MS), min(until_ms, (last_day + 1) * DAY_MS - 1)
        found: list[tuple[int, Row]] = []
        with store.read() as db:
            for name, row in rows.items():
                own = _rows(slope, name, readings_between(db, row.id, *span), name in confirmed)
                found += _audited(db, row.id, own, span) if audit else own
        yield from (row for _, row in sorted(found, key=lambda pair: pair[0]))


def _rows(slope: Slope, point: str, readings: Readings, confirmed: bool) -> list[tuple[int, Row]]:
    labels = _LABELS | {Flag.UNCONFIRMED.value: ""} if confirmed else _LABELS
    # To a nanometre, which hides the last bit of a unit conversion and nothing else.
    columns = readings["time_ms"], np.round(readings["displacement_mm"], 6) + 0.0, readings["flag"]
    return [
        (
            time_ms,
            {
                "time": iso(from_ms(time_ms)),
                "slope": slope.id,
                "point": point,
                "displacement_mm": _number(mm),
                "flag": labels[flag],
            },
        )
        for time_ms, mm, flag in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _audited(
    db: Connection, point_id: int, rows: list[tuple[int, Row]], span: tuple[int, int]
) -> list[tuple[int, Row]]:
    revisions: dict[int, list[RawReadings]] = {}
    since_ms: int | None = span[0]
    while since_ms is not None:
        page, since_ms = raw_page(db, point_id, since_ms, span[1])
        for reading in page:
            revisions.setdefault(int(reading["time_ms"]), []).append(reading)
    decided = decisions_of(db, [point_id])[point_id]
    audited = []
    for time_ms, row in rows:
        last = next((each for each in reversed(decided) if each.since_ms <= time_ms <= each.until_ms), None)
        decision = last and f"{last.action}d by {last.who} at {iso(last.time)}: {last.reason}"
        for revision, raw in enumerate(revisions[time_ms]):
            values = dict(
                zip(
                    ("raw_mm", "raw_y_mm", "raw_z_mm"),
                    (_number(float(raw[axis])) for axis in "xyz"),
                    strict=True,
                )
            )
            superseded = (
                {"displacement_mm": None, "flag": "superseded"}
                if revision + 1 < len(revisions[time_ms])
                else {}
            )
            audited.append(
                (time_ms, row | superseded | values | {"revision": revision, "decision": decision})
            )
    return audited


def _confirmed_by_neighbours(db: Connection, rows: dict[str, PointRow]) -> frozenset[str]:
    """The points whose last jump is still waiting for its next reading, but which an assessment accepts."""
    last_days = {row.id: day_of(NEVER_MS) for row in rows.values()}
    tails = read_back(db, last_days, "live", lambda _, readings: bool((readings["flag"] == Flag.GOOD).any()))
    waiting = {}
    for point, row in rows.items():
        tail = tails[row.id]
        good, unconfirmed = tail[tail["flag"] == Flag.GOOD][-1:], tail[tail["flag"] == Flag.UNCONFIRMED][-1:]
        if len(good) and len(unconfirmed):
            before, after = (
                float(each["displacement_mm"][0] + each["bridge_mm"][0]) for each in (good, unconfirmed)
            )
            time_ms = int(unconfirmed["time_ms"][0])
            waiting[point] = Waiting(time_ms, after - before, time_ms - int(good["time_ms"][0]))
    return confirm_by_neighbours(waiting)


def _number(value: float) -> float | None:
    return None if isnan(value) else value
