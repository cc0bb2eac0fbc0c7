"""Flight plans as files."""

from functools import partial
from typing import Annotated

from fastapi import Body, Query, Request, Response

from atlas_service.attachments import FILE_DOCUMENT, attachment
from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import flight_in_pool, untimed
from rephase.planning.exports.flight_export import FlightExportRequest, FlightFormat, export_flight

router = api_router("/v1/flight", "Flight plans")

_EXAMPLES = body_examples(FlightExportRequest, lambda _: "A relocation in GEO")
_Export = Annotated[FlightExportRequest, Body(openapi_examples=_EXAMPLES)]
_Format = Annotated[
    FlightFormat, Query(description="CCSDS manoeuvres, an ephemeris, both, or a table of burns.")
]


@router.post(
    "/export",
    summary="Export a flight plan as a file",
    response_class=Response,
    responses={200: FILE_DOCUMENT, **JSON_BODY},
)
async def export_a_flight(body: _Export, http: Request, format: _Format = "opm") -> Response:
    """The flight as a CCSDS OPM, OEM or OCM (502.0-B-3, KVN), or its burns as CSV.

    A `plan` is not planned again. It is refused unless its burns lead to its final state.
    """
    return await flight_in_pool(http, partial(_file, format), body)


def _file(format: FlightFormat, body: FlightExportRequest) -> Response:
    options = body.model_dump(exclude={"plan", "request"})
    return attachment(untimed(export_flight)(body.plan or body.request, format, **options))
