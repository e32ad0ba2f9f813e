"""The slip zone's strain-softening shear law. Equation numbers are those of Zou et al. (2012)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from monitor.mechanics.numerics import Array, require_between, require_positive

# exp(−80) is no stress at all; stopping there keeps the power finite and the exponential fast.
_SPENT = 80.0


def softening_curve(ratio: Array, brittleness: float | Array, floor: float | Array | None = None) -> Array:
    """Eq. 1 without its units: r exp(−r^m) for r = u/u0, and no less than `floor` past the peak."""
    ratio = np.minimum(ratio, _SPENT ** (1 / brittleness))
    power = ratio**brittleness
    curve: Array = ratio * np.exp(-power)
    return curve if floor is None else np.maximum(curve, floor * (power > 1 / brittleness))


@dataclass(frozen=True)
class ShearLaw:
    """τ(u) = (G/h) u exp(−(u/u0)^m), for slip u ≥ 0 (eq. 1).

    The published law falls to zero at large slip. `residual_stress` puts a floor under it past the peak.
    """

    shear_modulus: float  # G, Pa
    thickness: float  # h, m
    brittleness: float  # m
    reference_slip: float  # u0, m
    residual_stress: float = 0.0  # Pa

    def __post_init__(self) -> None:
        require_positive(
            shear_modulus=self.shear_modulus,
            thickness=self.thickness,
            brittleness=self.brittleness,
            reference_slip=self.reference_slip,
        )
        require_between(0, self.peak_stress, residual_stress=self.residual_stress)

    @property
    def stress_scale(self) -> float:
        """G u0 / h, in Pa."""
        return self.shear_modulus * self.reference_slip / self.thickness

    @property
    def peak_slip(self) -> float:
        """u_f = u0 m^(−1/m), in m (eq. 3)."""
        return self.reference_slip * math.pow(self.brittleness, -1 / self.brittleness)

    @property
    def peak_stress(self) -> float:
        """τ_max = (G/h) u_f exp(−1/m), in Pa (eq. 4)."""
        return self.shear_modulus / self.thickness * self.peak_slip * math.exp(-1 / self.brittleness)

    @property
    def inflection_slip(self) -> float:
        """u0 ((m + 1)/m)^(1/m), where softening is steepest, in m (eq. 6)."""
        return self.reference_slip * math.pow(1 + 1 / self.brittleness, 1 / self.brittleness)

    def stress(self, slip: ArrayLike) -> Array:
        """τ(u), in Pa."""
        floor = self.residual_stress / self.stress_scale if self.residual_stress else None
        return self.stress_scale * softening_curve(self._ratio(slip), self.brittleness, floor)

    def stiffness(self, slip: ArrayLike) -> Array:
        """dτ/du = (G/h) exp(−(u/u0)^m) (1 − m (u/u0)^m), in Pa/m (eq. 2, with its exponent corrected)."""
        power = self._power(slip)
        slope: Array = self.shear_modulus / self.thickness * np.exp(-power) * (1 - self.brittleness * power)
        if self.residual_stress:
            return np.where(
                (slope < 0) & (self.stress(slip) <= self.residual_stress * (1 + 1e-12)), 0.0, slope
            )
        return slope

    def linearisation_error(self, slip: ArrayLike) -> Array:
        """(τ − G u/h)/τ = 1 − exp((u/u0)^m): negative, as the linear law overstates the stress (eq. 7)."""
        return -np.expm1(self._power(slip))

    def _power(self, slip: ArrayLike) -> Array:
        capped = np.minimum(self._ratio(slip), math.pow(_SPENT, 1 / self.brittleness))
        return capped**self.brittleness

    def _ratio(self, slip: ArrayLike) -> Array:
        ratio = np.asarray(slip, dtype=np.float64) / self.reference_slip
        if not ratio.min(initial=0.0) >= 0:
            raise ValueError("slip must be a number, and not negative")
        return ratio
