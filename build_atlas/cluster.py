"""Running tasks on a Dask cluster, whose scheduler reruns those of a worker that dies."""

import functools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from build_atlas import tasks
from build_atlas.errors import BuildError
from build_atlas.runner import Runner, Task
from rephase import cluster
from rephase.errors import RephaseError
from rephase.solvers.elementwise import Array


@contextmanager
def cluster_runner(address: str) -> Iterator[Runner]:
    """A runner on the workers of the scheduler at `address`."""
    with cluster.connect(address, BuildError) as client:
        yield functools.partial(_map, client)


def _map(client: Any, task: Task, batches: Iterable[Array]) -> Iterator[Array]:
    checked = functools.partial(_with_same_solvers, tasks.fingerprint(), task)
    try:
        for future in client.map(checked, list(batches), pure=False):
            yield cluster.result(client, future, BuildError, "repeat the command to resume")
    except RephaseError:
        raise
    except Exception as error:  # Dask relays whatever went wrong on any machine.
        raise BuildError(
            f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its scheduler "
            "and workers are running, with this Rephase, and repeat the command to resume."
        ) from error


def _with_same_solvers(fingerprint: str, task: Task, nodes: Array) -> Array:
    if tasks.fingerprint() != fingerprint:
        raise BuildError("A Dask worker has another version of Rephase. Install this one on each.")
    return task(nodes)
