"""Calls from pages on other origins."""

from collections.abc import Sequence

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import Response
from starlette.types import ASGIApp

from atlas_service.problems import ProblemError


class AllowOrigins(CORSMiddleware):
    """Starlette's CORS, with a problem document for a refusal."""

    def __init__(self, app: ASGIApp, origins: Sequence[str]) -> None:
        super().__init__(
            app,
            allow_origins=[origin.rstrip("/") for origin in origins],
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "X-API-Key", "X-Request-ID"],
            expose_headers=["*"],
        )

    def preflight_response(self, request_headers: Headers) -> Response:
        response = super().preflight_response(request_headers)
        if response.status_code < 400:
            return response
        detail = (
            f"{bytes(response.body).decode()}. Pages on the origins in REPHASE_CORS_ORIGINS may "
            f"use GET and POST, with the headers {', '.join(self.allow_headers)}."
        )
        title = "The cross-origin request is not allowed"
        return ProblemError(
            400, "cors_refused", title, detail, headers={"Vary": "Origin"}
        ).response()
