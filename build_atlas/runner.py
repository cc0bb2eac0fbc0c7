"""Running tasks on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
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
    # HDF5 and Numba can hang after a fork.
    pool = ProcessPoolExecutor(
        workers,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_start_worker,
    )
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, which stops the pool, and never outlive a killed parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: BaseProcess) -> None:
    parent.join()
    os._exit(1)
