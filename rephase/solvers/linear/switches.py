"""Exact switching longitudes: where |q| crosses a level (Eq. 34).

|q| stays within a few units of 3L, so switches lie only in a window of about a revolution,
however long the coast before it and the burn after it. The window is cut at the extrema of |q|
into monotone pieces, each with at most one switch, so no burn is too short to be found.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.linear.primer import EPSILON, primer_at

# |q|² has two harmonics, and its inflections near an extremum are over a radian apart.
_SCAN_STEP = 0.5
# A level this near an extremum, relatively, is lost in rounding: the parabola there is used.
_GRAZING = 1e-13
# Bisection alone would reach rounding in fewer steps.
_MAX_ITERATIONS = 80
# The depth of a dip is stationary at an inflection, so its place is needed only roughly.
_INFLECTION_BISECTIONS = 14


class Profile(NamedTuple):
    """|q| at the ends of a window and at the extrema inside it, for one λ1."""

    lambda_1: float
    longitudes: Array
    sizes: Array


@kernel
def profile_between(start: float, end: float, lambda_1: float) -> Profile:
    """Find every extremum of |q| in the window."""
    steps = int((end - start) / _SCAN_STEP) + 1
    longitudes = np.empty(2 * steps + 2)
    longitudes[0] = start
    count = 1
    left, at_left = start, primer_at(start, lambda_1)
    for step in range(1, steps + 1):
        right = start + (end - start) * step / steps
        at_right = primer_at(right, lambda_1)
        # L = 0 is a minimum for every λ1, so a slope of zero there counts as rising.
        rising = at_left.rise >= 0.0
        if rising != (at_right.rise >= 0.0):
            longitudes[count] = _extremum(left, right, rising, lambda_1)
            count += 1
        elif rising == (at_left.bend < 0.0) and rising == (at_right.bend > 0.0):
            # The slope turns back within the step, and may cross zero twice.
            middle = _inflection(left, right, not rising, lambda_1)
            if rising != (primer_at(middle, lambda_1).rise >= 0.0):
                longitudes[count] = _extremum(left, middle, rising, lambda_1)
                longitudes[count + 1] = _extremum(middle, right, not rising, lambda_1)
                count += 2
        left, at_left = right, at_right
    longitudes[count] = end
    sizes = np.empty(count + 1)
    for k in range(count + 1):
        sizes[k] = primer_at(longitudes[k], lambda_1).size
    return Profile(lambda_1, longitudes[: count + 1], sizes)


@kernel
def burn_edges(profile: Profile, level: float) -> Array:
    """The starts and ends, in turn, of the parts of the window where |q| exceeds `level`."""
    longitudes, sizes = profile.longitudes, profile.sizes
    edges = np.empty(sizes.size + 2)
    count = 0
    # Merely touching the level is no switch.
    burning = sizes[0] > level or (sizes[0] == level and sizes[1] > level)
    if burning:
        edges[0] = longitudes[0]
        count = 1
    for piece in range(sizes.size - 1):
        if sizes[piece + 1] < level if burning else sizes[piece + 1] > level:
            edges[count] = _crossing(profile, piece, level)
            count += 1
            burning = not burning
    if burning:
        edges[count] = longitudes[-1]
        count += 1
    return edges[:count]


@kernel
def is_extremum(profile: Profile, knot: int) -> bool:
    """Whether a point of the profile is an extremum of |q|, rather than an end of the window."""
    return bool(0 < knot < profile.sizes.size - 1 or profile.longitudes[knot] == 0.0)


@kernel
def _crossing(profile: Profile, piece: int, level: float) -> float:
    """The longitude where |q| = level, on a monotone piece that spans it."""
    low, high = profile.longitudes[piece], profile.longitudes[piece + 1]
    at_low, at_high = profile.sizes[piece], profile.sizes[piece + 1]
    longitude = low + (high - low) * (level - at_low) / (at_high - at_low)
    near = piece if abs(level - at_low) < abs(level - at_high) else piece + 1
    if is_extremum(profile, near):
        vertex, size = profile.longitudes[near], profile.sizes[near]
        bend = primer_at(vertex, profile.lambda_1).bend
        offset = math.sqrt(abs((level - size) * (level + size) / bend))
        if offset < high - low:
            longitude = vertex + offset if near == piece else vertex - offset
            if abs(level - size) < _GRAZING * level:
                return float(longitude)
    for _ in range(_MAX_ITERATIONS):
        q = primer_at(longitude, profile.lambda_1)
        step = 0.5 * (level - q.size) * (level + q.size) / q.rise
        if abs(q.size - level) <= 2.0 * EPSILON * level or abs(step) <= EPSILON * longitude:
            break
        if (q.size < level) == (at_low < level):
            low = longitude
        else:
            high = longitude
        if high - low <= 2.0 * EPSILON * high:
            break
        longitude = longitude + step if low < longitude + step < high else 0.5 * (low + high)
    return float(longitude)


@kernel
def _extremum(low: float, high: float, rising: bool, lambda_1: float) -> float:
    """The zero of d|q|/dL in a bracket, at whose lower end |q| is `rising` or not."""
    longitude = 0.5 * (low + high)
    for _ in range(_MAX_ITERATIONS):
        q = primer_at(longitude, lambda_1)
        step = -q.rise / q.bend
        if abs(step) <= math.sqrt(EPSILON) and low <= longitude + step <= high:
            return longitude + step
        if (q.rise >= 0.0) == rising:
            low = longitude
        else:
            high = longitude
        longitude = longitude + step if low < longitude + step < high else 0.5 * (low + high)
    return longitude


@kernel
def _inflection(low: float, high: float, convex: bool, lambda_1: float) -> float:
    """The inflection of |q|² in a bracket, at whose lower end it is `convex` or not."""
    for _ in range(_INFLECTION_BISECTIONS):
        middle = 0.5 * (low + high)
        if (primer_at(middle, lambda_1).bend > 0.0) == convex:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)
