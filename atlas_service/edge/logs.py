"""Logs as one JSON object per line, on standard error."""

import asyncio
import logging
import sys
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
"""The id of the request being served, which every line written meanwhile carries."""

_ATOMIC_WRITE_BYTES = 4096  # In a pipe, the longer writes of several workers could interleave.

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


class RequestLog:
    """Writes the lines of one event loop's requests.

    Making a `LogRecord` and a system call for each would cost half as much as an estimate. So the
    lines of one pass of the loop are written together, as the pass ends.
    """

    def __init__(self) -> None:
        self._pending = b""

    def add(self, **fields: object) -> None:
        if not _requests.isEnabledFor(logging.INFO):
            return
        line = _line("info", _requests.name, "request", fields)
        if not self._pending:
            asyncio.get_running_loop().call_soon(self._flush)
        elif len(self._pending) + len(line) > _ATOMIC_WRITE_BYTES:
            self._flush()
        self._pending += line

    def _flush(self) -> None:
        lines, self._pending = self._pending, b""
        _write(lines)


class _JsonLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            fields: dict[str, object] = {}
            if record.exc_info:
                fields["exception"] = _text(logging.Formatter().formatException(record.exc_info))
            _write(_line(record.levelname.lower(), record.name, _text(record.getMessage()), fields))
        except Exception:
            self.handleError(record)


def _text(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _line(level: str, logger: str, message: str, fields: dict[str, object]) -> bytes:
    line = {"time": datetime.now(UTC), "level": level, "logger": logger, "message": message}
    if current := request_id.get():
        line["request_id"] = current
    return orjson.dumps(line | fields, option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z)


def _write(lines: bytes) -> None:
    with suppress(OSError):  # A full disk or a closed pipe must not fail a request.
        sys.stderr.write(lines.decode())
