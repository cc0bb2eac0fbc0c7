"""What a solved flight does: when it burns, how low and high it goes, and how fast it drifts."""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.checkpoints import checkpoint_at
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel, subkernel
from rephase.solvers.nonlinear.dynamics import Angle, State, cube_excess, primer, switching
from rephase.solvers.nonlinear.flight import Arc, Track, state_at
from rephase.solvers.nonlinear.newton import STEP_TOLERANCE
from rephase.solvers.nonlinear.shooting import ShootingProblem, shoot

_RADIAL_SPEED, _POWER, _SWITCH = range(3)
"""Signals that cross zero at an apse, at a peak of the drift, and at half throttle."""

_CROSSING_ITERATIONS = 5
_COAST_STATIONS = 5


class Edge(NamedTuple):
    """The start or the end of a burn."""

    longitude: float
    time: float
    impulse: float


class Extremes(NamedTuple):
    """The least and greatest radius, and the osculating mean motion less 1 at its largest."""

    lowest_radius: float
    highest_radius: float
    peak_drift: float


class FlightEvents(NamedTuple):
    """`edges` has a row like `Edge` for the start and the end of each burn in turn."""

    edges: Array
    extremes: Extremes


@subkernel
def _signal(track: Track, y: State, longitude: float, which: int) -> float:
    if which == _SWITCH:
        return float(switching(y, longitude, track.engine).level)
    cos, sin = math.cos(longitude), math.sin(longitude)
    e_sin, w = y.f * sin - y.g * cos, 1.0 + y.f * cos + y.g * sin
    if which == _RADIAL_SPEED:
        return float(e_sin)
    direction = primer(y, Angle(cos, sin))
    return float(direction.radial * e_sin + direction.transverse * w)


@subkernel
def _crossing(track: Track, arc: Arc, low: float, high: float, which: int) -> float:
    """Where a signal changes sign between two offsets, by false position; or else NaN."""
    at_low = _signal(track, state_at(track, arc, low), arc.start + low, which)
    at_high = _signal(track, state_at(track, arc, high), arc.start + high, which)
    offset = math.nan
    if (at_low > 0.0) != (at_high > 0.0):
        for _ in range(_CROSSING_ITERATIONS):
            offset = low + (high - low) * at_low / (at_low - at_high)
            signal = _signal(track, state_at(track, arc, offset), arc.start + offset, which)
            if (signal > 0.0) == (at_low > 0.0):
                low, at_low = offset, signal
            else:
                high, at_high = offset, signal
    return offset


@subkernel
def _stations(track: Track, arc: Arc) -> Array:
    """Offsets under half a revolution apart. One revolution of a coast shows all of it."""
    if not arc.is_burn:
        return np.linspace(0.0, min(arc.length, math.tau), _COAST_STATIONS)
    offsets = np.full(arc.end_node - arc.first_node + 1, arc.length)
    for node in range(arc.first_node, arc.end_node):
        offsets[node - arc.first_node] = track.nodes[node].offset
    return offsets


@subkernel
def _including(extremes: Extremes, y: State, longitude: float) -> Extremes:
    p, e2 = 1.0 + y.delta_p, y.f**2 + y.g**2
    radius = p / (1.0 + y.f * math.cos(longitude) + y.g * math.sin(longitude))
    inverse_axis_excess = -(y.delta_p + e2) / p
    drift = cube_excess(math.sqrt(max(1.0 + inverse_axis_excess, 0.0)), inverse_axis_excess)
    return Extremes(
        min(extremes.lowest_radius, radius),
        max(extremes.highest_radius, radius),
        drift if abs(drift) > abs(extremes.peak_drift) else extremes.peak_drift,
    )


@subkernel
def _extremes(track: Track) -> Extremes:
    extremes = Extremes(1.0, 1.0, 0.0)
    for arc in track.arcs:
        for k, offset in enumerate(_stations(track, arc)):
            checkpoint_at(k)
            extremes = _including(extremes, state_at(track, arc, offset), arc.start + offset)
    # Between stations, an apse is sought only where the osculating orbit nears a record.
    for arc in track.arcs:
        stations = _stations(track, arc)
        for k in range(len(stations) - 1):
            checkpoint_at(k)
            low, high = stations[k], stations[k + 1]
            y = state_at(track, arc, low)
            margin = math.hypot(y.f, y.g) + 4.0 * track.engine.a_max * (high - low)
            could_be_lowest = (1.0 + y.delta_p) * (1.0 - margin) < extremes.lowest_radius
            could_be_highest = 1.0 + y.delta_p > extremes.highest_radius * (1.0 - margin)
            if not (could_be_lowest or could_be_highest):
                continue
            for which in (_RADIAL_SPEED, _POWER):
                offset = _crossing(track, arc, low, high, which)
                if not math.isnan(offset):
                    there = state_at(track, arc, offset)
                    extremes = _including(extremes, there, arc.start + offset)
    return extremes


@subkernel
def _edges(track: Track) -> Array:
    """The ends of the burns; for a smoothed throttle, of the stretches where it is over half."""
    edges = []
    for arc in track.arcs:
        offsets = [0.0, arc.length]
        if track.engine.smoothing > 0.0:
            stations = _stations(track, arc)
            starts_burning = _signal(track, track.nodes[0].state, arc.start, _SWITCH) > 0.0
            offsets = offsets[: int(starts_burning)]
            for k in range(len(stations) - 1):
                checkpoint_at(k)
                offset = _crossing(track, arc, stations[k], stations[k + 1], _SWITCH)
                if not math.isnan(offset):
                    offsets.append(offset)
            if len(offsets) % 2 == 1:
                offsets.append(arc.length)
        if arc.is_burn and arc.length > 0.0:
            for offset in offsets:
                y = state_at(track, arc, offset)
                swept = arc.start - track.arcs[0].start + offset
                edges.append((arc.start + offset, swept + y.delta_t, y.impulse))
    return np.array(edges) if edges else np.empty((0, 3))


@kernel
def locate_events(problem: ShootingProblem, unknowns: Array) -> FlightEvents:
    """Fly a solution once more, and note its burns and its extremes."""
    track = shoot(problem, unknowns, STEP_TOLERANCE).track
    return FlightEvents(_edges(track), _extremes(track))
