"""Describe the middleware's refusals in the OpenAPI document."""

import functools
from typing import Any

from fastapi import FastAPI

from atlas_service.edge.api_key import is_open
from atlas_service.problems import documented

_SCHEMES = {
    "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "Bearer": {"type": "http", "scheme": "bearer"},
}


def install(app: FastAPI, *, has_key: bool) -> None:
    """Add 408, 413 and, with a key, 401 and the schemes that give /docs its Authorize button."""
    generate = app.openapi

    @functools.cache
    def openapi() -> dict[str, Any]:
        document = generate()
        if has_key:
            document["components"]["securitySchemes"] = _SCHEMES
        for path, methods in document["paths"].items():
            for operation in methods.values():
                _add_refusals(operation, needs_key=has_key and not is_open(path))
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_refusals(operation: dict[str, Any], *, needs_key: bool) -> None:
    if "requestBody" in operation:
        operation["responses"]["408"] = documented("The body stopped arriving.")
        operation["responses"]["413"] = documented("The body has too many bytes or JSON values.")
    if needs_key:
        operation["responses"]["401"] = documented("The API key is missing or wrong.")
        operation["security"] = [{scheme: []} for scheme in _SCHEMES]
