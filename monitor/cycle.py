"""One pass over a station: take in readings, assess each slope, store the result and queue its messages."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from alerts.reasons import Reason
from monitor.alerting.announcing import announce_slope, announce_station
from monitor.assessment.assessor import Assessor, Step
from monitor.assessment.memory import Memory
from monitor.assessment.record import Assessment
from monitor.config.slope import Slope
from monitor.config.station import Station
from monitor.errors import StoreUnavailable, cause_of, is_a_bug
from monitor.health import disk_problems, worker_name
from monitor.intake.refreshing import refresh_slope
from monitor.intake.sources import collect
from monitor.replaying import load_history, replay_stored
from monitor.sharing import claimed_slopes
from monitor.store import assessments
from monitor.store.database import Store
from monitor.store.slopes import SlopeRow, lock_slope, slope_row
from monitor.store.workers import Worker, record_cycle
from monitor.times import DAY_MS, span_ms, to_ms

log = logging.getLogger(__name__)

# A longer downtime is filled in at wider steps, so that it does not keep the present waiting.
MOST_STEPS_FILLED_IN = 1000
# Farther ahead than this, it is the readings' dates that are wrong.
LONGEST_STEP_BACK_MS = 7 * DAY_MS


@dataclass
class CycleReport:
    assessments: list[Assessment] = field(default_factory=list)
    # The cause, for each slope that could not be assessed.
    failures: dict[str, str] = field(default_factory=dict)


def run_cycle(
    store: Store,
    station: Station,
    at: datetime,
    *,
    slopes: Sequence[Slope] | None = None,
    now: datetime | None = None,
    problems: Sequence[Reason] = (),
    scheduled: bool = False,
) -> CycleReport:
    """Assesses as of `at`. Where that is not the present, `now` tells which readings lie in the future.

    A scheduled cycle shares the slopes with the store's other workers. `problems` are the daemon's own.
    """
    started, report = time.monotonic(), CycleReport()
    for slope in claimed_slopes(store, station, station.slopes if slopes is None else slopes, at, scheduled):
        try:
            report.assessments += cycle_slope(store, station, slope, at, max(at, now or at))
        except StoreUnavailable:
            raise
        except Exception as error:
            report.failures[slope.id] = cause_of(error)
            log.error("%s could not be assessed: %s", slope.id, cause_of(error), exc_info=is_a_bug(error))
    failures = [
        Reason("slope_failed", values={"slope": id, "cause": cause}) for id, cause in report.failures.items()
    ]
    problems = (*problems, *failures, *disk_problems(store, station))
    announce_station(store, station, problems, at, worker=worker_name())
    with store.write() as db:
        record_cycle(db, Worker(worker_name(), at, time.monotonic() - started, problems))
    return report


def cycle_slope(
    store: Store, station: Station, slope: Slope, at: datetime, now: datetime
) -> list[Assessment]:
    """The whole cycle for one slope. Gives its assessment, unless another process made one meanwhile."""
    problems = collect(store, station, slope, now)
    failed = refresh_slope(store, slope, station.zone)
    problems += [
        Reason("point_failed", values={"point": point, "cause": cause}) for point, cause in failed.items()
    ]
    with store.read() as db:
        before = slope_row(db, slope.id)
    steps = _assess(store, station, slope, before, at)
    made, last = [step.assessment for step in steps], steps[-1]
    changes = [step.change for step in steps if step.change]
    with store.write() as db:
        if lock_slope(db, slope.id) != before:
            return []
        assessments.save_cycle(db, slope, made, changes, last.memory.encode(), before.assessed_at)
        announce_slope(db, station, slope, last.assessment, last.memory.state, changes, problems, at)
    if last.change:
        log.info("%s is now %s", slope.id, last.change.level.label)
    return made[-1:]


def look_back(store: Store, station: Station, slope: Slope, at: datetime) -> Assessment | None:
    """Where later readings have been assessed already: what those up to `at` say, to be shown and no more."""
    with store.read() as db:
        if at >= (Memory.decode(slope_row(db, slope.id).memory).state.data_time or at):
            return None
        history = load_history(db, slope, to_ms(at), to_ms(at))
    return Assessor(slope, station.alerts).assess(history, to_ms(at), Memory()).assessment


def _assess(store: Store, station: Station, slope: Slope, before: SlopeRow, at: datetime) -> list[Step]:
    """The steps that downtime left out, and then the present one."""
    assessor, memory = Assessor(slope, station.alerts), Memory.decode(before.memory)
    at_ms, cycle_ms = to_ms(at), span_ms(station.settings.cycle)
    seen_ms = to_ms(memory.state.data_time or at)
    steps = []
    if before.assessed_at:
        done_ms = to_ms(max(before.assessed_at, memory.state.data_time or before.assessed_at))
        if at_ms - done_ms >= 2 * cycle_ms:
            every_ms = max(cycle_ms, (at_ms - done_ms) // MOST_STEPS_FILLED_IN)
            steps = list(replay_stored(store, assessor, done_ms + 1, at_ms - cycle_ms, every_ms, memory))
    # A clock that has stepped back must not hide readings that were assessed already.
    readings_to_ms = seen_ms if 0 < seen_ms - at_ms <= LONGEST_STEP_BACK_MS else at_ms
    with store.read() as db:
        history = load_history(db, slope, readings_to_ms, readings_to_ms)
    return [*steps, assessor.assess(history, at_ms, steps[-1].memory if steps else memory, readings_to_ms)]
