"""Picks up whatever is new in the source folders."""

import logging
import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile
from pathlib import Path

from alerts.reasons import Reason
from monitor.config.slope import Slope
from monitor.config.source import Source
from monitor.config.station import Station
from monitor.digests import digest
from monitor.errors import StoreError, StoreUnavailable, UserError, cause_of, is_a_bug
from monitor.ingest.folders import matching_files
from monitor.intake.choosing import file_label, settings_of, source_label
from monitor.intake.importing import batches_of
from monitor.intake.storing import Delivery, ImportReport, store_deliveries
from monitor.stopping import check_for_stop
from monitor.store.database import Store
from monitor.store.files import FileRow, file_rows, forget_files, save_files
from monitor.store.schema import storable

log = logging.getLogger(__name__)

# A last line that has lacked its line break for this long is taken to be whole.
SETTLED_SECONDS = 600


# A larger batch is stored at once and alone, which bounds the memory that a round of slopes takes.
_SMALL_BATCH = 5000


@dataclass(slots=True)
class _Parcel:
    delivery: Delivery
    # Why it could not be stored.
    error: Exception | None = None


def collect(
    store: Store, station: Station, slopes: Sequence[Slope], now: datetime
) -> dict[str, list[Reason]]:
    """Returns what is wrong with each slope's sources. No fault in one file keeps another from being read."""
    problems: dict[str, list[Reason]] = {slope.id: [] for slope in slopes}
    known: dict[str, dict[tuple[str, str], FileRow]] = {slope.id: {} for slope in slopes}
    with store.read() as db:
        for row in file_rows(db, *known):
            known[row.slope][row.source, row.file] = row
    streams = [_parcels(store, station, slope, known[slope.id], now, problems[slope.id]) for slope in slopes]
    while streams:
        # A round takes the next small batch of every slope that has one, and stores them together.
        batches = []
        for stream in streams:
            for parcel in stream:
                check_for_stop()
                if sum(map(len, parcel.delivery.batch.readings.values())) <= _SMALL_BATCH:
                    batches.append((stream, parcel))
                    break
                _store(store, station, [parcel], now)
        if batches:
            _store(store, station, [parcel for _, parcel in batches], now)
        streams = [stream for stream, _ in batches]
    return problems


def _store(store: Store, station: Station, parcels: list[_Parcel], now: datetime) -> None:
    try:
        store_deliveries(store, station.zone, [parcel.delivery for parcel in parcels], now)
    except StoreUnavailable:
        raise
    except Exception as error:
        if len(parcels) == 1:
            parcels[0].error = error
            return
        for parcel in parcels:
            _store(store, station, [parcel], now)


def _parcels(
    store: Store,
    station: Station,
    slope: Slope,
    known: dict[tuple[str, str], FileRow],
    now: datetime,
    problems: list[Reason],
) -> Iterator[_Parcel]:
    """Each must have been stored before the next is asked for."""
    for source, pattern in ((each, each.path) for each in station.sources_of(slope) if each.path):
        try:
            paths = _files_of(station, pattern)
        except (OSError, UserError) as error:
            values = {"source": source_label(source), "cause": cause_of(error)}
            problems.append(Reason("source_failed", values=values))
            # The folder may come back, so its bookmarks stay.
            known = {key: row for key, row in known.items() if row.source != pattern}
            continue
        settings = _settings_digest(slope, source)
        for path in paths:
            name = storable(file_label(station, path))
            row = known.pop((pattern, name), None)
            if row is None or row.settings_digest != settings:
                row = FileRow(
                    slope.id, pattern, name, None, settings, None, False, row.error if row else None, now
                )
            problems += yield from _parcels_of_file(store, station, slope, source, path, row, now)
    if known:
        with store.write() as db:
            forget_files(db, list(known.values()))


def _files_of(station: Station, pattern: str) -> list[Path]:
    paths = matching_files(station.folder, pattern)
    if not paths:
        fixed = takewhile(lambda part: not set(part) & set("*?["), Path(pattern).parts[:-1])
        # Raises where the folder is missing or closed to us, which must not pass for an empty one.
        next(station.folder.joinpath(*fixed).iterdir(), None)
    return paths


def _parcels_of_file(
    store: Store, station: Station, slope: Slope, source: Source, path: Path, row: FileRow, now: datetime
) -> Generator[_Parcel, None, list[Reason]]:
    bookmark = replace(row, signature=None, error=None, read_at=now)
    report = ImportReport(row.file)
    try:
        status = path.stat()
        zone = (source.timezone, source.utc_offset_h, station.settings.timezone)
        signature = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {zone}"
        growing = abs(time.time() - status.st_mtime) < SETTLED_SECONDS
        if signature == row.signature and (growing or not row.waiting):
            return [_file_failed(row.file, row.error)] if row.error else []
        # A file that is locked is tried again each cycle; one that makes no sense, once it changes.
        path.open("rb").close()
        bookmark = replace(bookmark, signature=signature)
        batches = batches_of(station, slope, path, source, now, row.file, cursor=row.cursor, growing=growing)
        for batch in batches:
            yield (parcel := _Parcel(Delivery(slope, batch, report, bookmark)))
            if parcel.error:
                raise parcel.error
    except FileNotFoundError:
        return []
    except Exception as error:
        cause = storable(str(error) if isinstance(error, UserError) else f"{row.file}: {cause_of(error)}")
        if cause != row.error:
            log.warning("%s", cause, exc_info=is_a_bug(error))
        if isinstance(error, StoreError) or not isinstance(error, UserError):
            bookmark = replace(bookmark, signature=None)
        with store.write() as db:
            save_files(db, [replace(bookmark, waiting=False, error=cause)])
        return [_file_failed(row.file, cause)]
    return _remarks(report)


def _remarks(report: ImportReport) -> list[Reason]:
    remarks = []
    if report.new or report.corrected:
        log.info("%s: %d new readings, %d corrected", report.file, report.new, report.corrected)
    if report.newly_refused and report.refusals:
        first = report.refusals[0]
        log.warning("%s: %d rows refused; line %d: %s", report.file, report.refused, first.line, first.cause)
        values: dict[str, float | str] = {
            "file": report.file,
            "line": first.line,
            "cause": storable(first.cause),
        }
        remarks.append(Reason("rows_refused", values=values))
    if report.in_future:
        log.warning("%s: %d readings are dated in the future", report.file, report.in_future)
        remarks.append(Reason("future_readings", values={"file": report.file}))
    return remarks


def _file_failed(file: str, cause: str) -> Reason:
    return Reason("file_failed", values={"file": file, "cause": cause})


def _settings_digest(slope: Slope, source: Source) -> str:
    """Files are read anew when this changes. A new zone is left out: it would store each row twice."""
    points = [(point.id, point.column, point.unit) for point in slope.points]
    return digest(settings_of(source, "timezone", "utc_offset_h"), points)
