"""Assemble the application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from importlib.metadata import version

import anyio
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from atlas_service import edge, handlers, openapi
from atlas_service.edge.metrics import Metrics
from atlas_service.pool.scheduler import Pool
from atlas_service.reload import AtlasWatcher
from atlas_service.routes import (
    batch,
    elements,
    explorer,
    export,
    fleet,
    fleet_flight,
    flight,
    flight_export,
    health,
    out_of_plane,
    radius_change,
    relative,
    rephasing,
    scaled,
    trade,
)
from atlas_service.settings import Settings
from atlas_service.state import Status

# In the order of the API's reference.
_ROUTE_MODULES = (
    rephasing,
    flight,
    flight_export,
    export,
    trade,
    batch,
    elements,
    fleet,
    fleet_flight,
    radius_change,
    relative,
    out_of_plane,
    scaled,
    health,
    explorer,
)


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service with these settings, by default those of the environment.

    Raises `AtlasFileError` if the atlas cannot be used. No worker starts until the application
    does.
    """
    settings = settings or Settings()
    watcher = AtlasWatcher(settings.atlas)
    pool = Pool(settings, job_modules=[module.__name__ for module in _ROUTE_MODULES])

    def status() -> Status:
        checksum = watcher.atlas.info.checksum
        return Status(pool.running, pool.queued, checksum, watcher.refused_reloads)

    metrics = Metrics(status)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with anyio.create_task_group() as background:
            background.start_soon(pool.maintain, watcher.atlas)
            background.start_soon(watcher.watch, settings.atlas_poll_s)
            async with metrics.sharing() if settings.workers > 1 else nullcontext():
                yield
            background.cancel_scope.cancel()

    app = FastAPIOffline(
        title="Rephase",
        version=version("rephase"),
        description=openapi.DESCRIPTION,
        openapi_tags=openapi.TAGS,
        generate_unique_id_function=lambda route: route.name,
        root_path=settings.root_path,
        lifespan=lifespan,
        exception_handlers=handlers.HANDLERS,
        redoc_url=None,
        static_url="/docs/assets",
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.state.settings, app.state.status = settings, status
    app.state.watcher, app.state.pool = watcher, pool
    for module in _ROUTE_MODULES:
        app.include_router(module.router)
    openapi.complete(app)
    edge.install(app, settings, metrics)
    return app
