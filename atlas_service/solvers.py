"""Warm the solvers up and run them, without holding up the event loop."""

import logging
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import anyio
from anyio import to_thread

from rephase.atlas import Atlas
from rephase.planning.warm_up import warm_up

Request = TypeVar("Request")
Result = TypeVar("Result")

logger = logging.getLogger(__name__)


class Solvers:
    """The way to every library call that runs a Numba kernel."""

    def __init__(self, atlas: Atlas, atlas_path: Path | None) -> None:
        self._atlas = atlas
        self._atlas_path = atlas_path
        self._settled = anyio.Event()
        self.warm = False

    @property
    def warming_up(self) -> bool:
        return not self._settled.is_set()

    async def warm_up(self) -> None:
        """Compile the kernels in a child process, then load them from the disk cache.

        Numba holds the GIL while it compiles, so compiling here would slow every estimate.
        """
        logger.info("Warming up the solvers. Estimates are answered already; refinements wait.")
        start = time.monotonic()
        try:
            await self._fill_disk_cache()
            await to_thread.run_sync(warm_up, self._atlas, abandon_on_cancel=True)
        except Exception:
            logger.exception("The solvers failed to warm up.")
        else:
            self.warm = True
            logger.info("The solvers are warm after %.1f s.", time.monotonic() - start)
        finally:
            self._settled.set()

    async def run(self, solve: Callable[[Request, Atlas], Result], request: Request) -> Result:
        """Wait for the warm-up, then solve on a thread, where kernels run without the GIL."""
        await self._settled.wait()
        return await to_thread.run_sync(solve, request, self._atlas)

    async def _fill_disk_cache(self) -> None:
        # -P keeps a checkout in the working directory from shadowing the installed package.
        command = [sys.executable, "-P", "-m", "atlas_service.precompile"]
        if self._atlas_path is not None:
            command.append(str(self._atlas_path))
        # In a session of its own, the child is spared the terminal's Ctrl-C and its traceback.
        async with await anyio.open_process(
            command, stdin=subprocess.PIPE, stdout=None, stderr=None, start_new_session=True
        ) as child:
            status = await child.wait()
        if status != 0:
            logger.warning("The compiling process exited with %d; compiling here instead.", status)
