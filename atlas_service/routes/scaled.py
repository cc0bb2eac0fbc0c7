"""The atlas and its refinement, in scaled variables."""

from typing import Annotated

from fastapi import Body, Query, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.state import atlas_of
from atlas_service.work import in_pool, look_up, untimed
from rephase.atlas import AtlasInfo
from rephase.planning.atlas_queries import lookups, slices
from rephase.planning.atlas_queries.refine import ScaledPlan, ScaledRefineRequest, refine_scaled

router = api_router("/v1/atlas", "Atlas")


def _example_name(move: ScaledRefineRequest) -> str:
    if move.delta_l is None:
        return "The fastest move"
    return f"The least propellant, {'smoothed' if move.smoothing else 'bang-bang'}"


_EXAMPLES = body_examples(ScaledRefineRequest, _example_name)
_Move = Annotated[ScaledRefineRequest, Body(openapi_examples=_EXAMPLES)]


@router.get("", summary="Describe the atlas")
async def describe_atlas(http: Request) -> AtlasInfo:
    """The format version, checksum, axes, ranges and measured accuracy of the atlas in use."""
    return atlas_of(http).info


@router.get("/min-time", summary="Look up the fastest move", response_model=lookups.MinTimeSolution)
async def look_up_min_time(
    query: Annotated[lookups.MinTimeQuery, Query()], http: Request
) -> lookups.MinTimeSolution | Response:
    """The minimum-time solution of the linear problem, from `chi` or from `delta_l`."""
    return await look_up(http, lookups.min_time, query)


@router.get(
    "/min-propellant",
    summary="Look up the cheapest move",
    response_model=lookups.MinPropellantSolution,
)
async def look_up_min_propellant(
    query: Annotated[lookups.MinPropellantQuery, Query()], http: Request
) -> lookups.MinPropellantSolution | Response:
    """The minimum-propellant solution of the linear problem, from `delta_l` and `eta` or `chi`."""
    return await look_up(http, lookups.min_propellant, query)


@router.get(
    "/min-time/slice", summary="Sample the minimum-time curve", response_model=slices.MinTimeSlice
)
async def slice_min_time(
    query: Annotated[slices.MinTimeSliceQuery, Query()], http: Request
) -> Response:
    """ΔL and λ1 over a range of χ."""
    return await in_pool(http, slices.min_time_slice, query, needs="tables")


@router.get(
    "/min-propellant/slice",
    summary="Sample the minimum-propellant maps",
    response_model=slices.MinPropellantSlice,
)
async def slice_min_propellant(
    query: Annotated[slices.MinPropellantSliceQuery, Query()], http: Request
) -> Response:
    """λ0, λ1, the burn fraction and the number of burns over a rectangle of (ΔL, η)."""
    return await in_pool(http, slices.min_propellant_slice, query, needs="tables")


@router.post(
    "/refine", summary="Refine a scaled move", responses=JSON_BODY, response_model=ScaledPlan
)
async def refine_scaled_move(move: _Move, http: Request) -> Response:
    """The solution of the nonlinear problem, found from the atlas's linear one."""
    return await in_pool(http, untimed(refine_scaled), move, needs="kernels")
