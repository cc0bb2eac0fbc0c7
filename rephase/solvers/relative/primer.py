"""The primer vector p(τ) = G(τ)ᵀm of a multiplier m, and where its strength turns (Eq. 41).

Equation numbers are those of Pontani.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, kernel, subkernel

Vector: TypeAlias = tuple[float, float, float]

_SCAN_STEP = 0.4
_SCAN_POINTS = 8
"""|p|² has no harmonic above the second, so this step gives eight points to its shortest wave."""

_ROOT_ITERATIONS = 80
_RESOLUTION = 4e-16


class RelativePrimer(NamedTuple):
    """A primer vector, whose strength is S = √(|p|² + pad² + tilt τ²). Thrust is along p/S."""

    multiplier: Array
    pad: float
    """Rounds the corner that |p| has where the thrust reverses."""
    tilt: float = 0.0
    """Favours the two ends of the flight, to choose among plans of equal cost."""


@inline_subkernel
def _rows(one: float, tau: float, versine: float, sine: float) -> tuple[Vector, ...]:
    """G is linear in 1, τ, 1 − cos τ and sin τ, so their derivatives give its derivatives."""
    return (
        (-sine, 2.0 * versine, 0.0),
        (-2.0 * versine, 3.0 * tau - 4.0 * sine, 0.0),
        (0.0, 0.0, -sine),
        (one - versine, -2.0 * sine, 0.0),
        (2.0 * sine, one - 4.0 * versine, 0.0),
        (0.0, 0.0, one - versine),
    )


@inline_subkernel
def influence(tau: float) -> tuple[Vector, ...]:
    """The six rows of G(τ): the velocity columns of Θ(−τ) in Eq. 8."""
    sin, cos = math.sin(0.5 * tau), math.cos(0.5 * tau)
    return _rows(1.0, tau, 2.0 * sin * sin, 2.0 * sin * cos)


@inline_subkernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline_subkernel
def combine(m: Array, rows: tuple[Vector, ...]) -> Vector:
    """Gᵀm, skipping the zeros that uncouple the plane from its normal."""
    return (
        m[0] * rows[0][0] + m[1] * rows[1][0] + m[3] * rows[3][0] + m[4] * rows[4][0],
        m[0] * rows[0][1] + m[1] * rows[1][1] + m[3] * rows[3][1] + m[4] * rows[4][1],
        m[2] * rows[2][2] + m[5] * rows[5][2],
    )


@inline_subkernel
def strength_of(primer: RelativePrimer, p: Vector, tau: float) -> float:
    return math.sqrt(dot(p, p) + primer.pad**2 + primer.tilt * tau * tau)


@subkernel
def strength(primer: RelativePrimer, tau: float) -> float:
    return strength_of(primer, combine(primer.multiplier, influence(tau)), tau)


@subkernel
def _derivatives(primer: RelativePrimer, tau: float) -> tuple[float, ...]:
    """S² and its first four derivatives."""
    m = primer.multiplier
    half_sin, half_cos = math.sin(0.5 * tau), math.cos(0.5 * tau)
    sin, versine = 2.0 * half_sin * half_cos, 2.0 * half_sin * half_sin
    cos = 1.0 - versine
    p = combine(m, _rows(1.0, tau, versine, sin))
    p1 = combine(m, _rows(0.0, 1.0, sin, cos))
    p2 = combine(m, _rows(0.0, 0.0, cos, -sin))
    p3 = combine(m, _rows(0.0, 0.0, -sin, -cos))
    return (
        dot(p, p) + primer.pad**2 + primer.tilt * tau * tau,
        2.0 * (dot(p, p1) + primer.tilt * tau),
        2.0 * (dot(p, p2) + dot(p1, p1) + primer.tilt),
        2.0 * dot(p, p3) + 6.0 * dot(p1, p2),
        8.0 * dot(p1, p3) + 6.0 * dot(p2, p2) - 2.0 * dot(p, p2),
    )


@subkernel
def _root(primer: RelativePrimer, order: int, level: float, under: float, over: float) -> float:
    """Where a derivative of S² meets `level`, from times at which it is `under` and `over` it."""
    resolution = _RESOLUTION * max(abs(under), abs(over))
    tau = 0.5 * (under + over)
    for _ in range(_ROOT_ITERATIONS):
        derivatives = _derivatives(primer, tau)
        excess = derivatives[order] - level
        under, over = (tau, over) if excess < 0.0 else (under, tau)
        step = -excess / derivatives[order + 1]
        if abs(step) <= resolution or abs(over - under) <= resolution:
            break
        inside = (tau + step - under) * (over - tau - step) > 0.0
        tau = tau + step if inside else 0.5 * (under + over)
    return tau


@kernel
def turning_points(primer: RelativePrimer, start: float, end: float) -> Array:
    """`start`, `end` and the extrema between, so that S is monotonic from each to the next.

    Two roots too close for the scan have a root of the next derivative between them. So the roots
    of the third derivative join the scan for those of the second, and these that for the first.
    """
    count = _SCAN_POINTS + int((end - start) / _SCAN_STEP)
    scan = np.empty(count + 1)
    for k in range(count):
        scan[k] = start + (end - start) * k / count
    scan[count] = end
    for order in range(3, 0, -1):
        found = np.empty(2 * len(scan))
        found[0], count = start, 1
        was_negative = _derivatives(primer, start)[order] < 0.0
        for k in range(1, len(scan)):
            negative = _derivatives(primer, scan[k])[order] < 0.0
            if negative != was_negative:
                under, over = (scan[k], scan[k - 1]) if negative else (scan[k - 1], scan[k])
                found[count] = _root(primer, order, 0.0, under, over)
                count += 1
            if order > 1 or k == len(scan) - 1:
                found[count] = scan[k]
                count += 1
            was_negative = negative
        scan = found[:count]
    return scan


@subkernel
def crossing(primer: RelativePrimer, level: float, weak: float, strong: float) -> float:
    """Where S passes `level` on a monotonic stretch, or the end at which it comes nearest."""
    if strength(primer, weak) >= level:
        return weak
    if strength(primer, strong) <= level:
        return strong
    return _root(primer, 0, level * level, weak, strong)


@kernel
def _steering(primer: RelativePrimer, taus: Array) -> Array:
    """A row for each time: the direction p/S, then S, then dS/dτ."""
    rows = np.empty((len(taus), 5))
    for k, tau in enumerate(taus):
        p = combine(primer.multiplier, influence(tau))
        size = strength_of(primer, p, tau)
        for axis in range(3):
            rows[k, axis] = p[axis] / size
        rows[k, 3] = size
        rows[k, 4] = 0.5 * _derivatives(primer, tau)[1] / size
    return rows


class PrimerHistory(NamedTuple):
    """The primer at a number of times."""

    direction: Array
    strength: Array
    slope: Array


def steering(primer: RelativePrimer, taus: Array) -> PrimerHistory:
    rows = _steering(primer, taus)
    return PrimerHistory(rows[:, :3], rows[:, 3], rows[:, 4])
