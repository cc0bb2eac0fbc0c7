"""Assemble the application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from os import PathLike
from pathlib import Path

import anyio
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from atlas_service import handlers, openapi
from atlas_service.routes import (
    batch,
    elements,
    explorer,
    export,
    fleet,
    health,
    out_of_plane,
    radius_change,
    relative,
    rephasing,
    scaled,
    trade,
)
from atlas_service.solvers import Solvers
from rephase.atlas import Atlas


def create_app(atlas_path: str | PathLike[str] | None = None) -> FastAPI:
    """The service for the atlas at `atlas_path`, or for the one shipped with the package.

    Raises `AtlasFileError` if the atlas cannot be used. The solvers warm up in the background
    once the application starts.
    """
    path = None if atlas_path is None else Path(atlas_path)
    atlas = Atlas.load(path)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, object]]:
        solvers = Solvers(atlas, path)
        async with anyio.create_task_group() as background:
            background.start_soon(solvers.warm_up)
            yield {"atlas": atlas, "solvers": solvers}
            background.cancel_scope.cancel()

    app = FastAPIOffline(
        title="Rephase",
        version=version("rephase"),
        description=openapi.DESCRIPTION,
        openapi_tags=openapi.TAGS,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
        exception_handlers=handlers.HANDLERS,
        redoc_url=None,
        static_url="/docs/assets",
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    moves = (rephasing, export, trade, batch, elements, fleet)
    for area in (*moves, radius_change, relative, out_of_plane, scaled, health):
        app.include_router(area.router)
    app.include_router(explorer.router)
    openapi.complete(app)
    return app
