"""Points that still report, but look as if the movement has broken them. Their calm proves nothing."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.config.point import Point
from monitor.series.view import PointView, View

# In multiples of the point's noise: a drop, or an advance after it, that chance cannot explain.
_LARGE = 10
# A slope does not go from steps like this to no change in the last digit.
_STEP_BEFORE_FREEZING = 3


class Drop(NamedTuple):
    """A point's undeclared backward jumps, as last seen."""

    bridge_mm: float = 0.0
    # Its slip when it dropped during an alarm, until it has shown that it still works.
    doubted_at_mm: float | None = None


def find_damage(
    points: Sequence[Point], view: View, known: Mapping[str, Drop], alarmed: bool
) -> tuple[frozenset[str], dict[str, Drop]]:
    """The points in doubt, and the drops to remember."""
    damaged, drops = set(), {}
    for point in points:
        if (latest := view.points.get(point.id)) is None:
            continue
        if latest.bridge_mm:
            drops[point.id] = _drop(latest, known.get(point.id, Drop()), _LARGE * point.noise_mm, alarmed)
        snapped = point.id in drops and drops[point.id].doubted_at_mm is not None
        if snapped or (alarmed and _is_frozen(latest, _STEP_BEFORE_FREEZING * point.noise_mm)):
            damaged.add(point.id)
    return frozenset(damaged), drops


def _drop(latest: PointView, known: Drop, large_mm: float, alarmed: bool) -> Drop:
    """A cut wire reads as a drop and then as stillness. Declaring a reset takes its bridge away."""
    if alarmed and latest.bridge_mm - known.bridge_mm >= large_mm:
        return Drop(latest.bridge_mm, latest.last_mm)
    doubted_at_mm = known.doubted_at_mm
    if (
        doubted_at_mm is None
        or latest.bridge_mm < known.bridge_mm
        or latest.last_mm - doubted_at_mm >= large_mm
    ):
        return Drop(latest.bridge_mm)
    return Drop(latest.bridge_mm, doubted_at_mm)


def _is_frozen(latest: PointView, step_mm: float) -> bool:
    """As at the end of a gauge's travel. With sparse readings the `stuck` flag would come too late."""
    values = latest.track[1]
    if len(values) < 4 or values[0] != values[1]:
        return False
    first = int((values != values[0]).argmax())
    # The last step may have been cut short by the end of the travel.
    return 0 < first < len(values) - 1 and bool(values[0] > values[first] > values[first + 1] + step_mm)
