import numpy as np
import pytest

from alerts.levels import Level
from benchmarks.simulated_records import quiet_record, readings, wander
from tests.movement.slopes import HOUR, Site, at, record, steady, step, still


def test_one_reading_gives_no_velocity_and_no_level():
    movement = Site(record(steady(10), 5)).assess(at(0))
    assert (movement.velocity_mm_d, movement.level, movement.reasons) == (None, Level.GREEN, ())
    assert movement.points["A"].velocity_mm_d is None


def test_no_reading_gives_no_points():
    assert Site(record(still, 1)).assess(at(-1)).points == {}


@pytest.mark.parametrize(
    ("rate", "every", "until"),
    [(2000, 1 / 86400, 0.1), (40, HOUR / 6, 5), (5, HOUR, 20), (5, 1, 30), (0.2, 30, 900)],
)
def test_velocity_is_found_from_seconds_to_months(rate, every, until):
    movement = Site(record(steady(rate), until, every)).assess()
    assert movement.points["A"].clear
    # Windows are lengthened until the standard error is a tenth.
    assert movement.velocity_mm_d == pytest.approx(rate, rel=0.25)


def test_velocity_is_found_on_uneven_sampling():
    random = np.random.default_rng(1)
    days = np.cumsum(10 ** random.uniform(-4, 0.5, 300))
    site = Site(readings(days, 4 * days + random.normal(0, 1, 300)))
    assert site.assess().velocity_mm_d == pytest.approx(4, rel=0.25)


def test_a_still_slope_has_a_small_velocity_that_is_not_clear():
    movement = Site(record(still, 30)).assess()
    assert abs(movement.velocity_mm_d) < 0.05
    assert not movement.points["A"].clear
    assert movement.tangent_angle_deg is None


@pytest.mark.parametrize(("rate", "level"), list(zip((1.5, 5, 20, 100, 500), Level, strict=True)))
@pytest.mark.parametrize("every", [HOUR, 1, 7])
def test_steady_velocity_alone_gives_each_level(rate, level, every):
    movement = Site(record(steady(rate), 60, every)).assess()
    assert movement.level is level
    assert [reason.code for reason in movement.reasons] == ["velocity"] * bool(level)


def test_thresholds_are_settings():
    ladder = {"blue": 0.5, "yellow": 1.0, "orange": 2.0, "red": 4.0}
    assert Site(record(steady(6), 20), velocity_mm_d=ladder).assess().level is Level.RED


def test_a_level_is_held_within_the_margin():
    movement = Site(record(steady(45), 10, 1, noise=0.1)).assess()
    assert (movement.level, movement.holding_level) == (Level.YELLOW, Level.ORANGE)


@pytest.mark.parametrize("every", [HOUR / 6, HOUR, 1])
def test_a_sudden_metre_is_red_once_the_next_reading_confirms_it(every):
    site = Site(record(step(1000, 10), 12, every))
    assert site.assess(at(10)).level is Level.GREEN
    assert site.assess(at(10 + every)).level is Level.RED


@pytest.mark.parametrize("every", [HOUR / 6, HOUR, 1])
def test_a_step_of_a_few_centimetres_is_yellow_and_passes(every):
    site = Site(record(step(40, 20), 24, every))
    assert site.highest(since=19) is Level.YELLOW
    assert not any(movement.failure_ms for movement in site.since(19))
    assert site.assess().level is Level.GREEN


@pytest.mark.parametrize("size", [-300, -12, 9, 12, 30, 300])
def test_a_lone_spike_raises_nothing(size):
    raw = record(still, 21)
    raw["x"][20 * 24] += size
    assert Site(raw).highest(since=19.9) is Level.GREEN


def test_velocity_falls_as_soon_as_the_slope_stops():
    movement = Site(record(lambda days: 80 * np.minimum(days, 10), 13, 1)).assess()
    assert abs(movement.velocity_mm_d) < 2
    assert movement.level is Level.GREEN


def test_a_wrong_sign_does_not_read_as_calm():
    (reason,) = Site(record(steady(-30), 10)).assess().reasons
    assert (reason.code, reason.level) == ("moving_upslope", Level.BLUE)


@pytest.mark.parametrize("seed", range(3))
def test_a_daily_swing_stays_below_yellow_from_the_first_day(seed):
    raw = quiet_record(seed, length_d=15, interval_d=HOUR, noise_mm=0.5, swing_mm=7)
    assert Site(raw, noise=0.5).highest() <= Level.BLUE


def test_the_wander_of_gnss_at_one_hertz_stays_below_yellow():
    random, days = np.random.default_rng(0), np.arange(7200) / 86400
    site = Site(readings(days, wander(days, 4, 300 / 86400, random) + random.normal(0, 1, len(days))))
    assert max(site.assess(time).level for time in site.times[::20]) <= Level.BLUE


def test_understated_noise_is_measured_from_the_readings():
    assert Site(record(still, 400, 1, noise=10), noise=1.0).highest(since=20) <= Level.BLUE
