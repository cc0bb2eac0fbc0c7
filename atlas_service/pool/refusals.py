"""The problems that the pool itself answers with."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from atlas_service.pool.process import WorkerLostError
from atlas_service.problems import ProblemError

logger = logging.getLogger(__name__)

# Most jobs take well under a second, so a place in the queue is soon free.
_RETRY_SOON = {"Retry-After": "1"}


@contextmanager
def for_failures(limit_s: float, setting: str) -> Iterator[None]:
    """Turn a job's overrun, or the loss of its worker, into a refusal."""
    try:
        yield
    except TimeoutError:
        logger.warning("A job overran its time limit, and its worker was killed.")
        raise time_limit(limit_s, setting) from None
    except WorkerLostError as error:
        logger.error("%s It is being replaced.", error)
        raise worker_lost() from None


def overloaded() -> ProblemError:
    detail = "Every worker is busy and the queue is full. Send the request again shortly."
    return ProblemError(503, "overloaded", "The service is busy", detail, headers=_RETRY_SOON)


def worker_lost() -> ProblemError:
    detail = (
        "The process working on this request ended, perhaps for lack of memory. Send the request "
        "again and, if it fails again, split it."
    )
    return ProblemError(503, "worker_lost", "The worker was lost", detail, headers=_RETRY_SOON)


def time_limit(limit_s: float, setting: str) -> ProblemError:
    detail = (
        f"The work was stopped at the service's time limit of {limit_s:g} s. Ask for less at a "
        f"time, or have the operator raise {setting}."
    )
    return ProblemError(
        422, "time_limit", "The work took too long", detail, facts={"time_limit_s": limit_s}
    )
