"""Thrust to a drift orbit, coast there while J2 closes the node, and thrust to the target.

Each arc is Edelbaum's (ARS Journal 31, 1961): a straight line in the plane of v · exp(iπ/2 · i),
whose length is its ΔV. The drift orbit is the cheapest point of that plane at which the node
closes, counting the arcs' time and their own drift. Thrust never turns the node. The eccentricity
is added in quadrature, and the shadow weakens the thrust by its share at each end.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from benchmarks.peers.estimates import Array, Legs, Record, Solve
from benchmarks.peers.estimates.secular import (
    PRECESSION,
    compiled,
    eccentricity_gap,
    rates,
    shadow,
    speed_of,
    wrapped,
)

_GAUSS = 0.5 - 0.5 / math.sqrt(3.0)
"""The first of Gauss's two points on [0, 1]."""

_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))
_SECTIONS, _MOST_SECANTS = 10, 20
_CLOSED = 1e-4
"""The drift orbit is found to this share of the move."""


class Move(NamedTuple):
    """A leg in Edelbaum's plane."""

    start: complex
    target: complex
    turn: float
    """The node's whole change."""
    duration: float
    first_acceleration: float
    last_acceleration: float
    """Each at the initial mass."""
    exhaust_speed: float


def prepare(legs: Legs) -> Solve:
    _costs(legs[:1])
    return lambda: _costs(legs)


@compiled
def _costs(legs: Legs) -> Array:
    costs = np.empty(len(legs))
    for index in range(len(legs)):
        leg = legs[index]
        move = move_of(leg)
        drift = drift_orbit(move)
        gap = eccentricity_gap(leg, rates(leg["start"])[1], rates(leg["target"])[1])
        first, last = arc_times(move, drift)
        cost = math.hypot(path_length(move, drift), 0.5 * _length(move.start) * gap)
        costs[index] = cost if first + last <= move.duration else math.nan
    return costs


@compiled
def move_of(leg: Record) -> Move:
    """With the whole turns of the node that are nearest to the two orbits' mean drift."""
    start, target, duration = leg["start"], leg["target"], leg["duration"]
    first = cmath.rect(speed_of(start), 0.5 * math.pi * start["inclination"])
    last = cmath.rect(speed_of(target), 0.5 * math.pi * target["inclination"])
    start_rate, target_rate = rates(start)[0], rates(target)[0]
    gap = wrapped(target["node"] - start["node"] + 0.5 * (target_rate - start_rate) * duration)
    return Move(
        first,
        last,
        gap + 0.5 * (node_rate(first) + node_rate(last)) * duration,
        duration,
        _acceleration(leg, start, 0.0, start["node"]),
        _acceleration(leg, target, duration, target["node"] + target_rate * duration),
        leg["exhaust_speed"],
    )


@compiled
def _acceleration(leg: Record, orbit: Record, time: float, node: float) -> float:
    dark = 0.0
    if leg["sunlit_only"]:
        dark = shadow(leg, time, speed_of(orbit), orbit["inclination"], node)[1] / math.pi
    return float(leg["acceleration"] * (1.0 - dark))


@compiled
def drift_orbit(move: Move) -> complex:
    """Golden sections along the curve on which the node closes. The arcs may not fit in the time.

    The curve runs across the gradient of the node's rate, and its best point is between the ends.
    """
    middle = 0.5 * (move.start + move.target)
    speed, inclination = _length(middle), inclination_at(middle)
    gradient = complex(-7.0 * math.cos(inclination), 2.0 / math.pi * math.sin(inclination))
    gradient *= PRECESSION * speed**5 * middle
    uphill, slope = gradient / _length(gradient), _length(gradient) * move.duration
    height = -_node_miss(move, middle) / slope
    size = abs(height) + _length(move.target - move.start) + 1e-9
    # The margin is for the curve's bend, and for the turn of the gradient along the way.
    reach = abs(((move.target - middle) / uphill).imag) + 0.25 * abs(height)

    low, high, best = -reach, reach, (2.0 * _GOLDEN - 1.0) * reach
    height = _closing_height(move, middle + 1j * best * uphill, uphill, height, slope, size)
    point = middle + complex(height, best) * uphill
    for _ in range(_SECTIONS):
        side = low + high - best
        height = _closing_height(move, middle + 1j * side * uphill, uphill, height, slope, size)
        trial = middle + complex(height, side) * uphill
        if path_length(move, trial) < path_length(move, point):
            point, best, side = trial, side, best
        low, high = (side, high) if side < best else (low, side)
    return point


@compiled
def _closing_height(
    move: Move, foot: complex, uphill: complex, height: float, slope: float, size: float
) -> float:
    """How far `uphill` from `foot` the node closes, by the secant method."""
    miss = _node_miss(move, foot + height * uphill)
    for _ in range(_MOST_SECANTS):
        step = min(max(-miss / slope, -size), size)
        height += step
        if abs(step) < _CLOSED * size:
            return height
        before, miss = miss, _node_miss(move, foot + height * uphill)
        slope = (miss - before) / step if (miss - before) * step > 0.0 else slope
    return math.nan


@compiled
def _node_miss(move: Move, drift: complex) -> float:
    """Arcs that are too long are squeezed into the time, so that the search can pass over them."""
    first, last = arc_times(move, drift)
    squeeze = min(move.duration / (first + last), 1.0)
    arcs = first * _mean_rate(move.start, drift) + last * _mean_rate(drift, move.target)
    return squeeze * arcs + max(move.duration - first - last, 0.0) * node_rate(drift) - move.turn


@compiled
def arc_times(move: Move, drift: complex) -> tuple[float, float]:
    """At constant thrust, while the mass falls."""
    exhaust = move.exhaust_speed
    drifting = math.exp(-_length(drift - move.start) / exhaust)
    arriving = drifting * math.exp(-_length(move.target - drift) / exhaust)
    first = exhaust * (1.0 - drifting) / move.first_acceleration
    return first, exhaust * (drifting - arriving) / move.last_acceleration


@compiled
def path_length(move: Move, drift: complex) -> float:
    return _length(drift - move.start) + _length(move.target - drift)


@compiled
def _mean_rate(begin: complex, end: complex) -> float:
    step = _GAUSS * (end - begin)
    return 0.5 * (node_rate(begin + step) + node_rate(end - step))


@compiled
def node_rate(point: complex) -> float:
    return -PRECESSION * _length(point) ** 7 * math.cos(inclination_at(point))


@compiled
def inclination_at(point: complex) -> float:
    return 2.0 - 2.0 / math.pi * math.atan2(point.imag, -point.real)


@compiled
def _length(z: complex) -> float:
    """`abs` guards against overflow, at several times the cost."""
    return math.sqrt(z.real * z.real + z.imag * z.imag)
