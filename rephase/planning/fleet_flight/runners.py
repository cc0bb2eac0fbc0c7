"""Running stages in this process, on this machine's cores, or on a Dask cluster."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeAlias

import loky

from rephase import cluster
from rephase.errors import InvalidRequestError, RephaseError
from rephase.messages import Message
from rephase.planning.fleet_flight.stages import Job, JobLostError, Result, Stages, attempt
from rephase.planning.warm_up import warm_up_flight
from rephase.solvers.kernel_cache import find_cache

Progress: TypeAlias = Callable[[str, int, int], object]
Runner: TypeAlias = Callable[[Sequence[Job]], Iterator[tuple[int, Any]]]
"""Yields the index and the outcome of each job, in any order."""

_IDLE_S = 60.0
"""A process ends when it has had no work for this long, and so does one whose parent was killed."""

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run(
    stages: Stages[Result], workers: int | None, scheduler: str | None, progress: Progress | None
) -> Result:
    tell = progress or (lambda *_: None)
    with _runner(workers, scheduler) as runner:
        stage = next(stages)
        while True:
            outcomes: list[Any] = [None] * len(stage.jobs)
            tell(stage.name, 0, len(outcomes))
            finished = (runner if len(outcomes) > 1 else _here)(stage.jobs)
            for done, (index, outcome) in enumerate(finished, 1):
                outcomes[index] = outcome
                tell(stage.name, done, len(outcomes))
            try:
                stage = stages.send(outcomes)
            except StopIteration as end:
                result: Result = end.value
                return result


def _runner(workers: int | None, scheduler: str | None) -> AbstractContextManager[Runner]:
    if workers is not None and (workers < 1 or scheduler is not None):
        remedy = "give 1 or more." if workers < 1 else "leave it out, as `scheduler` has its own."
        message = Message("`workers` is {workers}", remedy, workers=workers)
        raise InvalidRequestError(message, field="workers")
    if scheduler is not None:
        return _cluster(scheduler)
    workers = workers or loky.cpu_count()
    # A daemon may have no children, and without a cache each would compile for itself.
    if workers == 1 or multiprocessing.current_process().daemon or not find_cache().writable:
        return nullcontext(_here)
    return _Processes(workers)


def _here(jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    return enumerate(map(attempt, jobs))


class _Processes(AbstractContextManager[Runner]):
    """An executor for each process, so that one that dies takes only its own job with it.

    Loky's processes start afresh on every system, and do not run the caller's script again.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._executors: dict[int, Any] = {}

    def __enter__(self) -> Runner:
        return self._run

    def __exit__(self, *_: object) -> None:
        for executor in self._executors.values():
            executor.shutdown(kill_workers=True)

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        if not self._executors:
            warm_up_flight()  # Compiled here once, the kernels are in the cache for all.
        waiting, idle = list(enumerate(jobs))[::-1], list(range(self._count))[::-1]
        running: dict[Future[Any], tuple[int, int]] = {}
        while waiting or running:
            while waiting and idle:
                (index, job), process = waiting.pop(), idle.pop()
                try:
                    running[self._executor(process).submit(attempt, job)] = index, process
                except (OSError, NotImplementedError, BrokenExecutor):  # No process to be had.
                    self._executors.pop(process, None)
                    idle.append(process)
                    yield index, attempt(job)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, process = running.pop(future)
                idle.append(process)
                try:
                    outcome = future.result()
                except BrokenExecutor:
                    self._executors.pop(process).shutdown()
                    outcome = _lost()
                yield index, outcome

    def _executor(self, process: int) -> Any:
        if process not in self._executors:
            self._executors[process] = loky.ProcessPoolExecutor(
                1, timeout=_IDLE_S, initializer=_leave_interrupts_to_parent, env=_ONE_THREAD
            )
        return self._executors[process]


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    with cluster.connect(address, RephaseError) as client:
        # Workers that share a cache then compile once between them.
        _cluster_outcome(client, client.submit(attempt, warm_up_flight, pure=False))
        yield partial(_on_cluster, client)


def _on_cluster(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    futures = [client.submit(partial(attempt, job), pure=False) for job in jobs]
    return enumerate(_cluster_outcome(client, future) for future in futures)


def _cluster_outcome(client: Any, future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return cluster.result(client, future, RephaseError)
    except KilledWorker:
        return _lost()
    except RephaseError:
        raise
    except Exception as error:  # Dask relays whatever went wrong on any machine.
        if future.status == "error":
            error.add_note("A Dask worker raised this. Check that it runs this same Rephase.")
            raise
        raise RephaseError(
            f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its scheduler "
            "and workers are running, with this Rephase."
        ) from error


def _lost() -> JobLostError:
    return JobLostError(
        "The process working on this ended, perhaps for lack of memory: try fewer workers."
    )
