"""Logs as one JSON object per line, on standard error."""

import logging
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
"""The id of the request being served, which every line written meanwhile carries."""

_REQUEST_FIELDS = ("method", "path", "status", "duration_s", "client")

_requests = logging.getLogger("atlas_service.requests")


def configure(level: str) -> None:
    """Send this process's logs, uvicorn's and Python's warnings included, to standard error."""
    root = logging.getLogger()
    for earlier in [each for each in root.handlers if isinstance(each.formatter, _JsonFormatter)]:
        root.removeHandler(earlier)
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    root.addHandler(handler)
    # Numba's debugging output would far outnumber our lines.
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


def log_request(
    *, method: str, path: str, status: int, duration_s: float, client: str | None
) -> None:
    """Log a finished request, with each argument as an attribute of the record."""
    values = (method, path, status, duration_s, client)
    _requests.info("request", extra=dict(zip(_REQUEST_FIELDS, values, strict=True)))


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _encodable(record.getMessage()),
        }
        if current := request_id.get():
            line["request_id"] = current
        if record.name == _requests.name:
            line |= {name: getattr(record, name, None) for name in _REQUEST_FIELDS}
        if record.exc_info:
            line["exception"] = _encodable(self.formatException(record.exc_info))
        return orjson.dumps(line, option=orjson.OPT_UTC_Z).decode()


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
