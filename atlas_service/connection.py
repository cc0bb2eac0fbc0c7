"""Close connections that stall where an application cannot see them, or cannot close them.

Uvicorn has no time-out for headers or for writing, but its `http` option takes a protocol class.
The methods overridden are callbacks of asyncio and httptools, but for `on_response_complete`,
which is uvicorn's own.
"""

import asyncio
from http import HTTPStatus
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from atlas_service.edge.transfers import stalled
from atlas_service.problems import ProblemError

MAX_HEADER_BYTES = 2**16
"""Twice what common proxies pass on. The parser itself would keep any amount."""


class TimedConnection(HttpToolsProtocol):
    """Allows `timeout_s` for a request's headers, and for the client to take what is written."""

    def __init__(self, *arguments: Any, timeout_s: float, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._timeout_s = timeout_s
        self._timer: asyncio.TimerHandle | None = None
        self._unanswered = 0
        self._is_write_paused = False
        self._header_bytes: int | None = None  # None unless headers are arriving.

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._socket = transport
        self._restart_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._stop_timer()

    def data_received(self, data: bytes) -> None:
        # The read in which headers begin is not counted: it may hold the end of another request.
        if self._header_bytes is not None:
            self._header_bytes += len(data)
        super().data_received(data)
        if (self._header_bytes or 0) > MAX_HEADER_BYTES:
            self._refuse(_headers_too_large())

    def pause_writing(self) -> None:
        super().pause_writing()
        self._is_write_paused = True
        self._restart_timer()

    def resume_writing(self) -> None:
        super().resume_writing()
        self._is_write_paused = False
        self._restart_timer()

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self._header_bytes = 0

    def on_headers_complete(self) -> None:
        super().on_headers_complete()
        self._header_bytes = None
        self._unanswered += 1
        self._restart_timer()

    def on_body(self, body: bytes) -> None:
        super().on_body(body)
        if not self._unanswered:  # Many clients read a refusal only after sending the whole body.
            self._restart_timer()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        self._unanswered -= 1
        self._restart_timer()

    def _restart_timer(self) -> None:
        """It runs only while the next step is the client's. `LimitTransfers` times an upload."""
        self._stop_timer()
        if self._is_write_paused or not self._unanswered:
            self._timer = asyncio.get_running_loop().call_later(self._timeout_s, self._time_out)

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _time_out(self) -> None:
        if self._socket.get_write_buffer_size():
            self._socket.abort()  # Closing would wait for the client to read.
        elif self._header_bytes is not None:
            self._refuse(stalled("headers", self._timeout_s))
        else:
            self._socket.close()

    def _refuse(self, refusal: ProblemError) -> None:
        """Close the connection, saying why unless that would break into another answer."""
        if not self._unanswered and not self._socket.is_closing():
            response = refusal.response()
            status = HTTPStatus(response.status_code)
            lines = [f"HTTP/1.1 {status.value} {status.phrase}".encode()]
            lines += [b"%s: %s" % header for header in response.raw_headers]
            self._socket.write(b"\r\n".join([*lines, b"", response.body]))
        self._socket.close()


def _headers_too_large() -> ProblemError:
    detail = f"The URL and headers have more than {MAX_HEADER_BYTES:,} bytes: send less in them."
    title = "The headers are too large"
    return ProblemError(431, "headers_too_large", title, detail, headers={"Connection": "close"})
