"""Answer every exception with a problem document."""

from collections.abc import Callable, Coroutine
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from atlas_service.problems import CLIENT_CLOSED_REQUEST, FieldProblem, ProblemError
from rephase.errors import RephaseError


async def _problem(_: Request, error: ProblemError) -> Response:
    return error.response()


async def _library_error(_: Request, error: RephaseError) -> Response:
    return refusal(error)


def refusal(error: RephaseError) -> Response:
    """The problem document of an error of the library."""
    faults = [FieldProblem.of(error.field, error.message)] if error.field else []
    return ProblemError(
        422, error.code, error.title, error.message, errors=faults, facts=error.facts
    ).response()


async def _http_error(http: Request, error: HTTPException) -> Response:
    status = HTTPStatus(error.status_code)
    detail, headers = error.detail, dict(error.headers or {})
    if status is HTTPStatus.NOT_FOUND:
        docs = http.scope.get("app_root_path", http.scope.get("root_path", "")) + "/docs"
        detail = f"There is no route {http.url.path}. {docs} lists the routes."
    elif status is HTTPStatus.METHOD_NOT_ALLOWED:
        allowed = headers.get("Allow", "GET")
        headers["Allow"] = "GET, HEAD" if allowed == "GET" else allowed
        detail = f"{http.url.path} does not take {http.method}: use {allowed}."
    return ProblemError(
        status, status.name.lower(), status.phrase, detail, headers=headers
    ).response()


async def _client_left(_: Request, __: ClientDisconnect) -> Response:
    return Response(status_code=CLIENT_CLOSED_REQUEST)


async def internal_error(_: Request, __: Exception) -> Response:
    """The problem document of a bug, which gives away nothing about it."""
    # Starlette raises the exception again after this, and uvicorn logs its traceback.
    detail = "Rephase has a bug. The service's log has the traceback: report it with this request."
    return ProblemError(500, "internal_error", "Internal error", detail).response()


HANDLERS: dict[int | type[Exception], Callable[[Request, Any], Coroutine[Any, Any, Response]]] = {
    ProblemError: _problem,
    RephaseError: _library_error,
    HTTPException: _http_error,
    ClientDisconnect: _client_left,
    Exception: internal_error,
}
