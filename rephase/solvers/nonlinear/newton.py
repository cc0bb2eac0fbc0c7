"""Damped Newton iteration on the costates and arc lengths, opening and closing arcs on the way.

Steps are judged by Deuflhard's natural monotonicity test, which needs no weights between the
residuals: a step is good if the next Newton step, with the same Jacobian, would be shorter.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.checkpoints import STEPS_BETWEEN_CHECKPOINTS, checkpoint
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel, subkernel
from rephase.solvers.nonlinear.arcs import SwitchingViolation, close_arc, open_arc, worst_violation
from rephase.solvers.nonlinear.circles import primer_size
from rephase.solvers.nonlinear.curvature import (
    damping_matrix,
    least_curvature,
    least_curvature_direction,
)
from rephase.solvers.nonlinear.dynamics import State
from rephase.solvers.nonlinear.shooting import (
    LENGTHS,
    MIDDLE_F,
    MIDDLE_G,
    MIDDLE_P,
    THRESHOLD,
    ShootingProblem,
    Shot,
    first_free,
    jacobian,
    lambda_t,
    shoot,
)

TOLERANCE = 1e-9
"""On the scaled residuals: a millimetre in a thousand kilometres of move."""

STEP_TOLERANCE = 5e-11
"""On each step of a final flight, so that their sum stays inside `TOLERANCE`."""

_ROUGH_TOLERANCE = 2e-5
"""On each step of a Jacobian, or of a flight far from the solution. It sets only the rate of
convergence."""

_ROUGH_ITERATIONS = 12
"""An iteration that lasts longer may have a nearly singular Jacobian, which needs more digits."""

VIOLATION_TOLERANCE = 1e-8
"""On S over the threshold, where it has the wrong sign. Mending it would save less than this share
of the propellant."""

_FLAT = 1e-4
"""A negative curvature smaller than this is within the error of the Jacobian."""

_STALE_CONTRACTION = 0.03
"""A Jacobian that gains under a digit and a half in an iteration is always renewed."""

_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 0.03, 0.003, 5.0
"""In the units of the curvature, which is of order 1 for an ordinary switch."""

_ATTEMPTS = 8

_MAX_ITERATIONS = 60
"""A change of arcs takes about ten. Past this, a shorter step along the path is quicker."""

_LEAST_FRACTION = 0.04
"""For minimum time, a step cut shorter than this is better left to the continuation."""

_NEGLIGIBLE_REACH = 1e-3
"""A step this short is taken on trust: rounding may decide its test."""

_SADDLE_REACH, _EXIT_REACH = 0.02, 0.3
"""Within the first distance of a saddle, the step leaves it by the second."""


class NewtonOutcome(NamedTuple):
    """Where an iteration ended, and where its flight most violates the switching condition."""

    unknowns: Array
    converged: bool
    violation: SwitchingViolation
    residual: float
    iterations: int
    final: State


class _Linearisation(NamedTuple):
    """The residuals' linear model, and the cost's curvature (see `curvature`)."""

    jacobian: Array
    inverse: Array
    metric: Array
    curvature: float


class _TrialStep(NamedTuple):
    """A step, the share of it that was taken, and the arc that this shrank to nothing, or −1."""

    shot: Shot
    step: Array
    accepted: bool
    fraction: float
    contraction: float
    vanished: int


@subkernel
def _largest(numbers: Array) -> float:
    """The largest magnitude, or infinity if any is NaN."""
    largest = 0.0
    for number in numbers.flat:
        largest = max(largest, abs(number) if math.isfinite(number) else math.inf)
    return largest


@subkernel
def _rough(problem: ShootingProblem) -> float:
    """The rough tolerance, tightened so that a long burn's small eccentricity is resolved."""
    return max(_ROUGH_TOLERANCE * min(1.0, 10.0 / problem.delta_l), STEP_TOLERANCE)


@subkernel
def _times(matrix: Array, vector: Array) -> Array:
    """`matrix @ vector`, which at these sizes costs less than a call to BLAS."""
    product = np.zeros(len(matrix))
    for row in range(len(matrix)):
        for column in range(len(vector)):
            product[row] += matrix[row, column] * vector[column]
    return product


@subkernel
def _invert(matrix: Array) -> Array:
    return np.asarray(np.linalg.inv(matrix), dtype=np.float64)


