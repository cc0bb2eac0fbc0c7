"""Flight plans. Importing this module does not load Numba; calling it does."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from rephase.planning.common.requests import RequestLike, as_request, unwrapped
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.propagator import Propagator
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.budget import SolverBudget

FLIGHT_TIME_LIMIT_S = 300.0
"""Several times what a year in low orbit takes."""

_REMEDY = "The work grows with the revolutions: plan a shorter flight, or allow more time."


@runtime_checkable
class SatelliteRequest(Protocol):
    """The request of a move by name, which says how it is flown."""

    def _fly(
        self, solve: Callable[[FlightRequest], FlightPlan], budget: SolverBudget
    ) -> FlightPlan: ...

    def _flight(self, budget: SolverBudget) -> FlightRequest: ...


def plan_flight(
    request: FlightRequest | RequestLike,
    *,
    propagator: Propagator | None = None,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FlightPlan:
    """The burns that take a real satellite into its slot, under the real forces.

    Args:
        request: The start, the target, the spacecraft, the forces and the rules. A `ResolvedMove`
            is flown from the satellite's true state, with the plane left free.
        propagator: Flies each `Leg` in place of the built-in propagator, so that the burns arrive
            in it.
        progress: Called with a short description of each stage as it begins.
        time_limit_s: Compiling the kernels on first use is not counted.

    Raises:
        InfeasibleError: No flight meets the request. It names what binds and, for a deadline,
            the shortest time that works as the fact `min_time_of_flight_s`.
        OutOfRangeError: An orbit or the time is outside what can be planned.
        NotConvergedError: No burns arrived within 100 m, or the time limit passed.
    """
    from rephase.planning.flight import mission, solution

    solver_budget = flight_budget(time_limit_s, progress)

    def solve(flight: FlightRequest) -> FlightPlan:
        return solution.solve(mission.Mission.of(flight, propagator, solver_budget), solver_budget)

    if isinstance(move := unwrapped(request), SatelliteRequest):
        return move._fly(solve, solver_budget)
    return solve(as_request(FlightRequest, request))


def flight_budget(time_limit_s: float, progress: Callable[[str], object] | None) -> SolverBudget:
    """The budget for work on a flight, with its first stage announced."""
    solver_budget = SolverBudget.validated(time_limit_s, work="The flight plan", remedy=_REMEDY)
    if progress is not None:
        solver_budget.announce = progress
    solver_budget.announce("Finding the start and the target")
    return solver_budget
