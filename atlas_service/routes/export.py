"""Rephasing plans as files."""

from functools import partial
from typing import Annotated

from fastapi import Body, Query, Request, Response

from atlas_service.attachments import FILE_DOCUMENT, attachment
from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import ATLAS_HEADER_DOCUMENT, Needs, in_pool, untimed
from rephase.atlas import Atlas
from rephase.planning.exports.export import export
from rephase.planning.exports.request import ExportFormat, ExportRequest

router = api_router("/v1/rephasing", "Rephasing")

_EXAMPLES = body_examples(ExportRequest, lambda move: f"{move.object_name} ({move.objective})")
_Move = Annotated[ExportRequest, Body(openapi_examples=_EXAMPLES)]
_Format = Annotated[
    ExportFormat, Query(description="A CCSDS ephemeris, CCSDS manoeuvres, or the trajectory.")
]
_FILE = FILE_DOCUMENT | {"headers": FILE_DOCUMENT["headers"] | ATLAS_HEADER_DOCUMENT}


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
    return attachment(untimed(export)(move, format, atlas))
