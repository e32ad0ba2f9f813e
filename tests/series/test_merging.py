import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.series.flags import Flag
from monitor.series.merging import additions, in_force
from monitor.series.records import scalar_readings


def raw(*pairs):
    return scalar_readings(
        np.array([time for time, _ in pairs], np.int64), np.array([value for _, value in pairs])
    )


def added(stored, incoming, authored=()):
    readings, revision = additions(stored, incoming, authored)
    return list(zip(readings["time_ms"].tolist(), readings["x"].tolist(), revision.tolist(), strict=True))


def test_a_different_value_for_a_stored_time_is_its_next_revision():
    assert added(raw((1, 5.0)), raw((2, 6.0), (1, 7.0))) == [(1, 7.0, 1), (2, 6.0, 0)]


def test_an_old_file_does_not_undo_a_correction():
    assert added(raw((1, 5.0), (1, 7.0)), raw((1, 5.0))) == []


def test_the_file_that_made_a_correction_can_take_it_back():
    assert added(raw((1, 5.0), (1, 7.0)), raw((1, 5.0)), authored=[1]) == [(1, 5.0, 2)]


def test_the_same_length_in_another_unit_is_a_repeat():
    assert added(raw((1, 1100.1)), raw((1, 1.1001 * 1000))) == []


def test_a_clock_that_stepped_back_does_not_quarantine_a_stored_reading():
    again = raw((1, 5.0))
    again["flag"] = Flag.FUTURE
    assert added(raw((1, 5.0)), again) == []


@given(st.lists(st.tuples(st.integers(0, 6), st.sampled_from([0.0, 1.5, -2.0, np.nan])), min_size=1))
def test_importing_again_adds_nothing(pairs):
    stored = additions(raw(), raw(*pairs)).readings
    assert added(stored, raw(*pairs), authored=list(range(7))) == []
    assert in_force(stored)["time_ms"].tolist() == sorted({time for time, _ in pairs})
