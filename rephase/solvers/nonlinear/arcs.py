"""The sequence of burns and coasts: where it violates the switching condition, and how it changes.

A flight satisfies the minimum principle only if S is positive all through its burns and negative
all through its coasts. Where it is not, an arc of the other kind is opened with zero length.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.checkpoints import checkpoint_at
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.dynamics import Switching, switching
from rephase.solvers.nonlinear.flight import Arc, Track, state_at
from rephase.solvers.nonlinear.shooting import LENGTHS, MIDDLE_F, MIDDLE_G, MIDDLE_P

_SCAN_STEP = 0.35
"""S has at most two peaks a revolution, so this step brackets each of them."""

_SAMPLES_OF_SHORT_FLIGHT = 12
_PEAK_ITERATIONS = 4


class SwitchingViolation(NamedTuple):
    """The point where S has the wrong sign by the most, and that amount."""

    excess: float
    arc: int
    offset: float


class _Probe(NamedTuple):
    """How wrong S is at an offset, how fast that grows, and for how far it surely stays right."""

    offset: float
    excess: float
    rise: float
    clear: float


@subkernel
def _worse(one: SwitchingViolation, other: SwitchingViolation) -> SwitchingViolation:
    return other if other.excess > one.excess else one


@subkernel
def _probe(track: Track, arc: Arc, trend: Switching, offset: float) -> _Probe:
    """S less a straight `trend`, signed so that positive is a violation."""
    y = state_at(track, arc, offset)
    level, slope = switching(y, arc.start + offset, track.engine)
    sign = -1.0 if arc.is_burn else 1.0
    excess = sign * (level - trend.level - trend.slope * offset)
    rise = sign * (slope - trend.slope)

    # Bounds on the slope and the curvature of S, from the periodic part of the primer.
    swing = 3.0 * (
        math.sqrt(y.lambda_f**2 + y.lambda_g**2)
        + math.sqrt(y.f**2 + y.g**2) * abs(y.lambda_p)
        + abs(y.lambda_t)
    )
    bend = swing if arc.is_burn else swing * (1.0 + swing / (4.0 * (level + y.switching_threshold)))
    depth = max(-excess, 0.0)
    clear = max(depth / swing, (math.sqrt(rise**2 + 2.0 * bend * depth) - rise) / bend)
    return _Probe(offset, excess, rise, clear)


@subkernel
def _scan(
    track: Track, index: int, trend: Switching, begin: float, end: float
) -> SwitchingViolation:
    """The highest peak of the excess between two offsets of an arc."""
    arc = track.arcs[index]
    flight_length = track.arcs[-1].start + track.arcs[-1].length - track.arcs[0].start
    fine_step = min(_SCAN_STEP, flight_length / _SAMPLES_OF_SHORT_FLIGHT)
    worst = SwitchingViolation(0.0, index, begin)
    here = _probe(track, arc, trend, begin)
    steps = 0
    while here.offset + here.clear < end:
        checkpoint_at(steps)
        steps += 1
        there = top = _probe(track, arc, trend, min(here.offset + max(fine_step, here.clear), end))
        if here.rise > 0.0 > there.rise and here.clear < fine_step:
            low, high = here, there
            for _ in range(_PEAK_ITERATIONS):
                share = low.rise / (low.rise - high.rise)
                top = _probe(track, arc, trend, low.offset + share * (high.offset - low.offset))
                low, high = (top, high) if top.rise > 0.0 else (low, top)
        worst = _worse(worst, SwitchingViolation(top.excess, index, top.offset))
        here = there
    return worst


@subkernel
def worst_violation(track: Track) -> SwitchingViolation:
    """Where S most contradicts the arcs that were flown.

    S is measured from the straight line through its values at the switches, so the answer makes
    sense before they have converged to zero. On a coast the primer gains the same vector at each
    return to a longitude, so its size peaks in the first or the last revolution.
    """
    worst = SwitchingViolation(0.0, 0, 0.0)
    last = len(track.arcs) - 1
    for index, arc in enumerate(track.arcs):
        if arc.length == 0.0:
            continue
        entry = _level_entering(track, max(index, 1))
        leave = _level_entering(track, min(index + 1, last))
        trend = Switching(entry, (leave - entry) / arc.length)
        window = arc.length if arc.is_burn or arc.length <= 2.0 * math.tau else math.tau
        worst = _worse(worst, _scan(track, index, trend, 0.0, window))
        if window < arc.length:
            worst = _worse(worst, _scan(track, index, trend, arc.length - window, arc.length))
    return worst


@subkernel
def _level_entering(track: Track, index: int) -> float:
    arc = track.arcs[index]
    return float(switching(track.nodes[arc.first_node].state, arc.start, track.engine).level)


@subkernel
def open_arc(unknowns: Array, violation: SwitchingViolation) -> Array:
    """The same flight, with an arc of zero length at the point of the violation."""
    place = LENGTHS + violation.arc
    rest = unknowns[place] - violation.offset
    added = 1 if place == len(unknowns) - 1 and rest == 0.0 else 2
    opened = np.zeros(len(unknowns) + added)
    for old in range(len(unknowns)):
        opened[old if old <= place else old + added] = unknowns[old]
    opened[place] = violation.offset
    opened[place + added] = rest
    return opened


@subkernel
def close_arc(unknowns: Array, arc: int, lambda_t: float) -> Array:
    """The same flight without `arc`, which has shrunk to nothing.

    A flight never starts with a coast: waiting on the circle costs the same at the end, and
    allowing both would leave the timing undetermined. If the first burn goes, the flight is
    turned back through the coast behind it.
    """
    z = [unknown for unknown in unknowns]  # noqa: C416 (Numba has no list(array))
    place = LENGTHS + arc
    z.pop(place)
    if arc == 0:
        wait = z.pop(place)
        cos, sin = math.cos(wait), math.sin(wait)
        z[MIDDLE_P] -= 1.5 * lambda_t * wait
        z[MIDDLE_F] = cos * unknowns[MIDDLE_F] + sin * unknowns[MIDDLE_G]
        z[MIDDLE_G] = cos * unknowns[MIDDLE_G] - sin * unknowns[MIDDLE_F]
        if (len(z) - LENGTHS) % 2 == 1:
            z.append(0.0)
        z[-1] += wait
    elif place < len(z):
        z[place - 1] += z.pop(place)
    return np.array(z)
