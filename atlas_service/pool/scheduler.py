"""Admit jobs, hand them to workers, stop those that overrun, and replace the workers lost."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager

from fastapi import Response
from starlette.types import Receive

from atlas_service.pool import refusals
from atlas_service.pool.estimator import Estimator
from atlas_service.pool.process import JobError, Worker
from atlas_service.pool.waiting import while_connected
from atlas_service.pool.worker import Job
from atlas_service.settings import Settings
from rephase.atlas import Atlas

logger = logging.getLogger(__name__)


class Pool:
    """At most `pool_size` jobs run, and `pool_queue` more wait in order of arrival.

    `job_modules` names the modules that define the jobs, which each worker imports as it starts.
    A job that is given its request's `receive` leaves the queue when its client does. One that has
    started runs on, as stopping it would cost a warm worker.
    """

    def __init__(self, settings: Settings, job_modules: Sequence[str] = ()) -> None:
        self._settings = settings
        self._job_modules = job_modules
        self._job_slots = asyncio.Semaphore(settings.pool_size)
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._warm_up_ended = asyncio.Event()
        self._flight_cached = asyncio.Event()
        self._needs_worker = asyncio.Event()
        self._admitted = 0
        self.estimator = Estimator(settings)
        self.running = 0
        self.warm = False

    @property
    def size(self) -> int:
        return self._settings.pool_size

    @property
    def queued(self) -> int:
        return self._admitted - self.running

    @property
    def warming_up(self) -> bool:
        return not self._warm_up_ended.is_set()

    async def run(
        self, job: Job, atlas: Atlas, *, kernels: bool, receive: Receive | None = None
    ) -> Response:
        """The response of `job`. If it runs `kernels` that must be compiled, it waits for them."""
        limit_s, must_compile = self._settings.time_limit_s, kernels and self.warming_up
        with self._admit(must_compile, limit_s, "REPHASE_TIME_LIMIT_S"):
            if must_compile:
                if (response := await self._run_early(job, atlas, receive)) is not None:
                    return response
                await while_connected(self._warm_up_ended.wait, receive)
            async with self._job_slot(receive):
                return await self._run_now(job, atlas, kernels)

    async def run_flight(
        self, job: Job, atlas: Atlas, *, receive: Receive | None = None, is_admitted: bool = False
    ) -> Response:
        """The response of a `job` that plans a flight. It waits for its kernels to be cached.

        A job of a request that `is_admitted` already is never refused for a full queue.
        """
        limit_s, must_compile = (
            self._settings.longest_flight_job_s,
            not self._flight_cached.is_set(),
        )
        with self._admit(must_compile, limit_s, "REPHASE_FLIGHT_TIME_LIMIT_S", is_admitted):
            await while_connected(self._flight_cached.wait, receive)
            async with self._job_slot(receive), self._working() as worker:
                await worker.set_atlas(atlas)
                await worker.load_flight_kernels()
                async with asyncio.timeout(limit_s):
                    return await worker.run_job(job)

    async def maintain(self, atlas: Atlas) -> None:
        """Warm up, then keep every worker warm. Cancelling this kills them all."""
        try:
            async with asyncio.TaskGroup() as background:
                background.create_task(self._cache_flight_kernels(atlas))
                await self._warm_up(atlas)
                while True:
                    self._needs_worker.clear()
                    if self.warm:
                        await self._replace_workers(atlas)
                    await self._needs_worker.wait()
        finally:
            self.estimator.kill()
            for worker in [*self._idle, *self._busy]:
                self._kill(worker)

    @contextmanager
    def _admit(
        self, must_compile: bool, limit_s: float, setting: str, is_admitted: bool = False
    ) -> Iterator[None]:
        """Hold a place for a job, and turn its overrun or the loss of its worker into a refusal."""
        may_refuse = (must_compile or self._job_slots.locked()) and not is_admitted
        if may_refuse and self._admitted >= self._settings.pool_size + self._settings.pool_queue:
            raise refusals.overloaded()
        self._admitted += 1
        try:
            with refusals.for_failures(limit_s, setting):
                yield
        finally:
            self._admitted -= 1

    @asynccontextmanager
    async def _job_slot(self, receive: Receive | None) -> AsyncIterator[None]:
        await while_connected(self._job_slots.acquire, receive)
        try:
            yield
        finally:
            self._job_slots.release()

    @asynccontextmanager
    async def _working(self) -> AsyncIterator[Worker]:
        """A worker for a job that holds a slot."""
        self.running += 1
        try:
            async with self._reserve(self._select_worker(with_kernels=True)) as worker:
                yield worker
        finally:
            self.running -= 1

    async def _run_now(self, job: Job, atlas: Atlas, kernels: bool) -> Response:
        async with self._working() as worker:
            await worker.set_atlas(atlas)
            if kernels:
                await worker.load_kernels()
                self.warm = True
            async with asyncio.timeout(self._settings.time_limit_s):
                return await worker.run_job(job)

    async def _run_early(self, job: Job, atlas: Atlas, receive: Receive | None) -> Response | None:
        """Try `job` without the compiler. Interpreting is slow, so an overrun is not its fault."""
        async with self._job_slot(receive):
            if not self.warming_up:
                return None
            try:
                async with self._working() as worker:
                    await worker.set_atlas(atlas)
                    async with asyncio.timeout(self._settings.time_limit_s):
                        return await worker.try_job(job)
            except TimeoutError:
                return None

    async def _warm_up(self, atlas: Atlas) -> None:
        """One worker fills the disk cache. It takes no job slot, so that other work goes on."""
        logger.info("Warming up the solvers. Requests are answered already, but slowly.")
        start = time.monotonic()
        try:
            async with self._reserve(self._start_worker()) as worker:
                await worker.set_atlas(atlas)
                await worker.load_kernels(take_turns=self._settings.workers > 1)
        except Exception:
            logger.exception("The solvers failed to warm up.")
        else:
            self.warm = True
            logger.info("The solvers are warm after %.1f s.", time.monotonic() - start)
        for worker in [*self._idle, *self._busy]:
            worker.lower_priority(self._settings.pool_niceness)
        self._warm_up_ended.set()
        self._kill_surplus()

    async def _cache_flight_kernels(self, atlas: Atlas) -> None:
        """A process outside the pool fills the disk cache, so that only flights wait for it.

        The estimate's kernels come at once, and the planner's after the pool's own warm-up.
        """
        start, take_turns = time.monotonic(), self._settings.workers > 1
        await self.estimator.prepare(atlas)  # First, or the compiler would slow its imports.
        try:
            worker = Worker(job_modules=())
            try:
                await worker.load_estimate_kernels(take_turns=take_turns)
                self.estimator.cached.set()
                await self.estimator.prepare(atlas)
                logger.info("Flight estimates are warm after %.1f s.", time.monotonic() - start)
                await self._warm_up_ended.wait()
                worker.lower_priority(self._settings.pool_niceness)
                await worker.load_flight_kernels(take_turns=take_turns)
            finally:
                worker.kill()
        except Exception:
            logger.exception(
                "The flight solvers failed to warm up. The next flight will try again."
            )
        else:
            logger.info("The flight planner is warm after %.1f s.", time.monotonic() - start)
        self.estimator.cached.set()
        self._flight_cached.set()

    async def _replace_workers(self, atlas: Atlas) -> None:
        try:
            for _ in range(self._settings.pool_size):
                async with self._job_slots:
                    warm = sum(worker.has_kernels for worker in [*self._idle, *self._busy])
                    if warm >= self._settings.pool_size:
                        return
                    async with self._reserve(self._select_worker(with_kernels=False)) as worker:
                        await worker.set_atlas(atlas)
                        await worker.load_kernels()
        except Exception:
            logger.exception("A worker failed to start. The next job will start another.")
            self._needs_worker.clear()

    def _start_worker(self) -> Worker:
        return Worker(self._job_modules)

    def _select_worker(self, *, with_kernels: bool) -> Worker:
        """An idle worker, or a new one. A job prefers one `with_kernels`, but takes any."""
        for worker in [each for each in self._idle if not each.is_alive]:
            logger.error("An idle worker has died. It is being replaced.")
            self._kill(worker)
        suitable = [each for each in self._idle if with_kernels or not each.has_kernels]
        if suitable:
            worker = max(suitable, key=lambda each: (each.has_kernels, each.has_flight_kernels))
            self._idle.remove(worker)
        else:
            worker = self._start_worker()
            if not self.warming_up:  # The worker that compiles would starve it.
                worker.lower_priority(self._settings.pool_niceness)
        return worker

    @asynccontextmanager
    async def _reserve(self, worker: Worker) -> AsyncIterator[Worker]:
        """Mark `worker` busy, and kill it if it is left in the middle of a call."""
        self._busy.add(worker)
        try:
            yield worker
        except JobError:
            self._release(worker)
            raise
        except BaseException:
            self._kill(worker)
            raise
        self._release(worker)

    def _release(self, worker: Worker) -> None:
        self._busy.discard(worker)
        self._idle.append(worker)
        if not self.warming_up:
            self._kill_surplus()

    def _kill_surplus(self) -> None:
        """The worker that warmed up joined a pool that may have been full. Cold ones go first."""
        if self._idle and len(self._idle) + len(self._busy) > self._settings.pool_size:
            surplus = min(self._idle, key=lambda each: each.has_kernels)
            if not surplus.has_kernels or all(each.has_kernels for each in self._busy):
                self._kill(surplus)

    def _kill(self, worker: Worker) -> None:
        if worker in self._busy:
            self._busy.remove(worker)
        elif worker in self._idle:
            self._idle.remove(worker)
        else:
            return
        worker.kill()
        self._needs_worker.set()
