"""Work as stages of independent jobs, so that processes, Dask or the service's pool can run it."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from rephase.errors import RephaseError

Result = TypeVar("Result")

Job: TypeAlias = Callable[[], Any]
"""It is pickled, so it is a `functools.partial` of a module's function."""


class Stage(NamedTuple):
    name: str
    jobs: Sequence[Job]


Stages: TypeAlias = Generator[Stage, list[Any], Result]
"""It is sent the outcome of each job of the stage that it yields: a result, or a `RephaseError`."""


class JobLostError(RephaseError):
    """The process that ran a job ended."""

    code = "worker_lost"
    title = "The worker was lost"


def attempt(job: Job) -> Any:
    """The job's result, or its refusal. Any other exception is a bug, and ends the work."""
    try:
        return job()
    except RephaseError as error:
        return error.with_traceback(None)


def essential(name: str, job: Callable[[], Result]) -> Stages[Result]:
    """A stage of one job, whose error ends the work."""
    (outcome,) = yield Stage(name, [job])
    if isinstance(outcome, RephaseError):
        raise outcome
    result: Result = outcome
    return result
