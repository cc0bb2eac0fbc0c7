"""The router that the `/v1` routes share: it refuses the inputs that FastAPI would ignore."""

from collections.abc import Callable, Coroutine
from typing import Any, get_type_hints

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel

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
        parameters, body_model = _inputs(self.endpoint, has_body="POST" in (self.methods or ()))

        async def handle_strictly(http: Request) -> Response:
            validation.check_query(http.query_params, parameters)
            if body_model is not None:
                await validation.check_json(http)
            try:
                return await handle(http)
            except RequestValidationError as error:
                raise validation.explain(error, body_model) from None

        return handle_strictly


def _inputs(
    endpoint: Callable[..., Any], *, has_body: bool
) -> tuple[list[str], type[BaseModel] | None]:
    """The query parameters and the body's model, from the signature of `endpoint`.

    A model is the body of a route that has one, and otherwise lists query parameters.
    """
    parameters: list[str] = []
    body_model = None
    for name, annotation in get_type_hints(endpoint).items():
        if name == "return" or annotation is Request:
            continue
        if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
            parameters.append(name)
        elif has_body:
            body_model = annotation
        else:
            parameters += [field.alias or key for key, field in annotation.model_fields.items()]
    return parameters, body_model
