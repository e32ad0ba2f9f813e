from alerts.levels import Level
from alerts.policy import Evidence, LevelState, advance, why_held
from tests.stations import HOUR, START

GREEN, BLUE, YELLOW, ORANGE, RED = Level
HOLD = 3 * HOUR
POINTS = frozenset({"G1", "G2"})


def evidence(hour, level, holding=None, trusted=True, silent=(), after_silence=False):
    return Evidence(
        level,
        holding or level,
        START + hour * HOUR,
        after_silence,
        trusted,
        POINTS - set(silent),
        frozenset(silent),
    )


def states(*series):
    state, passed = LevelState(), []
    for number, each in enumerate(series):
        passed.append(state := advance(state, each, START + number * HOUR, HOLD))
    return passed


def levels(*series):
    return [state.level for state in states(*series)]


def test_a_level_rises_at_once():
    assert levels(evidence(0, GREEN), evidence(1, RED)) == [GREEN, RED]


def test_a_level_falls_only_after_the_hold_time():
    assert levels(evidence(0, RED), *(evidence(hour, GREEN) for hour in range(1, 5))) == [RED] * 4 + [GREEN]


def test_a_level_falls_no_further_than_the_whole_calm_spell_allows():
    calm = [evidence(1, GREEN), evidence(2, YELLOW), evidence(3, GREEN), evidence(4, GREEN)]
    assert levels(evidence(0, RED), *calm)[-1] == YELLOW


def test_a_value_that_hovers_within_the_margin_changes_the_level_once():
    hovering = (evidence(hour, ORANGE if hour % 9 == 0 else YELLOW, holding=ORANGE) for hour in range(40))
    assert set(levels(*hovering)) == {ORANGE}


def test_waiting_without_new_readings_lowers_nothing():
    assert set(levels(evidence(0, RED), *[evidence(1, GREEN)] * 20)) == {RED}


def test_untrusted_evidence_lowers_nothing_and_says_so():
    series = [evidence(0, RED), *(evidence(hour, GREEN, trusted=False) for hour in range(1, 20))]
    assert levels(*series)[-1] == RED
    assert why_held(states(*series)[-1], series[-1]).code == "held_blind"


def test_a_gap_in_the_readings_restarts_the_calm_spell():
    assert levels(evidence(0, RED), evidence(1, GREEN), evidence(50, GREEN, after_silence=True))[-1] == RED


def test_a_point_lost_during_an_alarm_holds_the_level():
    series = [evidence(0, RED), *(evidence(hour, GREEN, silent=["G1"]) for hour in range(1, 20))]
    assert levels(*series)[-1] == RED
    assert why_held(states(*series)[-1], series[-1]).values == {"points": "G1"}


def test_a_point_that_misses_some_hours_each_night_only_delays_the_fall():
    series = [evidence(hour, GREEN if hour else RED, silent=["G2"] * (hour % 3 != 0)) for hour in range(7)]
    assert levels(*series) == [RED] * 6 + [GREEN]


def test_short_silences_of_the_slope_pause_the_calm_spell():
    series = [
        evidence(hour, GREEN if hour else RED, after_silence=hour % 3 == 1) for hour in (0, 2, 3, 4, 5, 6)
    ]
    assert levels(*series) == [RED] * 5 + [GREEN]


def test_a_point_lost_before_the_alarm_does_not():
    series = [evidence(hour, RED if hour == 0 else GREEN, silent=["G1"]) for hour in range(6)]
    assert levels(*series)[-1] == GREEN
