"""Integrals of the primer along a thrust arc, at a cost that grows only as log(length).

Panels of Gauss-Legendre points are graded towards L = 0, where q can nearly vanish, and towards
the transitions of a smoothed throttle. Far from both, the integral over one revolution is a
smooth function of the revolution's number, so a block of many revolutions is summed from a few
of them by the Gauss rule for sums.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_kernel, kernel
from rephase.solvers.linear.primer import (
    EPSILON,
    greatest_ripple,
    greatest_speed,
    primer_at,
    primer_at_phase,
)

# Twelve points integrate the second harmonic over a whole revolution to 4e-12.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# Eight revolutions sum the 1/L terms of a block that doubles L to 1e-12.
_BLOCK_POINTS = 8
_BLOCK_SIZES = 2.0 ** np.arange(4, 25)
# A first panel this small a part of the arc holds nothing of the integrals but rounding.
_SMALLEST_PANEL = 1e-9


def _rule_for_sums(terms: float) -> tuple[Array, Array]:
    """Gauss nodes and weights for a sum over k = 0 … terms − 1 (Golub-Welsch, Gram polynomials)."""
    k = np.arange(1.0, _BLOCK_POINTS)
    coupling = 0.5 * k * np.sqrt((terms**2 - k**2) / (4.0 * k**2 - 1.0))
    nodes, vectors = np.linalg.eigh(np.diag(coupling, -1))
    # Exact symmetry keeps the secular term, which dwarfs the rest, exact to rounding.
    weights = vectors[0] ** 2 + vectors[0, ::-1] ** 2
    return 0.5 * (nodes - nodes[::-1] + terms - 1.0), terms * weights / weights.sum()


_BLOCK_NODES, _BLOCK_WEIGHTS = np.stack([_rule_for_sums(size) for size in _BLOCK_SIZES], axis=1)


class Integrals(NamedTuple):
    """Integrals over L, with throttle u and r = |q|. A prime is ∂/∂λ1."""

    burn: float
    """∫u: the cost."""
    reach: float
    """∫u r: half of χ, once `miss` is zero (Eq. 23)."""
    miss: float
    """∫u r′: the eccentricity left at the end (Eq. 20)."""
    miss_derivative: float
    """∫(u r″ + r′² du/dr): the derivative of `miss` by λ1."""
    coupling: float
    """∫r r′ du/dr: minus the derivative of `miss` by ln(level)."""
    reach_sensitivity: float
    """∫r² du/dr: minus the derivative of `reach` by ln(level)."""
    burn_sensitivity: float
    """∫r du/dr: minus the derivative of `burn` by ln(level)."""


@inline_kernel
def no_integrals() -> Integrals:
    """The integrals over an empty arc."""
    return Integrals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline_kernel
def add(total: Integrals, part: Integrals, weight: float) -> Integrals:
    """total + weight × part."""
    return Integrals(
        total.burn + weight * part.burn,
        total.reach + weight * part.reach,
        total.miss + weight * part.miss,
        total.miss_derivative + weight * part.miss_derivative,
        total.coupling + weight * part.coupling,
        total.reach_sensitivity + weight * part.reach_sensitivity,
        total.burn_sensitivity + weight * part.burn_sensitivity,
    )


@kernel
def integrate_burn(start: float, end: float, lambda_1: float) -> Integrals:
    """The integrals at full throttle over 0 ≤ start ≤ L ≤ end."""
    return integrate(start, end, lambda_1, 0.0, 0.0)


@kernel
def integrate(start: float, end: float, lambda_1: float, level: float, width: float) -> Integrals:
    """The integrals with the throttle [1 + tanh((|q| − level)/width)]/2 of Eq. 35.

    A `width` of zero stands for full throttle throughout.
    """
    total = no_integrals()
    longitude = start
    while longitude < end:
        block = _largest_block(longitude, end, lambda_1, level, width)
        if block >= 0:
            for k in range(_BLOCK_POINTS):
                shift = math.tau * _BLOCK_NODES[block, k]
                revolution = _panel(longitude, math.tau, shift, lambda_1, level, width)
                total = add(total, revolution, _BLOCK_WEIGHTS[block, k])
            longitude += math.tau * _BLOCK_SIZES[block]
        else:
            stop = min(end, longitude + _panel_length(longitude, end, lambda_1, level, width))
            panel = _panel(longitude, stop - longitude, 0.0, lambda_1, level, width)
            total = add(total, panel, 1.0)
            longitude = stop
    return total


@kernel
def _panel(
    start: float, length: float, shift: float, lambda_1: float, level: float, width: float
) -> Integrals:
    """One Gauss-Legendre panel, with the secular term of q moved on by `shift`."""
    total = no_integrals()
    for k in range(_NODES.size):
        phase = start + 0.5 * length * (1.0 + _NODES[k])
        q = primer_at_phase(phase + shift, phase, lambda_1)
        throttle, throttle_slope = 1.0, 0.0
        if width > 0.0:
            # The logistic form of Eq. 35 keeps its relative accuracy where the throttle is tiny.
            odds = math.exp(-2.0 * abs(q.size - level) / width)
            throttle = (1.0 if q.size > level else odds) / (1.0 + odds)
            throttle_slope = 2.0 * odds / (width * (1.0 + odds) ** 2)
        integrand = Integrals(
            burn=throttle,
            reach=throttle * q.size,
            miss=throttle * q.by_lambda,
            miss_derivative=throttle * q.by_lambda_twice + throttle_slope * q.by_lambda**2,
            coupling=throttle_slope * q.size * q.by_lambda,
            reach_sensitivity=throttle_slope * q.size**2,
            burn_sensitivity=throttle_slope * q.size,
        )
        total = add(total, integrand, 0.5 * length * _WEIGHTS[k])
    return total


@inline_kernel
def _panel_length(start: float, end: float, lambda_1: float, level: float, width: float) -> float:
    """The longest panel from `start` that stays clear of the integrands' complex singularities."""
    speed = greatest_speed(lambda_1)
    core = max(abs(lambda_1 - 2.0) / speed, _SMALLEST_PANEL * min(end, 1.0))
    # Further out they recede from the real axis only as ln L, so a whole revolution has to wait.
    length = min(max(2.0 * start, core), 0.6 + 0.25 * start, 1.5 + 0.08 * start, math.tau)
    if width > 0.0:
        # |q| may change by the width of the transition, or by part of its distance from there.
        q = primer_at(start, lambda_1)
        change = max(1.5 * width, 0.6 * abs(q.size - level))
        slope, curvature = abs(q.rise) / q.size, speed + speed**2 / q.size
        on_parabola = 2.0 * change / (slope + math.sqrt(slope**2 + 2.0 * curvature * change))
        length = min(length, max(change / speed, on_parabola, 4.0 * EPSILON * start))
    return length


@inline_kernel
def _largest_block(start: float, end: float, lambda_1: float, level: float, width: float) -> int:
    """The index in `_BLOCK_SIZES` of the longest block that may begin at `start`, or −1."""
    room = min(end - start, start)
    if width > 0.0:
        distance = abs(3.0 * start - level) - greatest_ripple(lambda_1)
        room = min(room, max(width, 0.3 * distance) / 3.0)
    block = -1
    while block + 1 < _BLOCK_SIZES.size and math.tau * _BLOCK_SIZES[block + 1] <= room:
        block += 1
    return block
