"""The router that the `/v1` routes share: it refuses the inputs that FastAPI would ignore."""

import inspect
from collections.abc import Callable, Coroutine
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import TypeAdapter

from atlas_service import validation
from atlas_service.problems import documented

_Handler = Callable[[Request], Coroutine[Any, Any, Response]]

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
    def get_route_handler(self) -> _Handler:
        handle = self._with_short_cut(super().get_route_handler())
        parameters = [parameter.alias for parameter in get_flat_params(self.dependant)]
        body_model = self.body_field.field_info.annotation if self.body_field else None

        async def handle_strictly(http: Request) -> Response:
            if http.scope["query_string"]:
                validation.check_query(http.query_params, parameters)
            try:
                return await handle(http)
            except RequestValidationError as error:
                raise validation.explain(error, body_model) from None

        return handle_strictly

    def _with_short_cut(self, handle: _Handler) -> _Handler:
        """Call an endpoint `async (body, http)` directly when its body is valid.

        FastAPI's general way of filling in arguments costs as much as an estimate. Every other
        endpoint, and every faulty body, still goes that way, through `handle`.
        """
        endpoint, body, dependant = self.endpoint, self.body_field, self.dependant
        if (
            body is None
            or dependant.dependencies
            or not inspect.iscoroutinefunction(endpoint)
            or list(inspect.signature(endpoint).parameters)
            != [body.name, dependant.request_param_name]
        ):
            return handle
        read = TypeAdapter[Any](body.field_info.annotation).validator.validate_python
        write = TypeAdapter[Any](self.response_model or Any).serializer.to_json

        async def handle_directly(http: Request) -> Response:
            if http.headers.get("content-type") != "application/json":
                return await handle(http)
            try:
                request = read(orjson.loads(await http.body()))
            except ValueError:
                return await handle(http)
            answer = await endpoint(request, http)
            if isinstance(answer, Response):
                return answer
            return Response(write(answer, by_alias=True), media_type="application/json")

        return handle_directly
