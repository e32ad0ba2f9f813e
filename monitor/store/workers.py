"""What each daemon last did, so that pages and probes can tell a calm station from a stopped one."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, select, update

from alerts.reasons import Reason
from monitor import __version__
from monitor.store.schema import decode_reasons, encode_reasons, upsert
from monitor.store.tables import workers


@dataclass(frozen=True, slots=True)
class Worker:
    name: str
    cycle_finished_at: datetime
    cycle_seconds: float
    problems: tuple[Reason, ...]
    stopped_at: datetime | None = None


def record_cycle(db: Connection, worker: Worker) -> None:
    row = {
        "name": worker.name,
        "program_version": __version__,
        "cycle_finished_at": worker.cycle_finished_at,
        "cycle_seconds": worker.cycle_seconds,
        "problems": encode_reasons(worker.problems),
        "stopped_at": worker.stopped_at,
    }
    upsert(db, workers, [row])


def record_stop(db: Connection, name: str, now: datetime) -> None:
    db.execute(update(workers).where(workers.c.name == name).values(stopped_at=now))


def all_workers(db: Connection) -> list[Worker]:
    """The one that finished a cycle last comes first."""
    return [
        Worker(
            row.name, row.cycle_finished_at, row.cycle_seconds, decode_reasons(row.problems), row.stopped_at
        )
        for row in db.execute(select(workers).order_by(workers.c.cycle_finished_at.desc()))
    ]
