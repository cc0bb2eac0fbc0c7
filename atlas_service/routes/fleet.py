"""Fleets."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool, untimed
from rephase.planning.fleet import Assignment, CostMatrix, FleetRequest, assign, cost_matrix

router = api_router("/v1/fleet", "Fleets")

_EXAMPLES = body_examples(
    FleetRequest,
    lambda fleet: "Given slots, soonest" if fleet.slots else "Evenly spaced, by a deadline",
)
_Fleet = Annotated[FleetRequest, Body(openapi_examples=_EXAMPLES)]


@router.post(
    "/cost-matrix",
    summary="Price every satellite and slot",
    responses=JSON_BODY,
    response_model=CostMatrix,
)
async def fleet_cost_matrix(fleet: _Fleet, http: Request) -> Response:
    """The ΔV and time of each pair, the cheaper way round, or why it is out of reach."""
    return await in_pool(http, untimed(cost_matrix), fleet, needs="estimates")


@router.post(
    "/assign", summary="Assign satellites to slots", responses=JSON_BODY, response_model=Assignment
)
async def assign_fleet(fleet: _Fleet, http: Request) -> Response:
    """The least total ΔV by a deadline or, without one, the earliest finish."""
    return await in_pool(http, untimed(assign), fleet, needs="estimates")
