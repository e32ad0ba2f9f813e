"""The published records, as they come, through the commands. Nothing but settings differs between them."""

from itertools import pairwise

import pytest

from tests.stations import slope_table, write_station

JSON = ("--format", "json")


def test_cleveland_corral_goes_through_ingest_and_backtest_with_no_step_at_its_resets(
    cli, tmp_path, shared_data
):
    columns = {
        "E1": "upslope_extensometer_cm_mid_E1",
        "E2_A": "downslope_extensometer_cm_mid_E2_A",
        "E2_B": "downslope_extensometer_cm_mid_E2_B",
    }
    points = (
        f'[[slopes.points]]\nid = "{point}"\ncolumn = "mid_{column}"\nyearly_reset = "10-01"\n'
        for point, column in columns.items()
    )
    config = write_station(tmp_path, slope_table(points=()), *points)
    files = sorted((shared_data / "cleveland-corral").glob("CCmiddle*.csv"))
    assert [report["refused"] for report in cli("ingest", *files, "-c", config, *JSON).json()] == [0, 0]
    for point in columns:
        rows = [
            row for row in cli("readings", "--point", point, "-c", config, *JSON).json() if not row["flag"]
        ]
        steps = [
            b["displacement_mm"] - a["displacement_mm"]
            for a, b in pairwise(rows)
            if a["time"][5:7] == "09" and b["time"][5:7] == "10"
        ]
        assert steps and max(map(abs, steps)) <= 2.001
    # Metres in all, which also shows that the centimetres in the column's name were understood.
    assert rows[-1]["displacement_mm"] > 5000
    levels = {row["level"] for row in cli("backtest", *files, "--every", "7d", "-c", config, *JSON).json()}
    assert {"green", "yellow"} <= levels


@pytest.mark.parametrize("name", ["rover_rtk.pos", "generated_enu_gpst.pos", "generated_xyz_weektow.pos"])
def test_a_fixed_antenna_stays_put(cli, tmp_path, shared_data, name):
    config = write_station(
        tmp_path, slope_table(points=["A"], keys="azimuth_deg = 0\ndip_deg = 30", point_keys="noise_mm = 5")
    )
    path = shared_data / "loggers" / name
    cli("ingest", path, "-c", config)
    good = [row["displacement_mm"] for row in cli("readings", "-c", config, *JSON).json() if not row["flag"]]
    assert len(good) > 100 and max(map(abs, good)) < 25
    assert {row["level"] for row in cli("backtest", path, "-c", config, *JSON).json()} <= {"green", "blue"}


def test_the_finite_element_slope_is_red_before_its_limit_point(cli, shared_data):
    folder = shared_data / "finite-element-slope"
    rows = cli("backtest", folder / "readings.csv", "-c", folder / "station.toml", *JSON).json()
    assert "red" in [row["level"] for row in rows[:-1]]
    assert "red" not in [row["level"] for row in rows[: len(rows) // 2]]
