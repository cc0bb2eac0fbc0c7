"""Liveness and readiness."""

from typing import Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from atlas_service.problems import ProblemError, documented
from atlas_service.state import pool_of, watcher_of

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    """A probe that passed."""

    status: Literal["ok"]


class Readiness(Health):
    """A service that is ready, and the atlas that it serves."""

    atlas: str = Field(description="The checksum of the atlas in use.")
    atlas_refused: bool = Field(
        description="Whether its file has since been replaced by one that cannot be used. "
        "The log says why."
    )


@router.get("/healthz", summary="Is the service alive?")
async def alive() -> Health:
    """Passes as soon as estimates and table look-ups are answered."""
    return Health(status="ok")


@router.get(
    "/readyz",
    summary="Are the solvers warm?",
    responses={503: documented("The code is `warming_up`, or `warm_up_failed`.")},
)
async def ready(http: Request) -> Readiness:
    """Passes once the solvers are compiled and loaded, so that refinements run at full speed."""
    pool, watcher = pool_of(http), watcher_of(http)
    if pool.warm:
        checksum = watcher.atlas.info.checksum
        return Readiness(status="ok", atlas=checksum, atlas_refused=watcher.is_stale)
    if pool.warming_up:
        raise ProblemError(
            503,
            "warming_up",
            "The solvers are warming up",
            "The solvers are being compiled or loaded. Requests are answered already, but "
            "refinements are slow, and long ones wait. Ask again shortly.",
            headers={"Retry-After": "5"},
        )
    raise ProblemError(
        503,
        "warm_up_failed",
        "The solvers failed to warm up",
        "Estimates are answered, but refinements may fail. The service's log gives the cause.",
    )
