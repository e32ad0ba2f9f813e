"""Least-squares fit of the S-shaped weakening curve to the weakening that slip has caused.

Both are logistic curves, so both are given by their argument: the local one by its value at each
node, and the fitted one by the line `offset + slope × x`, x being a share of the slope's length.
"""

import math
from functools import lru_cache

import numpy as np

from monitor.mechanics.numerics import Array, Grid
from monitor.mechanics.weakening import BAND_STEEPNESS

# A profile with no gradient would put the band's width, and so the stage, at infinity.
_GENTLEST = BAND_STEEPNESS / 10
# Past this the logistic curve is flat to one part in 10¹³.
_SATURATED = 30.0


@lru_cache(maxsize=32)
def _moments(grid: Grid) -> Array:
    return np.stack([grid.weights * grid.nodes**power for power in range(3)], axis=1)


def guess_lines(grid: Grid, arguments: Array) -> tuple[Array, Array]:
    """Offset and slope for each row of `arguments`, by regression weighted toward the band.

    This is exact for a linear profile, and close to the least-squares curve for others.
    """
    weights = 1 / (6 + arguments * arguments)
    weights *= weights
    weights *= weights
    total, first, second = (weights @ _moments(grid)).T
    value, cross, _ = ((weights * arguments) @ _moments(grid)).T
    mean = first / total
    slope = np.maximum((cross - mean * value) / np.maximum(second - mean * first, 1e-12 * total), _GENTLEST)
    return value / total - slope * mean, slope


def fit_line(grid: Grid, arguments: Array) -> tuple[float, float, float]:
    """Offset, slope and the root-mean-square misfit (as a share of the full weakening), by Gauss-Newton."""
    # tanh(z/2) is the logistic curve stretched to [−1, 1].
    target, half_nodes, moments = np.tanh(arguments / 2), grid.nodes / 2, _moments(grid)
    steepest = 4.0 * grid.nodes.size

    def trial(offset: float, slope: float) -> tuple[float, float, float, Array, Array]:
        slope = min(max(slope, _GENTLEST), steepest)
        offset = min(max(offset, -slope - _SATURATED), _SATURATED)
        curve = np.tanh(offset / 2 + slope * half_nodes)
        residual = target - curve
        return float((residual * residual) @ grid.weights), offset, slope, curve, residual

    offset, slope = map(float, guess_lines(grid, arguments))
    cost, offset, slope, curve, residual = trial(offset * min(1.0, steepest / slope), slope)
    for _ in range(60):
        gradient = 0.5 - 0.5 * curve * curve
        total, first, second = ((gradient * gradient) @ moments).tolist()
        value, cross, _ = ((gradient * residual) @ moments).tolist()
        determinant = total * second - first * first
        if not determinant > 1e-14 * total * total > 0:
            break
        slope_step = min(max((total * cross - first * value) / determinant, -slope / 2), slope)
        slope_step = min(max(slope + slope_step, _GENTLEST), steepest) - slope
        offset_step = (value - first * slope_step) / total
        if abs(offset_step) + abs(slope_step) < 1e-5 * slope:
            break
        for share in (1.0, 0.5, 0.2, 0.05, 0.01):
            better = trial(offset + share * offset_step, slope + share * slope_step)
            if better[0] < cost:
                cost, offset, slope, curve, residual = better
                break
        else:
            break
    return offset, slope, math.sqrt(cost) / 2
