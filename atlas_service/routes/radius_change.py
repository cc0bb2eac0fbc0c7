"""The fastest change of radius, in physical units."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.state import atlas_of
from atlas_service.work import in_pool, untimed
from rephase.planning.radius_change import (
    RadiusChangeEstimate,
    RadiusChangePlan,
    RadiusChangeRequest,
    estimate_radius_change,
    refine_radius_change,
)

router = api_router("/v1/radius-change", "Radius change")

_EXAMPLES = body_examples(
    RadiusChangeRequest,
    lambda each: "The thrust for a time" if each.deadline_s else "The time for a thrust",
)
_Transfer = Annotated[RadiusChangeRequest, Body(openapi_examples=_EXAMPLES)]


@router.post("/estimate", summary="Estimate a change of radius", responses=JSON_BODY)
async def estimate_transfer(transfer: _Transfer, http: Request) -> RadiusChangeEstimate:
    """The least time for a thrust, or the least thrust for a time, from the atlas."""
    return estimate_radius_change(transfer, atlas_of(http))


@router.post(
    "/refine",
    summary="Refine a change of radius into a plan",
    responses=JSON_BODY,
    response_model=RadiusChangePlan,
)
async def refine_transfer(transfer: _Transfer, http: Request) -> Response:
    """The optimal transfer on the nonlinear dynamics and, with `samples`, its trajectory."""
    return await in_pool(http, untimed(refine_radius_change), transfer, needs="kernels")
