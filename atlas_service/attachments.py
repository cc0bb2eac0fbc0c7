"""An exported file as a response."""

import json
from typing import Any

from fastapi import Response

from rephase.planning.exports.request import ExportedFile

_WARNINGS_HEADER = "Rephase-Warnings"
_ARRIVAL_HEADER = "Rephase-Arrival"

_TEXT = {"schema": {"type": "string"}}
FILE_DOCUMENT: dict[str, Any] = {
    "description": "The file, as an attachment.",
    "content": {"text/plain": _TEXT, "text/csv": _TEXT},
    "headers": {
        _WARNINGS_HEADER: {"description": "The warnings, as a JSON array.", **_TEXT},
        _ARRIVAL_HEADER: {"description": "Where a real satellite arrives, as JSON.", **_TEXT},
    },
}


def attachment(file: ExportedFile) -> Response:
    # Proxies limit the size of headers, so the warnings go without their parts.
    warnings = [{"code": each.code, "message": each.message} for each in file.warnings]
    headers = {
        "Content-Disposition": f'attachment; filename="{file.name}"',
        _WARNINGS_HEADER: json.dumps(warnings),
    }
    if file.arrival is not None:
        headers[_ARRIVAL_HEADER] = json.dumps(file.arrival.model_dump())
    return Response(file.text, headers=headers, media_type=file.media_type)
