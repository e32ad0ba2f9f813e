"""The time of failure by Fukuzono's inverse-velocity method.

If 1/v falls along a line to zero at t_f, the displacement is u = a - A ln(t_f - t). That curve is fitted
to the displacements themselves: differencing and inverting noisy readings would bias the line.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from monitor.config.movement import MovementSettings
from monitor.movement.velocity import Mask, Motion
from monitor.movement.windows import DOUBT_SIGMAS, Floats, Windows

# The curve has three parameters; two more samples are the least that can contradict it.
_FEWEST_SAMPLES = 5
_WINDOW_GROWTH = 1.3
# At a point that was moving all along the onset is recognised late, so its windows may start before it.
_BEYOND_ONSET = 1.7
# The latest behaviour says most about the end, so the shortest windows that fit make the forecast.
_WINDOWS_USED = 4
_TRIAL_STEPS = np.linspace(0.0, 1.0, 56)
# Where a change of rate is tried, in samples back: close together at first, where a step would be.
_KINK_PLACES = np.concatenate((np.arange(1, 8, 0.5), 8 * 1.15 ** np.arange(26)))
# The window also holds the forecasts of these exponents of Voight's law, if they fit. Fukuzono's is 2.
_OTHER_EXPONENTS = (1.6, 2.4)
# A forecast reaches at most this many of its window's lengths ahead.
_FURTHEST_REACH = 3.0
# Real slopes are not smooth: beyond noise, the curve may miss this share of what a straight line misses.
_UNEXPLAINED_SHARE = 0.05
# A point that falls below this share of the curve's velocity has slowed, and the forecast is withdrawn.
_LEAST_PACE = 0.8
# The rise in chi-square that bounds a 95 % interval.
_INTERVAL_CHI_SQUARE = 4.0
# Few slopes follow the law exactly, so the window spans at least this factor either way in time left.
_LEAST_SPREAD = 1.5


@dataclass(frozen=True, slots=True)
class Forecast:
    """Days from the point's last reading."""

    days: float
    earliest_days: float
    latest_days: float
    # The most samples over which the curve fits better than a single change of rate would; else zero.
    curved_samples: int


def forecast_failure(
    windows: Windows, row: int, motion: Motion, onset: int, settings: MovementSettings
) -> Forecast | None:
    """None unless the movement since the onset follows the curve and is not slowing."""
    gradual = min(motion.creep, motion.slowest) >= settings.velocity_mm_d.blue
    count = round((onset + 1) * (_BEYOND_ONSET if gradual else 1))
    count = min(max(count, _FEWEST_SAMPLES), windows.samples[row])
    if onset < 2 or count < _FEWEST_SAMPLES:
        return None
    age, travel = windows.age_d[row, :count], windows.travel_mm[row, :count]
    sizes = _window_sizes(count)
    within = np.arange(count)[:, None] < sizes
    span = age[sizes - 1]
    # How far the readings sag below the line that joins a window's ends: a daily swing sags too.
    bent = ((travel[:, None] - age[:, None] * (travel[sizes - 1] / span)) * within).max(axis=0)
    fits = _Fits(age, travel, windows.weight[row, :count, None] * within)
    freedom, significant = sizes - 3, settings.clear_sigmas**2
    possible = (bent > windows.wander_mm[row] / 2) & (fits.straight > significant + freedom / 2)
    if not possible.any():
        return None

    soonest = age[1] / 10
    trials = soonest * (2 * _FURTHEST_REACH * age[-1] / soonest) ** _TRIAL_STEPS
    logs = np.log1p(age / trials[:, None])
    misfits = fits.with_shapes(logs)
    days, misfit = _minimum(trials, misfits)
    noise_allows = freedom + DOUBT_SIGMAS * np.sqrt(2 * freedom)
    kinked = fits.with_kinks()
    # Steady creep and one step at the newest reading bend a window too.
    no_step = (kinked[0] > noise_allows + significant) | (kinked[0] > misfit + DOUBT_SIGMAS**2)
    fitting = np.flatnonzero(
        possible
        & no_step
        & (fits.straight - misfit > significant)
        & (misfit < noise_allows + _UNEXPLAINED_SHARE * fits.straight)
        & (days < _FURTHEST_REACH * span)
        & _keeps_pace(windows, row, motion, sizes, days)
    )
    if not len(fitting):
        return None

    used = fitting[:_WINDOWS_USED]
    best = median(days[used].tolist())
    allowed = misfit + _INTERVAL_CHI_SQUARE * np.maximum(misfit / freedom, 1.0)
    plausible = days[used].tolist() + trials[(misfits <= allowed)[:, used].any(axis=1)].tolist()
    for exponent in _OTHER_EXPONENTS:
        # Under Voight's law the displacement is a power of the time left.
        powers = np.expm1(logs * ((exponent - 2) / (exponent - 1)))
        other_days, other_misfit = _minimum(trials, fits.with_shapes(powers))
        plausible += other_days[used][(other_misfit <= allowed)[used]].tolist()
    plausible += [best / _LEAST_SPREAD, best * _LEAST_SPREAD]
    curved = fitting[(kinked.min(axis=0) - misfit)[fitting] > _INTERVAL_CHI_SQUARE]
    return Forecast(best, min(plausible), max(plausible), int(sizes[curved].max(initial=0)))


