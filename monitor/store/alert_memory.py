"""What the alert rules remember between cycles, and what people have decided about alerts."""

from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cache

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, insert, select

from alerts.alarms import Acknowledgement, Alarm, Silence
from alerts.notices import Notices
from monitor.store.alert_tables import acknowledgements, alert_states, silences
from monitor.store.schema import dialect_insert, upsert

# No slope can have this id.
STATION = ""

_MEMORY = select(alert_states.c.memory).where(alert_states.c.slope == bindparam("slope"))


@dataclass(frozen=True, slots=True)
class Memory:
    """Stored as JSON, so a field that is added later needs a default."""

    alarm: Alarm = field(default_factory=Alarm)
    notices: Notices = field(default_factory=Notices)
    # For each recipient, the token of the first message of the present alarm.
    threads: dict[str, str] = field(default_factory=dict)
    summary_day: date | None = None


@cache
def _adapter() -> TypeAdapter[Memory]:
    return TypeAdapter(Memory)


def load_memory(db: Connection, slope_id: str) -> Memory:
    """A caller that will save it must hold the slope's lock."""
    return _adapter().validate_python(db.scalar(_MEMORY, {"slope": slope_id}) or {})


def lock_station_memory(db: Connection) -> Memory:
    """Held until the transaction ends."""
    db.execute(dialect_insert(db, alert_states).values(slope=STATION, memory={}).on_conflict_do_nothing())
    return _adapter().validate_python(db.scalar(_MEMORY.with_for_update(), {"slope": STATION}))


def save_memory(db: Connection, slope_id: str, memory: Memory) -> None:
    upsert(db, alert_states, [{"slope": slope_id, "memory": _adapter().dump_python(memory, mode="json")}])


def all_alarms(db: Connection) -> dict[str, Alarm]:
    rows = db.execute(select(alert_states).where(alert_states.c.slope != STATION))
    return {row.slope: _adapter().validate_python(row.memory).alarm for row in rows}


def add_acknowledgement(db: Connection, acknowledgement: Acknowledgement) -> None:
    db.execute(insert(acknowledgements), asdict(acknowledgement) | {"level": acknowledgement.level.label})


def add_silence(db: Connection, silence: Silence) -> None:
    db.execute(insert(silences), asdict(silence))
