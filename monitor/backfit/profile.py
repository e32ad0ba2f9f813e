"""The slip profile: isotonic regression through the points, then a monotone cubic (PCHIP).

SciPy's versions give the same curve, and the tests check that; building one costs more than the
whole back-fit does here.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from monitor.backfit.estimate import Observation, TooFewPointsError
from monitor.mechanics.numerics import Array

# From points nearer the locked end than this share of the length, the rest cannot be extrapolated.
_BLIND_END = 0.02


class Profile:
    """Slip in m against the share of the length from the weakening end. It never rises along it.

    Outside the outermost points it continues in proportion to (1 − x/l).
    """

    def __init__(self, observations: Sequence[Observation], length: float) -> None:
        pooled: dict[float, tuple[float, float]] = {}
        for distance, slip, noise in sorted(observations):
            weight, total = pooled.get(distance / length, (0.0, 0.0))
            pooled[distance / length] = (weight + noise**-2, total + slip * noise**-2)
        self.knots = list(pooled)
        if not pooled or self.knots[0] > 1 - _BLIND_END:
            raise TooFewPointsError("no reporting point with a chainage lies clear of the locked end")
        self.noise = [weight**-0.5 for weight, _ in pooled.values()]
        self.values = _falling_regression(list(pooled.values()))
        by_knot = dict(zip(self.knots, self.values, strict=True))
        self.fitted = [by_knot[point.distance / length] for point in observations]
        self._breaks = np.array(self.knots)
        self._pieces = np.array(_cubic_pieces(self.knots, self.values)).T

    @property
    def largest(self) -> float:
        """The slip at the weakening end."""
        return self.values[0] / (1 - self.knots[0])

    def __call__(self, share: Array) -> Array:
        origin, constant, linear, square, cube = self._pieces.take(self._breaks.searchsorted(share), axis=1)
        offset = share - origin
        slip: Array = np.maximum(constant + offset * (linear + offset * (square + offset * cube)), 0)
        return slip


def _falling_regression(pooled: list[tuple[float, float]]) -> list[float]:
    """Pool adjacent violators, from (weight, weight × value) pairs. Slip is never negative."""
    blocks: list[tuple[float, float, int]] = []
    for weight, total in pooled:
        count = 1
        while blocks and blocks[-1][1] / blocks[-1][0] < total / weight:
            earlier = blocks.pop()
            weight, total, count = weight + earlier[0], total + earlier[1], count + earlier[2]
        blocks.append((weight, total, count))
    return [max(total / weight, 0.0) for weight, total, count in blocks for _ in range(count)]


def _cubic_pieces(knots: list[float], values: list[float]) -> list[tuple[float, ...]]:
    """Origin and coefficients of each piece: before the first knot, between knots, after the last."""
    gaps = [end - start for start, end in pairwise(knots)]
    secants = [(end - start) / gap for (start, end), gap in zip(pairwise(values), gaps, strict=True)]
    slopes = _knot_slopes(gaps, secants)
    between = [
        (knot, value, start, (3 * secant - 2 * start - end) / gap, (start + end - 2 * secant) / gap**2)
        for knot, value, gap, secant, (start, end) in zip(
            knots, values, gaps, secants, pairwise(slopes), strict=False
        )
    ]
    first, last = (
        (knots[end], values[end], -values[end] / (1 - knots[end]) if knots[end] < 1 else 0.0, 0.0, 0.0)
        for end in (0, -1)
    )
    return [first, *between, last]


def _knot_slopes(gaps: list[float], secants: list[float]) -> list[float]:
    """Fritsch and Butland's slopes, for data that never rise."""
    if len(gaps) < 2:
        return secants * 2
    inner = [
        3 * (left + right) / ((left + 2 * right) / before + (2 * left + right) / after)
        if before < 0 and after < 0
        else 0.0
        for (left, right), (before, after) in zip(pairwise(gaps), pairwise(secants), strict=True)
    ]
    first, last = (
        min(secants[end] + gaps[end] * (secants[end] - secants[inside]) / (gaps[end] + gaps[inside]), 0.0)
        for end, inside in ((0, 1), (-1, -2))
    )
    return [first, *inner, last]
