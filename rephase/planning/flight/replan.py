"""A saved plan, planned again from a new state. Importing this does not load Numba."""

from collections.abc import Callable

from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.flight.propagator import Propagator
from rephase.planning.flight.replan_request import ReplanRequest as ReplanRequest
from rephase.planning.flight.results import FlightPlan
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, flight_budget


def replan_flight(
    request: ReplanRequest | RequestLike,
    *,
    propagator: Propagator | None = None,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FlightPlan:
    """The burns from a new state, to the slot of a saved plan at its time of arrival.

    A satellite that is on course keeps what is left of its burns. If the thrust margin cannot be
    kept it is used, with the warning `margin_used`. The keywords and the errors are those of
    `plan_flight`. If the slot cannot be reached on time, even because that time is past, the
    `InfeasibleError` gives the earliest arrival.
    """
    from rephase.planning.flight import replanning

    request = as_request(ReplanRequest, request)

    return replanning.solve(request, propagator, flight_budget(time_limit_s, progress))
