"""Carries each slope's history from its last assessment to the present, across downtime and clock steps."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from monitor.assessment.assessor import Assessor, Step
from monitor.assessment.measuring import measure
from monitor.assessment.memory import Memory
from monitor.assessment.record import Assessment
from monitor.config.slope import Slope
from monitor.config.station import Station
from monitor.replaying import load_histories, replay_stored
from monitor.store.database import Store
from monitor.store.slopes import SlopeRow, slope_rows
from monitor.times import DAY_MS, span_ms, to_ms

# A longer downtime is filled in at wider steps, so that it does not keep the present waiting.
MOST_STEPS_A_SLOPE = 1000
MOST_STEPS_A_STATION = 20_000
# Farther ahead than this, it is the readings' dates that are wrong.
LONGEST_STEP_BACK_MS = 7 * DAY_MS


def assess_to_present(
    store: Store, station: Station, slopes: Sequence[Slope], before: Mapping[str, SlopeRow], at: datetime
) -> dict[str, list[Step]]:
    """For each slope, the steps that downtime left out, and then the present one."""
    at_ms = to_ms(at)
    memories = [Memory.decode(before[slope.id].memory) for slope in slopes]
    moments = [
        (slope, _readings_to_ms(memory, at_ms)) for slope, memory in zip(slopes, memories, strict=True)
    ]
    with store.read() as db:
        histories = load_histories(db, moments)
    views = [
        (slope, at_ms, history.view(until_ms))
        for (slope, until_ms), history in zip(moments, histories, strict=True)
    ]
    steps = {}
    for slope, memory, found in zip(slopes, memories, measure(views), strict=True):
        assessor = Assessor(slope, station.alerts)
        missed = _missed_steps(store, station, assessor, before[slope.id].assessed_at, memory, at_ms)
        steps[slope.id] = [*missed, assessor.decide(found, missed[-1].memory if missed else memory)]
    return steps


def look_back(store: Store, station: Station, slope: Slope, at: datetime) -> Assessment | None:
    """Where later readings have been assessed already: what those up to `at` say, to be shown and no more."""
    with store.read() as db:
        if at >= (Memory.decode(slope_rows(db, [slope.id])[slope.id].memory).state.data_time or at):
            return None
        (history,) = load_histories(db, [(slope, to_ms(at))])
    return next(Assessor(slope, station.alerts).replay(history, [to_ms(at)], Memory())).assessment


def _readings_to_ms(memory: Memory, at_ms: int) -> int:
    """A clock that has stepped back must not hide readings that were assessed already."""
    seen_ms = to_ms(memory.state.data_time) if memory.state.data_time else at_ms
    return seen_ms if 0 < seen_ms - at_ms <= LONGEST_STEP_BACK_MS else at_ms


def _missed_steps(
    store: Store,
    station: Station,
    assessor: Assessor,
    assessed_at: datetime | None,
    memory: Memory,
    at_ms: int,
) -> list[Step]:
    if assessed_at is None:
        return []
    done_ms, cycle_ms = (
        to_ms(max(assessed_at, memory.state.data_time or assessed_at)),
        span_ms(station.settings.cycle),
    )
    if at_ms - done_ms < 2 * cycle_ms:
        return []
    most = max(1, min(MOST_STEPS_A_SLOPE, MOST_STEPS_A_STATION // len(station.slopes)))
    every_ms = max(cycle_ms, (at_ms - done_ms) // most)
    return list(replay_stored(store, assessor, done_ms + 1, at_ms - cycle_ms, every_ms, memory))
