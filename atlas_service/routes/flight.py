"""Flight plans under the real forces."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import flight_in_pool, flight_with_atlas_in_pool, untimed
from rephase.planning.flight import (
    FlightPlan,
    FlightRequest,
    ReplanRequest,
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
    return await flight_with_atlas_in_pool(http, untimed(trade_flight), flight)
