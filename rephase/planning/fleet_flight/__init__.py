"""A flight plan for every member of a plane. The numerics are imported on first use."""

from collections.abc import Callable

from rephase.planning.fleet_flight.models import (
    Approach,
    FleetFlightPlan,
    FleetFlightRequest,
    MemberError,
    MemberFlight,
)
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S
from rephase.solvers.budget import SolverBudget

__all__ = [
    "Approach",
    "FleetFlightPlan",
    "FleetFlightRequest",
    "MemberError",
    "MemberFlight",
    "plan_fleet",
]


def plan_fleet(
    request: FleetFlightRequest,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FleetFlightPlan:
    """Assign a plane's satellites to slots, plan each one's flight, and screen the pairs.

    A satellite that cannot be planned has an `error` in the result, and spoils no other.

    Args:
        request: The file, the slots, the spacecraft and the deadline.
        workers: How many processes to use. By default one for each core, and 1 starts none.
        scheduler: In place of `workers`, the address of a Dask scheduler.
        progress: Called with a stage's name, how many of its jobs are done, and how many it has.
        time_limit_s: For each satellite's plan, and not for the whole fleet.
    """
    from rephase.planning.fleet_flight import runners, workflow

    SolverBudget.validated(time_limit_s)
    return runners.run(workflow.fleet_stages(request, time_limit_s), workers, scheduler, progress)
