"""What every request passes through on its way to a route."""

from fastapi import FastAPI
from starlette.middleware.errors import ServerErrorMiddleware

from atlas_service import handlers
from atlas_service.edge import document, logs
from atlas_service.edge.api_key import RequireKey
from atlas_service.edge.cors import AllowOrigins
from atlas_service.edge.head import AnswerHead
from atlas_service.edge.limits import LimitBodies
from atlas_service.edge.metrics import Metrics, add_metrics_route
from atlas_service.edge.observe import Observe
from atlas_service.edge.prefix import AddPrefix
from atlas_service.edge.shutdown import RefuseWhenCancelled
from atlas_service.edge.transfers import LimitTransfers
from atlas_service.settings import Settings

__all__ = ["install", "logs"]


def install(app: FastAPI, settings: Settings, metrics: Metrics) -> None:
    """Add the `/metrics` route, and the middleware from the innermost outwards."""
    add_metrics_route(app, metrics)
    document.install(app, has_key=settings.api_key is not None)
    # FastAPI's own is outside all middleware, where a 500 would get no id and no CORS headers.
    app.add_middleware(ServerErrorMiddleware, handler=handlers.internal_error)
    app.add_middleware(AnswerHead)
    app.add_middleware(LimitBodies, settings=settings)
    app.add_middleware(LimitTransfers, settings=settings)
    app.add_middleware(RefuseWhenCancelled)
    if settings.api_key is not None:
        app.add_middleware(RequireKey, key=settings.api_key)
    if settings.cors_origins:
        app.add_middleware(AllowOrigins, origins=settings.cors_origins)
    app.add_middleware(Observe, metrics=metrics)
    app.add_middleware(AddPrefix)
