"""Integrals of the thrust that a primer commands, on Gauss panels that follow its strength.

Equation numbers are those of Pontani.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, kernel, subkernel
from rephase.solvers.relative.primer import (
    RelativePrimer,
    combine,
    crossing,
    dot,
    influence,
    strength,
    strength_of,
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_WIDEST_PANEL = 1.5
_STRENGTH_RATIO = 1.8
"""Twelve points integrate to 1e-12 a panel this wide, over which S changes by this factor."""

_NARROWEST_PANEL = 1e-15
"""As a share of τ: no narrower panel has distinct ends."""

_FULL = 36.0
_OFF = -60.0
"""Values of (S − 1)/smoothing beyond which the throttle is 1 to rounding, or nothing beside the
least mean throttle that is solved for."""


class ThrustIntegrals(NamedTuple):
    """Integrals over τ, with a throttle σ = ψ′(S). The first two have a row for each arc."""

    burn: Array
    """∫σ: the ΔV."""
    reach: Array
    """∫σ G p/S: the change of state, and the gradient of `surplus` by the multiplier."""
    surplus: Array
    """∫ψ(S), as one element."""
    hessian: Array
    """The Hessian of `surplus`."""


@subkernel
def _nothing(arcs: int) -> ThrustIntegrals:
    return ThrustIntegrals(np.zeros(arcs), np.zeros((arcs, 6)), np.zeros(1), np.zeros((6, 6)))


@inline_subkernel
def _throttle(size: float, smoothing: float) -> tuple[float, float, float]:
    """ψ, σ and σ′: the logistic form of Eq. 22, or full thrust if there is no smoothing."""
    if smoothing == 0.0:
        return size, 1.0, 0.0
    tail = math.exp(-abs(size - 1.0) / smoothing)
    return (
        max(size - 1.0, 0.0) + smoothing * math.log1p(tail),
        (1.0 if size > 1.0 else tail) / (1.0 + tail),
        tail / (smoothing * (1.0 + tail) ** 2),
    )


@subkernel
def _add_panel(
    sums: ThrustIntegrals,
    arc: int,
    primer: RelativePrimer,
    smoothing: float,
    start: float,
    width: float,
) -> None:
    for node in range(len(_NODES)):
        tau, weight = start + 0.5 * width * (1.0 + _NODES[node]), 0.5 * width * _WEIGHTS[node]
        rows = influence(tau)
        p = combine(primer.multiplier, rows)
        size = strength_of(primer, p, tau)
        surplus, throttle, throttle_slope = _throttle(size, smoothing)
        turning = weight * throttle / size
        growing = (weight * throttle_slope - turning) / size**2
        along = (
            dot(rows[0], p), dot(rows[1], p), dot(rows[2], p),
            dot(rows[3], p), dot(rows[4], p), dot(rows[5], p),
        )  # fmt: skip
        sums.surplus[0] += weight * surplus
        sums.burn[arc] += weight * throttle
        for i in range(6):
            sums.reach[arc, i] += turning * along[i]
            for j in range(6):
                sums.hessian[i, j] += (
                    turning * dot(rows[i], rows[j]) + growing * along[i] * along[j]
                )


@inline_subkernel
def _resolved(first: float, last: float, smoothing: float) -> bool:
    """Whether one panel can span these two strengths."""
    weak, strong = min(first, last), max(first, last)
    if strong > _STRENGTH_RATIO * weak:
        return False
    from_switch = max(weak - 1.0, 1.0 - strong, 0.0)
    return smoothing == 0.0 or strong - weak <= 5.0 * smoothing + 0.6 * from_switch


@subkernel
def _add_stretch(
    sums: ThrustIntegrals,
    arc: int,
    primer: RelativePrimer,
    smoothing: float,
    start: float,
    length: float,
) -> None:
    """Add a stretch on which S is monotonic."""
    narrowest = _NARROWEST_PANEL * (abs(start) + length)
    done, width, first = 0.0, length, strength(primer, start)
    while done < length:
        width = min(width, _WIDEST_PANEL, length - done)
        last = strength(primer, start + done + width)
        if width > narrowest and not _resolved(first, last, smoothing):
            width *= 0.6
            continue
        _add_panel(sums, arc, primer, smoothing, start + done, width)
        done, width, first = done + width, max(2.0 * width, narrowest), last


@kernel
def full_thrust(
    primer: RelativePrimer, turns: Array, starts: Array, lengths: Array
) -> ThrustIntegrals:
    """The integrals with ψ = S, over arcs in order. `turns` are the primer's turning points."""
    sums, turn, no_smoothing = _nothing(len(starts)), 0, 0.0
    for arc in range(len(starts)):
        start, left = starts[arc], lengths[arc]
        while left > 0.0:
            while turn < len(turns) and turns[turn] <= start:
                turn += 1
            end = turns[turn] if turn < len(turns) else math.inf
            length = min(left, end - start)
            _add_stretch(sums, arc, primer, no_smoothing, start, length)
            start, left = end, left - length
    return sums


@kernel
def throttled(primer: RelativePrimer, turns: Array, smoothing: float) -> ThrustIntegrals:
    """The integrals with ψ = max(S − 1, 0), smoothed or not, between turning points."""
    sums = _nothing(len(turns) - 1)
    for arc in range(len(turns) - 1):
        weak, strong = turns[arc], turns[arc + 1]
        if strength(primer, weak) > strength(primer, strong):
            weak, strong = strong, weak
        off = crossing(primer, 1.0 + _OFF * smoothing, weak, strong)
        full = crossing(primer, 1.0 + _FULL * smoothing, weak, strong)
        _add_stretch(sums, arc, primer, 0.0, min(full, strong), abs(strong - full))
        sums.surplus[0] -= abs(strong - full)
        _add_stretch(sums, arc, primer, smoothing, min(off, full), abs(full - off))
    return sums
