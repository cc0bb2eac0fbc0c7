"""Calls from pages on other origins."""

from collections.abc import Sequence

from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from atlas_service.problems import ProblemError

_HEADERS = ("Authorization", "X-API-Key", "X-Request-ID")


class AllowOrigins:
    """Starlette's CORS, with a problem document for a refused preflight."""

    def __init__(self, app: ASGIApp, origins: Sequence[str]) -> None:
        self._cors = CORSMiddleware(
            app,
            allow_origins=[origin.rstrip("/") for origin in origins],
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=_HEADERS,
            expose_headers=["*"],
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _is_preflight(scope):
            await self._cors(scope, receive, send)
            return
        is_refused = False

        async def send_or_refuse(message: Message) -> None:
            nonlocal is_refused
            if message["type"] == "http.response.start":
                is_refused = message["status"] >= 400
            if not is_refused:
                await send(message)
            elif message["type"] == "http.response.body" and not message.get("more_body"):
                await _refusal(message["body"].decode()).response()(scope, receive, send)

        await self._cors(scope, receive, send_or_refuse)


def _is_preflight(scope: Scope) -> bool:
    if scope.get("method") != "OPTIONS":
        return False
    return {b"origin", b"access-control-request-method"} <= dict(scope["headers"]).keys()


def _refusal(cause: str) -> ProblemError:
    detail = (
        f"{cause}. Pages on the origins in REPHASE_CORS_ORIGINS may use GET, HEAD and POST, with "
        f"the headers Content-Type, {', '.join(_HEADERS)}."
    )
    title = "The cross-origin request is not allowed"
    return ProblemError(400, "cors_refused", title, detail, headers={"Vary": "Origin"})
