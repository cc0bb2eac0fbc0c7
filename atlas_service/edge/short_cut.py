"""Take a valid JSON request straight to its endpoint.

FastAPI's routing and its general way of filling in arguments cost more than an estimate does.
Whatever is unusual or faulty still goes that way, and so is refused in the same words.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute, iter_route_contexts
from pydantic import TypeAdapter
from starlette.types import ASGIApp, Receive, Scope, Send

from atlas_service.edge.limits import replaying

_JSON = (b"content-type", b"application/json")


class _Target(NamedTuple):
    route: APIRoute
    read: Callable[[object], object]
    write: Callable[..., bytes]


class ShortCut:
    """Serves the routes whose endpoint is `async (body, http)`. The body must come in one piece."""

    def __init__(self, ordinary: ASGIApp, app: FastAPI) -> None:
        self._ordinary = ordinary
        self._handlers: dict[Any, Callable[..., Any]] = app.exception_handlers
        routes = (context.original_route for context in iter_route_contexts(app.routes))
        self._targets = {
            route.path: target
            for route in routes
            if isinstance(route, APIRoute) and (target := _target(route))
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_plain = scope.get("method") == "POST" and not scope["query_string"]
        target = self._targets.get(scope["path"]) if is_plain else None
        if target is None or _JSON not in scope["headers"]:
            await self._ordinary(scope, receive, send)
            return
        body = (await receive())["body"]
        try:
            question = target.read(orjson.loads(body))
        except ValueError:
            await self._ordinary(scope, replaying(body, receive), send)
            return

        scope["route"] = target.route
        http = Request(scope, receive)
        try:
            answer = await target.route.endpoint(question, http)
            content = None if isinstance(answer, Response) else target.write(answer, by_alias=True)
        except Exception as error:
            kind = next(kind for kind in type(error).__mro__ if kind in self._handlers)
            refusal = await self._handlers[kind](http, error)
            await refusal(scope, receive, send)
            if kind is Exception:  # A bug, whose traceback uvicorn logs.
                raise
            return
        if content is None:
            await answer(scope, receive, send)
            return
        headers = [_JSON, (b"content-length", b"%d" % len(content))]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": content})


def _target(route: APIRoute) -> _Target | None:
    body, dependant = route.body_field, route.dependant
    if (
        body is None
        or route.methods != {"POST"}
        or route.status_code is not None
        or dependant.dependencies
        or not inspect.iscoroutinefunction(route.endpoint)
        or [*inspect.signature(route.endpoint).parameters]
        != [body.name, dependant.request_param_name]
    ):
        return None
    read = TypeAdapter[Any](body.field_info.annotation or Any).validator.validate_python
    return _Target(route, read, TypeAdapter[Any](route.response_model or Any).serializer.to_json)
