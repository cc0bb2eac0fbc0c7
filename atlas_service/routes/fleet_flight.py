"""Flight plans for a whole fleet, and their archive."""

import math
from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import BYTES, FILE_SCHEMA, body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.stages import stages_in_pool
from rephase.planning.fleet_flight import FleetArchiveRequest, FleetFlightPlan, FleetFlightRequest

router = api_router("/v1/fleet", "Fleets")

_EXAMPLES = body_examples(FleetFlightRequest, lambda _: "Two satellites, set opposite each other")
_Fleet = Annotated[FleetFlightRequest, Body(openapi_examples=_EXAMPLES)]
_ARCHIVES = body_examples(FleetArchiveRequest, lambda _: "The same fleet, planned and written")
_Archive = Annotated[FleetArchiveRequest, Body(openapi_examples=_ARCHIVES)]
_ZIP = {kind: {"schema": FILE_SCHEMA} for kind in ("application/zip", BYTES)}


@router.post(
    "/plan",
    summary="Plan a flight for every member of a plane",
    responses=JSON_BODY,
    response_model=FleetFlightPlan,
)
async def plan_a_fleet(fleet: _Fleet, http: Request) -> Response:
    """The slots, each satellite's burns under the real forces, and each pair's closest approach.

    The time limit holds for each satellite, not for the fleet. One that fails has an `error`.
    """
    from rephase.planning.fleet_flight.workflow import fleet_stages  # It loads Numba.

    plan = await stages_in_pool(http, fleet_stages(fleet, math.inf))
    return Response(plan.model_dump_json(), media_type="application/json")


@router.post(
    "/export",
    summary="Export a fleet's plan as one archive",
    response_class=Response,
    responses={
        200: {"description": "The archive, as an attachment.", "content": _ZIP},
        **JSON_BODY,
    },
)
async def export_a_fleet(archive: _Archive, http: Request) -> Response:
    """A ZIP archive of an answer of `/v1/fleet/plan`, with each satellite's files."""
    from rephase.planning.fleet_flight.archive import archive_stages  # It loads Numba.

    data = await stages_in_pool(http, archive_stages(archive, math.inf))
    headers = {"Content-Disposition": 'attachment; filename="fleet.zip"'}
    wants_bytes = http.headers.get("accept", "").lower().startswith(BYTES)
    return Response(data, headers=headers, media_type=BYTES if wants_bytes else "application/zip")
