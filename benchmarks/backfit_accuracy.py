"""How well the back-fit finds a known stage."""

import csv
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.backfit_coverage import Trial, simulate
from benchmarks.plain_backfit import PlainSlope
from benchmarks.validation_row import Row
from monitor.config.models import Uncertainty
from monitor.config.slope import Slope
from monitor.stability.model import SlopeModel
from monitor.stability.result import PointSlip, Stability


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _finite_element_fits(folder: Path, modulus_error: float) -> tuple[Slope, list[Stability]]:
    settings = tomllib.loads((folder / "station.toml").read_text(encoding="utf-8"))["slopes"][0]
    settings["slip_zone"]["shear_modulus_mpa"] *= 1 + modulus_error
    slope = Slope.model_validate(settings)
    epochs = [
        [
            PointSlip(at.id, at.chainage_m or 0.0, float(row[at.id]), 0.0, at.noise_mm, False)
            for at in slope.points
        ]
        for row in _table(folder / "readings.csv")
    ]
    return slope, list(map(SlopeModel(slope).evaluate, epochs))


def finite_element_rows(data: Path) -> Iterator[Row]:
    """Red must come before the record's last epoch, at which the slab still stands."""
    folder, name = data / "finite-element-slope", "finite-element slope (simulated)"
    truth = np.array([float(row["stage_m"]) for row in _table(folder / "truth.csv")])
    slope, fits = _finite_element_fits(folder, 0.0)
    errors = np.abs(np.array([fit.stage_m for fit in fits], dtype=float) - truth) / (slope.length_m or 1)
    close = int(np.sum(errors <= 0.03))
    result = f"{close} of {truth.size} epochs; the worst error is {100 * errors.max():.1f} %"
    yield Row(name, "b within 3 % of the length at nine epochs in ten", result, close >= 0.9 * truth.size)

    threshold = slope.thresholds.locking_factor.red
    red = [fit.fit_status == "beyond_limit" or (fit.locking_factor or np.inf) < threshold for fit in fits]
    result = "never red"
    if any(red):
        first = red.index(True)
        result = f"red {truth.size - 1 - first} epochs before the last, at a true b of {truth[first]:.0f} m"
        result += f"; the last is at {truth[-1]:.0f} m"
    yield Row(name, "red before the limit point", result, any(red[:-1]))

    for error in (-0.1, 0.1):
        bounds = np.array(
            [(fit.stage_low_m, fit.stage_high_m) for fit in _finite_element_fits(folder, error)[1]]
        )
        held = int(np.sum((bounds[:, 0] <= truth) & (truth <= bounds[:, 1])))
        target = f"with G wrong by {100 * error:+.0f} %, the interval holds b at most epochs"
        yield Row(name, target, f"{held} of {truth.size} epochs", held > truth.size / 2)


def century_row(data: Path) -> Row:
    """Each prism's last reading (de Wit 2025, doi:10.5281/zenodo.15003054). b needs no strength."""
    last = {row["unidad"]: float(row["valor"]) for row in _table(data / "century-pit" / "readings.csv")}
    points = [
        PointSlip(row["prism"], float(row["chainage_east_m"]), last[row["prism"]], 0.0, 1.0, False)
        for row in _table(data / "century-pit" / "prisms.csv")
    ]
    length = max(point.chainage_m for point in points)
    fit = SlopeModel(PlainSlope(length=length, reference_slip=0.04).settings()).evaluate(points)
    found = fit.stage_m is not None and 177.4 < fit.stage_m < 240.2
    result = f"b = {fit.stage_m:.0f} m ({fit.stage_low_m:.0f} to {fit.stage_high_m:.0f}), `{fit.fit_status}`"
    return Row("Century pit (real)", "with u0 = 0.04 m and m = 3, b between 177 and 240 m", result, found)


def _coverage_row(name: str, trials: Sequence[Trial], *, judged: bool = False) -> Row:
    stage, factor = 100 * np.mean([(trial.stage_held, trial.factor_held) for trial in trials], axis=0)
    result = f"b {stage:.1f} %, locking factor {factor:.1f} % of {len(trials)} slopes"
    if judged:
        return Row(
            name,
            "the 90 % intervals cover 85 to 97 %",
            result,
            bool(min(stage, factor) >= 85 and max(stage, factor) <= 97),
        )
    return Row(name, "", result, None)


def coverage_rows(count: int = 2000) -> Iterator[Row]:
    trials = simulate(count, Uncertainty(), seed=1)
    yield _coverage_row("slip-method slopes (simulated)", trials, judged=True)
    yield _coverage_row("of those, with 1 to 3 points", [trial for trial in trials if trial.points <= 3])
    yield _coverage_row(
        "of those, with noise over 3 % of the peak slip", [t for t in trials if t.noise_share > 0.03]
    )
    for shape in sorted({trial.shape for trial in trials}):
        yield _coverage_row(
            f"of those, profile: {shape}", [trial for trial in trials if trial.shape == shape]
        )
    known = Uncertainty.model_validate({key: 0 for key in Uncertainty.model_fields if key != "profile_pct"})
    name = "slip-method slopes with exact parameters: noise and spacing alone (simulated)"
    yield _coverage_row(name, simulate(count // 2, known, seed=2))


def rows(folder: Path) -> list[Row]:
    """The rows that need the data folder are left out if it is not there."""
    on_files = [*finite_element_rows(folder), century_row(folder)] if folder.is_dir() else []
    return [*on_files, *coverage_rows()]
