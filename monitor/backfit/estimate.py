"""What both methods take and give."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeVar

from monitor.mechanics import Factors, Weakening
from monitor.mechanics.numerics import Array

# A value this many standard deviations out is evidence. Noise gives it once in three million readings.
SIGNIFICANT = 5.0
# A residual that noise cannot explain is a poor fit only if it also is this share of the slip.
_TOLERATED_MISFIT = 0.15

Status = Literal["ok", "not_started", "poor_fit", "beyond_limit"]


class Observation(NamedTuple):
    """One point, in m."""

    distance: float
    slip: float
    noise: float


class TooFewPointsError(ValueError):
    """The points cannot show how far weakening has advanced."""


@dataclass(frozen=True)
class Estimate(ABC):
    """The best fit, in m."""

    status: Status
    weakening: Weakening | None  # None before weakening has started
    factors: Factors
    misfit: float  # root mean square of measured minus fitted slip
    noise_ratio: float  # the same in units of the stated noise

    @abstractmethod
    def slip_at(self, share: Array) -> Array:
        """What a point would measure, against the share of the length from the weakening end."""


@dataclass(frozen=True)
class Spread:
    """90 % intervals, and the stage at which the slope runs out of resistance, if it does."""

    stage: tuple[float, float] | None
    locking_factor: tuple[float, float]
    critical_stage: float | None


Fitted = TypeVar("Fitted", bound=Estimate)


class Method(Protocol[Fitted]):
    """A link from measured slip to weakening."""

    def fit(self, observations: Sequence[Observation]) -> Fitted: ...

    def spread(self, estimate: Fitted) -> Spread: ...


class Misfit(NamedTuple):
    size: float  # root mean square, m
    noise_ratio: float  # the residuals' size in units of the stated noise
    contradicts: bool


def judge_misfit(observations: Sequence[Observation], fitted: Sequence[float]) -> Misfit:
    """A fit is contradicted by residuals that are both beyond noise and large beside the slip."""
    count = len(observations)
    residuals = [point.slip - value for point, value in zip(observations, fitted, strict=True)]
    scaled = math.hypot(*(gap / point.noise for gap, point in zip(residuals, observations, strict=True)))
    signal = math.hypot(*(point.slip / point.noise for point in observations))
    beyond_noise = scaled > math.sqrt(count) + SIGNIFICANT
    return Misfit(
        size=math.hypot(*residuals) / math.sqrt(count),
        noise_ratio=scaled / math.sqrt(count),
        contradicts=beyond_noise and scaled > _TOLERATED_MISFIT * signal,
    )


def has_moved(observations: Sequence[Observation]) -> bool:
    return any(point.slip > SIGNIFICANT * point.noise for point in observations)
