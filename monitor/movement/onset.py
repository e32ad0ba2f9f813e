"""When a point left its steady creep."""

import math

import numpy as np

from monitor.config.movement import MovementSettings
from monitor.movement.velocity import Motion
from monitor.movement.windows import Windows

# A lull that loses this many standard deviations against the reference rate ends an episode.
_LULL_SIGMAS = 6.0


def find_onset(windows: Windows, row: int, motion: Motion, settings: MovementSettings) -> int | None:
    """The index of the last sample before the acceleration, or None if the point is not accelerating.

    This is the cumulative-sum estimate of a change point: the moment since which the point has gained most
    on a reference rate, which is the steady rate at the edge of the tangent angle's dead band.
    """
    # After a surge the older half of the record is no steady rate, and must not hide the next onset.
    steady = max(min(motion.creep, motion.slowest), settings.least_creep_mm_d)
    reference = steady * math.tan(math.radians(settings.tangent_angle_deg.blue))
    if not (motion.quickening or motion.above_creep) or motion.velocity <= reference:
        return None
    noise_mm = windows.noise_mm[row]
    gain_mm = windows.travel_mm[row] - reference * windows.age_d[row]
    lull = np.maximum.accumulate(gain_mm) - gain_mm > max(_LULL_SIGMAS * noise_mm, windows.wander_mm[row])
    if lull.any():
        gain_mm = gain_mm[: lull.argmax()]
    # Of the moments that noise cannot tell apart, the latest.
    return int((gain_mm >= gain_mm.max() - noise_mm).argmax()) or None
