"""Sets the stability figures against their thresholds."""

import math
from typing import NamedTuple

from alerts.levels import Level
from alerts.reasons import Reason
from monitor.config.thresholds import Ladder, Thresholds
from monitor.stability.result import Stability


class Grade(NamedTuple):
    level: Level
    holding_level: Level
    reasons: list[Reason]


def grade(stability: Stability, thresholds: Thresholds) -> Grade:
    locking = ("locking_factor", stability.locking_factor, thresholds.locking_factor)
    if thresholds.use_lower_bound and stability.locking_factor_low is not None:
        locking = ("locking_factor_low", stability.locking_factor_low, thresholds.locking_factor)
    figures = (
        locking,
        ("buckling_margin", stability.buckling_margin, thresholds.buckling_margin),
        ("block_factor", stability.block_factor, thresholds.block_factor),
    )
    reasons = []
    holding_level = Level.GREEN
    for code, value, ladder in figures:
        if value is None:
            continue
        if step := _step_below(value, ladder):
            reasons.append(Reason(code, step[0], {"value": _shown(value, step[1]), "threshold": step[1]}))
        if step := _step_below(value - thresholds.clear_margin, ladder):
            holding_level = max(holding_level, step[0])
    if stability.toppling:
        reasons.append(Reason("toppling", Level.RED))
    if stability.fit_status == "beyond_limit":
        reasons.append(Reason("beyond_limit", Level.RED))
    level = max((reason.level for reason in reasons), default=Level.GREEN)
    return Grade(level, max(level, holding_level), reasons)


def _step_below(value: float, ladder: Ladder) -> tuple[Level, float] | None:
    return next((step for step in ladder.steps if value < step[1]), None)


def _shown(value: float, threshold: float) -> float:
    """Rounded down where two decimals would otherwise read "1.05, below 1.05"."""
    return math.floor(value * 100) / 100 if round(value, 2) >= threshold else value
