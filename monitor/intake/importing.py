"""Stores one file, a batch to a transaction."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from monitor.config.slope import Slope
from monitor.config.source import FileFormat
from monitor.config.station import Station
from monitor.ingest.reader import read_file
from monitor.ingest.results import Batch, Layout, Refusal
from monitor.intake.choosing import file_label
from monitor.intake.refreshing import lock_current_points, refresh_slope, refresh_step
from monitor.replaying import accepted_until
from monitor.series.flags import Flag
from monitor.series.merging import Additions, among
from monitor.series.records import NEVER_MS, flags_in_force
from monitor.store.database import Connection, Store
from monitor.store.files import FileRow, add_refusals, save_file
from monitor.store.point_days import flagged_between
from monitor.store.readings import add_readings
from monitor.store.slopes import point_rows, save_points
from monitor.times import to_ms

REPORT_FIELDS = ("file", "new", "repeated", "corrected", "flagged", "refused", "passed_over")
_REFUSALS_SHOWN = 20
# A file that is wrong from end to end must not fill the disk with its rows.
_REFUSALS_STORED = 10_000

Progress = Callable[[float], None]


@dataclass
class ImportReport:
    """Counts are of readings, except `refused`, which counts rows."""

    file: str
    new: int = 0
    repeated: int = 0
    corrected: int = 0
    flagged: int = 0
    refused: int = 0
    in_future: int = 0
    # Refused rows that were not on record yet.
    newly_refused: int = 0
    refusals: list[Refusal] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    # The cause, for each point whose readings were stored but cannot be turned into slip.
    failed_points: dict[str, str] = field(default_factory=dict)

    def row(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in REPORT_FIELDS[:-1]}
        return counts | {"passed_over": list(self.layout.passed_over)}

    def note(self, batch: Batch) -> None:
        self.layout = batch.layout
        self.refused += batch.refused_count
        self.refusals += batch.refused[: _REFUSALS_SHOWN - len(self.refusals)]


def batches_of(
    station: Station,
    slope: Slope,
    path: Path,
    options: FileFormat,
    now: datetime,
    name: str | None = None,
    *,
    cursor: dict[str, Any] | None = None,
    growing: bool = False,
) -> Iterator[Batch]:
    return read_file(
        path,
        slope,
        options,
        station.zone,
        now_ms=to_ms(now),
        cursor=cursor,
        growing=growing,
        other_points=station.point_names if len(station.slopes) > 1 else frozenset(),
        name=name or file_label(station, path),
    )


def import_file(
    store: Store,
    station: Station,
    slope: Slope,
    path: Path,
    options: FileFormat,
    now: datetime,
    name: str | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    """Reads a whole file, and leaves its readings conditioned and their flags counted."""
    report = ImportReport(name or file_label(station, path))
    # Eight bytes a reading, which is what it takes to count flags that only later batches settle.
    added_ms: dict[str, list[Any]] = {}
    batches = batches_of(station, slope, path, options, now, report.file)
    for batch, added in store_batches(store, station, slope, batches, report, now):
        for point, addition in added.items():
            added_ms.setdefault(point, []).append(addition.readings["time_ms"].copy())
        if progress:
            progress(batch.progress)
    report.failed_points = refresh_slope(store, slope, station.zone)
    with store.read() as db:
        report.flagged = _count_flagged(db, slope, added_ms)
    return report


def store_batches(
    store: Store,
    station: Station,
    slope: Slope,
    batches: Iterable[Batch],
    report: ImportReport,
    now: datetime,
    bookmark: FileRow | None = None,
) -> Iterator[tuple[Batch, dict[str, Additions]]]:
    """Yields each batch once it is committed. A bookmark moves on in the same transaction as the readings."""
    for batch in batches:
        with store.write() as db:
            added = _store_readings(db, station, slope, batch, report.file, now)
            if report.refused < _REFUSALS_STORED:
                report.newly_refused += add_refusals(db, slope.id, report.file, batch.refused, now)
            if bookmark:
                signature = bookmark.signature if batch.progress >= 1 else None
                moved = replace(bookmark, signature=signature, cursor=batch.cursor, waiting=batch.waiting)
                save_file(db, slope.id, moved)
        report.note(batch)
        report.repeated += sum(map(len, batch.readings.values()))
        for readings, revision in added.values():
            corrected = int(np.count_nonzero(revision))
            report.new += len(readings) - corrected
            report.corrected += corrected
            report.repeated -= len(readings)
            report.in_future += int(np.count_nonzero(readings["flag"] == Flag.FUTURE))
        yield batch, added


def _store_readings(
    db: Connection, station: Station, slope: Slope, batch: Batch, file: str, now: datetime
) -> dict[str, Additions]:
    if not batch.readings:
        return {}
    rows = lock_current_points(db, slope, station.zone)
    last_ms = {point: row.last_ms for point, row in rows.items()}
    added = add_readings(db, slope.id, rows, batch.readings, file, now)
    appended = {
        point: readings
        for point, (readings, revision) in added.items()
        if not revision.any() and (last_ms[point] is None or last_ms[point] < readings["time_ms"][0])
    }
    # Any other order waits for the end of the file, or one with its newest row first would take for ever.
    if appended and len(appended) == len(added):
        refresh_step(db, slope, station.zone, rows, appended)
    save_points(db, rows)
    return added


def _count_flagged(db: Connection, slope: Slope, added_ms: dict[str, list[Any]]) -> int:
    rows, accepted_ms, count = point_rows(db, slope.id), accepted_until(db, slope), 0
    for point, batches in added_ms.items():
        for times_ms in batches:
            flagged = flagged_between(db, rows[point].id, int(times_ms[0]), int(times_ms[-1]))
            in_force = flags_in_force(flagged, accepted_ms.get(point, -NEVER_MS)) != Flag.GOOD
            count += int(among(flagged["time_ms"][in_force], times_ms).sum())
    return count
