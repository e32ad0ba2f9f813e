"""The outbox: one row for each recipient of each event, kept until a server has accepted or refused it."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, case, func, insert, literal, select, update

from alerts.events import Announcement, Facts, Kind
from alerts.levels import Level
from alerts.wording import Language
from monitor.store.alert_tables import alert_events, outbox
from monitor.store.schema import UtcTime, decode_reasons, encode_reasons, storable

_WAITING = outbox.c.status == "waiting"
# A failure that lies ahead shows that the clock stepped back.
_DUE = (
    outbox.c.retry_at.is_(None)
    | (outbox.c.retry_at <= bindparam("now"))
    | (outbox.c.held_at > bindparam("now"))
)
_DUE_RECIPIENTS = (
    select(outbox.c.recipient)
    .where(_WAITING, _DUE)
    .group_by(outbox.c.recipient)
    .order_by(func.max(case((outbox.c.urgent, 1), else_=0)).desc(), func.min(outbox.c.id))
)


@dataclass(frozen=True, slots=True)
class Queued:
    id: int
    event_id: int
    token: str
    recipient: str
    language: Language
    thread: str | None
    urgent: bool
    attempts: int
    held_since: datetime | None
    due: bool


@dataclass(frozen=True, slots=True)
class Trouble:
    recipient: str
    since: datetime
    error: str


@cache
def _facts() -> TypeAdapter[Facts]:
    return TypeAdapter(Facts)


def add_event(
    db: Connection,
    announcement: Announcement,
    languages: Mapping[str, Language],
    threads: Mapping[str, str] | None = None,
) -> tuple[int, str]:
    """Queues it for each recipient in `languages`. Returns the event's id and token."""
    token = uuid.uuid4().hex[:20]
    event = {
        "token": token,
        "time": announcement.time,
        "slope": announcement.slope,
        "kind": announcement.kind.value,
        "level": announcement.level.label,
        "reasons": encode_reasons(announcement.reasons),
        "facts": _facts().dump_python(announcement.facts, mode="json", exclude_defaults=True),
    }
    event_id: int = db.execute(insert(alert_events).returning(alert_events.c.id), event).scalar_one()
    common = {"event_id": event_id, "urgent": announcement.urgent, "status": "waiting", "attempts": 0}
    rows = [
        common
        | {"recipient": label, "language": language, "thread": (threads or {}).get(label), "reported": False}
        for label, language in languages.items()
    ]
    if rows:
        db.execute(insert(outbox), rows)
    return event_id, token


def announcement_of(db: Connection, event_id: int) -> Announcement:
    row = db.execute(select(alert_events).where(alert_events.c.id == event_id)).one()
    return Announcement(
        Kind(row.kind),
        row.time,
        row.slope,
        Level.from_label(row.level),
        decode_reasons(row.reasons),
        _facts().validate_python(row.facts),
    )


def due_recipients(db: Connection, now: datetime) -> list[str]:
    """Those with an urgent message come first."""
    return list(db.scalars(_DUE_RECIPIENTS, {"now": now}))


def queue_of(db: Connection, recipient: str, now: datetime) -> list[Queued]:
    """Oldest first."""
    own = outbox.c["id", "event_id", "recipient", "language", "thread", "urgent", "attempts", "held_since"]
    query = select(*own, alert_events.c.token, _DUE.label("due")).select_from(outbox.join(alert_events))
    query = query.where(_WAITING, outbox.c.recipient == recipient).order_by(outbox.c.id)
    return [Queued(**row._asdict()) for row in db.execute(query, {"now": now})]


def awaiting_level(db: Connection, slope_id: str, level: Level) -> set[str]:
    """The recipients who still have a message to come that puts the slope at this level."""
    kinds = [kind.value for kind in Kind if kind.states_level]
    query = select(outbox.c.recipient).join(alert_events).where(_WAITING, alert_events.c.kind.in_(kinds))
    return set(db.scalars(query.where(alert_events.c.slope == slope_id, alert_events.c.level == level.label)))


def mark_sent(db: Connection, row_id: int, now: datetime) -> None:
    _count_attempt(db, row_id, status="sent", sent_at=now, error=None)


def mark_failed(db: Connection, row_id: int, error: str, *, for_good: bool) -> None:
    _count_attempt(db, row_id, status="refused" if for_good else "waiting", error=storable(error))


def hold_queue(db: Connection, last: Queued, error: str, now: datetime, retry_at: datetime) -> None:
    """Puts off the recipient's waiting rows up to `last`. A newer row stays due, and brings a fresh try."""
    held_since = case((outbox.c.held_since < now, outbox.c.held_since), else_=literal(now, UtcTime()))
    db.execute(
        update(outbox)
        .where(_WAITING, outbox.c.recipient == last.recipient, outbox.c.id <= last.id)
        .values(held_since=held_since, held_at=now, retry_at=retry_at, error=storable(error))
    )


def take_refusals(db: Connection) -> dict[str, str]:
    """The cause for each recipient with a refusal not yet reported, which now counts as reported."""
    fresh = update(outbox).where(outbox.c.status == "refused", ~outbox.c.reported).values(reported=True)
    return {
        row.recipient: row.error for row in db.execute(fresh.returning(outbox.c.recipient, outbox.c.error))
    }


def stuck_queues(db: Connection, held_before: datetime) -> list[Trouble]:
    query = select(outbox.c.recipient, func.min(outbox.c.held_since), func.max(outbox.c.error))
    query = query.where(_WAITING, outbox.c.held_since <= held_before).group_by(outbox.c.recipient)
    return [Trouble(*row) for row in db.execute(query)]


def _count_attempt(db: Connection, row_id: int, **values: object) -> None:
    db.execute(update(outbox).where(outbox.c.id == row_id).values(attempts=outbox.c.attempts + 1, **values))
