"""Jumps that need not wait for the next reading, because another point jumped with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from monitor.times import DAY_MS


@dataclass(frozen=True)
class Waiting:
    """A point's last reading, while it is unconfirmed."""

    time_ms: int
    # Its displacement and bridge, less those of the last good reading.
    jump_mm: float
    # The time between the point's readings.
    interval_ms: float


def confirm_by_neighbours(waiting: Mapping[str, Waiting]) -> frozenset[str]:
    """The points that jumped forward in the same round of readings as another."""
    forward = [(name, jump) for name, jump in waiting.items() if jump.jump_mm > 0]
    return frozenset(
        name
        for (first, one), (second, other) in combinations(forward, 2)
        if _same_round(one, other)
        for name in (first, second)
    )


def _same_round(one: Waiting, other: Waiting) -> bool:
    """Closer than the slower point's interval, so that both jumps can stem from one moment."""
    apart = abs(one.time_ms - other.time_ms)
    return apart == 0 or apart < min(max(one.interval_ms, other.interval_ms), 7 * DAY_MS)
