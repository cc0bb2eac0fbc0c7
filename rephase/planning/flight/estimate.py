"""Flight estimates. Importing this module does not load Numba; calling it does."""

from rephase.planning.common.requests import RequestLike, as_request, unwrapped
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.results import FlightEstimate
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, SatelliteRequest
from rephase.solvers.budget import SolverBudget


def estimate_flight(
    request: FlightRequest | RequestLike, *, time_limit_s: float = FLIGHT_TIME_LIMIT_S
) -> FlightEstimate:
    """What `plan_flight` would cost and how long it would take, in about a millisecond.

    It takes the same requests, with times of up to ten years.

    Raises:
        InfeasibleError: No flight meets the request. It names what binds and, for a deadline,
            the shortest time that works as the fact `min_time_of_flight_s`.
        OutOfRangeError: An orbit or the time is outside what can be estimated.
        NotConvergedError: The optimum was not found, or the time limit passed.
    """
    from rephase.planning.flight import estimation, mission

    solver_budget = SolverBudget.validated(
        time_limit_s, work="The flight estimate", remedy="Give a deadline, or allow more time."
    )
    if isinstance(move := unwrapped(request), SatelliteRequest):
        request = move._flight(solver_budget)
    flight = as_request(FlightRequest, request)
    return estimation.solve(mission.Mission.of(flight, None, solver_budget))
