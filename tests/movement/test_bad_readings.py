import numpy as np
import pytest

from alerts.levels import Level
from tests.movement.slopes import HOUR, Site, record, steady, step, still


def swing(days):
    return 8 * np.sin(2 * np.pi * days)


@pytest.mark.parametrize("size", [20, 30, 45, 60])
@pytest.mark.parametrize("place", range(6))
def test_a_spike_on_a_daily_swing_stays_below_yellow(size, place):
    raw = record(swing, 14, 4 * HOUR, noise=2, seed=place)
    raw["x"][60 + place] += size
    assert Site(raw, noise=2).highest(since=9) <= Level.BLUE


@pytest.mark.parametrize(("rate", "every"), [(-40, 1), (-600, HOUR), (-1.5, 10)])
def test_a_wrong_sign_gives_blue_at_any_speed(rate, every):
    site = Site(record(steady(rate), 60 * every, every, noise=2), noise=2)
    assert {reason.code for movement in site.since(30 * every) for reason in movement.reasons} == {
        "moving_upslope"
    }
    assert site.assess().level is Level.BLUE


@pytest.mark.parametrize("every", [4 * HOUR, 10])
def test_a_bad_second_reading_leaves_the_steady_rate_alone(every):
    raw = record(steady(1.5), 80 * every, every)
    raw["x"][1] = 9999
    movement = Site(raw).assess()
    assert movement.level is Level.GREEN
    assert movement.tangent_angle_deg == pytest.approx(45, abs=10)


def test_a_second_reading_far_ahead_counts_at_once():
    assert Site(record(step(1600, 1), 1, 1)).assess().level is Level.ORANGE


@pytest.mark.parametrize("seed", range(5))
def test_weekly_noise_far_above_the_stated_is_never_red(seed):
    assert Site(record(still, 700, 7, noise=30, seed=seed), noise=2).highest() < Level.RED


def test_the_top_of_a_swing_after_a_gap_is_no_movement():
    raw = record(lambda days: 1.5 * swing(days), 25, 2 * HOUR, noise=0.5)
    # From the bottom of one swing to the rise of another, four days later.
    assert Site(np.delete(raw, slice(238, 289)), noise=0.5).highest(since=19) <= Level.BLUE
