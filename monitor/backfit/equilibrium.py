"""The equilibrium method: weakening comes first, and the elastic slab follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from monitor.backfit.estimate import (
    SIGNIFICANT,
    Estimate,
    Observation,
    Spread,
    Status,
    TooFewPointsError,
    has_moved,
    judge_misfit,
)
from monitor.backfit.sampling import Uncertainty, factor_interval, interval, noise_draws
from monitor.backfit.slab_path import ElasticSlab
from monitor.backfit.table import Table, build_table, cosines
from monitor.mechanics.locking import factors_on_grid, sample_profile
from monitor.mechanics.numerics import Array


@dataclass(frozen=True)
class EquilibriumEstimate(Estimate):
    moved: Array  # the cosine terms of the slip since the initial stage
    observations: Array  # rows of share of the length, slip and noise

    def slip_at(self, share: Array) -> Array:
        return self.moved @ cosines(share, self.moved.size)


@dataclass(frozen=True)
class EquilibriumMethod:
    """Finds the stage whose equilibrium best matches the slip measured since the initial stage."""

    model: ElasticSlab
    uncertainty: Uncertainty

    def fit(self, observations: Sequence[Observation]) -> EquilibriumEstimate:
        """The best estimate alone."""
        if not observations:
            raise TooFewPointsError("no point with a chainage is reporting")
        model, table = self.model, self._table()
        distance, slip, noise = np.array(observations).T
        share = distance / model.slab.length
        basis = cosines(share, table.initial.size)
        weights = noise**-2
        evidence = SIGNIFICANT / math.sqrt(weights.sum())
        path = table.moved @ (basis / noise)
        places = _nearest(path[None], (slip / noise)[None])
        if not has_moved(observations) and weights @ slip / weights.sum() < evidence:
            # Noise must not choose the stage: not where all that the slab can move lies within it,
            # nor while the band is outside the slope and moves the slab by next to nothing.
            if np.linalg.norm(path[-1]) < 2 * SIGNIFICANT:
                raise TooFewPointsError("the points are too noisy to show the little that this slab can move")
            if model.initial_stage <= -model.band_width / 2:
                places = np.zeros(1)
        stage = float(_along(table.stages[None], places)[0])
        moved = _along(table.moved[None], places)[0]
        # Past the end of the table the slab is moving as a whole.
        overrun = 0.0
        if places[0] == len(table.stages) - 1:
            excess = float(weights @ (slip - moved @ basis) / weights.sum())
            overrun = excess if excess > evidence else 0.0
            moved[0] += overrun
        misfit = judge_misfit(observations, (moved @ basis).tolist())
        total = table.initial + moved
        grid, profile = sample_profile(
            lambda nodes: np.maximum(total @ _basis(nodes.tobytes(), total.size), 0),
            model.law,
            model.band_width / model.slab.length,
        )
        weakening = model.weakening(stage) if stage > -model.band_width / 2 or misfit.contradicts else None
        factors = factors_on_grid(model.slab, model.law, grid, profile, weakening)
        status: Status = "ok" if weakening else "not_started"
        if overrun and table.has_limit:
            status = "beyond_limit"
        elif overrun or misfit.contradicts:
            status = "poor_fit"
        return EquilibriumEstimate(
            status, weakening, factors, misfit.size, misfit.noise_ratio, moved, np.array([share, slip, noise])
        )

    def spread(self, estimate: EquilibriumEstimate) -> Spread:
        """Intervals, by fitting the same points with each case's own table, and the limit point."""
        table = self._table()
        share, slip, noise = estimate.observations
        # A poor fit shows that the points scatter by more than their stated noise.
        errors = noise_draws(share.size)[table.case_rows] * max(estimate.noise_ratio, 1.0)
        cases, stages, terms = table.case_moved.shape
        paths = table.case_moved.reshape(-1, terms) @ (cosines(share, terms) / noise)
        places = _nearest(paths.reshape(cases, stages, -1), slip / noise + errors)
        found, factors = _along(table.case_stages, places), _along(table.case_factors, places)
        return Spread(
            stage=interval(estimate.weakening.stage, found[1:] - found[0]) if estimate.weakening else None,
            locking_factor=factor_interval(estimate.factors.locking, factors[1:], factors[0]),
            critical_stage=float(table.stages[-1]) if table.has_limit else None,
        )

    def _table(self) -> Table:
        table = build_table(self.model, self.uncertainty)
        if table is None:
            raise ValueError(
                "with these parameters the slope has no equilibrium even at its initial stage; "
                "check the slip zone's strength and initial_stage_m"
            )
        return table


@lru_cache(maxsize=8)
def _basis(nodes: bytes, terms: int) -> Array:
    """The cosines at an integration grid's nodes, which cost more than the rest of a fit."""
    return cosines(np.frombuffer(nodes), terms)


def _nearest(paths: Array, measured: Array) -> Array:
    """For each case, the fractional index of the place on its path that is nearest the measured slip.

    `paths` is (case, stage, point) and `measured` (case, point), both in units of the noise.
    """
    steps, gaps = paths[:, 1:] - paths[:, :-1], measured[:, None] - paths[:, :-1]
    length, along, away = (
        np.einsum("csp,csp->cs", *pair) for pair in ((steps, steps), (gaps, steps), (gaps, gaps))
    )
    part = np.minimum(np.maximum(along / (length + 1e-30), 0), 1)
    best = (away - part * (2 * along - part * length)).argmin(axis=1)
    places: Array = best + part[np.arange(len(best)), best]
    return places


def _along(columns: Array, places: Array) -> Array:
    """Each case's value at its fractional index."""
    before, cases = np.minimum(places.astype(np.intp), columns.shape[1] - 2), np.arange(len(places))
    start = columns[cases, before]
    values: Array = start + ((columns[cases, before + 1] - start).T * (places - before)).T
    return values
