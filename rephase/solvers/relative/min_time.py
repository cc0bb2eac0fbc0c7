"""The least thrust that makes a transfer in a given time, and the first time that full thrust does.

A multiplier m proves a time too short if m·demand > ∫|p|dτ, which is all that thrust can add
along m. The thrust ratio is the greatest quotient of the two, and thrust along that primer attains
it.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError, OutOfRangeError
from rephase.messages import Message
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.ascent import Penalty, ascend
from rephase.solvers.relative.burns import Burns, RelativeFlight
from rephase.solvers.relative.primer import RelativePrimer, turning_points
from rephase.solvers.relative.proofs import Proofs
from rephase.solvers.relative.quadrature import full_thrust
from rephase.solvers.relative.transfer import TOLERANCE, RelativeTransfer

MAX_REVOLUTIONS = 2000
MAX_DURATION = math.tau * MAX_REVOLUTIONS
"""Work grows with the revolutions: this many take seconds, and are four months in low orbit."""

_PAD = 1e-11
"""As a share of the primer. Thrust reverses in this share of the flight, or of a radian."""

_EXACT = 1e-2 * TOLERANCE
_ROUGH = 1e-2


class ThrustRatio(NamedTuple):
    """The least share of full thrust that makes a transfer. Up to 1, the transfer is possible."""

    value: float
    multiplier: Array
    """Scaled so that ∫|p|dτ = 1, which makes it the gradient of `value` by the demand."""


def exact_primer(transfer: RelativeTransfer, multiplier: Array) -> RelativePrimer:
    return RelativePrimer(multiplier, _PAD * float(np.linalg.norm(multiplier / transfer.scale)))


def least_thrust_ratio(
    transfer: RelativeTransfer,
    solver_budget: SolverBudget,
    guess: Array | None = None,
    tolerance: float = _EXACT,
) -> ThrustRatio:
    """Maximise m·demand − (∫|p|dτ)²/2, at whose maximum ∫|p|dτ is the thrust ratio."""
    if transfer.size == 0.0:
        return ThrustRatio(0.0, np.zeros(6))
    start, end = transfer.span

    def penalty(multiplier: Array) -> Penalty:
        primer = exact_primer(transfer, multiplier)
        turns = turning_points(primer, start, end)
        sums = full_thrust(primer, turns, np.array([start]), np.array([end - start]))
        support, reach = transfer.copies * sums.surplus[0], transfer.copies * sums.reach[0]
        hessian = support * transfer.copies * sums.hessian + np.outer(reach, reach)
        return Penalty(0.5 * support**2, support * reach, hessian)

    first = transfer.restrict(transfer.scale**2 * transfer.demand)
    if guess is not None and transfer.restrict(guess) @ transfer.demand > 0.0:
        first = transfer.restrict(guess)
    first *= first @ transfer.demand / (2.0 * penalty(first).value)
    multiplier, maximum = ascend(transfer, penalty, first, tolerance, solver_budget)
    multiplier = multiplier / math.sqrt(2.0 * maximum.value)
    return ThrustRatio(float(multiplier @ transfer.demand), multiplier)


def at_full_thrust(transfer: RelativeTransfer, thrust_ratio: ThrustRatio) -> RelativeFlight:
    """The one burn that makes a transfer whose thrust ratio is 1."""
    burns = Burns(np.array([-0.5 * transfer.duration]), np.array([transfer.duration]))
    primer = exact_primer(transfer, thrust_ratio.multiplier)
    residual = transfer.residual(burns.integrals(primer).reach[0])
    if not residual <= TOLERANCE:
        raise NotConvergedError(
            Message(
                "The fastest transfer was not found: the best misses by {miss:.1e} of the move.",
                "Give a time of flight instead.",
                miss=residual,
            )
        )
    return RelativeFlight(transfer.duration, primer, burns, residual)


def too_long() -> OutOfRangeError:
    return OutOfRangeError(
        Message(
            "With this spacecraft the transfer takes over {most} revolutions, the most that can be "
            "solved.",
            "Give it more thrust, or bring the two ends closer.",
            most=MAX_REVOLUTIONS,
        ),
        field="spacecraft",
    )


def fastest(
    initial: Array, final: Array, solver_budget: SolverBudget, after: float = 0.0
) -> RelativeFlight:
    """The transfer at the first time, from `after` on, at which there is one.

    Unless one end is an equilibrium, the possible times may come in separate windows, which a
    bracketing search could jump. So each step goes only as far as the last multiplier proves every
    time too short (Eaton's method). Near the answer that is Newton's step.
    """
    duration, multiplier, tolerance = after, final - initial, _ROUGH
    proofs = Proofs(initial, final, MAX_DURATION)
    if duration == 0.0:
        if not multiplier.any():
            return RelativeFlight.coast(0.0)
        duration, multiplier = proofs.advance(0.0, multiplier, float(multiplier @ multiplier))
    while duration <= MAX_DURATION:
        solver_budget.check()
        transfer = RelativeTransfer.between(initial, final, duration)
        thrust_ratio = least_thrust_ratio(transfer, solver_budget, multiplier, tolerance)
        margin = thrust_ratio.value - 1.0
        later, multiplier = duration, thrust_ratio.multiplier
        if margin > _EXACT:
            later, multiplier = proofs.advance(duration, multiplier, margin)
        if later > duration + 2.0 * math.ulp(duration):
            # Any multiplier proves something, so only the last steps need the best one.
            duration, tolerance = later, min(max(_ROUGH * margin, _EXACT), _ROUGH)
        elif tolerance > _EXACT:
            tolerance = _EXACT
        else:
            return (
                at_full_thrust(transfer, thrust_ratio)
                if thrust_ratio.value
                else RelativeFlight.coast(duration)
            )
    raise too_long()
