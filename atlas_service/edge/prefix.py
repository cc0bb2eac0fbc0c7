"""Serving under a prefix of the URL, which ASGI calls the `root_path`."""

from starlette.types import ASGIApp, Receive, Scope, Send


def route_path(scope: Scope) -> str:
    """The path as the routes name it. `AddPrefix` has seen to it that there is a prefix to cut."""
    return str(scope["path"].removeprefix(scope.get("root_path", "")) or "/")


class AddPrefix:
    """Makes `path` begin with `root_path`, as ASGI asks, though a proxy may have removed it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix = scope.get("root_path") if scope["type"] == "http" else None
        if prefix and not f"{scope['path']}/".startswith(f"{prefix}/"):
            scope["path"] = prefix + scope["path"]
        await self._app(scope, receive, send)
