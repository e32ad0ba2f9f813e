"""Points that have stopped reporting. Slip only accumulates, so a last value is a lower bound."""

from collections.abc import Callable, Sequence

import numpy as np

from monitor.backfit.estimate import Fitted, Observation, TooFewPointsError


def fit_with_bounds(
    fit: Callable[[Sequence[Observation]], Fitted],
    fresh: Sequence[Observation],
    stale: Sequence[Observation],
    length: float,
) -> tuple[Fitted, list[int]]:
    """Fit the fresh points, keeping a stale one only while leaving it out would look safer.

    Returns the fit and the indices of the stale points that it holds.
    """
    if not (fresh and stale):
        return fit(fresh), []
    try:
        without = fit(fresh)
    except TooFewPointsError:
        # What is left cannot confirm old values, so they count only if they show weakening.
        held = fit([*fresh, *stale])
        if held.weakening is None:
            raise
        return held, list(range(len(stale)))
    expected = without.slip_at(np.array([point.distance / length for point in stale]))
    binding = [index for index, point in enumerate(stale) if point.slip > expected[index]]
    fastest = max(point.slip for point in fresh)
    kept = [index for index, point in enumerate(stale) if index in binding or point.slip > fastest]
    if not kept:
        return without, []
    held = fit([*fresh, *(stale[index] for index in kept)])
    return (held, kept) if binding or held.factors.locking < without.factors.locking else (without, [])