@subkernel
def _linearise(problem: ShootingProblem, unknowns: Array, tolerance: float) -> _Linearisation:
    matrix = jacobian(problem, unknowns, tolerance)
    inverse = _invert(matrix)
    if len(unknowns) == LENGTHS + 1:
        return _Linearisation(matrix, inverse, np.zeros(matrix.shape), 0.0)
    metric = damping_matrix(problem, unknowns)
    return _Linearisation(matrix, inverse, metric, least_curvature(inverse, metric))


@subkernel
def _reach(problem: ShootingProblem, unknowns: Array, free_step: Array) -> float:
    """The size of a step, where 1 is about as far as a linear model holds."""
    first = first_free(problem)
    # A polar flight's length is a time, and its radian is that of the final circle.
    radian = (1.0 + problem.delta_r) ** 1.5 if problem.engine.polar else 1.0
    angle = min(radian, 0.25 * problem.delta_l)
    squared = free_step[MIDDLE_F - first] ** 2 + free_step[MIDDLE_G - first] ** 2
    squared += (free_step[MIDDLE_P - first] / 3.0) ** 2
    if problem.delta_r != 0.0:
        squared /= primer_size(problem.delta_l) ** 2
    if not problem.min_time:
        squared += (free_step[THRESHOLD] / (0.5 * abs(unknowns[THRESHOLD]) + 3.0 * angle)) ** 2
    arcs = len(unknowns) - LENGTHS
    shift = burning = burn_change = 0.0
    for arc in range(arcs):
        change = free_step[LENGTHS - first + arc]
        shift += change
        squared += (shift / angle) ** 2 / arcs
        if arc % 2 == 0:
            burning += unknowns[LENGTHS + arc]
            burn_change += change**2
    return math.sqrt(squared + burn_change / burning**2)


@subkernel
def _try_step(
    problem: ShootingProblem, shot: Shot, model: _Linearisation, damping: float, limit: float
) -> _TrialStep:
    """Take at most `limit` of the damped Newton step, stopping where an arc vanishes."""
    unknowns, first = shot.unknowns, first_free(problem)
    damping -= 1.5 * model.curvature
    inverse = model.inverse
    if damping > 0.0:
        inverse = _invert(model.jacobian + damping * model.metric)
    step = -_times(inverse, shot.residuals)
    reach = _reach(problem, unknowns, step)
    leaves_saddle = model.curvature < 0.0 and reach < _SADDLE_REACH
    if leaves_saddle:
        direction = least_curvature_direction(inverse, model.metric)
        downhill = math.copysign(_EXIT_REACH, direction[LENGTHS:] @ step[LENGTHS:])
        step = step + downhill / _reach(problem, unknowns, direction) * direction
        reach = _reach(problem, unknowns, step)

    fraction, vanished = min(limit, 1.0 / reach), -1
    for place in range(LENGTHS, len(unknowns)):
        if unknowns[place] + fraction * step[place - first] < 0.0:
            fraction, vanished = -unknowns[place] / step[place - first], place - LENGTHS
    # With fewer than two burns there would be nothing to adjust, or no way back to the circle.
    if 0 <= vanished < 3 and len(unknowns) <= LENGTHS + 4:
        fraction, vanished = 0.9 * fraction, -1
    moved = unknowns.copy()
    for place in range(first, len(moved)):
        moved[place] += fraction * step[place - first]
        if place >= LENGTHS:
            moved[place] = max(moved[place], 0.0)

    # An early flight needs no more digits than the step after it will gain.
    tolerance = min(max(_largest(shot.residuals) ** 3, STEP_TOLERANCE), _rough(problem))
    trial = shoot(problem, moved, tolerance)
    damped_residuals = trial.residuals + damping * fraction * _times(model.metric, step)
    contraction = _reach(problem, unknowns, _times(inverse, damped_residuals)) / reach
    accepted = math.isfinite(contraction) and (
        contraction <= 1.0 - 0.1 * fraction
        or leaves_saddle
        or fraction * reach < _NEGLIGIBLE_REACH
        or _largest(trial.residuals) <= TOLERANCE
    )
    return _TrialStep(trial, step, accepted, fraction, contraction, vanished)


