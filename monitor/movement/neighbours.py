"""What one point's evidence is worth when the others show nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from alerts.levels import Level
from alerts.reasons import Reason
from monitor.movement.findings import Figures

# Points on one sliding mass move at different rates, but not by more than this factor.
_SAME_MOVEMENT_FACTOR = 5.0


def weigh_by_neighbours(
    figures: Figures, reasons: Sequence[Reason], witnesses: Mapping[str, Figures]
) -> list[Reason]:
    """The reasons, one level lower where neither a neighbour nor the point's further readings bear them out.

    `witnesses` are the points that are still reporting. With none besides this one, nothing is lowered.
    """
    others = [other.motion for other in witnesses.values() if other is not figures]
    least = figures.motion.sustained / _SAME_MOVEMENT_FACTOR
    if not others or any(other.sustained > 0 and other.sustained >= least for other in others):
        return list(reasons)
    weighed = [reason if _stands_alone(figures, reason) else _lowered(reason) for reason in reasons]
    return [reason for reason in weighed if reason.level > Level.GREEN]


def _stands_alone(figures: Figures, reason: Reason) -> bool:
    """A block can fail by itself, so movement that goes on from reading to reading needs no neighbour."""
    if reason.code == "moving_upslope":
        return True
    # A few millimetres a day above the usual is within what one instrument's drift can do.
    slight = reason.code == "tangent_angle" and reason.level < Level.ORANGE
    return figures.motion.continuing and not slight


def _lowered(reason: Reason) -> Reason:
    return replace(reason, level=Level(reason.level - 1))
