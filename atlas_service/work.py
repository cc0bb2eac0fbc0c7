"""How a route has its work done: on the event loop if that is instant, or else in the pool.

What goes to the pool is pickled, so it is a module's function or a `functools.partial` of one.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias, TypeVar

from fastapi import Request, Response
from pydantic import BaseModel

from atlas_service.pool.worker import Job
from atlas_service.reload import NotTabulatedError
from atlas_service.state import atlas_of, pool_of
from rephase.atlas import Atlas
from rephase.solvers.budget import TimeLimitError

RequestT = TypeVar("RequestT")
ResultT = TypeVar("ResultT", bound=BaseModel)

Needs: TypeAlias = Literal["tables", "estimates", "kernels", "flight_kernels"]
"""Estimates run kernels only where a partial atlas lacks a point."""

ATLAS_HEADER = "Rephase-Atlas"
ATLAS_HEADER_DOCUMENT = {
    ATLAS_HEADER: {"description": "The checksum of the atlas used.", "schema": {"type": "string"}}
}

ESTIMATOR_TURN_S = 2.0
"""Many times what an ordinary trade takes, and as long as other estimates should wait for one."""

ESTIMATOR_BODY_BYTES = 4 * 2**20
"""Reading a file cannot be cut short, and one of this size takes about a turn."""


class _Unfinished(Response):
    """What the estimator replies when a job's turn is over. It is never sent."""


async def look_up(
    http: Request, find: Callable[[RequestT, Atlas], ResultT], request: RequestT
) -> ResultT | Response:
    """Answer from the tables at once, or in the pool if they do not have the answer."""
    try:
        return find(request, atlas_of(http))
    except NotTabulatedError:
        return await in_pool(http, find, request, needs="kernels")


async def in_pool(
    http: Request,
    solve: Callable[[RequestT, Atlas], BaseModel | Response],
    request: RequestT,
    *,
    needs: Needs,
) -> Response:
    """Solve and serialise in a worker, with the atlas that was in use when the request came."""
    atlas = atlas_of(http)
    kernels = needs == "kernels" or (needs == "estimates" and atlas.is_partial)
    job, pool = partial(_respond, solve, request), pool_of(http)
    if needs == "flight_kernels":
        response = await pool.run_flight(job, atlas, receive=http.receive)
    else:
        response = await pool.run(job, atlas, kernels=kernels, receive=http.receive)
    response.headers[ATLAS_HEADER] = atlas.info.checksum
    return response


async def in_pool_without_atlas(
    http: Request, solve: Callable[[RequestT], BaseModel], request: RequestT, *, kernels: bool
) -> Response:
    """The same for work that reads no atlas."""
    job = partial(_respond_without_atlas, solve, request)
    return await pool_of(http).run(job, atlas_of(http), kernels=kernels, receive=http.receive)


async def flight_in_pool(
    http: Request, solve: Callable[[RequestT], BaseModel | Response], request: RequestT
) -> Response:
    """The same for work that runs the kernels of flight plans."""
    job = partial(_respond_without_atlas, solve, request)
    return await pool_of(http).run_flight(job, atlas_of(http), receive=http.receive)


async def estimated(
    http: Request,
    solve: Callable[..., BaseModel],
    request: BaseModel,
    *,
    is_one_flight: bool,
    reads_atlas: bool = False,
) -> Response:
    """Work that is made of flight estimates: in the estimator, or in the pool if it is long.

    `solve` takes the request, the atlas if it `reads_atlas`, and `time_limit_s`. Only work that
    `is_one_flight` is short enough to be interpreted while the kernels are being compiled.
    """
    pool, atlas = pool_of(http), atlas_of(http)
    respond = _respond if reads_atlas else _respond_without_atlas
    may_solve_atlas = reads_atlas and atlas.is_partial
    if len(await http.body()) <= ESTIMATOR_BODY_BYTES and not may_solve_atlas:
        brief = partial(respond, partial(solve, time_limit_s=ESTIMATOR_TURN_S), request)
        response = await pool.estimator.run(
            partial(_unless_overrun, brief),
            atlas,
            may_interpret=is_one_flight,
            receive=http.receive,
        )
        if not isinstance(response, _Unfinished):
            return response
    job = partial(respond, untimed(solve), request)
    return await pool.run_flight(job, atlas, receive=http.receive)


def untimed(solve: Callable[..., ResultT]) -> Callable[..., ResultT]:
    """`solve` without the library's own time limit, so that the pool's is the only one."""
    return partial(solve, time_limit_s=math.inf)


def _unless_overrun(job: Job, atlas: Atlas) -> Response:
    try:
        return job(atlas)
    except TimeLimitError:
        return _Unfinished()


def _respond(
    solve: Callable[[RequestT, Atlas], BaseModel | Response], request: RequestT, atlas: Atlas
) -> Response:
    result = solve(request, atlas)
    return result if isinstance(result, Response) else _as_json(result)


def _respond_without_atlas(
    solve: Callable[[RequestT], BaseModel | Response], request: RequestT, _: Atlas
) -> Response:
    result = solve(request)
    return result if isinstance(result, Response) else _as_json(result)


def _as_json(result: BaseModel) -> Response:
    return Response(result.model_dump_json(by_alias=True), media_type="application/json")
