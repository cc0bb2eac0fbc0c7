"""The level 1/λ0 at which the smoothed throttle (Eq. 35) reaches χ, for a given λ1.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.linear.primer import EPSILON, greatest_ripple
from rephase.solvers.linear.quadrature import integrate
from rephase.solvers.linear.switches import burn_edges, profile_between
from rephase.solvers.linear.trial import Trial

# This many widths below the level the throttle is 1e-20: the rest of the coast is skipped.
_CUTOFF_WIDTHS = 23.0
# The level is sought within this factor of ΔL/2. Beyond it the throttle no longer changes.
_LEVEL_RANGE = 1e20
# A step this small a part of the smoothing is linear to 1e-12, and is applied unchecked.
_LINEAR_STEP = 1e-6
# The rounding of the reach, summed over a few hundred panels.
_ROUNDING = 32.0 * EPSILON
# After this many steps, every other one is a bisection, which bounds the total.
_NEWTON_ITERATIONS = 12
_MAX_ITERATIONS = 150


@kernel
def smoothed_trial(
    half: float, chi: float, smoothing: float, lambda_1: float, level: float
) -> Trial:
    """Solve the second row of Eq. 36 on [0, half] by Newton's method on ln(reach) and ln(level)."""
    # Below `low` the throttle is fully open even at L = 0, where |q| is least.
    low = max(abs(lambda_1 - 2.0) / (1.0 + _CUTOFF_WIDTHS * smoothing), half / _LEVEL_RANGE)
    high = half * _LEVEL_RANGE
    level = min(max(level, low), high)
    stride = 4.0 * smoothing
    for iteration in range(_MAX_ITERATIONS):
        coast_end = (level * (1.0 - _CUTOFF_WIDTHS * smoothing) - greatest_ripple(lambda_1)) / 3.0
        arc = integrate(max(coast_end, 0.0), half, lambda_1, level, smoothing * level)
        excess = arc.reach - 0.5 * chi
        step = excess / arc.reach_sensitivity
        if abs(step) <= max(_LINEAR_STEP * min(smoothing, 1.0), 4.0 * EPSILON):
            break
        if excess > 0.0:
            low = level
        else:
            high = level
        if abs(excess) <= 0.5 * _ROUNDING * chi or high - low <= 2.0 * EPSILON * high:
            step = 0.0
            break
        step = math.log(2.0 * arc.reach / chi) * arc.reach / arc.reach_sensitivity
        if not abs(step) < stride:
            # Where the throttle is saturated Newton's step says only which way to go.
            step = math.copysign(stride, excess)
            stride *= 4.0
        proposal = level * math.exp(step)
        is_newton = iteration < _NEWTON_ITERATIONS or iteration % 2 == 0
        level = proposal if is_newton and low < proposal < high else math.sqrt(low * high)

    drift = arc.coupling / arc.reach_sensitivity if arc.reach_sensitivity > 0.0 else 0.0
    shortfall = arc.reach_sensitivity * step
    return Trial(
        level=level * (1.0 + step),
        burn=arc.burn - arc.burn_sensitivity * step,
        reach=arc.reach - shortfall,
        miss=arc.miss - drift * shortfall,
        miss_slope=arc.miss_derivative - drift * arc.coupling,
        level_slope=level * drift,
        edges=np.empty(0),
    )


@kernel
def half_throttle_edges(half: float, lambda_1: float, level: float) -> Array:
    """The starts and ends, in turn, of the arcs of [0, half] where the throttle is over a half."""
    margin = (greatest_ripple(lambda_1) + 1.0) / 3.0
    start, end = max(level / 3.0 - margin, 0.0), min(level / 3.0 + margin, half)
    if start >= end:
        return np.empty(0)
    edges = burn_edges(profile_between(start, end, lambda_1), level)
    if end < half:
        edges[-1] = half
    return edges
