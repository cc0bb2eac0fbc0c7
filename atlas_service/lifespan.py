"""Stop the service if its application fails to start, or loses its background work.

Left alone, uvicorn serves on without the pool, or replaces the failed process for ever, or stops
with status 0, by its version and the number of processes.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.types import ASGIApp, Receive, Scope, Send

from rephase.errors import RephaseError

_FAILED = signal.SIGABRT
"""uvicorn's supervisor takes the user's signals for itself."""


def reporting_failure(app: ASGIApp, command_pid: int) -> ASGIApp:
    """`app`, which tells the command's process if its lifespan ends in an exception."""

    async def report(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await app(scope, receive, send)
        except Exception:
            if scope["type"] == "lifespan":
                os.kill(command_pid, _FAILED)
            raise

    return report


@contextmanager
def stopping_on_failure() -> Iterator[None]:
    """Around the server, in the command's process. Raises a `RephaseError` after such a report."""
    has_failed = False

    def stop(*_: object) -> None:
        nonlocal has_failed
        has_failed = True
        signal.raise_signal(signal.SIGINT)

    signal.signal(_FAILED, stop)
    try:
        yield
    finally:
        if has_failed:
            raise RephaseError(
                "Stopped, as the start-up or the background work failed. The log has the cause."
            )
