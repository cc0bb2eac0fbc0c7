"""Fleets. The routes are not async, so they run off the event loop, and need no warm-up."""

from typing import Annotated

from fastapi import Body, Request

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.state import atlas_of
from rephase.planning.fleet import Assignment, CostMatrix, FleetRequest, assign, cost_matrix

router = api_router("/v1/fleet", "Fleets")

_EXAMPLES = body_examples(
    FleetRequest,
    lambda fleet: "Given slots, soonest" if fleet.slots else "Evenly spaced, by a deadline",
)
_Fleet = Annotated[FleetRequest, Body(openapi_examples=_EXAMPLES)]


@router.post("/cost-matrix", summary="Price every satellite and slot", responses=JSON_BODY)
def fleet_cost_matrix(fleet: _Fleet, http: Request) -> CostMatrix:
    """The ΔV and time of each pair, the cheaper way round, or why it is out of reach."""
    return cost_matrix(fleet, atlas_of(http))


@router.post("/assign", summary="Assign satellites to slots", responses=JSON_BODY)
def assign_fleet(fleet: _Fleet, http: Request) -> Assignment:
    """The least total ΔV by a deadline or, without one, the earliest finish."""
    return assign(fleet, atlas_of(http))
