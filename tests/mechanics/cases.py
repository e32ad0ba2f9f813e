"""The papers' worked examples."""

import math

from pytest import approx

from monitor.mechanics import GRAVITY, Rock, ShearLaw, Slab

JIWEISHAN = Slab(length=610, thickness=81.22, dip=math.radians(21), density=2681)
JIWEISHAN_LAW = ShearLaw(shear_modulus=1.5e6, thickness=0.3, brittleness=3, reference_slip=0.93095)
BAWANG = Slab(length=1462, thickness=10, dip=math.radians(40), density=27e3 / GRAVITY)
BAWANG_ROCK = Rock(modulus=50e9, tensile_modulus=3.2e9, poisson=0.25, compressive_strength=80e6)


def printed(digits):
    """Equal to any number that rounds to these digits."""
    decimals = len(digits.partition(".")[2])
    return approx(float(digits), abs=0.5 * 10**-decimals, rel=0)
