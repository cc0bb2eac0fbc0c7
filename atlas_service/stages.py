"""Work of many jobs, each of which takes its turn in the pool and has its own time limit."""

import asyncio
import pickle
from functools import partial
from typing import Any

from fastapi import Request, Response
from starlette.requests import ClientDisconnect

from atlas_service.pool.waiting import while_connected
from atlas_service.problems import ProblemError
from atlas_service.state import atlas_of, pool_of
from rephase.atlas import Atlas
from rephase.errors import RephaseError
from rephase.planning.fleet_flight.stages import Job, JobLostError, Result, Stages, attempt


class _OverrunError(RephaseError):
    code = "time_limit"
    title = "The work took too long"


async def stages_in_pool(http: Request, stages: Stages[Result]) -> Result:
    """The result of `stages`, whose first job alone can be refused for a full queue.

    It holds no more places than the pool has workers, and each job goes to the back of the queue,
    so other requests wait for one job and not for all. No job starts once the client has left.
    """
    pool, atlas = pool_of(http), atlas_of(http)
    connected = asyncio.create_task(while_connected(asyncio.Event().wait, http.receive))
    is_admitted = False

    async def outcome_of(job: Job) -> Any:
        if connected.done():
            raise ClientDisconnect
        try:
            response = await pool.run_flight(
                partial(_pickled, job), atlas, receive=http.receive, is_admitted=is_admitted
            )
        except ProblemError as refusal:
            if not is_admitted:
                raise
            problem = refusal.problem
            error = _OverrunError if problem.code == _OverrunError.code else JobLostError
            return error(problem.detail, **(problem.model_extra or {}))
        return pickle.loads(response.body)

    async def work_through(waiting: list[tuple[int, Job]], outcomes: list[Any]) -> None:
        while waiting:
            index, job = waiting.pop()
            outcomes[index] = await outcome_of(job)

    try:
        stage = next(stages)
        while True:
            waiting, outcomes = list(enumerate(stage.jobs))[::-1], [None] * len(stage.jobs)
            workers = (work_through(waiting, outcomes) for _ in range(pool.size))
            # A running job is let finish, as cancelling it would cost a warm worker.
            for failure in await asyncio.gather(*workers, return_exceptions=True):
                if failure is not None:
                    raise failure
            is_admitted = True
            try:
                stage = stages.send(outcomes)
            except StopIteration as end:
                result: Result = end.value
                return result
    finally:
        if not connected.cancel():
            connected.exception()  # The client left, and asyncio would log that as unhandled.


def _pickled(job: Job, _: Atlas) -> Response:
    return Response(pickle.dumps(attempt(job)))
