import math
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from monitor.mechanics import Buckling, Bulge, Weakening
from tests.mechanics.cases import BAWANG, BAWANG_ROCK, printed

BUCKLING = Buckling(BAWANG, BAWANG_ROCK)
BULGE = Bulge(length=200, friction_angle=math.radians(40), cohesion=20e3)


def at_stage(stage):
    return Weakening(stage, 400, 0.5)


def test_bawang_mountain():
    a, b, c = (value / 1e3 for value in BUCKLING.limit_coefficients)
    assert BAWANG_ROCK.reduced_modulus / 1e6 == printed("8153")
    assert (a, b, c / 1e7) == (printed("0.06327"), printed("34.36"), printed("1.886"))
    assert BUCKLING.limit_length == printed("906.1")
    assert brentq(BUCKLING.critical_load, 100, 2000) == printed("690.8")
    assert BUCKLING.amplitude(BUCKLING.limit_length) / BUCKLING.limit_length == printed("0.66")
    assert BUCKLING.margin(at_stage(1462)) == printed("-0.614")


def test_the_papers_rounded_coefficients_explain_its_longer_limit():
    class Rounded(Buckling):
        limit_coefficients = (6.31e-2, 34.5, 1.89e7)

    assert Rounded(BAWANG, BAWANG_ROCK).limit_length == printed("909.1")


def test_the_papers_iteration_diverges():
    a, b, c = BUCKLING.limit_coefficients
    before, after = (math.sqrt(c / (a * (BUCKLING.limit_length + step) - b)) for step in (-0.5, 0.5))
    assert after - before == printed("-1.25")


def test_at_the_limit_length_the_moment_is_the_plastic_one():
    length = BUCKLING.limit_length
    assert BUCKLING.bifurcation_load(length) * BUCKLING.amplitude(length) == approx(10**2 * 80e6 / 4)


def test_cusp_is_crossed_at_the_bifurcation_load():
    load = BUCKLING.bifurcation_load(300)
    assert not BUCKLING.cusp(300, 0.9999 * load).bifurcated
    assert BUCKLING.cusp(300, 1.0001 * load).bifurcated


def test_long_slope_buckles_and_short_one_shears():
    assert BUCKLING.failure_mode == "buckling"
    assert Buckling(replace(BAWANG, length=900), BAWANG_ROCK).failure_mode == "shear"


def test_very_strong_rock_has_no_limit_length_and_no_margin():
    strong = Buckling(BAWANG, replace(BAWANG_ROCK, compressive_strength=2e9))
    assert strong.limit_coefficients[2] < 0
    assert (strong.limit_length, strong.margin(at_stage(1000)), strong.failure_mode) == (None, None, "shear")


def test_detached_length_is_clipped_to_the_slope():
    assert BUCKLING.margin() == BUCKLING.margin(at_stage(-300)) == 1
    assert BUCKLING.margin(at_stage(9000)) == BUCKLING.margin(at_stage(1462))


def test_thrust_is_the_unbalanced_force_above_the_bulge():
    chainage, band = np.arange(0.05, 1262, 0.1), at_stage(800)
    strength = 270e3 * math.cos(BAWANG.dip) * math.tan(BULGE.friction_angle) + 20e3
    for mode, distance in (("advancing", chainage), ("regressive", 1462 - chainage)):
        expected = 0.1 * np.sum(270e3 * math.sin(BAWANG.dip) - band.at(distance) * strength)
        assert Buckling(replace(BAWANG, mode=mode), BAWANG_ROCK).thrust(BULGE, band) == approx(expected)
    assert BUCKLING.thrust(BULGE) == 0


def test_margin_is_the_lesser_of_the_two():
    weak, band = replace(BULGE, length=400, friction_angle=0.1), at_stage(100)
    expected = 1 - BUCKLING.thrust(weak, band) / BUCKLING.bifurcation_load(400)
    assert BUCKLING.margin(band, weak) == approx(expected)
    assert expected < BUCKLING.margin(band) == BUCKLING.margin(band, BULGE)


def test_bulge_that_cannot_carry_itself_has_a_negative_margin():
    assert BUCKLING.bifurcation_load(1400) < 0
    assert BUCKLING.margin(None, replace(BULGE, length=1400)) < 0


@given(st.floats(-500, 2000), st.floats(0, 1000), st.floats(10, 1462))
def test_later_stage_never_raises_the_margin(stage, advance, length):
    bulge = replace(BULGE, length=length)
    assert BUCKLING.margin(at_stage(stage + advance), bulge) <= BUCKLING.margin(at_stage(stage), bulge) + 1e-9
