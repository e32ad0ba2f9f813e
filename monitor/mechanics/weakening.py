"""The S-shaped weakening curve. Equation numbers are those of Zou et al. (2012)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from monitor.mechanics.numerics import Array, logistic, require_positive

# c′ Δx: the curve is within 0.1 % of its limits outside the band (eq. 18).
BAND_STEEPNESS = 13.8


class Reaches(NamedTuple):
    """Lengths in m, in order from the end where weakening starts. They add up to the slope's."""

    weakened: float
    transition: float
    locked: float


@dataclass(frozen=True)
class Weakening:
    """k(x) = H + (1 − H)/(1 + exp(−c′(x − b))), with c′ = 13.8/Δx (eqs. 16, 18).

    x and b are distances from the end where weakening starts: see `Slab.distance`.
    """

    stage: float  # b, m: the middle of the band, which may lie outside the slope
    band_width: float  # Δx, m
    limit: float  # H: the share of strength that is left behind the band

    def __post_init__(self) -> None:
        require_positive(band_width=self.band_width)
        if not math.isfinite(self.stage):
            raise ValueError(f"stage must be a finite number, not {self.stage:g}")
        if not 0 <= self.limit <= 1:
            raise ValueError(f"limit must lie between 0 and 1, not {self.limit:g}")

    def at(self, distance: ArrayLike) -> Array:
        """k, the share of the intact stiffness and strength that is left."""
        return self.limit + (1 - self.limit) * logistic(self._argument(distance))

    def integral(self, start: float, end: float) -> float:
        """∫ k dx between two distances, in m."""
        before, after = np.logaddexp(0, self._argument((start, end))).tolist()
        intact: float = (after - before) * self.band_width / BAND_STEEPNESS
        return self.limit * (end - start) + (1 - self.limit) * intact

    def reaches(self, length: float) -> Reaches:
        """How the band divides a slope. The locked length is l − b − Δx/2, clipped to [0, l]."""
        start, end = (min(max(self.stage + side * self.band_width, 0.0), length) for side in (-0.5, 0.5))
        return Reaches(start, end - start, length - end)

    def _argument(self, distance: ArrayLike) -> Array:
        return (np.asarray(distance, dtype=np.float64) - self.stage) * (BAND_STEEPNESS / self.band_width)


def weakened_friction_angle(friction_angle: float, coefficient: float) -> float:
    """φ′ = arctan(k tan φ), in radians (eq. 14)."""
    return math.atan(coefficient * math.tan(friction_angle))
