"""The choice among sequences of burns that cost almost the same.

Where short burns lie a whole number of revolutions apart, the switching function is flat to fourth
order around them. Newton's method then cannot tell where a new burn belongs: it opens one, slides
it into its neighbour, closes it and opens it again. Here each sequence is solved on its own, and
replaces the last only if it is better, which cannot cycle.
"""

from collections.abc import Iterator

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.arcs import close_arc, open_arc
from rephase.solvers.nonlinear.continuation import Extremal, converge
from rephase.solvers.nonlinear.newton import VIOLATION_TOLERANCE
from rephase.solvers.nonlinear.shooting import LENGTHS, ShootingProblem, lambda_t

_LARGEST_VIOLATION = 2e-3
"""Of a sequence that no exchange improves, as a share of the threshold. It bounds the saving
loosely: the burns leave one combination of the costates free, and the violation varies with it."""

_HEAD_STARTS = (1e-5, 1e-4, 1e-3)
"""In radians. Arriving this early costs about its square, as a share of the propellant."""

_HEAD_START_SHARE = 2e-5
"""Of the longest arc, at most: the drift must be faster by that share."""

_EXCHANGES = 6

_PLACES = (1.0, 0.5, 0.25, 2.0, 0.1)
"""For a new arc: multiples of the violation's distance from the nearest switch."""


def possible_saving(flight: Extremal) -> float:
    """A first-order bound on the share of the propellant that other arcs could save."""
    return float(flight.violation.excess / flight.final.switching_threshold)


def converge_through_ties(
    problem: ShootingProblem, unknowns: Array, solver_budget: SolverBudget
) -> Extremal | None:
    """As `converge`, but by exchanging whole sequences of arcs, or arriving early, if it fails."""
    if (found := _exchange_arcs(problem, unknowns, solver_budget)) is not None:
        return found
    # Impulses at exactly the same longitude make the Jacobian singular to rounding.
    coast = LENGTHS + int(np.argmax(unknowns[LENGTHS:]))
    for head_start in _HEAD_STARTS:
        if head_start < _HEAD_START_SHARE * unknowns[coast]:
            shortened = unknowns.copy()
            shortened[coast] -= head_start
            early = problem._replace(delta_l=problem.delta_l - head_start)
            if (found := _exchange_arcs(early, shortened, solver_budget)) is not None:
                return _with_final_wait(found, problem)
    return None


def _with_final_wait(early: Extremal, problem: ShootingProblem) -> Extremal:
    """The flight for `problem` that arrives as `early` does, and coasts in its slot."""
    half = 0.5 * (problem.delta_l - early.problem.delta_l)
    # Longitude counts from the middle of the flight, which moves on by half of the wait.
    delayed = np.insert(early.unknowns, LENGTHS, [0.0, half])
    unknowns = close_arc(delayed, 0, lambda_t(problem))
    unknowns[-1] += half
    return early._replace(problem=problem, unknowns=unknowns)


def _exchange_arcs(
    problem: ShootingProblem, unknowns: Array, solver_budget: SolverBudget
) -> Extremal | None:
    if (best := converge(problem, unknowns, solver_budget)) is not None:
        return best
    if (best := converge(problem, unknowns, solver_budget, opens_arcs=False)) is None:
        return None
    for _ in range(_EXCHANGES):
        if possible_saving(best) <= VIOLATION_TOLERANCE:
            break
        rivals = [converge(problem, z, solver_budget, opens_arcs=False) for z in _openings(best)]
        better = min(filter(None, rivals), key=possible_saving, default=best)
        if possible_saving(better) > 0.9 * possible_saving(best):
            break
        best = better
    return best if possible_saving(best) <= _LARGEST_VIOLATION else None


def _openings(flight: Extremal) -> Iterator[Array]:
    """The same flight, with a new arc of no length at each of several places."""
    violation = flight.violation
    length = flight.unknowns[LENGTHS + violation.arc]
    edge = 0.0 if violation.offset < 0.5 * length else length
    offsets = np.clip(edge + np.array(_PLACES) * (violation.offset - edge), 0.0, length)
    for offset in np.unique(offsets).tolist():
        yield open_arc(flight.unknowns, violation._replace(offset=offset))
