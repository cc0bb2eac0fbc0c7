"""What every request passes through on its way to a route."""

from fastapi import FastAPI

from atlas_service.settings import Settings


def install(app: FastAPI, settings: Settings) -> None:
    """Add the middleware, and the `/metrics` route."""
