"""When a level is announced, repeated and escalated, and to whom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from alerts.audience import Contact, labels
from alerts.events import Kind
from alerts.levels import Level

# Cycles start some milliseconds off their times, which must not put a reminder off by a whole cycle.
_NEAR_ENOUGH = 0.999


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    time: datetime
    slope: str
    level: Level
    who: str
    reason: str


@dataclass(frozen=True, slots=True)
class Silence:
    time: datetime
    slope: str
    until: datetime
    who: str
    reason: str


@dataclass(frozen=True, slots=True)
class Alarm:
    """One slope's level in force, and what has been said of it."""

    level: Level = Level.GREEN
    since: datetime | None = None
    # Lags behind `level` only while a silence hides a rise.
    announced: Level = Level.GREEN
    # The last level that each recipient was told of, until the all-clear.
    told: dict[str, Level] = field(default_factory=dict)
    told_at: datetime | None = None
    unanswered_since: datetime | None = None
    acknowledgement: Acknowledgement | None = None
    silence: Silence | None = None
    # Whether the acknowledgement was given while the slope sent no readings.
    answered_blind: bool = False

    @property
    def needs_acknowledgement(self) -> bool:
        return self.level >= Level.ORANGE and self.acknowledgement is None

    @property
    def muted(self) -> bool:
        """A silence does nothing at red."""
        return self.silence is not None and self.level < Level.RED

    @property
    def alarmed(self) -> tuple[str, ...]:
        """Who was told of a level that still calls for watching."""
        return tuple(self.told) if self.announced >= Level.YELLOW else ()


@dataclass(frozen=True, slots=True)
class Call:
    kind: Kind
    recipients: tuple[str, ...]


def follow(
    alarm: Alarm, level: Level, since: datetime | None, now: datetime, rose_to: Level | None = None
) -> Alarm:
    """Takes in the level in force. `rose_to` is the last rise since the last call, even if it was undone."""
    answered = alarm.acknowledgement if Level.ORANGE <= level <= alarm.level and rose_to is None else None
    waiting = level >= Level.ORANGE and answered is None
    # A time that lies ahead shows that the clock stepped back. Waiting for it could take years.
    alarm = replace(
        alarm,
        level=level,
        since=since,
        acknowledgement=answered,
        answered_blind=alarm.answered_blind and answered is not None,
        told_at=alarm.told_at and min(alarm.told_at, now),
        unanswered_since=min(alarm.unanswered_since, now) if waiting and alarm.unanswered_since else None,
        silence=_lasting(alarm.silence, now),
    )
    # A level that dipped unseen and came back is a new alarm.
    if waiting and rose_to == level == alarm.announced and not alarm.muted:
        return replace(alarm, announced=Level(level - 1))
    return alarm


def decide(
    alarm: Alarm, contacts: Sequence[Contact], repeat: Mapping[Level, timedelta], now: datetime
) -> tuple[Alarm, list[Call]]:
    """What is due. `contacts` are those who follow the slope."""
    level = alarm.level
    # A fall is always told: otherwise the next rise to red would look like no change.
    if alarm.muted and level >= alarm.announced:
        return replace(alarm, unanswered_since=None), []
    unanswered_since = (alarm.unanswered_since or now) if alarm.needs_acknowledgement else None
    waited = now - unanswered_since if unanswered_since else None
    first_line, overdue = _listeners(alarm, contacts, waited)

    calls = []
    repeat_due = waited is not None and (
        alarm.told_at is None or now - alarm.told_at >= _NEAR_ENOUGH * repeat[level]
    )
    if level > alarm.announced:
        calls.append(Call(Kind.RISE, first_line))
    elif level < alarm.announced:
        above = [label for label in labels(contacts) if alarm.told.get(label, level) > level]
        kind = Kind.FALL if level > Level.GREEN else Kind.ALL_CLEAR
        calls.append(Call(kind, tuple(dict.fromkeys([*above, *first_line]))))
    elif repeat_due and first_line:
        calls.append(Call(Kind.REMINDER, first_line))
    told_at = now if calls else alarm.told_at
    # Someone who joins the station file during an alarm must not wait for the next change.
    joined = tuple(label for label in first_line if alarm.told.get(label, Level.GREEN) < level)
    if joined and not calls:
        calls.append(Call(Kind.RISE, joined))
    told_now = {label: level for call in calls for label in call.recipients}
    if escalated := tuple(label for label in overdue if label not in told_now):
        calls.append(Call(Kind.ESCALATION, escalated))
        told_now |= dict.fromkeys(escalated, level)

    told = alarm.told | told_now if level > Level.GREEN else {}
    alarm = replace(alarm, announced=level, told=told, told_at=told_at, unanswered_since=unanswered_since)
    return alarm, calls


def _listeners(
    alarm: Alarm, contacts: Sequence[Contact], waited: timedelta | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Who hears of this level at once, and to whom it must now be escalated."""
    wanting = [each for each in contacts if alarm.level >= max(each.from_level, Level.BLUE)]
    first_line, reserves = [], []
    for each in wanting:
        if each.escalate_after is None or alarm.told.get(each.label, Level.GREEN) >= Level.ORANGE:
            first_line.append(each)
        elif waited is not None:
            reserves.append((each.escalate_after, each))
    if waited is None or not reserves:
        return labels(first_line), ()
    if not first_line:
        # Nobody could acknowledge, so there is nothing to wait for.
        soonest = min(delay for delay, _ in reserves)
        return labels([each for delay, each in reserves if delay == soonest]), ()
    return labels(first_line), labels([each for delay, each in reserves if waited >= _NEAR_ENOUGH * delay])


def _lasting(silence: Silence | None, now: datetime) -> Silence | None:
    if silence is None or now >= silence.until:
        return None
    if now < silence.time:
        return replace(silence, time=now, until=now + (silence.until - silence.time))
    return silence
