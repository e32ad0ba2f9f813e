"""Turn a block of rows into readings."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from functools import cache, partial

import numpy as np

from monitor.config.base import MM_PER_UNIT, nearest
from monitor.ingest import clocks
from monitor.ingest.cells import Floats, Indexes, Integers, Mask, alike, fold, text_of
from monitor.ingest.conventions import Conventions
from monitor.ingest.dates import Times, is_date
from monitor.ingest.labels import is_summary, read_label
from monitor.ingest.numbers import DECIMAL, number_fault, read_numbers
from monitor.ingest.refusals import Refusals, is_note
from monitor.ingest.table import RTKLIB, Block, Channel, Job, Table
from monitor.ingest.timestamps import read_times
from monitor.ingest.values import read_values
from monitor.series.flags import Flag
from monitor.series.records import RawReadings

_UNKNOWN, _NOT_OURS = -1, -2


@dataclass(frozen=True)
class Converted:
    readings: dict[str, RawReadings]
    refusals: Refusals
    # The rows that hold notes or totals.
    notes: list[int]
    # How many rows are for points or quantities that are not this slope's.
    skipped: int


def zone_of(table: Table, job: Job) -> tzinfo:
    """The zone of the times that carry no offset."""
    if table.time.gps or table.time.offset_minutes is not None:
        return timezone(timedelta(minutes=max(-1439, min(1439, table.time.offset_minutes or 0))))
    return job.zone


def convert(block: Block, table: Table, job: Job, conventions: Conventions, sheet: str | None) -> Converted:
    """Raises `Unsettled` if `conventions` leave a cell open."""
    return _Conversion(block, table, job, conventions, sheet).run()


class _Conversion:
    def __init__(
        self, block: Block, table: Table, job: Job, conventions: Conventions, sheet: str | None
    ) -> None:
        self.block, self.table, self.job, self.conventions = block, table, job, conventions
        self.refusals = Refusals(block, table, sheet)
        self.notes: list[int] = []
        self.skipped = 0
        # The rows that may still give a reading.
        self.live = np.ones(len(block.lines), bool)
        self.marks = dict(conventions.marks)
        if table.delimiter in (",", RTKLIB) and not self._holds_commas():
            self.marks.setdefault(".", DECIMAL)

    def _holds_commas(self) -> bool:
        return any(b"," in self.block.column(index).tobytes() for index in self.table.value_columns)

    def run(self) -> Converted:
        times = read_times(self.block, self.table, self.job, self.conventions.date_order, self.marks)
        owners = self._owners()
        self._sort_out(times, owners)
        row_factors = self._row_factors()
        values = [
            read_values(
                self.block, channel, self.job.options, self.marks, self._factor(channel, owners, row_factors)
            )
            for channel in self.table.channels
        ]
        series = self._series(owners)
        time_ms = self._instants(times, series)
        poor = self._poor_quality()
        readings = {}
        for channel, found in zip(self.table.channels, values, strict=True):
            keep = self.live & ~found.blank
            for index, bad in found.bad.items():
                self.refusals.add(bad & self.live, partial(self._value_fault, index))
                keep &= ~bad
            raw = found.readings
            raw["time_ms"] = time_ms
            raw["flag"][poor & (raw["flag"] == Flag.GOOD)] = Flag.POOR_QUALITY
            raw["flag"][time_ms > self.job.latest_ms] = Flag.FUTURE
            for name, rows in series.items():
                if len(kept := rows[keep[rows]]):
                    readings[channel.point.id if channel.point else name] = raw.take(kept)
        return Converted(readings, self.refusals, sorted(self.notes), self.skipped)

    def _text(self, column: int, row: int) -> str:
        return text_of(self.block.column(column)[row])

    def _drop(self, rows: Mask, cause: Callable[[int], str]) -> None:
        self.refusals.add(rows & self.live, cause)
        self.live &= ~rows

    def _skip(self, rows: Mask) -> None:
        self.skipped += int((rows & self.live).sum())
        self.live &= ~rows

    def _owners(self) -> Integers:
        """For each row of a long table, its point's place among the slope's."""
        owners = np.zeros(len(self.live), np.int64)
        if self.table.point_column is None:
            return owners
        job = self.job
        places = {point.id: place for place, point in enumerate(job.slope.points)}
        for cell, rows in alike(self.block.column(self.table.point_column)):
            name = fold(text_of(cell))
            if name in job.points:
                owners[rows] = places[job.points[name].id]
            elif name and (name in job.other_points or job.options.unknown_points == "skip"):
                owners[rows] = _NOT_OURS
            else:
                owners[rows] = _UNKNOWN
        return owners

    def _sort_out(self, times: Times, owners: Integers) -> None:
        """Set aside the notes, and refuse the rows that lack their fields, their time or their point."""
        block, table, job = self.block, self.table, self.job
        self._skip((owners == _NOT_OURS) & times.good)
        for row in np.flatnonzero(~times.good).tolist():
            if is_note(cells := block.row(row), table, job):
                self.live[row] = False
                self.notes += [row] if any(cells) else []
        self._skip(owners == _NOT_OURS)
        if not table.channels:
            line = table.origin.line
            self._drop(
                self.live.copy(), lambda _: f"the header from line {line} on has none of the slope's points"
            )
        faulty = np.zeros(len(owners), bool)
        faulty[list(block.faults)] = True
        self._drop(faulty, block.faults.__getitem__)
        self._drop(~times.good, self._time_fault)
        if (column := table.point_column) is not None and (unknown := (owners == _UNKNOWN) & self.live).any():
            empty = np.logical_and.reduce([block.column(index) == b"" for index in table.value_columns])
            self.live &= ~(unknown & empty & (block.column(column) == b""))
            for cell, rows in alike(block.column(column)):
                if (
                    unknown[rows].any()
                    and is_summary(text_of(cell))
                    and not any(map(str.isdigit, text_of(cell)))
                ):
                    self.live[rows] = False
                    self.notes += rows.tolist()
            fault = cache(self._point_fault)
            self._drop(unknown, lambda row: fault(self._text(column, row)))
        if table.quantity_column is not None:
            self._keep_displacements(table.quantity_column)

    def _keep_displacements(self, column: int) -> None:
        other, unknown = np.zeros((2, len(self.live)), bool)
        for cell, rows in alike(self.block.column(column)):
            label = read_label(text_of(cell))
            other[rows] = label.other_quantity
            unknown[rows] = label.has_unknown_words or label.unit is not None or not label.is_displacement
        self._skip(other)
        self._drop(unknown, lambda row: f"{self._text(column, row)!r} is not known to be a displacement")

    def _time_fault(self, row: int) -> str:
        text = " ".join(self._text(column, row) for column in self.table.time.columns).strip()
        if not text:
            return "the time is missing"
        if self.table.time.format:
            return f"{text!r} does not fit the time format {self.table.time.format!r}"
        if self.job.options.time_origin is not None:
            return f"{text!r} is not a count from time_origin"
        if is_date(text):
            order = self.conventions.date_order
            return f"{text!r} is no time in the calendar" + (f" (date_order is {order})" if order else "")
        return f"{text!r} is not a time; if that is how this file spells them, set time_format"

    def _point_fault(self, name: str) -> str:
        if not name:
            return "the point is missing"
        hint = nearest(
            name, [one for point in self.job.slope.points for one in (point.id, point.column) if one]
        )
        remedy = hint or '; add it, or set unknown_points = "skip"'
        return f"{name!r} is no point of slope {self.job.slope.id!r}{remedy}"

    def _value_fault(self, column: int, row: int) -> str:
        return f"{self.table.names[column]}: {number_fault(self.block.column(column)[row])}"

    def _row_factors(self) -> Floats | None:
        """Millimetres for each unit, where a column gives each row's unit; NaN where it is empty."""
        if (column := self.table.unit_column) is None:
            return None
        factors, odd = np.full(len(self.live), np.nan), np.zeros(len(self.live), bool)
        named = {unit for channel in self.table.channels for unit in channel.units if unit}
        for cell, rows in alike(self.block.column(column)):
            label = read_label(text_of(cell))
            if label.is_bare_unit and label.unit and named <= {label.unit}:
                factors[rows] = MM_PER_UNIT[label.unit]
            else:
                odd[rows] = bool(cell)
        expected = f"the header's {min(named)}" if named else "a known length"
        self._drop(odd, lambda row: f"the unit {self._text(column, row)!r} is not {expected}")
        return factors

    def _factor(self, channel: Channel, owners: Integers, row_factors: Floats | None) -> Floats | float:
        points = [channel.point] if channel.point else self.job.slope.points
        factors = np.array([MM_PER_UNIT[point.unit or self.job.options.unit or "mm"] for point in points])
        factor = float(factors[0]) if (factors == factors[0]).all() else factors[owners.clip(0)]
        return factor if row_factors is None else np.where(np.isnan(row_factors), factor, row_factors)

    def _series(self, owners: Integers) -> dict[str, Indexes]:
        """The rows of each point of a long table; other tables are one series."""
        rows = np.flatnonzero(self.live)
        if self.table.point_column is None:
            return {"": rows}
        points = self.job.slope.points
        # The narrowest type lets the sort be a counting one.
        own = owners[rows].astype(np.min_scalar_type(len(points)))
        parts = np.split(rows[np.argsort(own, kind="stable")], np.cumsum(np.bincount(own)))
        return {point.id: part for point, part in zip(points, parts, strict=False) if len(part)}

    def _instants(self, times: Times, series: dict[str, Indexes]) -> Integers:
        zone = zone_of(self.table, self.job)
        local = self.live & ~times.in_utc
        found = clocks.in_zone(times.ms[local], zone)
        first, second = times.ms.copy(), times.ms.copy()
        first[local], second[local] = found.first, found.second
        if self.table.time.gps:
            return clocks.gps_to_utc(first)
        last_ms = self.conventions.last_ms
        if not found.near_change:
            if local.any():
                last_ms.clear()
            return first
        instants = clocks.Instants(first, second, True)
        fixed = "if the logger keeps standard time all year, set utc_offset_h"
        self._drop(instants.skipped, lambda _: f"the clocks in {zone} skipped this time; {fixed}")
        passes = np.ones(len(first), np.int64)
        for name, every in series.items():
            rows = every[self.live[every]]
            own = clocks.settle_repeats(instants, rows, last_ms.get(name), self.job.latest_ms)
            own[own == 0] = {None: 0, "first": 1, "second": 2}[self.job.options.repeated_hour]
            passes[rows] = own
            if len(rows) and own[-1]:
                last_ms[name] = int((first if own[-1] == 1 else second)[rows[-1]])
        self._drop(
            passes == 0,
            lambda _: (
                f"this time came twice in {zone}, and the order of the rows does not say which is meant;"
                f' set repeated_hour = "first" or "second"; {fixed}'
            ),
        )
        return np.where(passes == 2, second, first)

    def _poor_quality(self) -> Mask:
        if self.table.quality_column is None:
            return np.zeros(len(self.live), bool)
        quality = read_numbers(
            self.block.column(self.table.quality_column), {".": DECIMAL, ",": DECIMAL}
        ).values
        return ~np.isin(quality, self.job.options.gnss_quality)
