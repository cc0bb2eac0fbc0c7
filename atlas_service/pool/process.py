"""The service's handle on one worker process."""

import asyncio
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, cast

from fastapi import Response

from atlas_service.pool.worker import Job
from rephase.atlas import Atlas


class WorkerLostError(Exception):
    """The process ended before it replied."""


class JobError(Exception):
    """A bug in the worker, with its traceback. The process can still be used."""


class Worker:
    """A process that starts at once, and ends when it is killed or when the service does.

    It imports `job_modules` before it takes a call, so that no job is timed for its imports.
    """

    def __init__(self, job_modules: Sequence[str]) -> None:
        # The pool's size bounds the cores in use only if each worker keeps to one.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        self._connection, worker_end = Pipe()
        arguments = [str(worker_end.fileno()), *job_modules]
        with worker_end:
            # -P keeps a checkout in the working directory from shadowing the installed package.
            # A group of its own spares the worker a terminal's Ctrl-C. A session of its own would
            # too, but Linux shares the processor evenly between sessions, whatever their priority.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "atlas_service.pool.worker", *arguments],
                stdin=subprocess.PIPE,
                pass_fds=[worker_end.fileno()],
                env=environment,
                process_group=0,
            )
        self._io_thread = ThreadPoolExecutor(1, "worker-io")
        self._checksum: str | None = None
        self.has_kernels = False
        self.has_estimate_kernels = False
        self.has_flight_kernels = False

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def lower_priority(self, niceness: int) -> None:
        """Run at a priority that is `niceness` below the service's."""
        with suppress(OSError):  # It has died, which the next call reports.
            own = os.getpriority(os.PRIO_PROCESS, 0)
            os.setpriority(os.PRIO_PROCESS, self._process.pid, own + niceness)

    async def set_atlas(self, atlas: Atlas) -> None:
        if self._checksum != atlas.info.checksum:
            await self._call("set_atlas", atlas.contents, atlas.info.checksum)
            self._checksum = atlas.info.checksum

    async def load_kernels(self, *, take_turns: bool = False) -> None:
        if not self.has_kernels:
            await self._call("load_kernels", take_turns)
            self.has_kernels = True

    async def load_estimate_kernels(self, *, take_turns: bool = False) -> None:
        if not self.has_estimate_kernels:
            await self._call("load_estimate_kernels", take_turns)
            self.has_estimate_kernels = True

    async def load_flight_kernels(self, *, take_turns: bool = False) -> None:
        if not self.has_flight_kernels:
            await self._call("load_flight_kernels", take_turns)
            self.has_flight_kernels = True

    async def run_job(self, job: Job) -> Response:
        return cast(Response, await self._call("run_job", job))

    async def try_job(self, job: Job) -> Response | None:
        return cast(Response | None, await self._call("try_job", job))

    def kill(self) -> None:
        """End the process now. The I/O thread then finds the connection closed, and reaps it."""
        self._process.kill()
        self._io_thread.submit(self._reap)
        self._io_thread.shutdown(wait=False)

    async def _call(self, method: str, *arguments: object) -> object:
        loop = asyncio.get_running_loop()
        result, failure = await loop.run_in_executor(
            self._io_thread, self._exchange, (method, arguments)
        )
        if failure is not None:
            raise JobError(failure)
        return result

    def _exchange(self, call: object) -> Any:
        try:
            self._connection.send(call)
            return self._connection.recv()
        except (EOFError, OSError):
            self._process.kill()
            status = self._process.wait()
            raise WorkerLostError(f"Worker {self._process.pid} ended with {status}.") from None

    def _reap(self) -> None:
        self._connection.close()
        self._process.communicate()
