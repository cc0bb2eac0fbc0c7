"""The level 1/λ0 at which bang-bang thrust (Eq. 33) reaches χ, for a given λ1.

A burn about a peak of |q| grows as the square root of the peak's height above the level. As
η → 1 that height falls to rounding, and no level gives the right width. The last Newton step is
therefore applied to the switches themselves, in which the reach is linear.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.linear.primer import EPSILON, greatest_ripple, primer_at
from rephase.solvers.linear.quadrature import Integrals, add, integrate_burn
from rephase.solvers.linear.switches import Profile, burn_edges, is_extremum, profile_between
from rephase.solvers.linear.trial import Trial

# A step this small a part of the way to the nearest extremum is linear to 1e-12.
_LINEAR_STEP = 1e-6
# The rounding of |q| and of its integral.
_ROUNDING = 8.0 * EPSILON
# After this many steps, every other one is a bisection, which bounds the total.
_NEWTON_ITERATIONS = 12
_MAX_ITERATIONS = 150


class _Switches(NamedTuple):
    """How the switches respond to the level. Each has the weight 1/|d|q|/dL|."""

    shifts: Array
    """dL/d(level) of each edge; zero at the ends of the window."""
    weight: float
    mean: float
    """The weighted mean of ∂|q|/∂λ1."""
    scatter: float
    """The weighted sum of squares about that mean: the switches' share of the Hessian."""


@kernel
def bang_bang_trial(half: float, chi: float, lambda_1: float, level: float) -> Trial:
    """Solve the second row of Eq. 36 on [0, half] for the level, from a guess at it."""
    profile = _switching_window(half, chi, lambda_1)
    sizes, start, end = profile.sizes, profile.longitudes[0], profile.longitudes[-1]
    beyond = integrate_burn(end, half, lambda_1)
    floor = sizes.min() if start == 0.0 else sizes[0]
    low, high = floor * (1.0 - _ROUNDING), sizes.max() if end == half else sizes[-1]
    if not level < high:
        level = high - min(0.5 * (high - low), 0.5 * chi / high)
    level = max(level, floor)

    for iteration in range(_MAX_ITERATIONS):
        edges = burn_edges(profile, level)
        burns = _integrate_burns(edges, lambda_1, beyond)
        switches = _switches(profile, edges)
        excess = burns.reach - 0.5 * chi
        if excess > 0.0:
            low = level
        else:
            high = level
        step = excess / (level * switches.weight)
        proposal, is_sound = _next_level(profile, level, step)
        is_small = abs(step) <= max(_LINEAR_STEP * _clearance(sizes, level), _ROUNDING * level)
        if is_sound and is_small:
            break
        if abs(excess) <= 0.5 * _ROUNDING * chi or (excess < 0.0 and level == floor):
            # χ is met to rounding, or even full thrust falls short of it.
            step = step if is_sound else 0.0
            break
        if high - low <= 2.0 * EPSILON * high:
            # |q| is flat to rounding across a switch, which may then go wherever χ needs it.
            step = step if math.isfinite(step) else 0.0
            break
        is_newton = iteration < _NEWTON_ITERATIONS or iteration % 2 == 0
        level = proposal if is_newton and low < proposal < high else max(0.5 * (low + high), floor)

    _move_switches(edges, switches.shifts, step, start, end)
    if end < half:
        edges[-1] = half
    shortening = switches.weight * step
    return Trial(
        level=level + step,
        burn=burns.burn - shortening,
        reach=burns.reach - shortening * level,
        miss=burns.miss - shortening * switches.mean,
        miss_slope=burns.miss_derivative + switches.scatter,
        level_slope=switches.mean,
        edges=edges,
    )


@kernel
def _switching_window(half: float, chi: float, lambda_1: float) -> Profile:
    """The profile of |q| over a window that holds every switch.

    With |q| = 3L (Eq. 41) the burn would start at L² = half² − χ/3 (Eq. 42). The ripple of |q|
    and its slowly decaying mean move that square by less than `uncertainty`.
    """
    ripple = greatest_ripple(lambda_1)
    square = max(half**2 - chi / 3.0, 0.0)
    uncertainty = 2.0 * ripple + (4.0 + 0.5 * lambda_1**2) * math.log1p(half) / 9.0
    margin = 2.0 * ripple / 3.0
    start = max(math.sqrt(max(square - uncertainty, 0.0)) - margin, 0.0)
    end = min(math.sqrt(square + uncertainty) + margin, half)
    return profile_between(start, end, lambda_1)


@kernel
def _integrate_burns(edges: Array, lambda_1: float, total: Integrals) -> Integrals:
    for k in range(0, edges.size, 2):
        total = add(total, integrate_burn(edges[k], edges[k + 1], lambda_1), 1.0)
    return total


@kernel
def _switches(profile: Profile, edges: Array) -> _Switches:
    shifts = np.zeros(edges.size)
    weight = mean = scatter = 0.0
    for k in range(edges.size):
        if profile.longitudes[0] < edges[k] < profile.longitudes[-1]:
            q = primer_at(edges[k], profile.lambda_1)
            share = q.size / max(abs(q.rise), EPSILON * q.size)
            shifts[k] = -share if k % 2 else share
            # West's update, since the weights can differ by many orders of magnitude.
            deviation = q.by_lambda - mean
            scatter += deviation**2 * share * weight / (weight + share)
            weight += share
            mean += deviation * share / weight
    return _Switches(shifts, weight, mean, scatter)


@kernel
def _move_switches(edges: Array, shifts: Array, step: float, start: float, end: float) -> None:
    """Move the edges by shifts × step, keeping the total burn if arcs vanish or collide."""
    total = kept = 0.0
    for k in range(0, edges.size, 2):
        edges[k] += shifts[k] * step
        edges[k + 1] += shifts[k + 1] * step
        total += edges[k + 1] - edges[k]
        kept += max(edges[k + 1] - edges[k], 0.0)
    for k in range(edges.size - 2, -1, -2):
        length = max(edges[k + 1] - edges[k], 0.0) * (total / kept)
        edges[k + 1] = min(edges[k + 1], end)
        edges[k] = end = max(edges[k + 1] - length, start)


@kernel
def _clearance(sizes: Array, level: float) -> float:
    """How far the level can move before a burn or a coast appears or vanishes."""
    clearance = math.inf
    for size in sizes:
        clearance = min(clearance, abs(size - level))
    return clearance


@kernel
def _next_level(profile: Profile, level: float, step: float) -> tuple[float, bool]:
    """Take Newton's step in the width of the narrowest burn or coast, rather than in the level.

    Also says whether the step is sound: finite, and leaving that width positive.
    """
    if not math.isfinite(step):
        return math.nan, False
    sizes = profile.sizes
    vertex = math.inf
    for knot in range(sizes.size):
        neighbour = sizes[knot - 1] if knot else sizes[1]
        is_cut_off = (sizes[knot] - level) * (sizes[knot] - neighbour) > 0.0
        is_nearer = abs(sizes[knot] - level) < abs(vertex - level)
        if is_extremum(profile, knot) and is_cut_off and is_nearer:
            vertex = sizes[knot]
    if vertex == math.inf:
        return level + step, True
    depth = level - vertex
    growth = 1.0 + 0.5 * step / depth
    if growth <= 0.0:
        return vertex, False
    return vertex + math.copysign(max(abs(depth) * growth**2, EPSILON * level), depth), True
