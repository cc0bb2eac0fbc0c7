"""Flight plans under the real forces."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import flight_in_pool, untimed
from rephase.planning.flight import FlightPlan, FlightRequest, plan_flight

router = api_router("/v1/flight", "Flight plans")

_EXAMPLES = body_examples(
    FlightRequest,
    lambda each: "A slot change in low orbit" if each.start.state else "A relocation in GEO",
)
_Flight = Annotated[FlightRequest, Body(openapi_examples=_EXAMPLES)]


@router.post("/plan", summary="Plan a flight", responses=JSON_BODY, response_model=FlightPlan)
async def plan_a_flight(flight: _Flight, http: Request) -> Response:
    """The burns that take a real satellite into its slot, corrected in a numerical propagator.

    The work grows with the revolutions: a year in low orbit takes about a minute.
    """
    return await flight_in_pool(http, untimed(plan_flight), flight)
