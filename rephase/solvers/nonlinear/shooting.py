"""The boundary-value problem: its unknowns, its residuals and their Jacobian.

A rephasing ends on its own circle at a given phase. A transfer ends anywhere on another circle,
by the conditions of `circles`.

The lengths of the arcs are unknowns beside the costates. Reading the switches off the costates
instead would fail for a burn of seconds in a plan of months, whose switching function rises
above zero by less than rounding.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.circles import departure, transfer_accuracy, transfer_residuals
from rephase.solvers.nonlinear.dynamics import Engine, State
from rephase.solvers.nonlinear.flight import Flight, Track, fly
from rephase.solvers.nonlinear.integrator import StepTolerances
from rephase.solvers.nonlinear.jets import LANES, Number, partial, variable

THRESHOLD, MIDDLE_P, MIDDLE_F, MIDDLE_G, LENGTHS = range(5)
"""Places in the array of unknowns: the initial threshold, three costates, and the arcs' lengths.
MIDDLE_* are the constants of integration in Eq. 14. They are (0, 0, λ1) in the linear solution,
and hardly move when the length of the flight does. For a transfer they are the initial costates."""

SWITCH_CONDITIONS = 5
"""The place of the first residual that belongs to a switch."""

NARROW_ARC = 1e-2
"""Below this length Simpson's rule gives the mean slope of S to 1e-11, which is better than the
difference of its rounded ends."""


class ShootingProblem(NamedTuple):
    """Return to the circle at time ΔL + Δt_f. `delta_l` is only a scale if `min_time`."""

    engine: Engine
    delta_t_f: float
    delta_l: float
    min_time: bool
    halved: bool = False
    """Fly the first half only, of a minimum-time flight that is its own mirror image."""
    delta_r: float = 0.0
    """If positive, make the fastest transfer out to radius 1 + Δr instead, whatever the phase."""


class Shot(NamedTuple):
    """The scaled residuals of some unknowns, and the flight that gave them."""

    unknowns: Array
    residuals: Array
    track: Track
    final: State
    tolerance: float


@subkernel
def first_free(problem: ShootingProblem) -> int:
    """Where the free unknowns begin. For minimum time the threshold has no effect."""
    return MIDDLE_P if problem.min_time else THRESHOLD


@subkernel
def lambda_t(problem: ShootingProblem) -> float:
    """The costate of time: 1 for a move ahead and −1 for one behind."""
    return -math.copysign(1.0, problem.delta_t_f)


@subkernel
def _manoeuvre_size(problem: ShootingProblem) -> float:
    """About the change of speed that the move takes: the scale of errors in the elements."""
    return abs(problem.delta_t_f) / problem.delta_l


@subkernel
def _fly(problem: ShootingProblem, z: list[Number], tolerance: float) -> Flight:
    if problem.delta_r == 0.0:
        return _fly_rephasing(problem, z, tolerance)
    initial, start = departure(problem.engine, z[MIDDLE_P:LENGTHS], z[LENGTHS])
    accuracy = transfer_accuracy(problem.delta_r, problem.delta_l, tolerance)
    return fly(initial, start, z[LENGTHS:], problem.engine, accuracy, 0.0)


@subkernel
def _fly_rephasing(problem: ShootingProblem, z: list[Number], tolerance: float) -> Flight:
    sign = lambda_t(problem)
    zero = 0.0 * z[THRESHOLD]
    start = -0.5 * (z[LENGTHS] if problem.min_time else zero + problem.delta_l)
    initial = State(
        delta_p=zero,
        f=zero,
        g=zero,
        delta_t=zero,
        impulse=zero,
        lambda_p=z[MIDDLE_P] - 1.5 * sign * start,
        lambda_f=z[MIDDLE_F] + 2.0 * sign * math.sin(start),
        lambda_g=z[MIDDLE_G] - 2.0 * sign * math.cos(start),
        lambda_t=zero + sign,
        switching_threshold=z[THRESHOLD],
    )
    accuracy = StepTolerances(
        elements=tolerance * _manoeuvre_size(problem),
        time=tolerance * abs(problem.delta_t_f),
        costates=tolerance * problem.delta_l,
    )
    narrow = NARROW_ARC * min(problem.delta_l, 1.0)
    lengths = [-start] if problem.halved else z[LENGTHS:]
    return fly(initial, start, lengths, problem.engine, accuracy, narrow)


@subkernel
def _residuals(problem: ShootingProblem, z: list[Number], flight: Flight) -> list[Number]:
    """Eq. 48; then that the arcs fill ΔL, and that S = 0 at every switch.

    Past the first switch this is put as "the mean slope of S over each arc is zero", which stays
    a regular condition as the arc shrinks to an impulse.
    """
    if problem.delta_r != 0.0:
        costates = z[MIDDLE_P:LENGTHS]
        return transfer_residuals(problem.engine, problem.delta_r, costates, flight.final)
    final, size = flight.final, _manoeuvre_size(problem)
    if problem.halved:
        # What changes sign in the mirror is zero at L = 0 (Eq. 13). Each error counts twice.
        return [
            2.0 * final.g / size,
            4.0 * final.lambda_p / problem.delta_l,
            4.0 * final.lambda_f / problem.delta_l,
            (2.0 * final.delta_t - problem.delta_t_f) / abs(problem.delta_t_f),
        ]
    residuals = [
        final.delta_p / size,
        final.f / size,
        final.g / size,
        (final.delta_t - problem.delta_t_f) / abs(problem.delta_t_f),
    ]
    if problem.min_time:
        return residuals
    total = z[LENGTHS]
    for length in z[LENGTHS + 1 :]:
        total = total + length
    residuals.append(total / problem.delta_l - 1.0)
    for arc, switch in enumerate(flight.switches[:-1]):
        condition = switch.level if arc == 0 else switch.slope
        residuals.append(condition / switch_scale(problem))
    return residuals


@subkernel
def switch_scale(problem: ShootingProblem) -> float:
    """The size of the terms in S, which sets its rounding error."""
    return max(problem.delta_l, 1.0)


@subkernel
def shoot(problem: ShootingProblem, unknowns: Array, tolerance: float) -> Shot:
    """Fly `unknowns`, with an error per step of `tolerance` times the size of the move."""
    z = [unknown for unknown in unknowns]  # noqa: C416 (Numba has no list(array))
    flight = _fly(problem, z, tolerance)
    residuals = np.array(_residuals(problem, z, flight))
    return Shot(unknowns, residuals, flight.track, flight.final, tolerance)


@subkernel
def jacobian(problem: ShootingProblem, unknowns: Array, tolerance: float) -> Array:
    """The derivatives of the residuals by the free unknowns, from the variational equations."""
    first = first_free(problem)
    size = len(unknowns) - first
    matrix = np.empty((size, size))
    for column in range(0, size, LANES):
        z = [variable(x, place - first - column) for place, x in enumerate(unknowns)]
        residuals = _residuals(problem, z, _fly(problem, z, tolerance))
        for row in range(size):
            for lane in range(min(LANES, size - column)):
                matrix[row, column + lane] = partial(residuals[row], lane)
    return matrix
