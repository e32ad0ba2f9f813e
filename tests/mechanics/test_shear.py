import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from monitor.mechanics import ShearLaw, weakened_friction_angle
from tests.mechanics.cases import JIWEISHAN_LAW as LAW
from tests.mechanics.cases import printed


@pytest.mark.parametrize(
    ("reference_slip", "peak_slip", "intact_mpa", "weakened_mpa"),
    [(0.2, "0.1484", "0.628", "0.377"), (0.4, "0.2967", "1.256", "0.754"), (0.6, "0.4451", "1.884", "1.130")],
)
def test_peaks_match_table_1(reference_slip, peak_slip, intact_mpa, weakened_mpa):
    law = ShearLaw(0.5e6, 0.1, 6, reference_slip)
    assert law.peak_slip == printed(peak_slip)
    assert law.peak_stress / 1e6 == printed(intact_mpa)
    assert replace(law, shear_modulus=0.3e6).peak_stress / 1e6 == printed(weakened_mpa)
    # The table's K is the peak stress over u0, not over the peak slip.
    assert law.peak_stress / reference_slip / 1e6 == printed("3.140")


def test_peak_and_inflection_are_where_the_curve_has_them():
    slip = np.linspace(0, 3, 300_001)
    assert slip[LAW.stress(slip).argmax()] == approx(LAW.peak_slip, abs=1e-5)
    assert LAW.stress(slip).max() == approx(LAW.peak_stress)
    assert slip[LAW.stiffness(slip).argmin()] == approx(LAW.inflection_slip, abs=1e-5)


@pytest.mark.parametrize("residual", [0, 5e5])
def test_stiffness_is_the_derivative_of_stress(residual):
    law, slip = replace(LAW, residual_stress=residual), np.linspace(0.01, 3, 50)
    differenced = (law.stress(slip + 1e-6) - law.stress(slip - 1e-6)) / 2e-6
    assert law.stiffness(slip) == approx(differenced, abs=0.1)


def test_linearisation_error_compares_the_law_with_its_first_term():
    stress = LAW.stress(0.3)
    assert LAW.linearisation_error(0.3) == approx((stress - 1.5e6 / 0.3 * 0.3) / stress)


def test_residual_stress_is_a_floor_only_past_the_peak():
    law = replace(LAW, residual_stress=5e5)
    assert law.stress([0.01, 1e6]) == approx([LAW.stress(0.01), 5e5])


def test_weakening_scales_the_tangent_of_the_friction_angle():
    assert math.degrees(weakened_friction_angle(math.radians(45), 0.6)) == printed("30.96")


@pytest.mark.parametrize("slip", [-0.1, math.nan])
def test_impossible_slip_is_refused(slip):
    with pytest.raises(ValueError, match="slip"):
        LAW.stress([0.1, slip])


@pytest.mark.parametrize("change", [{"thickness": 0}, {"brittleness": math.nan}, {"residual_stress": 1e9}])
def test_impossible_parameter_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(LAW, **change)
