"""The slab's equilibrium as the weakening band advances, up to the point where none is left."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dptsv

from monitor.mechanics import ShearLaw, Slab, Weakening
from monitor.mechanics.numerics import Array


@dataclass(frozen=True)
class ElasticSlab:
    """E′ d u″ = k(x) τ(u) − ρ g d sin α, with u′ = 0 at both ends."""

    slab: Slab
    law: ShearLaw
    weakening_limit: float  # H
    band_width: float  # Δx, m
    modulus: float  # E′ = E/(1 − ν²), Pa
    initial_stage: float  # m

    def weakening(self, stage: float) -> Weakening:
        return Weakening(stage, self.band_width, self.weakening_limit)


@dataclass(frozen=True, eq=False)
class SlabPath:
    stages: Array
    slips: Array  # a row for each stage, at the centres of equal cells
    has_limit: bool  # False if the slab still stands with its whole bed weakened


def follow(model: ElasticSlab, stages: int, cells: int) -> SlabPath | None:
    """Solutions from the initial stage to the last that has one, or None if the first has none."""
    solver = _Solver(model, cells)
    intact, weakened = -model.band_width, model.slab.length + model.band_width / 2
    start = solver.solve(intact, np.zeros(cells))
    if start is None:
        return None
    reached, start = solver.advance(intact, start, model.initial_stage)
    if reached < model.initial_stage:
        return None
    last, at_last = solver.advance(reached, start, weakened)
    has_limit = last < weakened
    # Slip grows as the square root of the distance to a limit point, so the stages crowd toward one.
    targets = reached + (last - reached) * (1 - np.linspace(1, 0, stages) ** (2 if has_limit else 1))
    found = [(reached, start)]
    for target in targets[1:-1].tolist():
        found.append(solver.advance(*found[-1], target))
    found.append((last, at_last))
    return SlabPath(np.array([stage for stage, _ in found]), np.array([slip for _, slip in found]), has_limit)


class _Solver:
    def __init__(self, model: ElasticSlab, cells: int) -> None:
        self._model = model
        spacing = model.slab.length / cells
        self._distance = (np.arange(cells) + 0.5) * spacing
        self._coupling = model.modulus * model.slab.thickness / spacing**2
        self._diagonal = np.full(cells, 2 * self._coupling)
        self._diagonal[[0, -1]] = self._coupling
        self._beside = np.full(cells - 1, -self._coupling)

    def advance(self, stage: float, slip: Array, target: float) -> tuple[float, Array]:
        """Continue toward `target`, halving the step where it fails; returns how far that got."""
        longest = self._model.slab.length / 8
        step, growth = longest, 1.0
        while stage < target and step > 2e-6 * self._model.slab.length:
            trial = min(stage + step, target)
            solved = self.solve(trial, slip)
            if solved is None:
                step, growth = (trial - stage) / 2, 1.0
            else:
                stage, slip = trial, solved
                step, growth = min(step * growth, longest), 2.0
        return stage, slip

    def solve(self, stage: float, start: Array) -> Array | None:
        """Newton's method from a nearby solution. None if there is no stable one on the same branch."""
        law, slip = self._model.law, start
        coefficient = self._model.weakening(stage).at(self._distance)
        for _ in range(25):
            unbalanced = self._model.slab.driving_stress - coefficient * law.stress(slip)
            thrust = self._coupling * (slip[1:] - slip[:-1])
            unbalanced[:-1] += thrust
            unbalanced[1:] -= thrust
            # This solver refuses a matrix that is not positive definite: an unstable state.
            *_, change, refused = dptsv(
                self._diagonal + coefficient * law.stiffness(slip), self._beside, unbalanced
            )
            size = float(np.abs(change).max())
            # A long leap would land on another branch, such as sliding at the residual stress.
            if refused or not size < law.peak_slip:
                return None
            slip = np.maximum(slip + change, 0)
            if size < 1e-5 * law.peak_slip:
                return np.asarray(slip)
        return None
