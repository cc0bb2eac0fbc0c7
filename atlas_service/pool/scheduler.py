"""Admit jobs, hand them to workers, stop those that overrun, and replace the workers lost."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import Response

from atlas_service.pool import refusals
from atlas_service.pool.process import JobError, Worker, WorkerLostError
from atlas_service.pool.worker import Job
from atlas_service.settings import Settings
from rephase.atlas import Atlas

logger = logging.getLogger(__name__)


class Pool:
    """At most `pool_size` jobs run, and `pool_queue` more wait in order of arrival."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._kernel_cache: Path | None = None
        self._seats = asyncio.Semaphore(settings.pool_size)
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._settled = asyncio.Event()
        self._short_handed = asyncio.Event()
        self._admitted = 0
        self.running = 0
        self.warm = False

    @property
    def queued(self) -> int:
        return self._admitted - self.running

    @property
    def warming_up(self) -> bool:
        return not self._settled.is_set()

    async def run(self, job: Job, atlas: Atlas, *, kernels: bool) -> Response:
        """The response of `job`. If it may run `kernels`, it first waits for the warm-up."""
        must_wait = self._seats.locked() or (kernels and self.warming_up)
        if must_wait and self._admitted >= self._settings.pool_size + self._settings.pool_queue:
            raise refusals.overloaded()
        self._admitted += 1
        try:
            if kernels:
                await self._settled.wait()
            async with self._seats:
                return await self._run_now(job, atlas, kernels)
        except TimeoutError:
            logger.warning("A job overran its time limit, and its worker was killed.")
            raise refusals.time_limit(self._settings.time_limit_s) from None
        except WorkerLostError as error:
            logger.error("%s It is being replaced.", error)
            raise refusals.worker_lost() from None
        finally:
            self._admitted -= 1

    async def maintain(self, atlas: Atlas, kernel_cache: Path | None) -> None:
        """Warm up, then keep every worker warm. Cancelling this kills them all."""
        self._kernel_cache = kernel_cache
        try:
            await self._warm_up(atlas)
            while True:
                self._short_handed.clear()
                if self.warm:
                    await self._replenish(atlas)
                await self._short_handed.wait()
        finally:
            for worker in [*self._idle, *self._busy]:
                self._dismiss(worker)

    async def _run_now(self, job: Job, atlas: Atlas, kernels: bool) -> Response:
        self.running += 1
        try:
            async with self._employ(self._pick(with_kernels=True)) as worker:
                await worker.adopt(atlas)
                if kernels:
                    await worker.load_kernels()
                    self.warm = True
                async with asyncio.timeout(self._settings.time_limit_s):
                    return await worker.answer(job)
        finally:
            self.running -= 1

    async def _warm_up(self, atlas: Atlas) -> None:
        """One worker fills the disk cache. It takes no seat, so that other work goes on."""
        logger.info("Warming up the solvers. Estimates are answered already; refinements wait.")
        start = time.monotonic()
        shared_cache = self._kernel_cache if self._settings.workers > 1 else None
        try:
            async with self._employ(Worker(self._kernel_cache)) as worker:
                await worker.adopt(atlas)
                await worker.load_kernels(shared_cache)
                worker.give_way(self._settings.pool_niceness)
        except Exception:
            logger.exception("The solvers failed to warm up.")
        else:
            self.warm = True
            logger.info("The solvers are warm after %.1f s.", time.monotonic() - start)
        self._settled.set()
        self._trim()

    async def _replenish(self, atlas: Atlas) -> None:
        try:
            for _ in range(self._settings.pool_size):
                async with self._seats:
                    warm = sum(worker.has_kernels for worker in [*self._idle, *self._busy])
                    if warm >= self._settings.pool_size:
                        return
                    async with self._employ(self._pick(with_kernels=False)) as worker:
                        await worker.adopt(atlas)
                        await worker.load_kernels()
        except Exception:
            logger.exception("A worker failed to start. The next job will start another.")
            self._short_handed.clear()

    def _pick(self, *, with_kernels: bool) -> Worker:
        """An idle worker, or a new one. A job prefers one `with_kernels`, but takes any."""
        for worker in [each for each in self._idle if not each.is_alive]:
            logger.error("An idle worker has died. It is being replaced.")
            self._dismiss(worker)
        suitable = [each for each in self._idle if with_kernels or not each.has_kernels]
        if suitable:
            worker = max(suitable, key=lambda each: each.has_kernels)
            self._idle.remove(worker)
        else:
            worker = Worker(self._kernel_cache)
            worker.give_way(self._settings.pool_niceness)
        return worker

    @asynccontextmanager
    async def _employ(self, worker: Worker) -> AsyncIterator[Worker]:
        """Hold `worker`, and kill it if it is left in the middle of a call."""
        self._busy.add(worker)
        try:
            yield worker
        except JobError:
            self._release(worker)
            raise
        except BaseException:
            self._dismiss(worker)
            raise
        self._release(worker)

    def _release(self, worker: Worker) -> None:
        self._busy.discard(worker)
        self._idle.append(worker)
        if not self.warming_up:
            self._trim()

    def _trim(self) -> None:
        """The worker that warmed up joined a pool that may have been full. Cold ones go first."""
        if self._idle and len(self._idle) + len(self._busy) > self._settings.pool_size:
            spare = min(self._idle, key=lambda each: each.has_kernels)
            if not spare.has_kernels or all(each.has_kernels for each in self._busy):
                self._dismiss(spare)

    def _dismiss(self, worker: Worker) -> None:
        if worker in self._busy:
            self._busy.remove(worker)
        elif worker in self._idle:
            self._idle.remove(worker)
        else:
            return
        worker.kill()
        self._short_handed.set()
