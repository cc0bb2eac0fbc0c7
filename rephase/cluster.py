"""Reaching a Dask cluster, for atlas builds and for fleets. Each names the `error` to raise."""

import gc
import time
from typing import Any

from rephase.errors import RephaseError

_CONNECT_S = 15.0
# Long enough for workers that start with the scheduler, or are restarted, to join it.
_WITHOUT_WORKERS_S = 120.0
_POLL_S = 1.0


def connect(address: str, error: type[RephaseError]) -> Any:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError as missing:
        raise error(
            "--scheduler needs Dask. Install it with `pip install 'rephase[dask]'`."
        ) from missing
    client: Any = Client  # Dask's annotations are incomplete.
    try:
        return client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as failure:
        cause = str(failure)
    # The half-made client would hang if it were left to be closed as Python exits.
    gc.collect()
    raise error(
        f"No Dask scheduler answers at {address} ({cause}). Start one with `dask scheduler`, "
        "and give --scheduler its address, in the form tcp://HOST:PORT."
    )


def result(client: Any, future: Any, error: type[RephaseError], then: str = "try again") -> Any:
    """Wait for as long as the cluster has a worker. `then` ends the remedy if it has none."""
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
            raise error(
                f"The Dask cluster has had no workers for {_WITHOUT_WORKERS_S:g} s. Start some "
                f"with `dask worker ADDRESS`, and {then}."
            )
