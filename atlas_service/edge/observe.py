"""Give each request an id, a line in the log and a count in the metrics."""

import random
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from atlas_service.edge import logs
from atlas_service.edge.metrics import Metrics
from atlas_service.problems import CLIENT_CLOSED_REQUEST

_UNSAFE_IN_AN_ID = re.compile(rb"[^\w.:=+/-]")
_MAX_ID = 128
_MAX_PATH = 200


class Observe:
    """The outermost of our layers, so that it sees every refusal and every 500."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        start_s, status, request_id = (
            time.perf_counter(),
            CLIENT_CLOSED_REQUEST,
            _request_id(scope),
        )
        # Never reset: it ends with the request's task, after uvicorn has logged any traceback.
        logs.request_id.set(request_id.decode())

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", request_id)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        finally:
            duration_s = time.perf_counter() - start_s
            # The route's pattern and not the path, so that clients cannot invent labels.
            self._metrics.count(getattr(scope.get("route"), "path", "other"), status, duration_s)
            logs.log_request(
                method=scope["method"],
                path=scope["path"][:_MAX_PATH],
                status=status,
                duration_s=round(duration_s, 6),
                client=client[0] if (client := scope.get("client")) else None,
            )


def _request_id(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == b"x-request-id" and value:
            return _UNSAFE_IN_AN_ID.sub(b"_", value[:_MAX_ID])
    return b"%032x" % random.getrandbits(128)
