from tests.endurance.kills import RECIPIENTS, run_trial


def test_kills_lose_no_reading_and_no_alert(tmp_path, database):
    assert run_trial(tmp_path, database, kills=5)["alerts"] == 5 * len(RECIPIENTS)
