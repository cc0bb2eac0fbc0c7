"""What every request passes through on its way to a route."""

from fastapi import FastAPI
from starlette.types import ASGIApp

from atlas_service.edge import document, logs, metrics
from atlas_service.edge.api_key import RequireKey
from atlas_service.edge.cors import AllowOrigins
from atlas_service.edge.limits import LimitBodies
from atlas_service.edge.observe import Observe
from atlas_service.edge.short_cut import ShortCut
from atlas_service.settings import Settings

__all__ = ["install", "logs"]


def install(app: FastAPI, settings: Settings) -> None:
    """Add the middleware, and the `/metrics` route."""
    counts = metrics.install(app, settings.workers)
    document.install(app, has_key=settings.api_key is not None)
    build_inner = app.build_middleware_stack

    # `add_middleware` would go inside the handler of bugs, whose 500 would then have no id.
    def build() -> ASGIApp:
        stack: ASGIApp = LimitBodies(ShortCut(build_inner(), app), settings)
        if settings.api_key is not None:
            stack = RequireKey(stack, settings.api_key)
        if settings.cors_origins:
            stack = AllowOrigins(stack, settings.cors_origins)
        return Observe(stack, counts)

    app.build_middleware_stack = build  # type: ignore[method-assign]
