"""Finite-thrust transfers near a target."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool_without_atlas, untimed
from rephase.planning.relative import (
    EllipseTransferPlan,
    EllipseTransferRequest,
    RelativePlan,
    RelativeRequest,
    solve_ellipse_transfer,
    solve_relative,
)

router = api_router("/v1/relative", "Relative transfer")

_EXAMPLE_NAMES = {
    "min_time": "The fastest transfer",
    "min_propellant": "The least propellant in a set time",
}
_STATE_EXAMPLES = body_examples(RelativeRequest, lambda each: _EXAMPLE_NAMES[each.objective])
_ELLIPSE_EXAMPLES = body_examples(
    EllipseTransferRequest, lambda each: _EXAMPLE_NAMES[each.objective]
)
_States = Annotated[RelativeRequest, Body(openapi_examples=_STATE_EXAMPLES)]
_Ellipses = Annotated[EllipseTransferRequest, Body(openapi_examples=_ELLIPSE_EXAMPLES)]


@router.post(
    "/solve",
    summary="Solve a transfer between two states",
    responses=JSON_BODY,
    response_model=RelativePlan,
)
async def solve_relative_transfer(transfer: _States, http: Request) -> Response:
    """The optimal Clohessy-Wiltshire transfer: its burns and, with `samples`, its trajectory."""
    return await in_pool_without_atlas(http, untimed(solve_relative), transfer, kernels=True)


@router.post(
    "/from-ellipse",
    summary="Solve a transfer from an ellipse",
    responses=JSON_BODY,
    response_model=EllipseTransferPlan,
)
async def solve_transfer_from_ellipse(transfer: _Ellipses, http: Request) -> Response:
    """The best point at which to leave a relative ellipse, the plan from there, and its mirror."""
    solve = untimed(solve_ellipse_transfer)
    return await in_pool_without_atlas(http, solve, transfer, kernels=True)
