"""What the routes share. Plain functions, as FastAPI's dependencies cost more than an estimate."""

from typing import NamedTuple, cast

from fastapi import Request

from atlas_service.pool.scheduler import Pool
from atlas_service.reload import AtlasWatcher, ServedAtlas


class Status(NamedTuple):
    """What `app.state.status()` returns."""

    running: int
    queued: int
    atlas_checksum: str
    refused_reloads: int


def watcher_of(http: Request) -> AtlasWatcher:
    return cast(AtlasWatcher, http.app.state.watcher)


def atlas_of(http: Request) -> ServedAtlas:
    return watcher_of(http).atlas


def pool_of(http: Request) -> Pool:
    return cast(Pool, http.app.state.pool)
