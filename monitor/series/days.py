"""One summary for each UTC day, which stands in for old readings in assessments and long plots."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.series.flags import Flag
from monitor.series.records import Readings
from monitor.times import DAY_MS

# Of the good readings: their number, mean time, and the mean and range of displacement plus bridge.
# Last, the number of spikes.
DAYS = np.dtype(
    [
        ("day", "<i8"),
        ("count", "<i8"),
        ("time_ms", "<i8"),
        ("slip_mm", "<f8"),
        ("low_mm", "<f8"),
        ("high_mm", "<f8"),
        ("spikes", "<i8"),
    ]
)


def day_starts(day: NDArray[np.int64]) -> NDArray[np.intp]:
    """Where each run of equal day numbers begins."""
    return np.flatnonzero(np.concatenate(([True], day[1:] != day[:-1])))


def summarise_days(readings: Readings) -> NDArray[Any]:
    """A day without a good reading is left out."""
    good = readings["flag"] == Flag.GOOD
    day, since_midnight_ms = np.divmod(readings["time_ms"][good], DAY_MS)
    if not len(day):
        return np.empty(0, DAYS)
    slip_mm = (readings["displacement_mm"] + readings["bridge_mm"])[good]
    starts = day_starts(day)
    count = np.concatenate((starts[1:], [len(day)])) - starts
    days = np.empty(len(starts), DAYS)
    days["day"], days["count"] = day[starts], count
    days["time_ms"] = day[starts] * DAY_MS + np.add.reduceat(since_midnight_ms, starts) // count
    days["slip_mm"] = np.add.reduceat(slip_mm, starts) / count
    days["low_mm"] = np.minimum.reduceat(slip_mm, starts)
    days["high_mm"] = np.maximum.reduceat(slip_mm, starts)
    spiked = readings["time_ms"][readings["flag"] == Flag.SPIKE] // DAY_MS
    days["spikes"] = spiked.searchsorted(day[starts], "right") - spiked.searchsorted(day[starts])
    return days
