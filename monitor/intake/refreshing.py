"""Conditions a slope's raw readings again from wherever they, or the settings, have changed."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np

from monitor import __version__
from monitor.conditioning.pipeline import (
    BASELINE_READINGS,
    CONTEXT,
    Setting,
    condition,
    find_baseline,
    is_context,
)
from monitor.config.point import Point
from monitor.config.slope import Slope
from monitor.digests import digest
from monitor.errors import UserError
from monitor.series.flags import Flag
from monitor.series.merging import in_force
from monitor.series.records import NEVER_MS, Frame, RawReadings, Readings
from monitor.stopping import check_for_stop
from monitor.store.database import Connection, Store
from monitor.store.point_days import day_of, read_back, readings_between, save_days
from monitor.store.readings import Decision, apply_decisions, decisions_of, first_good, raw_page
from monitor.store.slopes import PointRow, lock_points, point_rows, save_points
from monitor.times import DAY_MS

_NO_BEARING_ON_CONDITIONING = {"chainage_m", "initial_slip_mm", "column", "unit", "stale_after", "retired"}
# Bounds the memory and the length of one transaction.
_READINGS_PER_STEP = 400_000


def refresh_slope(store: Store, slope: Slope, zone: ZoneInfo) -> dict[str, str]:
    """Returns the cause for each point whose readings cannot be conditioned. The others go ahead."""
    digests = _digests(slope, zone)
    with store.read() as db:
        rows = point_rows(db, slope.id)
    failed: dict[str, str] = {}
    while any(
        point not in failed and (row.outdated_from_ms is not None or row.settings_digest != digests[point])
        for point, row in rows.items()
        if point in digests
    ):
        check_for_stop()
        with store.write() as db:
            rows = lock_current_points(db, slope, zone)
            failed |= refresh_step(db, slope, zone, rows)
            save_points(db, rows)
    return failed


def lock_current_points(db: Connection, slope: Slope, zone: ZoneInfo) -> dict[str, PointRow]:
    """The slope's points, locked, with those whose settings have changed marked as wholly out of date."""
    rows = lock_points(db, slope)
    for point, settings_digest in _digests(slope, zone).items():
        row = rows[point]
        if row.settings_digest != settings_digest and row.last_ms is not None:
            row.outdate(-NEVER_MS)
        row.settings_digest = settings_digest
    return rows


def refresh_step(
    db: Connection,
    slope: Slope,
    zone: ZoneInfo,
    rows: dict[str, PointRow],
    appended: Mapping[str, RawReadings] | None = None,
) -> dict[str, str]:
    """One bounded step. `appended` spares reading back what has just been added after a point's last time."""
    failed: dict[str, str] = {}
    # References go first, since their dependants need them whole.
    for dependants in (False, True):
        points = [point for point in slope.points if (point.reference is not None) == dependants]
        failed |= {
            point.id: f"its reference {point.reference} failed"
            for point in points
            if point.reference in failed
        }
        due = [
            point
            for point in points
            if rows[point.id].outdated_from_ms is not None
            and (point.reference is None or rows[point.reference].outdated_from_ms is None)
        ]
        if due:
            failed |= _Refresh(db, slope, zone, rows, appended or {}).run(due)
    return failed


