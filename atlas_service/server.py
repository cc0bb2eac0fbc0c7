"""Run the application under uvicorn, in one process or in several."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Mapping
from functools import partial
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.types import ASGIApp

from atlas_service.app import create_app
from atlas_service.connection import TimedConnection
from atlas_service.edge import logs
from atlas_service.lifespan import reporting_failure, stopping_on_failure
from atlas_service.settings import Settings
from rephase.errors import InvalidRequestError

# On a busy machine a process may take longer to start than the 5 s that uvicorn allows it.
_UNRESPONSIVE_S = 60


def serve(flags: Mapping[str, Any]) -> None:
    """Serve until signalled. Raises a `RephaseError` if the service cannot start."""
    settings = _read_settings(flags)
    logs.configure(settings.log_level)
    options: dict[str, Any] = {
        "host": settings.host,
        "port": settings.port,
        "workers": settings.workers,
        "http": partial(TimedConnection, timeout_s=settings.stall_timeout_s),
        "ws": "none",
        "lifespan": "on",
        "log_config": None,
        "access_log": False,
        "timeout_graceful_shutdown": settings.shutdown_grace_s,
        "timeout_worker_healthcheck": _UNRESPONSIVE_S,
    }
    with stopping_on_failure():
        if settings.workers == 1:
            uvicorn.run(reporting_failure(create_app(settings), os.getpid()), **options)
            return
        create_app(settings)  # A bad atlas is refused here once, and not by each process.
        # The processes inherit their settings through the environment.
        os.environ.update({_variable(name): str(value) for name, value in flags.items()})
        uvicorn.run(f"{__name__}:{_supervised_app.__name__}", factory=True, **options)


def _read_settings(flags: Mapping[str, Any]) -> Settings:
    try:
        return Settings(**flags)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            name = str(fault["loc"][0])
            source = f"--{name}" if name in flags else _variable(name)
            cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
            shown = source if name == "api_key" else f"{source} is {fault['input']!r}"
            faults.append(f"{shown}: {cause}.")
        raise InvalidRequestError(" ".join(faults)) from None


def _variable(setting: str) -> str:
    return f"REPHASE_{setting.upper()}"


def _supervised_app() -> ASGIApp:
    """The application of one process among several."""
    settings = Settings()
    logs.configure(settings.log_level)
    threading.Thread(target=_stop_with_supervisor, daemon=True).start()
    return reporting_failure(create_app(settings), os.getppid())


def _stop_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)
