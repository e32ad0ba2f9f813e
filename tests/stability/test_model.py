import json
import math
from dataclasses import asdict, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from monitor.config.models import SlopeMechanics
from monitor.config.slope import Slope
from monitor.stability.curves import curves
from monitor.stability.model import SlopeModel
from monitor.stability.parts import parts_of
from monitor.stability.result import PointSlip, Stability
from tests.stability.slopes import (
    BLOCK,
    EQUILIBRIUM,
    GEOMETRY,
    ROCK,
    ZONE,
    evaluate,
    jiweishan,
    linear,
    points_of,
)

EVERYTHING = {"rock": ROCK, "block": BLOCK}
any_points = st.lists(
    st.builds(
        PointSlip,
        st.uuids().map(str),
        st.integers(0, 6100).map(lambda decimetres: decimetres / 10),
        st.floats(-50, 3000) | st.floats(-1e6, 1e6),
        st.floats(0, 500),
        st.floats(0.01, 50),
        st.booleans(),
    ),
    max_size=16,
)


def mirrored(points):
    return [replace(point, chainage_m=610 - point.chainage_m) for point in points]


def test_slope_without_models_is_not_configured():
    assert SlopeModel(SlopeMechanics()).evaluate(linear(1)) == Stability(fit_status="not_configured")


def test_without_a_slip_zone_buckling_and_block_are_those_of_the_intact_slope():
    found = evaluate(linear(1), slip_zone=None, **EVERYTHING)
    assert (found.fit_status, found.locking_factor, found.buckling_margin) == ("not_configured", None, 1)
    assert found.block_factor == evaluate(linear(0), **EVERYTHING).block_factor


def test_weakening_reaches_buckling_and_the_block():
    intact, weakened = (evaluate(linear(slip), **EVERYTHING) for slip in (0, 1.6067))
    assert weakened.buckling_margin == approx(1 - weakened.stage_m / weakened.buckling_length_m)
    mean_coefficient = 1 - 0.55 * weakened.stage_m / 610
    assert weakened.classical_factor == approx(intact.classical_factor * mean_coefficient, rel=1e-4)


@pytest.mark.parametrize(
    "points", [[], points_of([math.nan], [0]), points_of([5], [700]), points_of([1e300], [0])]
)
def test_without_a_fit_nothing_reads_as_intact(points):
    found = evaluate(points, **EVERYTHING)
    assert found.fit_status == ("failed" if points else "too_few_points")
    assert found.failure.startswith("back-fit") if points else found.failure is None
    assert {found.locking_factor, found.buckling_margin, found.block_factor, found.locked_length_m} == {None}
    assert (found.toppling, found.crack_length_m) == (False, 0)


def test_one_failing_model_leaves_the_others():
    found = evaluate(linear(1), rock=ROCK | {"modulus_gpa": 1e299}, block=BLOCK)
    assert found.failure.startswith("buckling")
    assert found.buckling_margin is None
    assert found.locking_factor > 1 < found.block_factor


@pytest.mark.parametrize(
    "tables", [EVERYTHING, EQUILIBRIUM, {"slip_zone": ZONE | {"residual_stress_kpa": 600}}]
)
@given(points=any_points)
def test_any_points_give_finite_ordered_figures(tables, points):
    found = evaluate(points, **tables)
    assert found.fit_status != "failed", found.failure
    assert {type(value) for value in asdict(found).values()} <= {str, float, bool, dict, type(None)}
    json.dumps(asdict(found), allow_nan=False)
    if found.fit_status != "too_few_points":
        assert 0 <= found.locking_factor_low <= found.locking_factor <= found.locking_factor_high
        assert found.stage_m is None or found.stage_low_m <= found.stage_m <= found.stage_high_m
        assert curves(jiweishan(**tables), points, found.detail) is not None


