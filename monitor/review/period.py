"""The stretch of one history that is under review."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from monitor.errors import UserError
from monitor.store.assessments import ORIGINAL, recomputed_histories
from monitor.store.database import Store
from monitor.times import parse_time

# Plots pad their axes, and that must not run off the calendar.
_YEARS = range(1000, 9000)


@dataclass(frozen=True, slots=True)
class Period:
    """Both ends count, and either may be open."""

    since: datetime | None = None
    until: datetime | None = None
    history: int = ORIGINAL


def parse_moment(text: str, zone: tzinfo, name: str) -> datetime:
    try:
        time = parse_time(text, zone)
    except (ValueError, OverflowError) as error:
        raise UserError(f"{name}: {error}") from None
    if time.year not in _YEARS:
        raise UserError(f"{name}: the year {time.year} is out of range")
    return time


def parse_period(since: str | None, until: str | None, history: int, zone: tzinfo) -> Period:
    start = None if since is None else parse_moment(since, zone, "since")
    end = None if until is None else parse_moment(until, zone, "until")
    if until is not None and len(until.strip()) == len("2024-06-05"):
        end = parse_moment(f"{until.strip()}T23:59:59.999", zone, "until")
    if start and end and start > end:
        raise UserError(f"since ({since}) is after until ({until})")
    return Period(start, end, history)


def check_history(store: Store, number: int) -> dict[str, Any] | None:
    """The record of a recomputed history; the original has none."""
    if number == ORIGINAL:
        return None
    with store.read() as db:
        known = {each["id"]: each for each in recomputed_histories(db)}
    if number not in known:
        raise UserError(f"there is no history {number}; there are {', '.join(map(str, (ORIGINAL, *known)))}")
    return known[number]
