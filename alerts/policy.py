"""The level in force: it rises at once, and falls only after a calm spell on trustworthy data."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from alerts.levels import Level
from alerts.reasons import Reason


@dataclass(frozen=True, slots=True)
class Evidence:
    """What one assessment says."""

    level: Level
    # The level with every threshold eased by its margin: the lowest that the level in force may fall to.
    holding_level: Level
    # The time of the newest reading. Calm is measured in it, so that waiting alone proves nothing.
    data_time: datetime | None
    # Whether the newest reading ended a silence, which is no calm even if no assessment saw it.
    after_silence: bool
    # False when the slope is silent or a calculation failed.
    trusted: bool
    reporting: frozenset[str]
    silent: frozenset[str]
    # Reporting, but in a way that suggests a broken instrument.
    damaged: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class LevelState:
    level: Level = Level.GREEN
    since: datetime | None = None
    # When the evidence last reached the level in force.
    supported_time: datetime | None = None
    # For each level up to the one in force, since when the evidence has stayed clear below it.
    # A pause in the evidence moves the time on by its length.
    calm_since: dict[Level, datetime] = field(default_factory=dict)
    # Points that reported while the evidence stood at the level in force.
    witnesses: frozenset[str] = frozenset()
    data_time: datetime | None = None


def advance(state: LevelState, evidence: Evidence, time: datetime, hold: timedelta) -> LevelState:
    calm_since = _calm_since(state, evidence, hold)
    level, now = state.level, evidence.data_time
    may_fall = _is_witnessed(evidence) and not state.witnesses & evidence.silent
    while may_fall and now and level in calm_since and now - calm_since[level] >= hold:
        del calm_since[level]
        level = Level(level - 1)
    level = max(level, evidence.level)
    supported = evidence.level == level
    witnesses = state.witnesses | evidence.reporting if supported else state.witnesses
    return LevelState(
        level=level,
        since=state.since if level == state.level and state.since else time,
        supported_time=time if supported else state.supported_time,
        calm_since=calm_since,
        witnesses=witnesses if level > Level.GREEN else frozenset(),
        data_time=evidence.data_time or state.data_time,
    )


def why_held(state: LevelState, evidence: Evidence) -> Reason | None:
    """Why the level in force stands above the evidence, where it does."""
    if state.level <= evidence.level:
        return None
    if lost := state.witnesses & evidence.silent:
        return Reason("held_lost", state.level, {"points": ", ".join(sorted(lost))})
    if evidence.damaged:
        return Reason("held_damaged", state.level, {"points": ", ".join(sorted(evidence.damaged))})
    if not evidence.trusted:
        return Reason("held_blind", state.level)
    if evidence.holding_level >= state.level or state.supported_time is None:
        return Reason("held_margin", state.level)
    return Reason("held_calm", state.level, {"supported_time": state.supported_time.isoformat()})


def _is_witnessed(evidence: Evidence) -> bool:
    return evidence.trusted and not evidence.after_silence and not evidence.damaged


def _calm_since(state: LevelState, evidence: Evidence, hold: timedelta) -> dict[Level, datetime]:
    """A short pause only stops the clock, or a station that is blind each night would never clear."""
    now = evidence.data_time
    if now is None or state.data_time is None or evidence.damaged:
        return {}
    elapsed = now - state.data_time
    pause = timedelta(0) if _is_witnessed(evidence) else elapsed
    kept = state.calm_since if elapsed >= timedelta(0) and pause < hold else {}
    return {
        level: kept[level] + pause if level in kept else now
        for level in Level
        if max(evidence.level, evidence.holding_level) < level <= state.level
    }
