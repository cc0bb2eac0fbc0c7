"""Logs as one JSON object per line, on standard error."""

import logging
import sys
import time
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime

from pydantic_core import to_json

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
"""The id of the request being served, which every line written meanwhile carries."""

_requests = logging.getLogger("atlas_service.requests")


def configure(level: str) -> None:
    """Send this process's logs, uvicorn's and Python's warnings included, to standard error."""
    root = logging.getLogger()
    root.handlers = [each for each in root.handlers if not isinstance(each, _JsonLines)]
    root.addHandler(_JsonLines())
    # Numba's debugging output would drown ours.
    root.setLevel(max(logging.INFO, logging.getLevelNamesMapping()[level.upper()]))
    logging.captureWarnings(capture=True)
    for name in ("atlas_service", "rephase", "uvicorn", "uvicorn.error"):
        logger = logging.getLogger(name)
        logger.handlers.clear()
        logger.propagate = True
        logger.setLevel(level.upper())
    # Our line for each request replaces uvicorn's.
    access = logging.getLogger("uvicorn.access")
    access.handlers.clear()
    access.propagate = False


def log_request(**fields: object) -> None:
    """Write a request's line. It skips the making of a `LogRecord`, which is slow."""
    if _requests.isEnabledFor(logging.INFO):
        _write(time.time(), "info", _requests.name, "request", fields)


class _JsonLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            fields: dict[str, object] = {}
            if record.exc_info:
                fields["exception"] = _text(logging.Formatter().formatException(record.exc_info))
            message = _text(record.getMessage())
            _write(record.created, record.levelname.lower(), record.name, message, fields)
        except Exception:
            self.handleError(record)


def _text(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _write(
    created_s: float, level: str, logger: str, message: str, fields: dict[str, object]
) -> None:
    line: dict[str, object] = {
        "time": datetime.fromtimestamp(created_s, UTC),
        "level": level,
        "logger": logger,
        "message": message,
    }
    if current := request_id.get():
        line["request_id"] = current
    # One write, so that the lines of several workers do not interleave. A full disk or a closed
    # pipe must not fail the request.
    with suppress(OSError):
        sys.stderr.write(to_json(line | fields).decode() + "\n")
