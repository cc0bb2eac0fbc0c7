"""A table of legs, solved a chunk at a time on several threads."""

import itertools
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.planning.batch.columns import Mask, Rows
from rephase.solvers.mean.legs import Forces, Table

_CHUNK = 64
"""Some tens of milliseconds of work: an interrupt is prompt, and the cost of a call is slight."""

Solver: TypeAlias = Callable[[Table, Forces], NDArray[Any]]


class SharedForces(NamedTuple):
    """The legs that have the same number share their forces."""

    numbers: Rows
    make: Callable[[int], Forces]

    def of_rows(self, chosen: Rows | Mask) -> "SharedForces":
        return self._replace(numbers=self.numbers[chosen])


class Threads:
    """Without a pool, all is solved on the caller's thread."""

    def __init__(self, pool: ThreadPoolExecutor | None) -> None:
        self._pool, self._is_loaded = pool, False

    def solve(
        self, solver: Solver, legs: Table, forces: SharedForces
    ) -> Generator[int, None, NDArray[Any]]:
        """Returns an answer for each of one or more legs. It yields 0 after each chunk."""
        order = np.argsort(forces.numbers, kind="stable")
        legs, numbers = legs[order], forces.numbers[order].tolist()

        def chunk(start: int) -> list[NDArray[Any]]:
            parts = []
            for number, run in itertools.groupby(numbers[start : start + _CHUNK]):
                end = start + len(list(run))
                parts.append(solver(legs[start:end], forces.make(number)))
                start = end
            return parts

        starts, parts = range(0, len(legs), _CHUNK), []
        if not self._is_loaded:  # The kernel is loaded or compiled where that can be interrupted.
            parts, starts, self._is_loaded = chunk(0), starts[1:], True
        for solved in (self._pool.map if self._pool else map)(chunk, starts):
            parts += solved
            yield 0
        answers, at = np.empty(len(legs), parts[0].dtype), 0
        for part in parts:  # Joining tables by `concatenate` compares all their fields each time.
            answers[at : (at := at + len(part))] = part
        return answers[np.argsort(order)]


@contextmanager
def threads(workers: int) -> Iterator[Threads]:
    """On leaving, the chunks that have not begun are dropped."""
    pool = ThreadPoolExecutor(workers, "rephase-flights") if workers > 1 else None
    try:
        yield Threads(pool)
    finally:
        if pool is not None:
            pool.shutdown(cancel_futures=True)
