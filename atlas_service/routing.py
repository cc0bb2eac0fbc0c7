"""The router that the `/v1` routes share: it refuses the inputs that FastAPI would ignore."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute

from atlas_service import validation
from atlas_service.problems import documented

JSON_BODY: dict[int | str, dict[str, Any]] = {
    415: documented("The body was not sent as `application/json`.")
}
"""The further `responses` of a route that takes a JSON body."""


def api_router(prefix: str, tag: str) -> APIRouter:
    """A router for one area of the API."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=_StrictRoute,
        responses={
            422: documented("The request is invalid, out of range, infeasible or unconverged."),
            503: documented("The work cannot be taken on now. Ask again after `Retry-After`."),
        },
    )


class _StrictRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        parameters = [parameter.alias for parameter in get_flat_params(self.dependant)]
        body_model = self.body_field.field_info.annotation if self.body_field else None

        async def handle_strictly(http: Request) -> Response:
            validation.check_query(http.query_params, parameters)
            try:
                return await handle(http)
            except RequestValidationError as error:
                raise validation.explain(error, body_model) from None

        return handle_strictly
