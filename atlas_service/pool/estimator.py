"""The one process that makes flight estimates, so that they never wait behind a plan."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from fastapi import Response
from starlette.types import Receive

from atlas_service.pool import refusals
from atlas_service.pool.process import JobError, Worker
from atlas_service.pool.waiting import while_connected
from atlas_service.pool.worker import Job
from atlas_service.settings import Settings
from rephase.atlas import Atlas

logger = logging.getLogger(__name__)

JOB_MODULES = ("atlas_service.work", "rephase.planning.flight.estimation")


class Estimator:
    """One job runs, at the service's own priority, and `pool_queue` more wait in order of arrival.

    Another process compiles its kernels, and `cached` is set once that has ended.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._worker: Worker | None = None
        self._lock = asyncio.Lock()
        self._admitted = 0
        self.cached = asyncio.Event()

    async def run(
        self, job: Job, atlas: Atlas, *, may_interpret: bool, receive: Receive | None = None
    ) -> Response:
        """The response of `job`. Unless interpreting gives that, it waits for its kernels."""
        if self._admitted > self._settings.pool_queue:
            raise refusals.overloaded()
        limit_s = self._settings.time_limit_s
        self._admitted += 1
        try:
            with refusals.for_failures(limit_s, "REPHASE_TIME_LIMIT_S"):
                if may_interpret and (early := await self._run_early(job, atlas, receive)):
                    return early
                await while_connected(self.cached.wait, receive)
                async with self._turn(atlas, receive) as worker:
                    await worker.load_estimate_kernels()
                    async with asyncio.timeout(limit_s):
                        return await worker.run_job(job)
        finally:
            self._admitted -= 1

    async def prepare(self, atlas: Atlas) -> None:
        """Start the process ahead of a job, and load its kernels if they are cached."""
        try:
            async with self._turn(atlas, None) as worker:
                if self.cached.is_set():
                    await worker.load_estimate_kernels()
        except Exception:
            logger.exception("The estimator failed to start. The next estimate will try again.")

    def kill(self) -> None:
        if self._worker is not None:
            self._worker.kill()
            self._worker = None

    async def _run_early(self, job: Job, atlas: Atlas, receive: Receive | None) -> Response | None:
        """Try `job` without the compiler. Interpreting is slow, so an overrun is not its fault."""
        if not self.cached.is_set():
            with suppress(TimeoutError):
                async with self._turn(atlas, receive) as worker:
                    if not self.cached.is_set():
                        async with asyncio.timeout(self._settings.time_limit_s):
                            return await worker.try_job(job)
        return None

    @asynccontextmanager
    async def _turn(self, atlas: Atlas, receive: Receive | None) -> AsyncIterator[Worker]:
        """The process, or a new one. It is killed if it is left in the middle of a call."""
        await while_connected(self._lock.acquire, receive)
        try:
            if self._worker is not None and not self._worker.is_alive:
                logger.error("The idle estimator has died. It is being replaced.")
                self.kill()
            worker = self._worker = self._worker or Worker(JOB_MODULES)
            await worker.set_atlas(atlas)
            yield worker
        except JobError:
            raise
        except BaseException:
            self.kill()
            raise
        finally:
            self._lock.release()
