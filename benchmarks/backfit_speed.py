"""How fast the back-fit is, beside a plain SciPy version: `python -m benchmarks.backfit_speed`.

The profiles are simulated: ten points with 2 mm of noise on Jiweishan, straight and curved.
Times are CPU times.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from benchmarks.plain_backfit import Array, PlainSlope, plain_band, plain_locking_factor, plain_profile
from monitor.stability.model import SlopeModel
from monitor.stability.parts import parts_of
from monitor.stability.result import PointSlip, Stability

SLOPE = PlainSlope()
CHAINAGE = np.linspace(0, 540, 10)
NOISE_M = 0.002
ROCK = {"modulus_gpa": 50, "tensile_modulus_gpa": 3.2, "poisson": 0.25, "compressive_strength_mpa": 80}
BLOCK = {
    "outline_m": [[0, 0], [610, 0], [610, 81.22], [0, 81.22]],
    "segments": [{"length_m": 610, "normal_stiffness_mpa_m": 150, "cohesion_kpa": 300, "friction_deg": 30}],
}

Given = TypeVar("Given")
Result = TypeVar("Result")


class Row(NamedTuple):
    work: str
    target: str
    result: str
    met: bool


def _timed(work: Callable[[Given], Result], inputs: Sequence[Given]) -> tuple[float, list[Result]]:
    """Milliseconds a call, and the results."""
    start = time.process_time()
    results = [work(given) for given in inputs]
    return 1000 * (time.process_time() - start) / len(inputs), results


def _profiles(count: int, least: float, most: float) -> list[Array]:
    random = np.random.default_rng(7)
    return [
        rear * (1 - CHAINAGE / SLOPE.length) ** random.uniform(0.7, 1.5)
        + random.normal(0, NOISE_M, CHAINAGE.size)
        for rear in np.linspace(least, most, count)
    ]


def _points(slip: Array) -> list[PointSlip]:
    pairs = zip(CHAINAGE.tolist(), slip.tolist(), strict=True)
    return [PointSlip(f"P{at:g}", at, 1000 * value, 0.0, 1000 * NOISE_M, False) for at, value in pairs]


def _plain(slip: Array) -> tuple[float, float, float]:
    profile = plain_profile(SLOPE, CHAINAGE, slip, np.full(CHAINAGE.size, NOISE_M))
    stage, band = plain_band(SLOPE, profile)
    return stage, band, plain_locking_factor(SLOPE, profile, stage, band)


def _against_scipy() -> Row:
    parts, profiles = parts_of(SLOPE.settings()), _profiles(60, 0.6, 1.7)

    def ours(points: list[PointSlip]) -> tuple[float, float, float]:
        found = parts.method.fit([parts.observe(point) for point in points])
        return found.weakening.stage, found.weakening.band_width, found.factors.locking

    points = [_points(slip) for slip in profiles]
    ours(points[0])
    _plain(profiles[0])
    plain_ms, expected = _timed(_plain, profiles)
    ours_ms, found = _timed(ours, points * 10)
    stage, band, factor = np.abs(np.array(found[: len(points)]) - expected).max(axis=0)
    return Row(
        "back-fit and locking factor for one profile",
        "20× plain SciPy, with the same answer",
        f"{ours_ms:.2f} ms against {plain_ms:.1f} ms: {plain_ms / ours_ms:.0f}×; they differ by at most "
        f"{stage:.3f} m in b, {band:.3f} m in the band and {factor:.1e} in the factor",
        bool(plain_ms >= 20 * ours_ms and stage < 0.1 and band < 0.5 and factor < 5e-4),
    )


def _whole_evaluation(method: str, most_slip_m: float) -> Row:
    model = SlopeModel(SLOPE.settings(rock=ROCK, block=BLOCK, fit={"method": method}))
    points = [_points(slip) for slip in _profiles(1000, 0.0, most_slip_m)]
    first_ms, _ = _timed(model.evaluate, points[:1])
    results: list[Stability]
    each_ms, results = _timed(model.evaluate, points)
    complete = all(None not in (found.locking_factor_low, found.block_factor) for found in results)
    return Row(
        f"all models with intervals, {method} method",
        "1.3 ms",
        f"{each_ms:.2f} ms; the first call takes {first_ms:.0f} ms",
        complete and each_ms <= 1.3,
    )


def rows() -> list[Row]:
    return [_against_scipy(), _whole_evaluation("slip", 1.6), _whole_evaluation("equilibrium", 0.4)]


def main() -> None:
    print("| Work | Target | Result | Met |\n|---|---|---|---|")
    for row in rows():
        print("|", " | ".join(row[:-1]), "|", "yes" if row.met else "NO", "|")


if __name__ == "__main__":
    main()
