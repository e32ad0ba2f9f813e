"""Tells new readings from repeats and corrections. The store and the back-test share it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.series.flags import Flag
from monitor.series.records import RawReadings


class Additions(NamedTuple):
    """In time order. Revision 0 is a new time; each later one corrects the one before."""

    readings: RawReadings
    revision: NDArray[np.int64]


def additions(stored: RawReadings, incoming: RawReadings) -> Additions:
    """`stored` holds every revision at the incoming times, oldest first; `incoming` is in file order.

    A value that its time has had before is a repeat, so that importing an old file never undoes a correction.
    """
    if not len(stored) and np.all(incoming["time_ms"][1:] > incoming["time_ms"][:-1]):
        return Additions(incoming, np.zeros(len(incoming), np.int64))
    both = np.concatenate((stored, incoming))
    kept = np.flatnonzero(~_is_repeat(both) | (np.arange(len(both)) < len(stored)))
    kept = kept[np.argsort(both["time_ms"][kept], kind="stable")]
    time_ms = both["time_ms"][kept]
    revision = np.arange(len(kept)) - np.searchsorted(time_ms, time_ms)
    added = kept >= len(stored)
    return Additions(both[kept[added]], revision[added])


def in_force(revisions: RawReadings) -> RawReadings:
    """The last revision of each time, from readings in order of time and revision."""
    superseded = revisions["time_ms"][:-1] == revisions["time_ms"][1:]
    return revisions[np.append(~superseded, True)] if superseded.any() else revisions


def _is_repeat(readings: RawReadings) -> NDArray[np.bool_]:
    # To a nanometre, since the same length written in metres and in millimetres can differ in its last bit.
    numbers = [np.nan_to_num(readings[axis], nan=1e300, posinf=1e300, neginf=1e300) for axis in "xyz"]
    value = [readings["time_ms"], readings["frame"], *(np.rint(axis * 1e6) for axis in numbers)]
    # A clock that has stepped back must not quarantine what was stored as good.
    now_in_future = _seen_before(value) & (readings["flag"] == Flag.FUTURE)
    repeat: NDArray[np.bool_] = _seen_before([*value, readings["flag"]]) | now_in_future
    return repeat


def _seen_before(keys: list[NDArray[np.generic]]) -> NDArray[np.bool_]:
    order = np.lexsort(keys[::-1])
    seen = np.zeros(len(order), np.bool_)
    seen[order[1:]] = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
    return seen
