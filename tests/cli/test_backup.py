import pytest

from tests.stations import CRITICAL_MM, DAY, jiweishan_table, linear_profile, wide_csv, write_station


@pytest.fixture
def original(cli, tmp_path, database):
    config = write_station(tmp_path / "old", jiweishan_table(), database=database)
    (tmp_path / "a.csv").write_text(wide_csv(linear_profile([1600, 1603, CRITICAL_MM]), step=DAY))
    cli("ingest", tmp_path / "a.csv", "-c", config)
    cli("cycle", "--at", "2024-03-03", "-c", config)
    assert cli("backup", tmp_path / "copy.db", "-c", config).code == 0
    return config


def contents(cli, config):
    commands = (["readings", "--all"], ["history"], ["status"], ["alerts"])
    return [cli(*command, "-c", config, "--format", "json").json() for command in commands]


def test_a_backup_is_a_whole_store(cli, tmp_path, original):
    copy = write_station(tmp_path / "new", jiweishan_table(), database="sqlite:///../copy.db")
    assert all(contents(cli, original)) and contents(cli, copy) == contents(cli, original)


def test_a_restored_station_carries_on(cli, tmp_path, database):
    old = write_station(tmp_path / "old", jiweishan_table())
    (tmp_path / "a.csv").write_text(wide_csv(linear_profile([CRITICAL_MM] * 2), step=DAY))
    cli("ingest", tmp_path / "a.csv", "-c", old)
    cli("cycle", "--at", "2024-03-01", "-c", old)
    backup = cli("backup", "-c", old).out.strip()
    new = write_station(tmp_path / "new", jiweishan_table(), database=database)
    assert cli("restore-backup", backup, "-c", new).code == 0
    assert contents(cli, new) == contents(cli, old)
    assert cli("cycle", "--at", "2024-03-02", "-c", new, "--format", "json").json()[0]["level"] == "red"


def test_neither_a_backup_nor_a_restore_overwrites_anything(cli, tmp_path, original):
    assert "exists already" in cli("backup", tmp_path / "copy.db", "-c", original).err
    assert "is not empty" in cli("restore-backup", tmp_path / "copy.db", "-c", original).err


def test_a_damaged_backup_is_refused(cli, tmp_path, original):
    content = (tmp_path / "copy.db").read_bytes()
    (tmp_path / "copy.db").write_bytes(content[:-20_000] + b"\xff" * 20_000)
    new = write_station(tmp_path / "new", jiweishan_table())
    outcome = cli("restore-backup", tmp_path / "copy.db", "-c", new)
    assert outcome.code == 1 and ("damaged" in outcome.err or "malformed" in outcome.err)
