"""Rephasing in physical units."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool, look_up, untimed
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate, Plan, RephasingRequest
from rephase.planning.rephasing.refine import refine

router = api_router("/v1/rephasing", "Rephasing")

_EXAMPLE_NAMES = {
    "min_time": "The fastest move",
    "min_propellant": "The least propellant by a deadline",
    "min_time_within_budget": "The fastest move within a ΔV budget",
}
_EXAMPLES = body_examples(RephasingRequest, lambda move: _EXAMPLE_NAMES[move.objective])
_Move = Annotated[RephasingRequest, Body(openapi_examples=_EXAMPLES)]


@router.post("/estimate", summary="Estimate a move", responses=JSON_BODY, response_model=Estimate)
async def estimate_rephasing(move: _Move, http: Request) -> Estimate | Response:
    """The time, ΔV and propellant of the optimal move, from the atlas. No solver runs."""
    return await look_up(http, estimate, move)


@router.post(
    "/refine", summary="Refine a move into a plan", responses=JSON_BODY, response_model=Plan
)
async def refine_rephasing(move: _Move, http: Request) -> Response:
    """The optimal move on the nonlinear dynamics: its burns and, with `samples`, its trajectory."""
    return await in_pool(http, untimed(refine), move, needs="kernels")
