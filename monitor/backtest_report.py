"""A back-test's report: the same as a station's, written from a store that lasts only as long as it takes."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from monitor.assessment.assessor import Step
from monitor.config.slope import Slope
from monitor.config.station import Station
from monitor.intake.refreshing import lock_current_points, refresh_slope
from monitor.recomputing import saving
from monitor.review.report import write_report
from monitor.series.records import RawReadings
from monitor.store.assessments import ORIGINAL
from monitor.store.database import file_url, open_url
from monitor.store.readings import add_readings
from monitor.store.slopes import save_points
from monitor.times import utc_now


@contextmanager
def reporting(
    station: Station,
    slope: Slope,
    raw: Mapping[str, RawReadings],
    steps: Iterable[Step],
    output: Path,
    files: Sequence[str],
) -> Iterator[Iterator[Step]]:
    """Passes the steps on, and writes the report once they have all been taken."""
    with tempfile.TemporaryDirectory() as folder, open_url(file_url(Path(folder) / "backtest.db")) as store:
        with store.write() as db:
            rows = lock_current_points(db, slope, station.zone)
            add_readings(db, slope.id, rows, raw, ", ".join(files), utc_now())
            save_points(db, rows)
        refresh_slope(store, slope, station.zone)
        yield saving(store, slope, steps, ORIGINAL)
        write_report(store, station, [slope], output, now=utc_now(), backtest=True, files=files)
