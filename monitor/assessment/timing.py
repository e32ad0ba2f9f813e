"""At which times to assess when replaying readings."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from monitor.series.flags import Flag
from monitor.series.records import Readings


def reading_times(series: Iterable[Readings]) -> NDArray[np.int64]:
    times = (readings["time_ms"][readings["flag"] != Flag.FUTURE] for readings in series)
    return np.unique(np.concatenate([np.empty(0, np.int64), *times]))


def first_in_each(times_ms: NDArray[np.int64], every_ms: int, origin_ms: int) -> NDArray[np.int64]:
    """The first, not the last, so that later readings never change which earlier times are chosen."""
    _, first = np.unique((times_ms - origin_ms) // every_ms, return_index=True)
    return times_ms[first]
