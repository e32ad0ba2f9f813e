"""Read a file of readings."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from monitor.config.base import MM_PER_UNIT
from monitor.config.slope import Slope
from monitor.config.source import FileFormat
from monitor.errors import UserError
from monitor.ingest.results import Batch, Layout, Refusal
from monitor.series.records import scalar_readings
from monitor.times import parse_time, to_ms

__all__ = ["Batch", "Layout", "Refusal", "read_file"]


def read_file(
    path: Path,
    slope: Slope,
    options: FileFormat,
    zone: ZoneInfo,
    *,
    now_ms: int,
    cursor: dict[str, Any] | None = None,
    growing: bool = False,
    other_points: frozenset[str] = frozenset(),
    name: str | None = None,
) -> Iterator[Batch]:
    try:
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    except (OSError, ValueError, csv.Error) as error:
        raise UserError(f"{name or path}: cannot be read: {error}") from None
    points = {
        label.casefold(): point for point in slope.points for label in (point.id, point.column) if label
    }
    start = next((i for i, row in enumerate(rows) if row and row[0].lower() in ("time", "date")), None)
    if start is None:
        raise UserError(f"{name or path}: no time column")
    header = [cell.casefold() for cell in rows[start]]
    found: dict[str, list[tuple[int, float]]] = {}
    refused = []
    for line, row in enumerate(rows[start + 1 :], start + 2):
        try:
            for label, text in [row[1:3]] if "point" in header else zip(header[1:], row[1:], strict=False):
                if text and (point := points.get(label.casefold())):
                    value = float(text) * MM_PER_UNIT[point.unit or options.unit or "mm"]
                    found.setdefault(point.id, []).append((to_ms(parse_time(row[0], zone)), value))
        except ValueError as error:
            refused.append(Refusal(line, str(error), ",".join(row)))
    readings = {
        key: scalar_readings(*map(np.array, zip(*pairs, strict=True))) for key, pairs in found.items()
    }
    yield Batch(readings, refused[:1000], len(refused))
