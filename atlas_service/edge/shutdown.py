"""Answer the requests that outlast a shutdown's grace, which the server cancels."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from atlas_service.problems import ProblemError

# About the time of a restart with the kernels cached.
_HEADERS = {"Retry-After": "5", "Connection": "close"}


class RefuseWhenCancelled:
    """Sends a problem document in place of the server's bare 500."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_answered = False

        async def send_and_note(message: Message) -> None:
            nonlocal has_answered
            await send(message)
            has_answered = True

        try:
            await self._app(scope, receive, send_and_note)
        except asyncio.CancelledError:
            if has_answered or scope["type"] != "http":
                raise
            # Not raised again: the request ends here, and the server would log it as a bug.
            await _shutting_down().response()(scope, receive, send)


def _shutting_down() -> ProblemError:
    detail = "The service was shut down before this request was finished. Send it again shortly."
    title = "The service is shutting down"
    return ProblemError(503, "shutting_down", title, detail, headers=_HEADERS)
