"""Running tasks on a Dask cluster, whose scheduler reruns those of a worker that dies."""

import functools
import gc
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from build_atlas import tasks
from build_atlas.errors import BuildError
from build_atlas.runner import Runner, Task
from rephase.errors import RephaseError
from rephase.solvers.elementwise import Array

_CONNECT_S = 15.0
# Long enough for workers that start with the scheduler, or are restarted, to join it.
_WITHOUT_WORKERS_S = 120.0
_POLL_S = 1.0


@contextmanager
def cluster_runner(address: str) -> Iterator[Runner]:
    """A runner on the workers of the scheduler at `address`."""
    with _connect(address) as client:
        yield functools.partial(_map, client)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise BuildError(
            "--scheduler needs Dask. Install it with `pip install 'rephase[dask]'`."
        ) from error
    connect: Any = Client  # Dask's annotations are incomplete.
    try:
        return connect(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        cause = str(error)
    # The half-made client would hang if it were left to be closed as Python exits.
    gc.collect()
    raise BuildError(
        f"No Dask scheduler answers at {address} ({cause}). Start one with `dask scheduler`, "
        "and give --scheduler its address, in the form tcp://HOST:PORT."
    )


def _map(client: Any, task: Task, batches: Iterable[Array]) -> Iterator[Array]:
    checked = functools.partial(_with_same_solvers, tasks.fingerprint(), task)
    try:
        for future in client.map(checked, list(batches), pure=False):
            yield _result(client, future)
    except RephaseError:
        raise
    except Exception as error:  # Dask relays whatever went wrong on any machine.
        raise BuildError(
            f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its scheduler "
            "and workers are running, with this Rephase, and repeat the command to resume."
        ) from error


def _result(client: Any, future: Any) -> Any:
    """Wait for as long as the cluster has a worker."""
    last_worker_s = time.monotonic()
    while True:
        try:
            return future.result(timeout=_POLL_S)
        except TimeoutError:
            if future.status == "error":
                raise
        if client.nthreads():
            last_worker_s = time.monotonic()
        elif time.monotonic() - last_worker_s > _WITHOUT_WORKERS_S:
            raise BuildError(
                f"The Dask cluster has had no workers for {_WITHOUT_WORKERS_S:g} s. Start some "
                "with `dask worker ADDRESS`, and repeat the command to resume."
            )


def _with_same_solvers(fingerprint: str, task: Task, nodes: Array) -> Array:
    if tasks.fingerprint() != fingerprint:
        raise BuildError("A Dask worker has another version of Rephase. Install this one on each.")
    return task(nodes)
