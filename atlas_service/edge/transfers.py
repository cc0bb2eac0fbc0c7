"""Bound the time that a body may take to travel, and the bytes that all bodies hold together."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from atlas_service.problems import ProblemError
from atlas_service.settings import Settings

SMALL_BYTES = 2**16
"""A body up to this size is no more than a connection's buffer, and is neither counted nor cut."""

MIN_BYTES_PER_S = 500
"""Slower than any real link. Without it, a byte now and then would hold memory for ever."""


class LimitTransfers:
    """Refuses an upload that stalls, and a large body or answer for which there is no room.

    An upload is refused by a `ProblemError` from `receive`, which `LimitBodies` answers.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings
        self._held: dict[_Transfer, int] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        transfer = _Transfer(scope, receive, send, self._settings, self._held)
        try:
            await self._app(scope, transfer.receive, transfer.send)
        finally:
            self._held.pop(transfer, None)


class _Transfer:
    """The body and the answer of one request. `held` has the bytes of each large one in flight."""

    def __init__(
        self,
        scope: Scope,
        receive: Receive,
        send: Send,
        settings: Settings,
        held: dict["_Transfer", int],
    ) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self._timeout_s, self._max_bytes = settings.stall_timeout_s, settings.max_held_bytes
        self._held = held
        self._body_bytes = 0
        self._is_uploading = True
        self._time_left_s = self._timeout_s
        self._unsent_start: Message | None = None

    async def receive(self) -> Message:
        if not self._is_uploading:
            return await self._receive()
        message = await self._receive_in_time()
        self._is_uploading = message.get("more_body", False)
        self._body_bytes += len(message.get("body", b""))
        if self._body_bytes > SMALL_BYTES:
            others = self._held_by_others()
            if others and others + self._body_bytes > self._max_bytes:
                raise _no_room()
            self._held[self] = self._body_bytes
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._unsent_start = message  # Until the size of the body is known.
            return
        start, self._unsent_start = self._unsent_start, None
        is_whole = start is not None and not message.get("more_body")
        if start is not None and is_whole and len(message.get("body", b"")) > SMALL_BYTES:
            await self._send_large(start, message["body"])
            return
        if start is not None:
            await self._send(start)
        await self._send(message)

    async def _receive_in_time(self) -> Message:
        """Waiting uses up the client's time, and bytes earn it back, up to the whole time-out."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + self._time_left_s
        try:
            async with asyncio.timeout_at(deadline):
                message = await self._receive()
        except TimeoutError:
            raise stalled("body", self._timeout_s) from None
        earned_s = len(message.get("body", b"")) / MIN_BYTES_PER_S
        self._time_left_s = min(self._timeout_s, deadline - clock() + earned_s)
        return message

    async def _send_large(self, start: Message, body: bytes) -> None:
        """In pieces, as the server would take the whole at once and keep it out of our count."""
        # The work is done, so an answer may go over the limit if there is any room at all.
        if self._held_by_others() >= self._max_bytes:
            await _no_room().response()(self._scope, self._receive, self._send)
            return
        self._held[self] = self._body_bytes + len(body)
        await self._send(start)
        for offset in range(0, len(body), SMALL_BYTES):
            end = offset + SMALL_BYTES
            piece = {"body": body[offset:end], "more_body": end < len(body)}
            try:
                # Our own server drops the connection first. This frees the answer under any other.
                async with asyncio.timeout(2 * self._timeout_s):
                    await self._send({"type": "http.response.body", **piece})
            except TimeoutError:
                return

    def _held_by_others(self) -> int:
        return sum(self._held.values()) - self._held.get(self, 0)


def stalled(part: str, timeout_s: float) -> ProblemError:
    """The problem of a request whose `part` did not arrive in time."""
    detail = (
        f"The request's {part} stopped arriving, or came too slowly for the time-out of "
        f"{timeout_s:g} s. Send it again, or have the operator raise REPHASE_STALL_TIMEOUT_S."
    )
    return ProblemError(
        408,
        "request_timeout",
        "The request took too long to arrive",
        detail,
        facts={"stall_timeout_s": timeout_s},
        headers={"Connection": "close"},
    )


def _no_room() -> ProblemError:
    detail = (
        "Other requests hold all the memory set aside for large bodies and answers. Send the "
        "request again shortly, or have the operator raise REPHASE_MAX_HELD_BYTES."
    )
    headers = {"Retry-After": "5"}
    return ProblemError(503, "overloaded", "The service is busy", detail, headers=headers)
