"""The trade between ΔV and time of flight."""

from typing import Annotated

from fastapi import Body, Request, Response

from atlas_service.openapi import body_examples
from atlas_service.routing import JSON_BODY, api_router
from atlas_service.work import in_pool
from rephase.planning.trade import TradeCurve, TradeRequest, trade

router = api_router("/v1/rephasing", "Rephasing")

_EXAMPLES = body_examples(TradeRequest, lambda _: "A relocation in GEO")


@router.post(
    "/trade", summary="Trade ΔV against time", responses=JSON_BODY, response_model=TradeCurve
)
async def trade_rephasing(
    move: Annotated[TradeRequest, Body(openapi_examples=_EXAMPLES)], http: Request
) -> Response:
    """ΔV and propellant from the minimum time outward, with two-impulse phasing beside them."""
    return await in_pool(http, trade, move, needs="estimates")
