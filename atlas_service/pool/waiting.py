"""Wait only for as long as the client does."""

import asyncio
from collections.abc import Awaitable, Callable

from starlette.requests import ClientDisconnect
from starlette.types import Receive


async def while_connected(wait: Callable[[], Awaitable[object]], receive: Receive | None) -> None:
    """Await `wait()`, or cancel it and raise `ClientDisconnect` if the client leaves first.

    `receive` is that of the client's request, whose body has been read, or None if there is none.
    """

    async def expire_on_disconnect(timeout: asyncio.Timeout, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        timeout.reschedule(0)

    if receive is None:
        await wait()
        return
    try:
        # Nothing is awaited after `wait`, so a lock that it takes cannot be lost to cancellation.
        async with asyncio.timeout(None) as timeout:
            watch = asyncio.create_task(expire_on_disconnect(timeout, receive))
            try:
                await wait()
            finally:
                watch.cancel()
    except TimeoutError:
        raise ClientDisconnect from None
