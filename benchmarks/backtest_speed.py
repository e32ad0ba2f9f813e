"""Back-tests of hourly readings at ten points with every model on, as whole commands."""

from benchmarks.harness import creep, scratch, slopewatch, verdict, wide_lines, write_station

HOURS_A_YEAR = 8760


def main() -> None:
    with scratch() as folder:
        config, records = write_station(folder), folder / "records.csv"
        for years in (0.5, 1, 2):
            count = int(years * HOURS_A_YEAR)
            records.write_text("".join(wide_lines(*creep(count, 60, (600, 1606.7)))), encoding="utf-8")
            run = slopewatch("backtest", records, "-c", config, "--format", "json")
            rows = run.json()
            assert (
                len(rows) == count
                and rows[-1]["level"] == "red"
                and abs(rows[-1]["locking_factor"] - 1) < 0.01
            )
            assert all(
                row[name] is not None
                for row in rows
                for name in ("stage_low_m", "buckling_margin", "block_factor")
            )
            target = f" ({verdict(run.seconds < 30)})" if years == 1 else ""
            print(f"{years:g} years: {run.seconds:.1f} s, {1000 * run.seconds / count:.2f} ms a step{target}")


if __name__ == "__main__":
    main()
