"""A solved move as the segments of an ephemeris, dense enough to interpolate. Needs Numba."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.errors import OutOfRangeError
from rephase.formats import utc
from rephase.formats.oem import OemSegment
from rephase.messages import Message
from rephase.planning.common.units import Units
from rephase.planning.exports.frames import Placement
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.sampling import Indices, arc_lengths, sample

DEGREE = 7
"""Of Lagrange interpolation. Hermite's needs fewer states, but it differentiates positions, which
ruins the velocity in a very short burn."""

TOLERANCE = 1e-8
"""Of interpolation, as a share of the orbit's radius and of its speed."""

MAX_STATES = 300_000
"""A file of 50 MB, which holds more than a year in the lowest Earth orbit."""

_STEP = math.tau / 40
"""Meets the tolerance on a circle, even at the end of a segment, where the error is 0.016 h⁸."""

_SHORTEST_HALVED_S = 1e-4
"""Time tags must stay well apart when they are rounded to the microsecond."""

_WINDOW_SHIFTS = (-1, 0, 1)
"""Readers differ in which states they take around a time, so the off-centre choices are checked."""


class _Points(NamedTuple):
    """Scaled states. Vectors in the plane are complex, and the move starts on the real axis."""

    time: Array
    position: NDArray[np.complex128]
    velocity: NDArray[np.complex128]
    acceleration: NDArray[np.complex128]


def segments(extremal: Extremal, units: Units, placement: Placement) -> list[OemSegment]:
    """A segment for each burn and coast that lasts. Raises `OutOfRangeError` past `MAX_STATES`."""
    arcs, points = _grid(extremal, _SHORTEST_HALVED_S / units.time_s)
    starts = np.flatnonzero(np.diff(arcs, prepend=-1))
    time = points.time.copy()
    time[starts[1:]] = time[starts[1:] - 1]  # Both sides of an edge must round to one tag.

    # Each state is carried to its rounded tag, or a short segment would interpolate the rounding.
    tick = 1.0 / (units.time_s * utc.SECOND)
    ticks = np.rint(time / tick).astype(np.int64)
    lag = ticks * tick - points.time
    states = placement.states(
        points.position + lag * points.velocity, points.velocity + lag * points.acceleration, units
    )

    states = placement.of_date(placement.epoch + ticks, states)

    found = []
    for rows in np.split(np.arange(len(arcs)), starts[1:]):
        burns_before, is_coast = divmod(int(arcs[rows[0]]), 2)
        note = f"Coast after burn {burns_before + 1}" if is_coast else f"Burn {burns_before + 1}"
        rows = rows[np.unique(ticks[rows], return_index=True)[1]]
        degree = min(DEGREE, len(rows) - 1)
        found.append(OemSegment(note, placement.epoch + ticks[rows], states[rows], degree))
    return [segment for segment in found if segment.lagrange_degree]


def coast(units: Units, placement: Placement, longest_s: float) -> OemSegment:
    """A revolution of the initial orbit, since readers cannot interpolate a lone state."""
    steps = round(math.tau / _STEP)
    step = max(1, int(min(math.tau * units.time_s, longest_s) * utc.SECOND / steps))
    ticks = step * np.arange(steps + 1)
    outward = np.exp(1j * ticks / (units.time_s * utc.SECOND))
    instants = placement.epoch + ticks
    states = placement.of_date(instants, placement.states(outward, 1j * outward, units))
    return OemSegment("Coast, with no move to make", instants, states, DEGREE)


def _grid(extremal: Extremal, shortest_halved: float) -> tuple[Indices, _Points]:
    """Even steps of longitude in each arc, halved wherever interpolation misses the middle."""
    lengths = arc_lengths(extremal)
    counts = (lengths > 0.0) * (1 + np.maximum(DEGREE, np.ceil(lengths / _STEP).astype(np.int64)))
    check_size(int(counts.sum()))
    arcs = np.repeat(np.arange(len(lengths)), counts)
    offsets = np.concatenate([np.linspace(0, *arc) for arc in zip(lengths, counts, strict=True)])
    points = _points(extremal, arcs, offsets)
    unchecked = np.ones(len(arcs), dtype=bool)
    while True:
        halvable = (np.diff(arcs) == 0) & (np.diff(points.time) > shortest_halved)
        steps = np.flatnonzero(unchecked[:-1] & halvable)
        halves = 0.5 * (offsets[steps] + offsets[steps + 1])
        middles = _points(extremal, arcs[steps], halves)
        coarse = _interpolation_error(arcs, points, steps, middles) > TOLERANCE
        if not coarse.any():
            return arcs, points
        at = steps[coarse] + 1
        check_size(len(arcs) + len(at))
        is_new = np.insert(np.zeros(len(arcs)), at, 1.0)
        unchecked = np.convolve(is_new, np.ones(2 * DEGREE + 1))[DEGREE:-DEGREE] > 0.0
        arcs, offsets = np.insert(arcs, at, arcs[at]), np.insert(offsets, at, halves[coarse])
        columns: zip[tuple[NDArray[np.generic], NDArray[np.generic]]] = zip(
            points, middles, strict=True
        )
        points = _Points._make(np.insert(old, at, new[coarse]) for old, new in columns)


def _points(extremal: Extremal, arcs: Indices, offsets: Array) -> _Points:
    flight = sample(extremal, arcs, offsets)
    outward = np.exp(1j * flight.longitude)
    radial_acceleration = flight.radial_acceleration - flight.radius**-2
    return _Points(
        flight.time,
        outward * flight.radius,
        outward * (flight.radial_speed + 1j * flight.transverse_speed),
        outward * (radial_acceleration + 1j * flight.transverse_acceleration),
    )


def _interpolation_error(arcs: Indices, points: _Points, steps: Indices, middles: _Points) -> Array:
    """The larger of the errors in position and in velocity at the middle of each step."""
    first = np.searchsorted(arcs, arcs[steps], side="left")
    last = np.searchsorted(arcs, arcs[steps], side="right") - 1
    nodes = np.arange(DEGREE + 1)
    error = np.zeros(len(steps))
    for shift in _WINDOW_SHIFTS:
        window = np.clip(steps - DEGREE // 2 + shift, first, last - DEGREE) + nodes[:, None]
        times = points.time[window] - middles.time
        weights = np.ones_like(times)
        for node, other in itertools.permutations(nodes, 2):
            weights[node] *= times[other] / (times[other] - times[node])
        for known, true in (
            (points.position, middles.position),
            (points.velocity, middles.velocity),
        ):
            error = np.maximum(error, np.abs((weights * known[window]).sum(axis=0) - true))
    return error


def check_size(states: int) -> None:
    if states > MAX_STATES:
        raise OutOfRangeError(
            Message(
                "`format` oem needs at least {states} states for this move, and the limit is "
                "{most}.",
                "Export it as opm or csv, or plan a shorter move.",
                states=states,
                most=MAX_STATES,
            ),
            field="format",
            states=states,
            max_states=MAX_STATES,
        )
