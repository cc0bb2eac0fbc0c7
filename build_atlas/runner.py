"""Running tasks on this machine's cores."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeAlias

from rephase.solvers.elementwise import Array

Task: TypeAlias = Callable[[Array], Array]
Runner: TypeAlias = Callable[[Task, Iterable[Array]], Iterable[Array]]
"""Like `map`: applies a task to batches of nodes, and yields the results in order."""


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def local_runner(workers: int) -> Iterator[Runner]:
    """A runner on `workers` processes, or in this one if that is 1."""
    if workers == 1:
        yield map
        return
    # HDF5 and Numba can hang after a fork. Ctrl-C is left to the parent, which stops the pool.
    pool = ProcessPoolExecutor(
        workers,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
