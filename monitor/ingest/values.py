"""A channel's columns, read to millimetres and flagged."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.config.base import MM_PER_UNIT
from monitor.config.source import FileFormat
from monitor.ingest.cells import Cells, Floats, Mask, alike, fold, text_of
from monitor.ingest.numbers import Numbers, read_numbers
from monitor.ingest.table import Block, Channel
from monitor.series.flags import Flag
from monitor.series.records import RAW, Frame, RawReadings

# What loggers write when they have no reading.
SENTINELS = (-999, -999.9, -999.99, -6999, -7999, -8190, -9999, -9999.9, -9999.99, -32768, -99999, -999999)
SENTINELS_OF_32_BITS = (-2147483648, 2147483647)
# A kilometre of movement, and a coordinate far off the earth.
_ABSURD_MOVEMENT_MM, _ABSURD_POSITION_MM = 1e6, 1e11
_WGS84_RADIUS_MM, _WGS84_FLATTENING = 6_378_137_000.0, 1 / 298.257223563


@dataclass(frozen=True)
class Values:
    # One for each row, still without its time.
    readings: RawReadings
    blank: Mask
    # The rows of each column that hold something other than a number.
    bad: dict[int, Mask]


def read_values(
    block: Block, channel: Channel, options: FileFormat, marks: Mapping[str, str], factor: Floats | float
) -> Values:
    """`factor` turns numbers into millimetres where the header names no unit."""
    columns = [_numbers(block.number_column(index), options, marks) for index in channel.columns]
    codes = [
        *SENTINELS,
        *SENTINELS_OF_32_BITS,
        *(one for one in options.missing_values if not isinstance(one, str)),
    ]
    sentinel = np.logical_or.reduce(
        [~np.isfinite(one.values) | np.isin(one.values, codes) for one in columns]
    )
    readings = np.zeros(len(block.lines), RAW)
    with np.errstate(over="ignore", invalid="ignore"):
        if channel.geodetic:
            height = _millimetres(columns[-1], channel.units[-1], factor)
            axes = _earth_centred(columns[:-1], height)
        else:
            axes = [_millimetres(one, unit, factor) for one, unit in zip(columns, channel.units, strict=True)]
    absurd = _out_of_range(axes, channel.frame, options)
    if channel.frame in (Frame.ENU_POSITION, Frame.ECEF):
        # Instruments without a solution write zeros.
        sentinel |= np.logical_and.reduce([one.values == 0 for one in columns]) & _far_from_zero(
            channel, axes
        )
    readings["y"] = readings["z"] = np.nan if channel.frame == Frame.SCALAR else 0.0
    for name, axis in zip("xyz", axes, strict=False):
        readings[name] = np.where(np.isfinite(axis), axis, np.nan)
    readings["frame"] = channel.frame
    readings["flag"] = np.where(sentinel, Flag.SENTINEL, np.where(absurd, Flag.OUT_OF_RANGE, Flag.GOOD))
    bad = {index: one.bad for index, one in zip(channel.columns, columns, strict=True)}
    return Values(readings, np.logical_and.reduce([one.blank for one in columns]), bad)


def _far_from_zero(channel: Channel, axes: list[Floats]) -> bool:
    """A local grid may have a point at its origin; a map grid and the earth's centre do not."""
    return channel.frame == Frame.ECEF or bool((np.abs(axes[0]) > _ABSURD_MOVEMENT_MM).any())


def _numbers(cells: Cells, options: FileFormat, marks: Mapping[str, str]) -> Numbers:
    numbers = read_numbers(cells, marks)
    if codes := {fold(code) for code in options.missing_values if isinstance(code, str)}:
        for cell, rows in alike(cells):
            if cell and fold(text_of(cell)) in codes:
                numbers.values[rows], numbers.bad[rows], numbers.blank[rows] = np.nan, False, False
    return numbers


def _millimetres(numbers: Numbers, unit: str | None, factor: Floats | float) -> Floats:
    factors = np.where(np.isnan(numbers.factors), MM_PER_UNIT[unit] if unit else factor, numbers.factors)
    if (factors == 1).all():
        return numbers.values
    # Rounded, so that 0.0123 m and 12.3 mm are the same reading and not a correction.
    return np.where(factors == 1, numbers.values, np.round(numbers.values * factors, 9))


def _out_of_range(axes: list[Floats], frame: Frame, options: FileFormat) -> Mask:
    if frame in (Frame.ENU_POSITION, Frame.ECEF):
        low, high = -_ABSURD_POSITION_MM, _ABSURD_POSITION_MM
    else:
        low = -_ABSURD_MOVEMENT_MM if options.minimum_mm is None else options.minimum_mm
        high = _ABSURD_MOVEMENT_MM if options.maximum_mm is None else options.maximum_mm
    outside: Mask = np.logical_or.reduce([~((axis >= low) & (axis <= high)) for axis in axes])
    return outside


def _degrees(parts: list[Numbers]) -> Floats:
    """The sign stands on the degrees alone, even where they are -0."""
    size = sum(np.abs(part.values) / 60**place for place, part in enumerate(parts))
    return np.copysign(size, parts[0].values)


def _earth_centred(angles: list[Numbers], height_mm: Floats) -> list[Floats]:
    half = len(angles) // 2
    longitude, latitude = np.radians(_degrees(angles[:half])), np.radians(_degrees(angles[half:]))
    latitude[(np.abs(latitude) > np.pi / 2) | (np.abs(longitude) > 2 * np.pi)] = np.nan
    eccentricity_squared = _WGS84_FLATTENING * (2 - _WGS84_FLATTENING)
    normal = _WGS84_RADIUS_MM / np.sqrt(1 - eccentricity_squared * np.sin(latitude) ** 2)
    from_axis = (normal + height_mm) * np.cos(latitude)
    above_equator = (normal * (1 - eccentricity_squared) + height_mm) * np.sin(latitude)
    return [from_axis * np.cos(longitude), from_axis * np.sin(longitude), above_equator]
