"""The web explorer: static files that call only the public API."""

import json
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from rephase.formats.units import UNITS, find_unit

_FOLDER = Path(__file__).parents[1] / "explorer"

# Stated here, because a system's own table may call JavaScript text, which browsers will not run.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_FILES = {
    path.relative_to(_FOLDER).as_posix(): path
    for path in _FOLDER.rglob("*")
    if path.suffix in _MEDIA_TYPES
}

# Plotly adds an empty <style> and fills it by script. It draws heat maps as data: images, and
# saves pictures through blob: ones.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
        f"style-src 'self' {_EMPTY_STYLE}; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    # After an upgrade, a browser must not mix old modules with new ones.
    "Cache-Control": "no-cache",
}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def explorer_page() -> FileResponse:
    """The page itself."""
    return await explorer_file("index.html")


@router.get("/explorer/unit-table.js")
async def unit_table() -> Response:
    """The units that the command reads, by spelling, so that the page's fields read the same."""
    table = {
        spelling: unit._asdict()
        | {"size": float(unit.size), "case_matters": find_unit(unit.symbol.upper()) is None}
        for spelling, unit in UNITS.items()
    }
    module = f"export const UNITS = new Map({json.dumps(list(table.items()))});\n"
    return Response(module, media_type=_MEDIA_TYPES[".js"], headers=_HEADERS)


@router.get("/explorer/{name:path}")
async def explorer_file(name: str) -> FileResponse:
    """One of the files listed at start-up, so that no other path can be reached."""
    if name not in _FILES:
        raise HTTPException(404)
    path = _FILES[name]
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=_HEADERS)
