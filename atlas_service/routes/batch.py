"""Many estimates in one request."""

from functools import partial
from typing import Annotated, Any, Literal

from fastapi import Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from atlas_service import validation
from atlas_service.openapi import BYTES, FILE_SCHEMA, json_beside_a_file
from atlas_service.routing import api_router
from atlas_service.work import ATLAS_HEADER_DOCUMENT, in_pool
from rephase.atlas import Atlas
from rephase.errors import InvalidRequestError
from rephase.planning.batch import MAX_ROWS, Batch, estimate_batch, estimate_flights, holds_flights
from rephase.planning.batch.from_csv import FLIGHT_HEADINGS, HEADINGS
from rephase.planning.common.validation import summary
from rephase.planning.flight import FlightEstimate, FlightRequest
from rephase.planning.rephasing.models import Estimate, RephasingRequest

router = api_router("/v1/rephasing", "Rephasing")


class BatchError(BaseModel):
    """Why a row has no result. Further members are figures to act on, as in a problem document."""

    model_config = ConfigDict(extra="allow")

    code: str = Field(description="The code that a single estimate gives.")
    detail: str = Field(description="The field, the cause and the remedy.")
    field: str | None = Field(description="The first input at fault, if there is one.")


class BatchAnswer(BaseModel):
    """The answer to one request: exactly one of `result` and `error` is null."""

    name: str | None = Field(description="The request's `name`, if it had one.")
    result: Estimate | FlightEstimate | None
    error: BatchError | None


class BatchAnswers(BaseModel):
    """The answers to a batch."""

    count: int = Field(description="Rows in the batch.")
    failed: int = Field(description="Rows that have an error.")
    results: list[BatchAnswer] = Field(description="One for each request, in order.")


_ROWS = {
    "type": "array",
    "maxItems": MAX_ROWS,
    "items": {
        "anyOf": [
            {"$ref": f"#/components/schemas/{RephasingRequest.__name__}"},
            {
                "type": "object",
                "additionalProperties": True,
                "description": "The same or a flight request, with a `name` if you like. Anything "
                "else gets an error in its row.",
            },
        ]
    },
}
_WRAPPED_ROWS = {
    "type": "object",
    "properties": {"requests": _ROWS},
    "required": ["requests"],
    "additionalProperties": False,
}
_CSV = {
    "schema": FILE_SCHEMA
    | {
        "description": f"CSV, with columns from: {', '.join(HEADINGS)}. "
        f"Or for flights, from: {', '.join(FLIGHT_HEADINGS)}."
    },
    "example": "name,from_longitude,to_longitude,mass_kg,thrust_n,time_of_flight_days\n"
    "Relay 1,105 W,137 W,2000,0.25,30\n",
}
_BODIES: dict[str, Any] = {
    "application/json": {
        # A generated class takes its members from the outermost schema.
        "schema": json_beside_a_file("Rows", _ROWS, _WRAPPED_ROWS)
        | {"properties": _WRAPPED_ROWS["properties"]},
        "example": {"requests": RephasingRequest.model_json_schema()["examples"]},
    },
    "text/csv": _CSV,
    BYTES: _CSV,
}


@router.post(
    "/batch",
    summary="Estimate many moves",
    response_model=BatchAnswers,
    responses={
        200: {
            "content": {"text/csv": {"schema": {"type": "string"}}},
            "headers": ATLAS_HEADER_DOCUMENT,
        }
    },
    openapi_extra={"requestBody": {"required": True, "content": _BODIES}},
)
async def estimate_rephasing_batch(
    http: Request,
    format: Annotated[
        Literal["json", "csv"] | None,
        Query(description="Of the results. JSON, unless the Accept header starts with text/csv."),
    ] = None,
) -> Response:
    """Up to 100,000 estimates, from JSON or CSV. A bad row gets an error, and spoils no other.

    A table whose rows have a `start`, and no `phase_deg`, gets flight estimates.
    """
    accepts_csv = http.headers.get("accept", "").lower().startswith("text/csv")
    as_csv = accepts_csv if format is None else format == "csv"
    body = await http.body()
    response = await in_pool(http, partial(_moves, as_csv), body, needs="estimates")
    if isinstance(response, _HoldsFlights):
        return await in_pool(http, partial(_flights, as_csv), body, needs="flight_kernels")
    return response


class _HoldsFlights(Response):
    """A worker's reply that the table needs other kernels than its own. It is never sent."""


def _moves(as_csv: bool, body: bytes, atlas: Atlas) -> Response:
    if holds_flights(body):
        return _HoldsFlights()
    return _written(
        estimate_batch(body, atlas, explain=partial(_explain, RephasingRequest)), as_csv
    )


def _flights(as_csv: bool, body: bytes, _: Atlas) -> Response:
    explain = partial(_explain, FlightRequest)
    return _written(estimate_flights(body, workers=1, least_times=True, explain=explain), as_csv)


def _written(batch: Batch[Any], as_csv: bool) -> Response:
    if as_csv:
        return Response(batch.to_csv(), media_type="text/csv")
    return Response(b"".join(batch.json_chunks()), media_type="application/json")


def _explain(model: type[BaseModel], error: ValidationError) -> InvalidRequestError:
    """An invalid row's error, in the words of the single route."""
    faults = validation.body_faults(error.errors(), model)
    field = next((fault.field for fault in faults if fault.field), None)
    return InvalidRequestError(summary(faults), field=field)
