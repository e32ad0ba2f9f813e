"""Assesses from the store, loading only as much of the past as an assessment looks at."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.assessment.assessor import Assessor, Step
from monitor.assessment.memory import Memory
from monitor.assessment.timing import first_in_each, reading_times
from monitor.config.slope import Slope
from monitor.series.days import DAYS
from monitor.series.flags import Flag
from monitor.series.history import OLDER_DAYS, RECENT_DAYS, RECENT_READINGS, PointHistory, SlopeHistory
from monitor.series.records import NEVER_MS, Readings, joined
from monitor.stopping import check_for_stop
from monitor.store.database import Connection, Store
from monitor.store.point_days import day_of, day_totals, latest_summaries, read_back, readings_between
from monitor.store.slopes import PointRow, point_rows, point_rows_of
from monitor.times import DAY_MS

_READINGS_PER_WINDOW = 200_000


def load_histories(db: Connection, moments: Sequence[tuple[Slope, int]]) -> list[SlopeHistory]:
    """For each slope, enough for a view at its time."""
    rows = point_rows_of(db, [slope.id for slope, _ in moments])
    ids = [_watched_ids(rows[slope.id], slope) for slope, _ in moments]
    past = _past(
        db, {point_id: at_ms for own, (_, at_ms) in zip(ids, moments, strict=True) for point_id in own}
    )
    return [
        SlopeHistory({point: PointHistory(*past[point_id]) for point_id, point in own.items()}) for own in ids
    ]


def accepted_until(db: Connection, slope: Slope) -> dict[str, int]:
    """The time of each point's last usable reading. It can be a waiting jump that a neighbour confirms."""
    view = load_histories(db, [(slope, NEVER_MS - 1)])[0].view(NEVER_MS - 1)
    return {point: latest.last_ms for point, latest in view.points.items()}


def replay_stored(
    store: Store, assessor: Assessor, since_ms: int, until_ms: int, every_ms: int, memory: Memory
) -> Iterator[Step]:
    """A step at the first reading of each interval in the period. No transaction is open between steps."""
    with store.read() as db:
        ids = _watched_ids(point_rows(db, assessor.slope.id), assessor.slope)
        windows = day_windows(day_totals(db, ids, since_ms, until_ms))
    origin_ms, next_ms = None, since_ms
    for first_day, last_day in windows:
        start_ms, end_ms = max(next_ms, first_day * DAY_MS), min(until_ms, (last_day + 1) * DAY_MS - 1)
        if start_ms > end_ms:
            continue
        with store.read() as db:
            history, readings = _history(db, ids, start_ms, end_ms)
        times_ms = reading_times(readings, end_ms)
        if not len(times_ms := times_ms[times_ms >= start_ms]):
            continue
        origin_ms = int(times_ms[0]) if origin_ms is None else origin_ms
        chosen_ms = first_in_each(times_ms, every_ms, origin_ms).tolist()
        for step in assessor.replay(history, chosen_ms, memory):
            check_for_stop()
            memory = step.memory
            yield step
        next_ms = chosen_ms[-1] + every_ms - (chosen_ms[-1] - origin_ms) % every_ms


def _watched_ids(rows: dict[str, PointRow], slope: Slope) -> dict[int, str]:
    return {rows[point.id].id: point.id for point in slope.watched_points if point.id in rows}


def _past(db: Connection, at_ms: Mapping[int, int]) -> dict[int, tuple[Readings, NDArray[Any]]]:
    """For each point, the recent readings up to the end of its time's day, and the summaries before them."""

    def enough(point_id: int, readings: Readings) -> bool:
        usable = (readings["flag"] == Flag.GOOD.value) & (readings["known_ms"] <= at_ms[point_id])
        usable_ms = readings["time_ms"][usable]
        return len(usable_ms) >= RECENT_READINGS and bool(
            readings["time_ms"][0] // DAY_MS <= usable_ms[-1] // DAY_MS - RECENT_DAYS
        )

    days = {point_id: day_of(time_ms) for point_id, time_ms in at_ms.items()}
    recent = read_back(db, days, "live", enough, days=RECENT_DAYS + 2)
    before = {point_id: day_of(int(own["time_ms"][0])) - 1 for point_id, own in recent.items() if len(own)}
    older = latest_summaries(db, before, OLDER_DAYS)
    return {point_id: (own, older.get(point_id, np.empty(0, DAYS))) for point_id, own in recent.items()}


def _history(
    db: Connection, ids: dict[int, str], since_ms: int, until_ms: int
) -> tuple[SlopeHistory, list[Readings]]:
    """Enough for a view at any time in the period, and the readings that it is made of."""
    later = (day_of(since_ms) + 1) * DAY_MS, (day_of(until_ms) + 1) * DAY_MS - 1
    points, readings = {}, []
    for point_id, (recent, older) in _past(db, dict.fromkeys(ids, since_ms)).items():
        readings.append(joined(recent, readings_between(db, point_id, *later)))
        points[ids[point_id]] = PointHistory(readings[-1], older)
    return SlopeHistory(points), readings


def day_windows(totals: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Runs of days, as first and last, that each hold a bounded number of readings."""
    running = np.cumsum([total for _, total in totals], dtype=np.int64) // _READINGS_PER_WINDOW
    runs = [
        [day for (day, _), _ in run]
        for _, run in groupby(zip(totals, running, strict=True), lambda pair: pair[1])
    ]
    return [(run[0], run[-1]) for run in runs]
