"""Continuation from the linear problem to the real one, within a time limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.solvers.budget import SolverBudget
from rephase.solvers.costates import Costates, linear_costates
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.arcs import SwitchingViolation
from rephase.solvers.nonlinear.dynamics import State
from rephase.solvers.nonlinear.newton import correct
from rephase.solvers.nonlinear.shooting import (
    LENGTHS,
    MIDDLE_F,
    MIDDLE_G,
    MIDDLE_P,
    ShootingProblem,
    lambda_t,
)

_SHORTEST_STRIDE = 1e-3

NO_VIOLATION = SwitchingViolation(0.0, 0, 0.0)


class Extremal(NamedTuple):
    """A flight that meets its boundary conditions and the conditions for a local minimum."""

    problem: ShootingProblem
    unknowns: Array
    residual: float
    impulse: float
    """∫ a_max u dt."""
    final: State
    """Where the integration ended."""
    violation: SwitchingViolation = NO_VIOLATION

    @property
    def delta_l(self) -> float:
        if self.problem.engine.polar:
            return float(self.unknowns[LENGTHS] - self.final.delta_t)
        return float(self.unknowns[LENGTHS]) if self.problem.min_time else self.problem.delta_l

    @property
    def time_of_flight(self) -> float:
        is_transfer = self.problem.delta_r != 0.0
        return self.delta_l + float(self.final.delta_t if is_transfer else self.problem.delta_t_f)

    @property
    def delta_v(self) -> float:
        return self.problem.engine.delta_v(0.0, self.impulse)

    @property
    def costates(self) -> Costates:
        """Of a rephasing at L0, as in the paper: |λt| = 1 for least time, else threshold 1."""
        z = self.unknowns.tolist()
        periodic = linear_costates(self.delta_l, lambda_t(self.problem), 0.0)
        scale = 1.0 if self.problem.min_time else 1.0 / self.final.switching_threshold
        return Costates(
            p=scale * (periodic.p + z[MIDDLE_P]),
            f=scale * (periodic.f + z[MIDDLE_F]),
            g=scale * (periodic.g + z[MIDDLE_G]),
            t=scale * periodic.t,
        )


def converge(
    problem: ShootingProblem, unknowns: Array, solver_budget: SolverBudget, opens_arcs: bool = True
) -> Extremal | None:
    """Newton's method from `unknowns`, or None if it fails."""
    solver_budget.check()
    try:
        outcome = correct(problem, unknowns, opens_arcs)
    except np.linalg.LinAlgError:
        return None
    solver_budget.iterations += outcome.iterations
    final = outcome.final
    if not (outcome.converged and (problem.min_time or final.switching_threshold > 0.0)):
        return None
    return Extremal(
        problem, outcome.unknowns, outcome.residual, final.impulse, final, outcome.violation
    )


def follow(
    problem_at: Callable[[float], ShootingProblem],
    start: Callable[[float], Array],
    solver_budget: SolverBudget,
    solve: Callable[[ShootingProblem, Array, SolverBudget], Extremal | None] = converge,
) -> Extremal:
    """Solve `problem_at(1)`, by way of smaller arguments if it cannot be solved outright.

    `start(share)` is a guess at the unknowns of `problem_at(share)`, exact as share → 0.
    """
    path = [(0.0, start(0.0))]
    stride = 1.0
    while stride >= _SHORTEST_STRIDE:
        reached = path[-1][0]
        share = min(reached + stride, 1.0)
        guess = start(share) if len(path) == 1 else _extrapolate(path, share)
        extremal = solve(problem_at(share), guess, solver_budget)
        if extremal is None:
            stride = 0.4 * (share - reached)
        elif share == 1.0:
            return extremal
        else:
            path.append((share, extremal.unknowns))
            stride = 1.5 * (share - reached)
    raise NotConvergedError(
        Message(
            "Refinement followed the optimum from the linear model up to {share:.1%} of this "
            "thrust and phase, and lost it there.",
            "Most likely the orbit strays too far from its circle, which less thrust or more time "
            "would cure.",
            share=path[-1][0],
        ),
        share_reached=path[-1][0],
    )


def _extrapolate(path: list[tuple[float, Array]], share: float) -> Array:
    """The secant through the last two solutions, if they have the same arcs and it keeps them."""
    (earlier_share, earlier), (last_share, last) = path[-2:]
    if len(earlier) != len(last):
        return last
    guess = last + (last - earlier) * ((share - last_share) / (last_share - earlier_share))
    return guess if guess[LENGTHS:].min() > 0.0 else last