class _Refresh:
    def __init__(
        self,
        db: Connection,
        slope: Slope,
        zone: ZoneInfo,
        rows: dict[str, PointRow],
        appended: Mapping[str, RawReadings],
    ) -> None:
        self.db, self.slope, self.zone, self.rows, self.appended = db, slope, zone, rows, appended

    def run(self, points: list[Point]) -> dict[str, str]:
        starts = {row.id: row.outdated_from_ms or 0 for row in (self.rows[point.id] for point in points)}
        decided = decisions_of(self.db, starts)
        earlier = self._earlier(starts)
        limit = max(1000, _READINGS_PER_STEP // len(points))
        days, failed = {}, {}
        for point in points:
            row = self.rows[point.id]
            settled, split_ms = _split(earlier[row.id], starts[row.id])
            raw, next_ms = self._raw_from(point, split_ms, limit)
            if len(raw):
                try:
                    fresh = self._condition(point, raw, settled, decided[row.id])
                except UserError as error:
                    failed[point.id] = str(error)
                    continue
                same_day = settled["time_ms"] // DAY_MS == raw["time_ms"][0] // DAY_MS
                days[row.id] = np.concatenate((settled[same_day], fresh))
                self._outdate_dependants(point, split_ms)
            row.outdated_from_ms = next_ms
        save_days(self.db, days)
        return failed

    def _earlier(self, starts: dict[int, int]) -> dict[int, Readings]:
        def enough(point_id: int, readings: Readings) -> bool:
            return int(is_context(_split(readings, starts[point_id])[0]).sum()) >= CONTEXT

        return read_back(
            self.db, {point_id: day_of(ms) for point_id, ms in starts.items()}, "measured", enough
        )

    def _raw_from(self, point: Point, since_ms: int, limit: int) -> tuple[RawReadings, int | None]:
        at_hand = self.appended.get(point.id)
        if at_hand is not None and since_ms == at_hand["time_ms"][0]:
            return at_hand, None
        page, next_ms = raw_page(self.db, self.rows[point.id].id, since_ms, limit=limit)
        return in_force(page), next_ms

    def _condition(
        self, point: Point, raw: RawReadings, settled: Readings, decided: list[Decision]
    ) -> Readings:
        raw, trusted = apply_decisions(raw, decided)
        baseline = None
        if raw["frame"].max() >= Frame.ENU_POSITION:
            first = first_good(self.db, self.rows[point.id].id, BASELINE_READINGS, decided)
            baseline = find_baseline(first, point, self.zone)
        reference = self._reference(self.rows[point.reference].id, raw) if point.reference else None
        before = settled[is_context(settled)][-CONTEXT:]
        setting = Setting(self.zone, self.slope.azimuth_deg, self.slope.dip_deg)
        return condition(raw, point, setting, before, baseline=baseline, reference=reference, trusted=trusted)

    def _reference(self, point_id: int, raw: RawReadings) -> Readings:
        first_ms, last_ms = int(raw["time_ms"][0]), int(raw["time_ms"][-1])

        def enough(_: int, readings: Readings) -> bool:
            return int(((readings["flag"] == Flag.GOOD) & (readings["known_ms"] < first_ms)).sum()) >= CONTEXT

        earlier = read_back(self.db, {point_id: day_of(first_ms)}, "measured", enough)[point_id]
        later = readings_between(self.db, point_id, (day_of(first_ms) + 1) * DAY_MS, last_ms + DAY_MS)
        return np.concatenate((earlier, later))

    def _outdate_dependants(self, reference: Point, since_ms: int) -> None:
        for point in self.slope.points:
            if point.reference == reference.id:
                # A reading may have waited for the reference's next one.
                self.rows[point.id].outdate(max(since_ms - DAY_MS, -NEVER_MS))


def _split(readings: Readings, changed_ms: int) -> tuple[Readings, int]:
    """The readings that a change at this time cannot touch, and the time at which to resume."""
    earlier = readings[readings["time_ms"] < changed_ms]
    waited = np.flatnonzero(earlier["known_ms"] >= changed_ms)
    if len(waited):
        return earlier[: waited[0]], int(earlier["time_ms"][waited[0]])
    return earlier, changed_ms


def _digests(slope: Slope, zone: ZoneInfo) -> dict[str, str]:
    # A new release may judge readings differently.
    common = digest(__version__, zone.key, slope.azimuth_deg, slope.dip_deg)
    return {
        point.id: digest(common, point.model_dump_json(exclude=_NO_BEARING_ON_CONDITIONING))
        for point in slope.points
    }
