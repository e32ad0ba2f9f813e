from datetime import UTC, datetime, timedelta

from alerts.notices import Notices, Timing, rearm, review
from alerts.reasons import Reason

HOUR = timedelta(hours=1)
TIMING = Timing(quiet=24 * HOUR, first_reading_wait=24 * HOUR)


def fault(code, **values):
    return Reason(code, values=values)


G1, G2 = fault("point_silent", point="G1"), fault("point_silent", point="G2")
SLOPE = fault("slope_silent")


class Watch:
    def __init__(self):
        self.notices, self.now = Notices(), datetime(2024, 1, 1, tzinfo=UTC)

    def see(self, *faults, after=HOUR / 6):
        """The codes told."""
        self.now += after
        self.notices, news = review(self.notices, faults, TIMING, self.now)
        return [each.code for each in (*news.ended, *news.begun)]


def test_a_lasting_silence_is_told_once_and_so_is_its_end():
    watch = Watch()
    told = [watch.see(G1, G2), watch.see(G1, G2, after=100 * HOUR), watch.see(G2), watch.see(G2)]
    assert told == [["point_silent", "point_silent"], [], ["point_back"], []]


def test_a_point_that_flaps_each_cycle_for_a_week_gives_two_messages():
    watch = Watch()
    told = [code for cycle in range(1000) for code in watch.see(*[G1] * (cycle % 2))]
    assert told == ["point_silent", "point_back"]


def test_a_point_that_drops_out_each_night_soon_stops_being_told():
    watch = Watch()
    days = [
        [code for hour in range(24) for code in watch.see(*[G1] * (hour < 12), after=HOUR)] for _ in range(30)
    ]
    assert all(days[:5])
    assert not any(days[5:])


def test_a_relapse_that_lasts_is_told():
    watch = Watch()
    watch.see(G1)
    watch.see()
    assert [watch.see(G1), watch.see(G1, after=HOUR)] == [[], ["point_silent"]]


def test_after_a_rise_even_a_fickle_point_is_told_at_once():
    watch = Watch()
    watch.see(G1)
    watch.see()
    watch.notices = rearm(watch.notices)
    assert watch.see(G1) == ["point_silent"]


def test_a_silent_point_is_not_called_back_when_the_whole_slope_falls_silent():
    watch = Watch()
    told = [watch.see(G1), watch.see(SLOPE, G2, fault("too_few_points")), watch.see(G1)]
    assert told == [["point_silent"], ["slope_silent"], ["slope_back"]]


def test_a_new_station_gets_time_for_its_first_readings():
    watch, new = Watch(), (fault("no_data"), fault("too_few_points"))
    assert [watch.see(*new), watch.see(*new, after=23 * HOUR), watch.see(*new, after=HOUR)] == [
        [],
        [],
        ["no_data"],
    ]
    assert watch.see(SLOPE) == ["slope_silent"]


def test_first_readings_that_come_in_time_leave_no_trace():
    watch = Watch()
    assert watch.see(fault("point_missing", point="G1"), fault("too_few_points")) + watch.see() == []
    assert watch.notices == Notices()


def test_a_recurring_fault_is_new_only_after_a_quiet_day():
    watch, refused = Watch(), fault("rows_refused", file="a.csv")
    told = [watch.see(*[refused] * (hour % 3 == 0), after=HOUR) for hour in range(99)]
    assert [codes for codes in told if codes] == [["rows_refused"]]
    watch.see(after=24 * HOUR)
    assert watch.see(refused) == ["rows_refused"]


def test_a_bad_file_every_hour_gives_three_messages_a_day_and_none_is_left_out():
    watch = Watch()
    told = [watch.see(fault("rows_refused", file=f"{hour}.csv"), after=HOUR) for hour in range(49)]
    assert [len(codes) for codes in told if codes] == [1, 1, 1, 22, 1, 1, 22]


def test_a_much_larger_jump_is_told_again():
    watch = Watch()
    told = [watch.see(fault("unconfirmed_jump", point="G1", jump=size)) for size in (60.0, 90.0, -400.0)]
    assert told == [["unconfirmed_jump"], [], ["unconfirmed_jump"]]


def test_a_clock_that_steps_back_does_not_put_a_notice_off_for_years():
    watch = Watch()
    watch.see(fault("no_data"))
    watch.see(fault("no_data"), after=-50_000 * HOUR)
    assert watch.see(fault("no_data"), after=24 * HOUR) == ["no_data"]
