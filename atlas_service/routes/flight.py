"""Flight estimates and plans, under the real forces."""

from typing import Annotated, Any

from fastapi import Body, Request, Response
from pydantic import Field

from atlas_service.openapi import BYTES, FILE_SCHEMA, body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import estimated, flight_in_pool, in_pool_without_atlas, untimed
from rephase.planning.common.base import Model
from rephase.planning.common.objects import CatalogObject
from rephase.planning.flight import (
    FlightEstimate,
    FlightPlan,
    FlightRequest,
    ReplanRequest,
    estimate_flight,
    plan_flight,
    replan_flight,
)
from rephase.planning.flight_trade import FlightTrade, FlightTradeRequest, trade_flight

router = api_router("/v1/flight", "Flight plans")

_EXAMPLES = body_examples(
    FlightRequest,
    lambda each: "A slot change in low orbit" if each.start.state else "A relocation in GEO",
)
_Flight = Annotated[FlightRequest, Body(openapi_examples=_EXAMPLES)]
_REPLAN_EXAMPLES = body_examples(ReplanRequest, lambda _: "A relocation in GEO")
_Replan = Annotated[ReplanRequest, Body(openapi_examples=_REPLAN_EXAMPLES)]
_TRADE_EXAMPLES = body_examples(FlightTradeRequest, lambda _: "A relocation in GEO")
_Trade = Annotated[FlightTradeRequest, Body(openapi_examples=_TRADE_EXAMPLES)]
_TABLE = """\
name,time_utc,x_itrf_km,y_itrf_km,z_itrf_km,vx_km_s,vy_km_s,vz_km_s
DEMO 1,2027-03-01T12:00:00,42164.2,0.0,0.0,0.0,0.0,0.0
"""
_FILE: dict[str, Any] = {
    "description": "The file as it is. Its contents tell the format, whatever the Content-Type.",
    "required": True,
    "content": {
        "text/plain": {"schema": FILE_SCHEMA, "example": _TABLE},
        BYTES: {"schema": FILE_SCHEMA},
    },
}


class FileObject(CatalogObject):
    """One object of a file of orbits."""

    spacecraft: dict[str, float] = Field(description="Those of a request's that the file supplies.")


class FileObjects(Model):
    """What a file of orbits holds."""

    objects: list[FileObject] = Field(description="Those that `satellite` can name, in order.")


@router.post(
    "/estimate", summary="Estimate a flight", responses=JSON_BODY, response_model=FlightEstimate
)
async def estimate_a_flight(flight: _Flight, http: Request) -> Response:
    """What the plan of the same request would cost and how long it would take, in milliseconds.

    It takes times of up to ten years, and does not wait behind plans.
    """
    return await estimated(http, estimate_flight, flight, is_one_flight=True)


@router.post("/plan", summary="Plan a flight", responses=JSON_BODY, response_model=FlightPlan)
async def plan_a_flight(flight: _Flight, http: Request) -> Response:
    """The burns that take a real satellite into its slot, corrected in a numerical propagator.

    The work grows with the revolutions: a year in low orbit takes about a minute.
    """
    return await flight_in_pool(http, untimed(plan_flight), flight)


@router.post("/replan", summary="Replan a flight", responses=JSON_BODY, response_model=FlightPlan)
async def replan_a_flight(replan: _Replan, http: Request) -> Response:
    """New burns from a new state, to the slot of an earlier answer at its time of arrival."""
    return await flight_in_pool(http, untimed(replan_flight), replan)


@router.post(
    "/trade", summary="Trade real ΔV against time", responses=JSON_BODY, response_model=FlightTrade
)
async def trade_a_flight(flight: _Trade, http: Request) -> Response:
    """A flight's ΔV for each time, with the node matched and free, beside the ideal curve."""
    return await estimated(http, trade_flight, flight, is_one_flight=False, reads_atlas=True)


@router.post(
    "/objects",
    summary="List the objects in a file of orbits",
    response_model=FileObjects,
    openapi_extra={"requestBody": _FILE},
)
async def list_objects(http: Request) -> Response:
    """Any file that a flight's `elements` takes, of states or of element sets."""
    return await in_pool_without_atlas(http, _objects, await http.body(), kernels=False)


def _objects(file: bytes) -> FileObjects:
    from rephase.planning.common.given_orbits import objects_in

    objects = [
        FileObject(**dict(each), spacecraft={k: v for k, v in known._asdict().items() if v})
        for each, known in objects_in(file)
    ]
    return FileObjects(objects=objects)
