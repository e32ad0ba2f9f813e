"""The equilibrium method's table of solutions. It depends on the parameters alone, so it is built once."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from monitor.backfit.rough import Cases, draw_cases, rough_factors
from monitor.backfit.sampling import Uncertainty, draws
from monitor.backfit.slab_path import ElasticSlab, SlabPath, follow
from monitor.mechanics import ShearLaw
from monitor.mechanics.numerics import Array, gauss_grid

# (stages, cells, cosine terms). A table takes about 90 kB, so a thousand slopes fit in memory.
_FINE = (96, 192, 48)
_COARSE = (24, 64, 12)


def cosines(share: Array, terms: int) -> Array:
    """The basis in which profiles are stored: smooth, and with no gradient at either end."""
    return np.cos(np.pi * np.arange(terms)[:, None] * share)


@dataclass(frozen=True, eq=False)
class Table:
    initial: Array  # the cosine terms of the slip at the initial stage
    stages: Array
    moved: NDArray[np.float32]  # (stage, term): slip since the initial stage
    has_limit: bool
    # The same for each case of the sample in which the slope could have stood at first.
    case_rows: NDArray[np.intp]
    case_stages: Array
    case_moved: NDArray[np.float32]
    case_factors: Array


@lru_cache(maxsize=1200)
def build_table(model: ElasticSlab, uncertainty: Uncertainty) -> Table | None:
    """None if the slope has no equilibrium at its initial stage."""
    path = follow(model, *_FINE[:2])
    if path is None:
        return None
    terms = _cosine_terms(path, _FINE[2])
    cases = draw_cases(model.slab, model.law, model.weakening_limit, uncertainty)
    rows, stages, moved, factors = [], [], [], []
    for row in range(len(draws())):
        case = Cases(*(column[row : row + 1] for column in cases))
        variant = _variant(model, uncertainty, case, draws()[row])
        # A case that could not have stood is disproved by the slope itself.
        if case_path := follow(variant, *_COARSE[:2]):
            case_terms = _cosine_terms(case_path, _COARSE[2])
            rows.append(row)
            stages.append(case_path.stages)
            moved.append(case_terms - case_terms[0])
            factors.append(_factors(variant, case, case_path.stages, case_terms))
    if rows[:1] != [0]:
        return None
    return Table(
        initial=terms[0].copy(),
        stages=path.stages,
        moved=(terms - terms[0]).astype(np.float32),
        has_limit=path.has_limit,
        case_rows=np.array(rows),
        case_stages=np.array(stages),
        case_moved=np.array(moved, dtype=np.float32),
        case_factors=np.array(factors),
    )


def _cosine_terms(path: SlabPath, count: int) -> Array:
    cells = path.slips.shape[1]
    terms: Array = path.slips @ cosines((np.arange(cells) + 0.5) / cells, count).T * (2 / cells)
    terms[:, 0] /= 2
    return terms


def _variant(model: ElasticSlab, uncertainty: Uncertainty, case: Cases, errors: Array) -> ElasticSlab:
    shear_modulus, reference_slip, brittleness, limit, driving_stress = (column.item() for column in case)
    law = ShearLaw(shear_modulus, model.law.thickness, brittleness, reference_slip)
    return ElasticSlab(
        slab=replace(model.slab, density=model.slab.density * driving_stress / model.slab.driving_stress),
        law=replace(law, residual_stress=min(model.law.residual_stress, 0.999 * law.peak_stress)),
        weakening_limit=limit,
        band_width=model.band_width * math.exp(uncertainty.band_width * errors[5]),
        modulus=model.modulus * math.exp(uncertainty.modulus * errors[6]),
        initial_stage=model.initial_stage + uncertainty.initial_stage * model.slab.length * errors[7],
    )


def _factors(model: ElasticSlab, case: Cases, stages: Array, terms: Array) -> Array:
    grid = gauss_grid(16, order=2)
    slip = np.maximum(terms @ cosines(grid.nodes, terms.shape[1]), 0)
    front = replace(model.weakening(0.0), limit=0.0)
    intact = front.at(grid.nodes * model.slab.length - stages[:, None])
    return rough_factors(model.law, case, grid, slip, intact)
