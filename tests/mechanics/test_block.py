import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from monitor.mechanics import GRAVITY, Segment, settle_block
from tests.mechanics.cases import printed

DIP, DENSITY = math.radians(30), 27e3 / GRAVITY
EVEN = [Segment(10, 1e8, 0, math.radians(35))]


def example(apex=25, strong=950, weak=150):
    segments = [
        Segment(25, strong * 1e6, 95e3, math.radians(45)),
        Segment(25, weak * 1e6, 10e3, math.radians(15)),
    ]
    return settle_block([(0, 0), (50, 0), (50 - apex, 35)], segments, DIP, DENSITY)


def box(height):
    return [(0, 0), (10, 0), (10, height), (0, height)]


@pytest.mark.parametrize(
    ("case", "factor", "crack"),
    [
        *zip(
            [{"apex": apex} for apex in (0, 10, 20, 25, 30, 40, 50)],
            ["0.573", "0.795", "1.014", "1.119", "1.220", "1.404", "1.559"],
            ["22.43", "18.84", "15.15", "13.08", "10.80", "5.50", "0.00"],
            strict=True,
        ),
        *zip(
            [{"weak": stiffness} for stiffness in range(100, 1101, 200)],
            ["1.132", "1.101", "1.094", "1.090", "1.068", "1.053"],
            ["15.25", "8.18", "3.33", "0.00", "0.00", "0.00"],
            strict=True,
        ),
        *zip(
            [{"strong": stiffness} for stiffness in range(100, 1101, 200)],
            ["1.034", "1.095", "1.102", "1.111", "1.118", "1.124"],
            ["0.00", "3.88", "8.60", "11.13", "12.75", "13.91"],
            strict=True,
        ),
    ],
)
def test_tables_1_and_2(case, factor, crack):
    contact = example(**case)
    assert contact.factors() == (printed(factor), printed("1.320"))
    assert contact.crack_length == printed(crack)


def test_crack_on_an_even_plane_follows_the_middle_third_rule():
    contact = settle_block(box(12), EVEN, DIP, DENSITY)
    resultant = 5 + 6 * math.tan(DIP)
    assert contact.crack_length == approx(3 * resultant - 2 * 10)
    assert contact.factors().block == approx(math.tan(math.radians(35)) / math.tan(DIP))


def test_block_that_leans_back_cracks_at_the_toe():
    contact = settle_block([(0, 0), (10, 0), (-10, 4)], EVEN, math.radians(30), DENSITY)
    assert contact.crack_length == approx(10 - 3 * (4 / 3 * math.tan(DIP)))
    assert contact.normal_stress[0] > contact.normal_stress[-1] == 0


def test_block_topples_once_its_weight_acts_past_the_toe():
    limit = 10 / math.tan(DIP)
    assert not settle_block(box(0.99999 * limit), EVEN, DIP, DENSITY).toppling
    toppled = settle_block(box(1.00001 * limit), EVEN, DIP, DENSITY)
    assert (toppled.toppling, toppled.factors().block, toppled.crack_length) == (True, None, 10)


def test_weakening_scales_friction_and_cohesion_alike():
    assert example().factors(lambda at: np.full_like(at, 0.5)) == approx(np.array(example().factors()) / 2)


def test_outline_may_run_either_way_and_start_anywhere():
    moved = [(x + 100, y) for x, y in reversed(box(12))]
    crack = settle_block(box(12), EVEN, DIP, DENSITY).crack_length
    assert settle_block(moved, EVEN, DIP, DENSITY).crack_length == approx(crack)


def test_segments_must_cover_the_base():
    with pytest.raises(ValueError, match="add up to 20 m"):
        settle_block(box(5), EVEN * 2, DIP, DENSITY)


@given(st.floats(-60, 200), st.floats(1, 1e4), st.floats(1, 1e4))
def test_any_block_topples_or_has_a_finite_factor(apex, strong, weak):
    contact = example(apex, strong, weak)
    assert 0 <= contact.crack_length <= 50
    assert contact.toppling or 0 < contact.factors().block < 3
