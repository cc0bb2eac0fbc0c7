"""Limits on a request's body, applied while it arrives and before anything parses it."""

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from atlas_service import validation
from atlas_service.edge.json_shape import JsonShape
from atlas_service.edge.prefix import route_path
from atlas_service.problems import ProblemError
from atlas_service.settings import Settings
from rephase.errors import InvalidRequestError
from rephase.formats.elements.detect import MAX_SETS
from rephase.planning.batch import MAX_ROWS

MAX_DEPTH = 32
"""The deepest request, a fleet, has four levels."""

MAX_VALUES = 100_000
"""Three times the largest fleet with every field filled in."""

_WHOLE_FILES = {
    "/v1/rephasing/batch": 20 * MAX_ROWS,
    "/v1/elements/parse": 40 * MAX_SETS,
    "/v1/flight/objects": 40 * MAX_SETS,
}
_FILE_ROUTES = _WHOLE_FILES | {
    "/v1/elements/move": MAX_VALUES,
    "/v1/flight/export": 10 * MAX_VALUES,
    "/v1/fleet/assign": MAX_VALUES,
    "/v1/fleet/cost-matrix": MAX_VALUES,
    "/v1/fleet/export": 50 * MAX_VALUES,
    "/v1/fleet/plan": MAX_VALUES,
    "/v1/flight/estimate": MAX_VALUES,
    "/v1/flight/plan": MAX_VALUES,
    "/v1/flight/trade": MAX_VALUES,
    "/v1/flight/replan": 10 * MAX_VALUES,
}
"""The routes whose body is or holds a file, with the most JSON values that each takes."""


class LimitBodies:
    """Reads the body, and hands it on in one piece if it is within the limits."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        try:
            body = await self._read(scope, receive)
        except ProblemError as refusal:
            await refusal.response()(scope, receive, send)
            return
        except ClientDisconnect:
            return
        await self._app(scope, _replaying(body, receive), send)

    async def _read(self, scope: Scope, receive: Receive) -> bytes:
        path, settings = route_path(scope), self._settings
        max_bytes = settings.max_file_bytes if path in _FILE_ROUTES else settings.max_body_bytes
        for name, value in scope["headers"]:
            if name == b"content-length" and value.isdigit() and float(value) > max_bytes:
                raise _too_large(max_bytes, "bytes")

        chunks: list[bytes] = []
        size, more, shape = 0, True, None
        while more:
            message = await receive()
            if message["type"] == "http.disconnect":
                raise ClientDisconnect
            chunk, more = message.get("body", b""), message.get("more_body", False)
            size += len(chunk)
            if size > max_bytes:
                raise _too_large(max_bytes, "bytes")
            if not more and not chunks and _is_within_json_limits(chunk):
                return bytes(chunk)
            shape = shape or JsonShape()
            shape.feed(chunk)
            _check(shape, path)
            chunks.append(chunk)
        return b"".join(chunks)


def _replaying(body: bytes, receive: Receive) -> Receive:
    """`receive` as it was before `body` was read from it."""
    unread = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


def _is_within_json_limits(body: bytes) -> bool:
    """A quick, sufficient test, which spares most bodies the exact measurement."""
    return len(body) <= MAX_VALUES and body.count(b"[") + body.count(b"{") <= MAX_DEPTH


def _check(shape: JsonShape, path: str) -> None:
    if shape.depth > MAX_DEPTH and path in _WHOLE_FILES:
        detail = f"The file is nested too deeply, past {MAX_DEPTH} levels: give a list of objects."
        raise ProblemError(422, InvalidRequestError.code, InvalidRequestError.title, detail)
    if shape.depth > MAX_DEPTH:
        raise validation.invalid_json(f"it is nested too deeply, past {MAX_DEPTH} levels")
    if shape.values > (max_values := _FILE_ROUTES.get(path, MAX_VALUES)):
        raise _too_large(max_values, "values")


def _too_large(limit: int, unit: str) -> ProblemError:
    detail = f"The body has more than {limit:,} {unit}, this route's limit: send less at a time."
    facts = {f"max_{unit}": limit}
    return ProblemError(413, "too_large", "The body is too large", detail, facts=facts)
