"""Rephasing plans as files."""

import json
from functools import partial
from typing import Annotated, Any

from fastapi import Body, Query, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import ATLAS_HEADER_DOCUMENT, Needs, in_pool, untimed
from rephase.atlas import Atlas
from rephase.planning.exports.export import export
from rephase.planning.exports.request import ExportFormat, ExportRequest

router = api_router("/v1/rephasing", "Rephasing")

_WARNINGS_HEADER = "Rephase-Warnings"
_ARRIVAL_HEADER = "Rephase-Arrival"

_EXAMPLES = body_examples(ExportRequest, lambda move: f"{move.object_name} ({move.objective})")
_Move = Annotated[ExportRequest, Body(openapi_examples=_EXAMPLES)]
_Format = Annotated[
    ExportFormat, Query(description="A CCSDS ephemeris, CCSDS manoeuvres, or the trajectory.")
]
_TEXT = {"schema": {"type": "string"}}
_FILE: dict[str, Any] = {
    "description": "The file, as an attachment.",
    "content": {"text/plain": _TEXT, "text/csv": _TEXT},
    "headers": {
        _WARNINGS_HEADER: {"description": "The warnings, as a JSON array.", **_TEXT},
        _ARRIVAL_HEADER: {"description": "Where a real satellite arrives, as JSON.", **_TEXT},
        **ATLAS_HEADER_DOCUMENT,
    },
}


@router.post(
    "/export",
    summary="Export a plan as a file",
    response_class=Response,
    responses={200: _FILE, **JSON_BODY},
)
async def export_rephasing(move: _Move, http: Request, format: _Format = "oem") -> Response:
    """The move as a CCSDS OEM or OPM (502.0-B-3, KVN), or as CSV.

    The `request` of `/v1/elements/move` gives a flight plan from the satellite's true state. Any
    other gives the refined two-body plan.
    """
    needs: Needs = "kernels" if move.real_move is None else "flight_kernels"
    return await in_pool(http, partial(_attachment, format), move, needs=needs)


def _attachment(format: ExportFormat, move: ExportRequest, atlas: Atlas) -> Response:
    file = untimed(export)(move, format, atlas)
    headers = {
        "Content-Disposition": f'attachment; filename="{file.name}"',
        _WARNINGS_HEADER: json.dumps([warning.model_dump() for warning in file.warnings]),
    }
    if file.arrival is not None:
        headers[_ARRIVAL_HEADER] = json.dumps(file.arrival.model_dump())
    return Response(file.text, headers=headers, media_type=file.media_type)
