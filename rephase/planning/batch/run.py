"""Read a batch, estimate its regular rows as arrays, and take the rest one by one."""

import functools
import math
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from os import PathLike
from typing import Any, TypeAlias

from pydantic import ValidationError

from rephase.atlas import Atlas, default_atlas
from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.messages import Message
from rephase.planning.batch import arrays, reading
from rephase.planning.batch.columns import Columns, Requests, Rows
from rephase.planning.batch.flights.answers import FlightAnswers
from rephase.planning.batch.from_arrays import is_frame
from rephase.planning.batch.layout import FLIGHTS, MAX_ROWS, MOVES
from rephase.planning.batch.move_answers import MoveAnswers
from rephase.planning.batch.results import Answers, Batch, Result
from rephase.planning.common.base import Model
from rephase.planning.common.requests import RequestLike
from rephase.planning.common.validation import combined, describe, dotted
from rephase.planning.flight import FlightEstimate, estimate_flight
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate, RephasingRequest
from rephase.solvers.budget import SolverBudget

_FLIGHTS_AT_ONCE = 16_384  # Their columns, legs and answers take about 30 MB.

_Explain: TypeAlias = Callable[[ValidationError], RephaseError]


def estimate_batch(
    requests: bytes | str | PathLike[str] | Mapping[str, Any] | Iterable[RequestLike],
    atlas: Atlas | None = None,
    *,
    progress: Callable[[int, int], object] | None = None,
    time_limit_s: float | None = None,
    explain: Callable[[ValidationError], RephaseError] | None = None,
) -> Batch[Estimate]:
    """Estimate up to `MAX_ROWS` moves: a JSON or CSV file's contents or path, requests, or columns.

    Columns are a DataFrame, or a dictionary of arrays and scalars that are broadcast together.

    A bad row gets an error and spoils no other. `progress` is called with the rows done and
    their total, and `explain` words the error of a row that is not a valid request.

    Raises `InvalidRequestError` if the batch as a whole cannot be read, and `OutOfRangeError`
    once `time_limit_s` has passed.
    """
    solver_budget, table = _budget(time_limit_s), reading.read(requests, MOVES)
    tables = atlas or default_atlas()
    answers = MoveAnswers(len(table.names), tables.info.checksum)
    steps = _steps(
        table,
        MAX_ROWS,
        answers,
        lambda columns, _: arrays.answer(columns, tables, answers),
        lambda body: estimate(RephasingRequest.model_validate(body), tables),
        explain or functools.partial(_explain, RephasingRequest),
    )
    _follow(steps, len(table.names), progress, solver_budget)
    return Batch(table.names, answers, _index(requests))


def estimate_flights(
    requests: bytes | str | PathLike[str] | Mapping[str, Any] | Iterable[RequestLike],
    *,
    workers: int | None = None,
    least_times: bool = False,
    progress: Callable[[int, int], object] | None = None,
    time_limit_s: float | None = None,
    explain: Callable[[ValidationError], RephaseError] | None = None,
) -> Batch[FlightEstimate]:
    """`estimate_flight` for each row of a batch, in any form that `estimate_batch` takes.

    A file may have `MAX_ROWS` rows, and any other form ten million. Rows with a deadline, between
    mean elements or longitudes, are solved as arrays. The others are solved one by one.

    Args:
        workers: The threads that solve the arrays. By default there is one for each core.
        least_times: Whether a deadline that is too short is refused with the shortest time that
            works and with what binds, as it is alone. That costs as much as tens of rows.
        progress: Called with the rows done and their total.
        explain: Words the error of a row that is not a valid request.

    Raises:
        InvalidRequestError: The batch as a whole cannot be read.
        OutOfRangeError: `time_limit_s` has passed.
    """
    import loky

    from rephase.planning.batch.flights.rows import Estimator
    from rephase.planning.batch.flights.threads import threads

    if workers is not None and (type(workers) is not int or workers < 1):
        message = Message("`workers` is {workers!r}", "give 1 or more.", workers=workers)
        raise InvalidRequestError(message, field="workers")
    solver_budget, table = _budget(time_limit_s), reading.read(requests, FLIGHTS)
    answers = FlightAnswers(len(table.names))
    with threads(workers or loky.cpu_count()) as pool:
        steps = _steps(
            table,
            _FLIGHTS_AT_ONCE,
            answers,
            Estimator(answers, pool, least_times).answer,
            _flight,
            explain or functools.partial(_explain, FLIGHTS.request),
        )
        _follow(steps, len(table.names), progress, solver_budget)
    return Batch(table.names, answers, _index(requests))


def _flight(body: Any) -> FlightEstimate:
    return estimate_flight(
        body if isinstance(body, Model) else FLIGHTS.request.model_validate(body)
    )


def _budget(time_limit_s: float | None) -> SolverBudget:
    return SolverBudget(
        math.inf if time_limit_s is None else time_limit_s,
        "The batch",
        "Rows that fail take the longest: mend them, or split it.",
        functools.partial(OutOfRangeError, field="requests"),
    )


def _steps(
    table: Requests,
    at_once: int,
    answers: Answers[Result],
    as_arrays: Callable[[Columns, int], Generator[int, None, Rows]],
    alone: Callable[[Any], Result],
    explain: _Explain,
) -> Iterator[int]:
    """Fill `answers` in, and yield how many rows each step has finished.

    `as_arrays` takes some rows and the number of the first, and returns those that it leaves.
    """
    for first in range(0, len(table.names), at_once):
        columns = table.read(slice(first, first + at_once))
        for row in (yield from as_arrays(columns, first)).tolist():
            try:
                answers.put(first + row, alone(columns.body_of(row)))
            except ValidationError as error:
                answers.fail(first + row, explain(error))
            except RephaseError as error:
                answers.fail(first + row, error)
            yield 1


def _follow(
    steps: Iterator[int],
    count: int,
    progress: Callable[[int, int], object] | None,
    solver_budget: SolverBudget,
) -> None:
    done = 0
    for finished in steps:
        done += finished
        if progress is not None and finished:
            progress(done, count)
        if done < count:
            solver_budget.check(f"after {done:,} of {count:,} rows")


def _index(requests: object) -> Any:
    return getattr(requests, "index", None) if is_frame(requests) else None


def _explain(model: type[Model], error: ValidationError) -> RephaseError:
    errors = error.errors()
    message = combined(describe(errors, model))
    return InvalidRequestError(message, field=dotted(errors[0]["loc"]) or None)
