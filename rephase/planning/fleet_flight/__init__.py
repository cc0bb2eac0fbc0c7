"""A flight plan for every member of a plane. The numerics are imported on first use."""

from collections.abc import Callable, Sequence

from rephase.formats.oem import OemVersion
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.exports.flight_export import FlightFormat
from rephase.planning.exports.request import FlightFrame
from rephase.planning.fleet_flight.models import (
    DEFAULT_FORMATS,
    Approach,
    FleetArchiveRequest,
    FleetFlightPlan,
    FleetFlightRequest,
    MemberError,
    MemberFlight,
)
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S
from rephase.solvers.budget import SolverBudget

__all__ = [
    "Approach",
    "FleetArchiveRequest",
    "FleetFlightPlan",
    "FleetFlightRequest",
    "MemberError",
    "MemberFlight",
    "export_fleet",
    "plan_fleet",
]


def plan_fleet(
    request: FleetFlightRequest | RequestLike,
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

    request = as_request(FleetFlightRequest, request)

    SolverBudget.validated(time_limit_s)
    return runners.run(workflow.fleet_stages(request, time_limit_s), workers, scheduler, progress)


def export_fleet(
    plan: FleetFlightPlan,
    formats: Sequence[FlightFormat] = DEFAULT_FORMATS,
    *,
    frame: FlightFrame = "EME2000",
    oem_version: OemVersion = "3.0",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> bytes:
    """A ZIP archive of the plan, its tables, and each flight in each of the `formats`.

    Nothing is planned again. The other arguments are those of `export_flight` and `plan_fleet`.
    """
    from rephase.planning.fleet_flight import archive, runners

    SolverBudget.validated(time_limit_s)
    listed = [formats] if isinstance(formats, str) else formats
    request = FleetArchiveRequest.model_validate(
        {"plan": plan, "formats": listed, "frame": frame, "oem_version": oem_version}
    )
    return runners.run(archive.archive_stages(request, time_limit_s), workers, scheduler, progress)
