"""How a shooter that detects its switches makes use of the seed's burns.

Flown in the nonlinear model, the linear costates drift, and switch far from where the seed does.
One flight along the seed's own arcs measures the drift, and saves many iterations.
"""

import math
from collections.abc import Iterable, Sequence

from benchmarks.peers import Task
from benchmarks.peers.equations import primer


def offsets(switches: Iterable[tuple[float, Sequence[float]]], task: Task) -> tuple[float, float]:
    """The changes of λp and the threshold that best make switches of these (longitude, state)."""
    count = slopes = squares = levels = products = 0.0
    for longitude, y in switches:
        threshold, mass = task.threshold, 1.0
        if task.mass_falls:
            threshold, mass = y[7], 1.0 - task.inverse_exhaust_speed * y[8]
        radial, transverse = primer(y, math.cos(longitude), math.sin(longitude))
        length = math.hypot(radial, transverse)
        level = math.sqrt(1.0 + y[0]) * length / mass - threshold
        slope = 2.0 * transverse / (length * mass)
        count, slopes, squares = count + 1.0, slopes + slope, squares + slope * slope
        levels, products = levels + level, products + slope * level
    lambda_p = (slopes * levels - count * products) / (count * squares - slopes * slopes)
    return lambda_p, (levels + slopes * lambda_p) / count
