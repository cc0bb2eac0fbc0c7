"""The program of a worker process: it handles the service's calls, one at a time."""

import fcntl
import importlib
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeAlias

from fastapi import Response

from atlas_service.handlers import refusal
from rephase.atlas import Atlas
from rephase.atlas.tables import Contents
from rephase.errors import RephaseError
from rephase.planning.warm_up import warm_up_estimate, warm_up_flight, warm_up_two_body
from rephase.solvers import compilation
from rephase.solvers.kernel_cache import find_cache

Job: TypeAlias = Callable[[Atlas], Response]
"""It is pickled, so it is a module's function or a `functools.partial` of one."""


class WorkerState:
    """What a worker keeps between jobs. The service calls these methods by name."""

    _atlas: Atlas

    def set_atlas(self, contents: Contents, checksum: str) -> None:
        """Take the service's tables. The file is never read here: it may be corrupt."""
        self._atlas = Atlas(contents, checksum)

    def load_kernels(self, take_turns: bool) -> None:
        """Compile or load the kernels. Of the workers that `take_turns`, only one compiles."""
        with _cache_lock(take_turns, "two-body"):
            warm_up_two_body(self._atlas)

    def load_estimate_kernels(self, take_turns: bool) -> None:
        """The same for the kernels of flight estimates."""
        with _cache_lock(take_turns, "estimate"):
            warm_up_estimate()

    def load_flight_kernels(self, take_turns: bool) -> None:
        """The same for the kernels of flight plans."""
        with _cache_lock(take_turns, "flight"):
            warm_up_flight()

    def run_job(self, job: Job) -> Response:
        try:
            return job(self._atlas)
        except RephaseError as error:
            return refusal(error)

    def try_job(self, job: Job) -> Response | None:
        """`run_job` with cached or interpreted kernels, or None if it needs the compiler."""
        compilation.allowance.renew()
        with suppress(compilation.CompilationNeeded), compilation.without_compiling():
            return self.run_job(job)
        return None


@contextmanager
def _cache_lock(take_turns: bool, name: str) -> Iterator[None]:
    """Each `name` has a lock of its own, so that no kind of kernel waits for another."""
    shared_cache = find_cache().writable if take_turns else None
    if shared_cache is None:
        yield
        return
    with ExitStack() as held:
        with suppress(OSError):  # Without locks, the only loss is compiling twice.
            lock = held.enter_context((shared_cache / f"{name}.lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _exit_with_service() -> None:
    # The service holds the other end of this pipe and never writes to it. However the service
    # ends, even by SIGKILL, the pipe closes and the read returns.
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _handle_call(service: Connection, state: WorkerState) -> None:
    """Do one call, and reply with its result and the traceback of its failure."""
    method, arguments = service.recv()
    reply: tuple[object, str | None]
    try:
        reply = getattr(state, method)(*arguments), None
    except Exception:
        reply = None, traceback.format_exc()
    service.send(reply)


def main(descriptor: int, job_modules: Sequence[str]) -> None:
    # A supervisor may signal every process at once, and the running job must still finish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_exit_with_service, daemon=True).start()
    for name in job_modules:
        importlib.import_module(name)
    service, state = Connection(descriptor), WorkerState()
    with suppress(EOFError, ConnectionError):
        while True:
            _handle_call(service, state)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
