"""The rows of slopes and their points, and the lock that writers of a slope take."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, update

from monitor.config.slope import Slope
from monitor.store.schema import dialect_insert
from monitor.store.tables import points, slopes

_STATE = select(slopes.c.assessed_at, slopes.c.memory).where(slopes.c.slope == bindparam("slope"))
_STATE_LOCKED = _STATE.with_for_update(key_share=True)
_POINTS = select(
    points.c.point, points.c.id, points.c.last_ms, points.c.settings_digest, points.c.outdated_from_ms
).where(points.c.slope == bindparam("slope"))
_SAVE_POINT = update(points).where(points.c.id == bindparam("point_id"))


@dataclass(frozen=True, slots=True)
class SlopeRow:
    assessed_at: datetime | None = None
    memory: dict[str, Any] | None = None


@dataclass(slots=True)
class PointRow:
    id: int
    last_ms: int | None
    settings_digest: str | None
    outdated_from_ms: int | None

    def outdate(self, time_ms: int) -> None:
        self.outdated_from_ms = (
            time_ms if self.outdated_from_ms is None else min(self.outdated_from_ms, time_ms)
        )


def slope_row(db: Connection, slope_id: str) -> SlopeRow:
    return SlopeRow(*(db.execute(_STATE, {"slope": slope_id}).first() or ()))


def lock_slope(db: Connection, slope_id: str) -> SlopeRow:
    """Held until the transaction ends."""
    if not (row := db.execute(_STATE_LOCKED, {"slope": slope_id}).first()):
        db.execute(dialect_insert(db, slopes).values(slope=slope_id).on_conflict_do_nothing())
        row = db.execute(_STATE_LOCKED, {"slope": slope_id}).one()
    return SlopeRow(*row)


def point_rows(db: Connection, slope_id: str) -> dict[str, PointRow]:
    """By point id, including points that have since left the station file."""
    return {point: PointRow(*rest) for point, *rest in db.execute(_POINTS, {"slope": slope_id})}


def lock_points(db: Connection, slope: Slope) -> dict[str, PointRow]:
    """Locks the slope, and gives a row for each of its points."""
    lock_slope(db, slope.id)
    rows = point_rows(db, slope.id)
    if new := [{"slope": slope.id, "point": point.id} for point in slope.points if point.id not in rows]:
        db.execute(insert(points), new)
        rows = point_rows(db, slope.id)
    return {point.id: rows[point.id] for point in slope.points}


def save_points(db: Connection, rows: dict[str, PointRow]) -> None:
    values = [
        {
            "point_id": row.id,
            "last_ms": row.last_ms,
            "settings_digest": row.settings_digest,
            "outdated_from_ms": row.outdated_from_ms,
        }
        for row in rows.values()
    ]
    db.execute(_SAVE_POINT, values)
