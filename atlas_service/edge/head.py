"""Answer HEAD wherever GET is answered, which FastAPI's routes do not."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class AnswerHead:
    """Runs the request as a GET, and sends its headers without its body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self._app(scope, receive, send)
            return

        async def send_without_body(message: Message) -> None:
            if message["type"] == "http.response.start":
                await send(message)
            elif not message.get("more_body"):
                await send({"type": "http.response.body"})

        as_get = {**scope, "method": "GET"}  # A copy: the server reads the method from its own.
        try:
            await self._app(as_get, receive, send_without_body)
        finally:
            scope["route"] = as_get.get("route")  # For the metrics.
