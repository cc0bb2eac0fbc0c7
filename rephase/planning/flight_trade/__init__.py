"""The trade between a flight's real ΔV, its time and its thrust, beside the atlas's ideal curve."""

from collections.abc import Callable

from rephase.atlas import Atlas
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, flight_budget
from rephase.planning.flight_trade.models import FlightTrade, FlightTradePoint, FlightTradeRequest

__all__ = ["FlightTrade", "FlightTradePoint", "FlightTradeRequest", "trade_flight"]


def trade_flight(
    request: FlightTradeRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FlightTrade:
    """Real ΔV against time of flight, with the node matched and free, beside the ideal curve.

    Each point is a flight estimate. Times with no flight, or with one that empties the tank, are
    left out. If that leaves no real point, it raises as `plan_flight` does, with its keywords.
    """
    from rephase.planning.flight_trade import curves

    request = as_request(FlightTradeRequest, request)
    return curves.solve(request, atlas, flight_budget(time_limit_s, progress))
