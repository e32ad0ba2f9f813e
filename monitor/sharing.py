"""Divides a cycle's slopes among the workers on one store, through the database's own locks."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from monitor.config.slope import Slope
from monitor.config.station import Station
from monitor.stopping import check_for_stop
from monitor.store.database import Store
from monitor.store.slopes import slope_row
from monitor.times import span_ms, to_ms


def claimed_slopes(
    store: Store, station: Station, slopes: Sequence[Slope], at: datetime, scheduled: bool
) -> Iterator[Slope]:
    """Each slope that is this worker's to do; the claim lasts until the next one is asked for.

    Slopes that another worker holds come again at the end, in case it has died before finishing them.
    """
    waiting = list(slopes)
    for wait in (False, True):
        slopes, waiting = waiting, []
        for slope in slopes:
            check_for_stop()
            with store.claim(f"slope {slope.id}", wait=wait) as claimed:
                if not claimed:
                    waiting.append(slope)
                elif not (scheduled and store.shared and _done(store, station, slope, at)):
                    yield slope


def _done(store: Store, station: Station, slope: Slope, at: datetime) -> bool:
    with store.read() as db:
        assessed_at = slope_row(db, slope.id).assessed_at
    if assessed_at is None:
        return False
    cycle_ms = span_ms(station.settings.cycle)
    # A worker that is a cycle ahead has done this one too; anything later is a clock that has stepped back.
    return 0 <= to_ms(assessed_at) // cycle_ms - to_ms(at) // cycle_ms <= 1
