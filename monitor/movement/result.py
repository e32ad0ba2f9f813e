"""What the movement rules conclude."""

from dataclasses import dataclass, field

from alerts.levels import Level
from alerts.reasons import Reason


@dataclass(frozen=True, slots=True)
class PointMovement:
    """One point as of its own last reading, before its neighbours have a say."""

    velocity_mm_d: float | None = None
    # Whether the velocity stands clear of the point's noise.
    clear: bool = False
    tangent_angle_deg: float | None = None
    onset_ms: int | None = None
    failure_ms: int | None = None
    level: Level = Level.GREEN


@dataclass(frozen=True, slots=True)
class Movement:
    level: Level = Level.GREEN
    # The level with every threshold eased by the margin: an alert may fall only this far.
    holding_level: Level = Level.GREEN
    # Worst first.
    reasons: tuple[Reason, ...] = ()
    velocity_mm_d: float | None = None
    tangent_angle_deg: float | None = None
    failure_ms: int | None = None
    failure_earliest_ms: int | None = None
    failure_latest_ms: int | None = None
    onset_ms: int | None = None
    points: dict[str, PointMovement] = field(default_factory=dict)
