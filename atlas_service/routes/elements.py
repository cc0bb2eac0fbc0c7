"""Element sets."""

from functools import partial
from typing import Annotated, Any

from fastapi import Body, Query, Request, Response

from atlas_service.openapi import BYTES, FILE_SCHEMA, body_examples, json_beside_a_file
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool, in_pool_without_atlas
from rephase.atlas import Atlas
from rephase.planning.satellites import (
    Catalog,
    ElementsMove,
    ResolvedMove,
    read_elements,
    resolve_move,
)

router = api_router("/v1/elements", "Element sets")

_OMM = {
    "OBJECT_NAME": "DEMO 101",
    "NORAD_CAT_ID": 90101,
    "EPOCH": "2027-03-01T12:00:00",
    "MEAN_MOTION": 14.342,
    "ECCENTRICITY": 0.0002,
    "INCLINATION": 86.4,
    "RA_OF_ASC_NODE": 40,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 270,
    "BSTAR": 2e-5,
}
_OMM_SCHEMA = {
    "description": "The keywords of a CCSDS OMM, such as MEAN_MOTION, and their values.",
    "type": "object",
    "additionalProperties": True,
}
_OMMS = json_beside_a_file("OmmJson", {"type": "array", "items": _OMM_SCHEMA}, _OMM_SCHEMA)
_FILE: dict[str, Any] = {
    "description": "The file as it is. Its contents tell the format, whatever the Content-Type.",
    "required": True,
    "content": {
        "application/json": {"schema": _OMMS, "examples": {"An OMM": {"value": [_OMM]}}},
        "text/plain": {"schema": FILE_SCHEMA},
        BYTES: {"schema": FILE_SCHEMA},
    },
}
_Epoch = Annotated[
    str | None, Query(description="In ISO 8601. By default the newest epoch in the file.")
]
_PlaneTolerance = Annotated[
    float | None,
    Query(
        description="The greatest angle between a member's orbit and its plane's centre. By "
        "default 0.5°, or 15° for the high, inclined orbits of navigation satellites."
    ),
]
_RadiusTolerance = Annotated[
    float | None, Query(description="The same for the radius. By default 0.1% of it.")
]
_EXAMPLES = body_examples(ElementsMove, lambda move: f"Move {move.satellite}")
_Move = Annotated[ElementsMove, Body(openapi_examples=_EXAMPLES)]


@router.post(
    "/parse",
    summary="Read a file of element sets",
    response_model=Catalog,
    openapi_extra={"requestBody": _FILE},
)
async def parse_elements(
    http: Request,
    epoch: _Epoch = None,
    plane_tolerance_deg: _PlaneTolerance = None,
    radius_tolerance_km: _RadiusTolerance = None,
) -> Response:
    """The satellites of a TLE, 3LE or OMM (JSON, CSV, XML, KVN) file at one epoch, in planes."""
    read = partial(
        read_elements,
        epoch=epoch,
        plane_tolerance_deg=plane_tolerance_deg,
        radius_tolerance_km=radius_tolerance_km,
    )
    return await in_pool_without_atlas(http, read, await http.body(), kernels=False)


@router.post(
    "/move", summary="Move a satellite by name", responses=JSON_BODY, response_model=ResolvedMove
)
async def move_satellite(move: _Move, http: Request) -> Response:
    """The orbit, phase and estimate of a move, and its `request` for refinement or export."""
    return await in_pool(http, _resolve, move, needs="estimates")


def _resolve(move: ElementsMove, atlas: Atlas) -> ResolvedMove:
    return resolve_move(read_elements(move.elements, epoch=move.epoch), move, atlas)
