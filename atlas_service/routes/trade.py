"""The trade between ΔV and time of flight."""

from typing import Annotated

from fastapi import Body, Request

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.state import atlas_of
from rephase.planning.trade import TradeCurve, TradeRequest, trade

router = api_router("/v1/rephasing", "Rephasing")

_EXAMPLES = body_examples(TradeRequest, lambda _: "A relocation in GEO")


# Not async, so that it runs off the event loop. It needs no warm-up.
@router.post("/trade", summary="Trade ΔV against time", responses=JSON_BODY)
def trade_rephasing(
    move: Annotated[TradeRequest, Body(openapi_examples=_EXAMPLES)], http: Request
) -> TradeCurve:
    """ΔV and propellant from the minimum time outward, with two-impulse phasing beside them."""
    return trade(move, atlas_of(http))
