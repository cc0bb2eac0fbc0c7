"""The state of a satellite from its positions alone, by fitting an orbit to them. Needs Numba.

This is batch least squares with empirical accelerations (Montenbruck and Gill, Satellite Orbits).
A long arc averages the file's rounding, and a short one is less disturbed by what our forces leave
out: drag, sunlight and thrust. So arcs of each length are fitted, and the one whose residuals bound
the velocity's error most tightly is taken.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.formats import utc
from rephase.formats.states.ephemeris import MIN_POSITIONS
from rephase.formats.states.segments import Segment
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.flight import Craft, propagate
from rephase.solvers.propagation.gravity import MAX_DEGREE, MU_KM3_S2, RADIUS_KM

_RANKS = np.unique(np.rint(1.3 ** np.arange(50)).astype(int)) - 1
"""Of the positions that are used, nearest first: all the near ones, and ever fewer beyond."""

_MAX_ARC_S = 86400.0
_MAX_EMPIRICAL_POWER = 3
"""Of the time, in the displacement that unknown forces make. Each power needs one more position,
and the first needs two, or an impulse in the middle of four would pass for a steady force."""

_NUDGES = np.diag(np.repeat([1e-3, 1e-6], 3))
"""In km and km/s, for the partial derivatives."""

_CONVERGED_KM_S = 1e-6
_MAX_ITERATIONS = 10


class Fit(NamedTuple):
    state: Array
    """In GCRF."""
    error_km_s: float
    """An estimate of the most by which its velocity is wrong."""


def fitted_state(segment: Segment, instant: int) -> Fit | None:
    """None if no orbit fits the positions within a revolution of `instant`, or they are too few."""
    rows = np.argsort(np.abs(segment.instants - instant), kind="stable")
    rows = rows[_RANKS[np.less(_RANKS, len(rows))]]
    instants, in_file = segment.instants[rows], np.nan_to_num(segment.states[rows])
    positions = frames.to_gcrf(segment.frame, segment.frame_epoch or instants, in_file)[:, :3]
    times_s, radius_km = (instants - instant) / utc.SECOND, np.linalg.norm(positions[0])
    if radius_km < RADIUS_KM:
        return None
    rate = math.sqrt(MU_KM3_S2 / radius_km**3)
    is_near = np.abs(times_s) < min(math.tau / rate, _MAX_ARC_S)
    times_s, positions = times_s[is_near], positions[is_near]
    if len(times_s) < MIN_POSITIONS:
        return None
    full, rough = (_environment(instant, times_s, degree) for degree in (MAX_DEGREE, 2))
    state = _circular_guess(times_s[:2], positions[:2], rate)
    for _ in range(_MAX_ITERATIONS):
        misses = positions - _flown(full, state, times_s)
        centre = _flown(rough, state, times_s)
        partials = [(_flown(rough, state + d, times_s) - centre) / d.sum() for d in _NUDGES]
        step, error_km_s = _best_step(times_s, np.stack(partials, axis=-1), misses)
        if error_km_s == math.inf:
            break
        state = state + step
        if np.linalg.norm(step[3:]) < max(_CONVERGED_KM_S, error_km_s):
            return Fit(state, error_km_s)
    return None


def _environment(instant: int, times_s: Array, degree: int) -> Environment:
    """The air plays no part, as the satellite is given no area."""
    span_s = min(times_s.min(), 0.0), max(times_s.max(), 0.0)
    return Environment.of(
        instant, *span_s, degree=degree, order=degree, sun_and_moon=True, f107_sfu=150.0, ap=4.0
    )


def _circular_guess(times_s: Array, positions: Array, rate: float) -> Array:
    """The state at time zero of a harmonic motion through two positions."""
    basis = np.column_stack([np.cos(rate * times_s), np.sin(rate * times_s) / rate])
    return np.ravel(np.linalg.lstsq(basis, positions)[0])


def _flown(environment: Environment, state: Array, times_s: Array) -> Array:
    """The positions at times on either side of zero, which are in order away from it."""
    positions = np.empty((len(times_s), 3))
    for side in (times_s < 0, times_s >= 0):
        flown = propagate(environment, Craft(0, 0, 0, 0), 0.0, state, [], times_s[side])
        positions[side] = flown[:, :3]
    return positions


def _best_step(times_s: Array, partials: Array, misses: Array) -> tuple[Array, float]:
    """The correction of the state, and the error that is left in its velocity."""
    best = np.zeros(6), math.inf
    for count in range(MIN_POSITIONS, len(times_s) + 1):
        design, wanted = partials[:count].reshape(-1, 6), misses[:count].ravel()
        if not (np.isfinite(design).all() and np.isfinite(wanted).all()):
            break
        for power in range(1, max(1, min(_MAX_EMPIRICAL_POWER, count - 3)) + 1):
            if power > 1:
                design = np.hstack([design, np.kron(times_s[:count, None] ** power, np.eye(3))])
            sizes = np.linalg.norm(design, axis=0)
            gains = np.linalg.pinv(design / sizes) / sizes[:, None]
            solution = gains @ wanted
            # Errors of the model do not average out, so each is taken to push the same way.
            freedom = 1.0 - design.shape[1] / len(wanted)
            worst_km = np.abs(wanted - design @ solution).max() / freedom
            error_km_s = worst_km * float(np.linalg.norm(np.abs(gains[3:6]).sum(axis=1)))
            if error_km_s < best[1]:
                best = solution[:6], error_km_s
    return best
