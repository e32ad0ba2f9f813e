"""Array types, argument checks and the integration rule that the models share."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be a finite number above zero, not {value:g}")


def require_between(low: float, high: float, **values: float) -> None:
    """Each value must be at least `low` and less than `high`."""
    for name, value in values.items():
        if not low <= value < high:
            raise ValueError(f"{name} must be at least {low:g} and below {high:g}, not {value:g}")


def logistic(argument: Array) -> Array:
    """1/(1 + exp(−z)), in a form that cannot overflow."""
    curve: Array = 0.5 + 0.5 * np.tanh(0.5 * argument)
    return curve


@dataclass(frozen=True, eq=False)
class Grid:
    """Gauss nodes on [0, 1]; `values @ weights` is the mean of a function."""

    nodes: Array
    weights: Array
    panels: int


@lru_cache(maxsize=64)
def gauss_grid(panels: int, order: int = 3, halvings: int = 0) -> Grid:
    """Equal panels of `order` nodes. The last is halved repeatedly, to resolve the locked end."""
    last = [1 - 0.5**step / panels for step in range(1, halvings + 1)]
    edges = [*(np.arange(panels) / panels), *last, 1.0]
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return Grid(
        np.concatenate([start + (end - start) * (nodes + 1) / 2 for start, end in pairwise(edges)]),
        np.concatenate([(end - start) * weights / 2 for start, end in pairwise(edges)]),
        panels,
    )
