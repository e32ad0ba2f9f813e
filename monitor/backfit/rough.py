"""Locking factors of many cases at once, to about one per cent: enough for an interval's width."""

from typing import NamedTuple

import numpy as np

from monitor.backfit.sampling import Uncertainty, draws
from monitor.mechanics import ShearLaw, Slab
from monitor.mechanics.locking import further_slip
from monitor.mechanics.numerics import Array, Grid
from monitor.mechanics.shear import softening_curve

_SPREADS = ("shear_modulus", "reference_slip", "brittleness", "weakening_limit", "weight")
_FURTHER_SLIP = further_slip(np.arange(8) / 3)[:, None, None]


class Cases(NamedTuple):
    """The parameters that both methods vary: columns, with a row for each case."""

    shear_modulus: Array
    reference_slip: Array
    brittleness: Array
    weakening_limit: Array
    driving_stress: Array

    @property
    def peak_ratio(self) -> Array:
        """u_f/u0."""
        return self.brittleness ** (-1 / self.brittleness)


def draw_cases(slab: Slab, law: ShearLaw, weakening_limit: float, spread: Uncertainty) -> Cases:
    """A case for each row of the fixed sample, from its first five columns."""
    stated = [law.shear_modulus, law.reference_slip, law.brittleness, weakening_limit, slab.driving_stress]
    cases = Cases(
        *(stated * np.exp(draws()[:, :5] * [getattr(spread, name) for name in _SPREADS])).T[:, :, None]
    )
    return cases._replace(
        weakening_limit=np.minimum(cases.weakening_limit, 1.0),
        brittleness=np.maximum(cases.brittleness, min(law.brittleness, 0.3)),
    )


def rough_factors(law: ShearLaw, cases: Cases, grid: Grid, slip: Array, intact: Array) -> Array:
    """The locking factor of each row of `slip`. `intact` is 1 where k = 1, and 0 where k = H."""
    scale = cases.shear_modulus * cases.reference_slip / law.thickness
    weights = (cases.weakening_limit + (1 - cases.weakening_limit) * intact) * grid.weights
    # Single precision halves the cost of the powers, which are most of the work.
    single = np.float32
    growth = (cases.peak_ratio * (1 - grid.nodes)).astype(single)
    ratio = (slip / cases.reference_slip).astype(single) + _FURTHER_SLIP.astype(single) * growth
    floor = (law.residual_stress / scale).astype(single) if law.residual_stress else None
    curve = softening_curve(ratio, cases.brittleness.astype(single), floor)
    ladder = np.einsum("drn,rn->dr", curve, weights.astype(single)).astype(np.float64)
    # A parabola through the highest rung and its neighbours finds the peak between rungs.
    middle, rows = np.minimum(np.maximum(ladder.argmax(axis=0), 1), len(ladder) - 2), np.arange(len(slip))
    before, centre, after = ladder[middle + np.array([[-1], [0], [1]]), rows]
    rise, bend = (after - before) / 2, np.maximum(2 * centre - before - after, 1e-12)
    shift = np.minimum(np.maximum(rise / bend, -1), 1)
    peak = np.maximum(centre + shift * (rise - shift * bend / 2), ladder.max(axis=0)) * scale[:, 0]
    factors: Array = np.maximum(peak, law.residual_stress * weights.sum(axis=1)) / cases.driving_stress[:, 0]
    return factors
