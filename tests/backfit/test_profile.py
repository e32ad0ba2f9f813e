import numpy as np
import pytest
from pytest import approx

from benchmarks.plain_backfit import PlainSlope, plain_profile
from monitor.backfit.estimate import Observation
from monitor.backfit.profile import Profile
from monitor.backfit.sampling import draws, interval

SHARES = np.linspace(0, 1, 201)


@pytest.mark.parametrize("count", [2, 3, 4, 8, 30])
def test_profile_is_scipys_isotonic_regression_and_pchip(count):
    random = np.random.default_rng(count)
    for _ in range(20):
        chainage, noise = np.sort(random.uniform(0, 590, count)), random.uniform(0.01, 0.2, count)
        slip = random.normal((1 - chainage / 610) ** 2, noise)
        found = Profile(list(map(Observation, chainage, slip, noise)), 610)(SHARES)
        assert found == approx(plain_profile(PlainSlope(), chainage, slip, noise)(610 * SHARES), abs=1e-9)


def test_one_gauge_gives_the_linear_profile():
    assert Profile([Observation(152.5, 0.75, 0.002)], 610)(SHARES) == approx(1 - SHARES)


def test_points_at_one_chainage_are_averaged_by_their_noise():
    assert Profile([Observation(0, 1.0, 0.001), Observation(0, 2.0, 0.002)], 610).largest == approx(1.2)


def test_point_at_the_very_toe_is_honoured():
    profile = Profile([Observation(0, 1.0, 0.002), Observation(610, 0.2, 0.002)], 610)
    assert profile(SHARES) == approx(1 - 0.8 * SHARES)


def test_fixed_sample_gives_a_linear_result_its_exact_interval():
    weights = np.random.default_rng(0).normal(size=draws().shape[1])
    half_width = 1.6449 * np.linalg.norm(weights)
    assert interval(5, draws()[1:] @ weights) == approx((5 - half_width, 5 + half_width))