def _keeps_pace(windows: Windows, row: int, motion: Motion, sizes: NDArray[np.intp], days: Floats) -> Mask:
    """Whether the point is moving as fast as each window's curve says that it should be by now."""
    age, travel = windows.age_d[row], windows.travel_mm[row]
    recent_d = age[motion.window + 1]
    expected = travel[sizes - 1] / np.log1p(age[sizes - 1] / days) * np.log1p(recent_d / days) / recent_d
    return np.asarray(motion.velocity + windows.error_mm_d[row, motion.window] >= _LEAST_PACE * expected)


def _window_sizes(count: int) -> NDArray[np.intp]:
    sizes = [_FEWEST_SAMPLES]
    while sizes[-1] < count:
        sizes.append(min(round(sizes[-1] * _WINDOW_GROWTH), count))
    return np.array(sizes)


def _minimum(trials: Floats, misfits: Floats) -> tuple[Floats, Floats]:
    """Each window's best trial and its misfit, refined by a parabola through the nearest three."""
    columns = np.arange(misfits.shape[1])
    best = np.minimum(np.maximum(misfits.argmin(axis=0), 1), len(trials) - 2)
    before, at, after = misfits[best - 1, columns], misfits[best, columns], misfits[best + 1, columns]
    slope, curvature = (after - before) / 2, before - 2 * at + after
    shift = np.minimum(np.maximum(-slope / np.maximum(curvature, 1e-12), -1.0), 1.0)
    lowest = at + shift * (slope + shift * curvature / 2)
    return trials[best] * (trials[1] / trials[0]) ** shift, np.maximum(lowest, 0.0)


class _Fits:
    """Weighted least squares over several windows at once. Every result is a chi-square for each window."""

    def __init__(self, age: Floats, travel: Floats, weights: Floats) -> None:
        self._age, self._weights = age, weights
        self._total = weights.sum(axis=0)
        centred_age = age[:, None] - age @ weights / self._total
        centred_travel = travel[:, None] - travel @ weights / self._total
        self._weighted_age, self._weighted_travel = weights * centred_age, weights * centred_travel
        self._age_spread = age @ self._weighted_age
        self._constant = travel @ self._weighted_travel
        self._velocity = age @ self._weighted_travel / self._age_spread
        self.straight: Floats = self._constant - self._velocity**2 * self._age_spread

    def with_shapes(self, shapes: Floats) -> Floats:
        """Of a constant plus a multiple of one shape, for each row of `shapes`."""
        return np.asarray(self._constant - (shapes @ self._weighted_travel) ** 2 / self._spread(shapes))

    def with_kinks(self) -> Floats:
        """Of two straight lines, for each place where they might meet. The first row is a last step alone."""
        samples = np.arange(len(self._age))
        kinks = np.interp(_KINK_PLACES[samples[-1] > _KINK_PLACES], samples, self._age)
        shapes = np.minimum(self._age, kinks[:, None])
        along_age = shapes @ self._weighted_age
        spread = self._spread(shapes)
        own_spread = spread - along_age**2 / self._age_spread
        # A kink at or before a window's start is just its straight line.
        own_spread[own_spread < 1e-9 * spread] = np.inf
        gain = (shapes @ self._weighted_travel - self._velocity * along_age) ** 2 / own_spread
        return np.asarray(self.straight - gain)

    def _spread(self, shapes: Floats) -> Floats:
        return np.asarray(shapes**2 @ self._weights - (shapes @ self._weights) ** 2 / self._total)