@subkernel
def _search(
    problem: ShootingProblem, shot: Shot, model: _Linearisation, damping: float
) -> tuple[_TrialStep, float]:
    """Damp and shorten the step until it is accepted. Returns it, and the damping for the next."""
    has_switches = len(shot.unknowns) > LENGTHS + 1
    trial = _try_step(problem, shot, model, damping, 1.0)
    for attempt in range(1, _ATTEMPTS):
        if trial.accepted:
            break
        if has_switches and damping < _MOST_DAMPING:
            damping = max(4.0 * damping, _FIRST_DAMPING)
        limit = 1.0 if has_switches and attempt == 1 else 0.4 * trial.fraction
        trial = _try_step(problem, shot, model, damping, limit)
    if trial.fraction == 1.0:
        reduction = 4.0 if trial.contraction > 0.05 else 20.0
        damping = damping / reduction if damping > _LEAST_DAMPING else 0.0
    return trial, damping


@subkernel
def _converges_fast_enough(problem: ShootingProblem, trial: _TrialStep) -> bool:
    """Whether the old Jacobian would finish in fewer flights than a new one is worth."""
    flights = 2 if problem.min_time else 5
    remaining = _largest(trial.shot.residuals) * trial.contraction**flights
    return trial.contraction < _STALE_CONTRACTION and remaining <= TOLERANCE


@subkernel
def _broyden_update(inverse: Array, trial: _TrialStep) -> None:
    """Broyden's update of the inverse Jacobian, in place, after a whole Newton step."""
    step = trial.step
    following = -_times(inverse, trial.shot.residuals)
    scale = 1.0 / np.sum(step * (step - following))
    for column in range(len(step)):
        along_step = 0.0
        for row in range(len(step)):
            along_step += step[row] * inverse[row, column]
        for row in range(len(step)):
            inverse[row, column] += scale * along_step * following[row]


@kernel
def correct(problem: ShootingProblem, unknowns: Array, opens_arcs: bool) -> NewtonOutcome:
    """Iterate from `unknowns` to a flight that meets the conditions for a local minimum.

    Unless it `opens_arcs`, the flight has these arcs or fewer, and may be in violation.
    Raises `numpy.linalg.LinAlgError` where the Jacobian is singular or not finite.
    """
    shot = shoot(problem, unknowns, _rough(problem))
    model = _linearise(problem, unknowns, _rough(problem))
    is_fresh, is_stale, is_unsettled = True, False, False
    converged, violation = False, SwitchingViolation(0.0, 0, 0.0)
    iterations, damping = 0, 0.0
    while True:
        if iterations * _ATTEMPTS * len(shot.track.nodes) > STEPS_BETWEEN_CHECKPOINTS:
            checkpoint()
        converged = _largest(shot.residuals) <= TOLERANCE and shot.tolerance == STEP_TOLERANCE
        if len(shot.unknowns) > LENGTHS + 1 and (converged or (is_unsettled and opens_arcs)):
            violation = worst_violation(shot.track)
            allowed = VIOLATION_TOLERANCE * shot.final.switching_threshold
            if opens_arcs and violation.excess > allowed:
                shot = shoot(problem, open_arc(shot.unknowns, violation), shot.tolerance)
                converged, is_stale = False, True
        if is_stale and (len(shot.residuals) != len(model.inverse) or not converged):
            tolerance = _rough(problem) if iterations < _ROUGH_ITERATIONS else shot.tolerance
            model, is_fresh = _linearise(problem, shot.unknowns, tolerance), True
        converged = converged and model.curvature > -_FLAT
        if converged or iterations == _MAX_ITERATIONS:
            break

        iterations += 1
        is_damped = damping > 0.0 or model.curvature < 0.0
        if is_fresh:
            trial, damping = _search(problem, shot, model, damping)
        else:
            trial = _try_step(problem, shot, model, 0.0, 1.0)
        is_lost = problem.min_time and trial.fraction < _LEAST_FRACTION
        if is_fresh and (is_lost or not trial.accepted):
            break
        if trial.accepted:
            shot = trial.shot
        closes = trial.accepted and trial.vanished >= 0
        if closes:
            closed = close_arc(shot.unknowns, trial.vanished, lambda_t(problem))
            shot = shoot(problem, closed, shot.tolerance)
        is_damped = is_damped or damping > 0.0
        is_unsettled = trial.accepted and not closes and (is_damped or trial.fraction < 1.0)
        is_stale = closes or is_damped or not _converges_fast_enough(problem, trial)
        is_stale = is_stale or trial.fraction < 1.0
        if not is_stale:
            _broyden_update(model.inverse, trial)
        is_fresh = False
    residual = _largest(shot.residuals)
    return NewtonOutcome(shot.unknowns, converged, violation, residual, iterations, shot.final)