@pytest.mark.parametrize("tables", [{"rock": ROCK}, EQUILIBRIUM])
@given(slips=st.lists(st.floats(0, 2000), min_size=8, max_size=8))
def test_regressive_mirrors_advancing(tables, slips):
    points = points_of(slips)
    assert evaluate(mirrored(points), mode="regressive", **tables) == evaluate(points, **tables)


def test_result_depends_on_neither_order_nor_earlier_calls():
    model, points = SlopeModel(jiweishan(**EVERYTHING)), points_of([900, 850, 700, 720, 400, 90, 20, -1])
    first = model.evaluate(points)
    model.evaluate(linear(5))
    assert model.evaluate(points[::-1]) == first


def test_slopes_that_differ_only_in_id_and_points_share_their_tables():
    first, second = (
        Slope.model_validate(GEOMETRY | EQUILIBRIUM | {"id": name, "points": [{"id": name}]}) for name in "ab"
    )
    assert parts_of(first) is parts_of(second)


def test_stale_point_that_has_been_overtaken_is_left_out():
    points = linear(1.4)
    left_behind = replace(points[2], slip_mm=100.0, stale=True)
    assert evaluate([*points[:2], left_behind, *points[3:]]) == evaluate([*points[:2], *points[3:]])


@pytest.mark.parametrize(
    "slips",
    [[1500, 300, 200, 100, 50, 20, 5, 0], [900, 880, 850, 700, 400, 100, 20, 0], [1500, 2, 0, 1, 0, 0, 1, 0]],
)
def test_losing_the_fastest_point_never_looks_safer(slips):
    before, after = evaluate(points_of(slips)), evaluate(points_of(slips, stale=[0]))
    assert after.locking_factor <= before.locking_factor
    assert after.stage_m >= before.stage_m - 0.1


def test_last_value_is_held_when_the_remaining_points_are_blind():
    found = evaluate(points_of([1500, 0], (0, 610), stale=[0]))
    assert (found.stage_m, found.detail["held"]) == (approx(398.3, abs=0.1), ["G0"])


@pytest.mark.parametrize("mode", ["advancing", "regressive"])
def test_curves_run_from_the_rear_in_both_modes(mode):
    flip = (lambda at: 610 - at) if mode == "regressive" else (lambda at: at)
    points = [replace(point, chainage_m=flip(point.chainage_m)) for point in linear(1.6067)]
    detail = json.loads(json.dumps(evaluate(points, mode=mode).detail))
    drawn = curves(jiweishan(mode=mode), points, detail, samples=11)
    assert drawn.chainage_m == approx(range(0, 611, 61))
    assert drawn.slip_mm == approx([1606.7 * (1 - flip(at) / 610) for at in drawn.chainage_m])
    assert (drawn.weakening[flip(0) // 61], drawn.weakening[flip(610) // 61]) == approx((0.45, 1), abs=1e-5)
    assert drawn.front_m == approx(flip(412.33), abs=0.01)
    expected = [sorted(map(flip, ends)) for ends in ((0, 310.67), (310.67, 514), (514, 610))]
    assert [drawn.weakened_m, drawn.transition_m, drawn.locked_m] == [
        approx(ends, abs=0.01) for ends in expected
    ]


@pytest.mark.parametrize(("tables", "plotted"), [({}, 130), (EQUILIBRIUM, 100)])
def test_curve_passes_through_the_plotted_value_of_a_lone_point(tables, plotted):
    points = [PointSlip("G", 0.0, 100.0, 30.0, 2.0, False), PointSlip("H", 61.0, 1.0, 0.0, 2.0, True)]
    drawn = curves(jiweishan(**tables), points, evaluate(points, **tables).detail)
    assert (drawn.points[0].slip_mm, drawn.slip_mm[0]) == approx((plotted, plotted), abs=1e-3)
    assert [point.used for point in drawn.points] == [True, False]


def test_no_fit_draws_no_curves():
    assert curves(jiweishan(), [], evaluate([]).detail) is None
