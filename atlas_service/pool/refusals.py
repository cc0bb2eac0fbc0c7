"""The problems that the pool itself answers with."""

from atlas_service.problems import ProblemError

# Most jobs take well under a second, so a place in the queue is soon free.
_RETRY_SOON = {"Retry-After": "1"}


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
