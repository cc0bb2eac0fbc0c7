"""Which way the burns of a solved move point, and when they reverse. Needs Numba."""

from typing import NamedTuple

import numpy as np

from rephase.planning.common.trajectory import Reversal
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.sampling import Indices, arc_lengths, sample

_POINTS, _FEWEST_POINTS = 32, 6
"""Shared among the burns, and the least in each. Only a long burn turns far."""

_REVERSAL_POINTS = 32
"""Between two points that a reversal parts. That places it to a thousandth of a lone burn."""


class BurnDirections(NamedTuple):
    """The fields of a `Burn` that say where it points."""

    direction_rtn: list[float]
    reversals: list[Reversal]


def steering(extremal: Extremal, time_unit_s: float) -> list[BurnDirections]:
    """One for each burn that has a length."""
    lengths = arc_lengths(extremal)
    burns = 2 * np.flatnonzero(lengths[::2] > 0.0)
    shares = np.linspace(0.0, 1.0, max(_POINTS // len(burns), _FEWEST_POINTS))
    arcs, offsets = np.repeat(burns, len(shares)), np.outer(lengths[burns], shares).ravel()
    points = _points(extremal, arcs, offsets)
    before = _before_reversals(points[3])
    if (before := before[arcs[before] == arcs[before + 1]]).size:
        between = np.linspace(offsets[before], offsets[before + 1], _REVERSAL_POINTS + 2)[1:-1]
        further = np.tile(arcs[before], _REVERSAL_POINTS)
        points = np.hstack([points, _points(extremal, further, between.ravel())])
        arcs = np.append(arcs, further)
        order = np.lexsort((points[0], arcs))
        points, arcs = points[:, order], arcs[order]
    return [_steering(points[:, arcs == burn], time_unit_s) for burn in burns]


def _points(extremal: Extremal, arcs: Indices, offsets: Array) -> Array:
    """Rows of the offset, the time, and the radial and transverse thrust."""
    at = sample(extremal, arcs, offsets)
    return np.array([offsets, at.time, at.radial_acceleration, at.transverse_acceleration])


def _before_reversals(transverse: Array) -> Indices:
    return np.flatnonzero(np.diff(transverse > 0.0))


def _steering(points: Array, time_unit_s: float) -> BurnDirections:
    offsets, time, radial, transverse = points
    before = _before_reversals(transverse)
    share = transverse[before] / (transverse[before] - transverse[before + 1])
    times_s = (time[before] + share * (time[before + 1] - time[before])) * time_unit_s
    steps = np.diff(offsets)
    weights = np.append(steps, 0.0) + np.append(0.0, steps)  # The trapezoidal rule's.
    impulses = np.add.reduceat(weights * (transverse + 1j * radial), np.append(0, before + 1))
    first, *later = (
        [np.sin(angle).item(), np.cos(angle).item(), 0.0] for angle in np.angle(impulses)
    )
    pairs = zip(times_s.tolist(), later, strict=True)
    return BurnDirections(first, [Reversal(time_s=when, direction_rtn=way) for when, way in pairs])
