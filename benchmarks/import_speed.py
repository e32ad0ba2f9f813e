"""A million-row CSV into SQLite as a whole command, beside pandas' `read_csv` and `to_sql`."""

import sqlite3
from contextlib import closing
from statistics import median

from benchmarks.harness import POINTS, creep, python, scratch, slopewatch, verdict, write_station

ROWS, SPIKES, ROUNDS = 1_000_000, 100, 5

_PANDAS = """
import sqlite3, sys, pandas
table = pandas.read_csv(sys.argv[1], parse_dates=["time"])
if sys.argv[3] == "SQLAlchemy":
    import sqlalchemy
    target = sqlalchemy.create_engine("sqlite:///" + sys.argv[2])
else:
    target = sqlite3.connect(sys.argv[2])
print(table.to_sql("readings", target, index=False))
"""


def main() -> None:
    times, slip_mm = creep(ROWS // len(POINTS), 10, (600, 1000))
    slip_mm[500 :: len(times) // SPIKES, 3] += 400
    seconds: dict[str, list[float]] = {"slopewatch": [], "SQLAlchemy": [], "sqlite3": []}
    with scratch() as folder:
        with (records := folder / "records.csv").open("w", encoding="utf-8") as file:
            file.write("time,point,displacement_mm\n")
            for time, values in zip(times, slip_mm.tolist(), strict=True):
                file.writelines(
                    f"{time},{point},{value:.2f}\n" for point, value in zip(POINTS, values, strict=True)
                )
        for number in range(ROUNDS):
            config = write_station(folder / str(number))
            run = slopewatch("ingest", records, "-c", config, "--format", "json")
            assert run.json()[0]["new"] == ROWS and run.json()[0]["flagged"] >= SPIKES
            seconds["slopewatch"].append(run.seconds)
            for driver in ("SQLAlchemy", "sqlite3"):
                baseline = python("-c", _PANDAS, records, config.with_name(f"{driver}.db"), driver)
                assert int(baseline.output) == ROWS
                seconds[driver].append(baseline.seconds)
        again = slopewatch("ingest", records, "-c", config, "--format", "json")
        assert again.json()[0]["repeated"] == ROWS
        with closing(sqlite3.connect(config.with_name("station.db"))) as db:
            assert db.execute("SELECT count(*) FROM readings").fetchone() == (ROWS,)
        stored_bytes = config.with_name("station.db").stat().st_size
    ours = median(seconds.pop("slopewatch"))
    print(f"ingest: {ours:.2f} s, {run.peak_mb:.0f} MB; the same file again: {again.seconds:.2f} s")
    for driver, taken in seconds.items():
        ratio = median(taken) / ours
        print(f"pandas through {driver}: {median(taken):.2f} s, {ratio:.2f}x ({verdict(ratio >= 2)})")
    print(f"store: {stored_bytes / ROWS:.0f} bytes a reading")


if __name__ == "__main__":
    main()
