"""The impulsive out-of-plane rendezvous."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool_without_atlas
from rephase.planning.out_of_plane import OutOfPlanePlan, OutOfPlaneRequest, solve_out_of_plane

router = api_router("/v1/out-of-plane", "Out of plane")

_EXAMPLES = body_examples(
    OutOfPlaneRequest,
    lambda each: "With a cap on each impulse" if each.max_impulse_m_s else "The fewest impulses",
)
_Rendezvous = Annotated[OutOfPlaneRequest, Body(openapi_examples=_EXAMPLES)]


@router.post(
    "/solve",
    summary="Solve an out-of-plane rendezvous",
    responses=JSON_BODY,
    response_model=OutOfPlanePlan,
)
async def solve_out_of_plane_rendezvous(rendezvous: _Rendezvous, http: Request) -> Response:
    """The impulses of least total ΔV on an elliptic orbit, with the primer that proves it."""
    return await in_pool_without_atlas(http, solve_out_of_plane, rendezvous, kernels=False)
