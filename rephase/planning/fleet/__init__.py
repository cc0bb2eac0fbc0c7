"""Fleets: what each slot would cost each satellite, and who should go where.

The numerics are imported on first use, because SciPy takes longer to load than an estimate may.
"""

from rephase.atlas import Atlas, default_atlas
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.fleet.requests import FleetElements, FleetRequest, FleetSatellite, Slot
from rephase.planning.fleet.results import Assignment, CostMatrix, FleetMove

__all__ = [
    "Assignment",
    "CostMatrix",
    "FleetElements",
    "FleetMove",
    "FleetRequest",
    "FleetSatellite",
    "Slot",
    "assign",
    "cost_matrix",
]

_TIME_LIMIT_S = 120.0


def cost_matrix(
    request: FleetRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = _TIME_LIMIT_S,
) -> CostMatrix:
    """The estimate for every satellite and slot: by the deadline, or else the fastest."""
    from rephase.planning.fleet import problem, report

    request = as_request(FleetRequest, request)

    atlas = atlas or default_atlas()
    return report.report_matrix(problem.FleetProblem(request, atlas, time_limit_s), atlas)


def assign(
    request: FleetRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = _TIME_LIMIT_S,
) -> Assignment:
    """Fill as many slots as can be: for the least total ΔV by the deadline, or else soonest.

    Raises `InfeasibleError`, naming the satellites or slots at fault, if that cannot be done.
    """
    from rephase.planning.fleet import problem, report

    request = as_request(FleetRequest, request)

    atlas = atlas or default_atlas()
    return report.report_assignment(problem.FleetProblem(request, atlas, time_limit_s), atlas)
