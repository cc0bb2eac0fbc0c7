"""Read a batch, estimate its regular rows as arrays, and take the rest one by one."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from rephase.atlas import Atlas, default_atlas
from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats.text import decode
from rephase.planning.batch.arrays import Group
from rephase.planning.batch.columns import Columns, Rows
from rephase.planning.batch.from_arrays import is_frame, read_arrays, read_frame
from rephase.planning.batch.from_csv import LONGITUDES, read_csv
from rephase.planning.batch.from_json import read_bodies, read_json
from rephase.planning.batch.results import Answers, Batch
from rephase.planning.common.base import Model
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.validation import combined, describe, dotted
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.budget import SolverBudget

_CHUNK = 8192  # The arrays of this many rows stay in cache, so time is linear in the rows.
_SMALLEST_GROUP = 16  # Under this, NumPy's cost per call outweighs what arrays save.


def estimate_batch(
    requests: bytes | str | PathLike[str] | Mapping[str, Any] | Iterable[RequestLike],
    atlas: Atlas | None = None,
    *,
    progress: Callable[[int, int], object] | None = None,
    time_limit_s: float | None = None,
    explain: Callable[[ValidationError], RephaseError] | None = None,
) -> Batch:
    """Estimate up to `MAX_ROWS` moves: a JSON or CSV file's contents or path, requests, or columns.

    Columns are a DataFrame, or a dictionary of arrays and scalars that are broadcast together.

    A bad row gets an error and spoils no other. `progress` is called with the rows done and
    their total, and `explain` words the error of a row that is not a valid request.

    Raises `InvalidRequestError` if the batch as a whole cannot be read, and `OutOfRangeError`
    once `time_limit_s` has passed.
    """
    solver_budget = SolverBudget(
        math.inf if time_limit_s is None else time_limit_s,
        "The batch",
        "Rows that fail take the longest: mend them, or split it.",
        functools.partial(OutOfRangeError, field="requests"),
    )
    columns = _read(requests)
    count, done = len(columns.names), 0
    atlas = atlas or default_atlas()
    answers = Answers(count, atlas.info.checksum)
    for finished in _work(columns, atlas, answers, explain or _explain):
        done += finished
        if progress is not None:
            progress(done, count)
        if done < count:
            solver_budget.check(f"after {done:,} of {count:,} rows")
    index = getattr(requests, "index", None) if is_frame(requests) else None
    return Batch(columns.names, answers, index)


def _read(requests: Any) -> Columns:
    if isinstance(requests, PathLike):
        try:
            requests = Path(requests).read_bytes()
        except OSError as error:
            detail = f"{Path(requests)} cannot be read: {error.strerror}."
            raise InvalidRequestError(detail, field="requests") from None
    elif is_frame(requests) and not set(LONGITUDES).isdisjoint(requests.columns):
        requests = requests.to_csv(index=False)  # Longitudes are text, such as 137 W.
    if isinstance(requests, bytes | str):
        text = decode(requests) if isinstance(requests, bytes) else requests.removeprefix("\ufeff")
        if not text.strip():
            raise InvalidRequestError("The batch is empty: give requests as JSON or CSV.")
        if not text.lstrip().startswith(("[", "{")):
            return read_csv(text)
        try:
            return read_json(text)
        except InvalidRequestError as not_json:
            try:  # A table's title may start with a bracket too.
                return read_csv(text)
            except InvalidRequestError:
                raise not_json from None
    if is_frame(requests):
        return read_frame(requests)
    if isinstance(requests, Mapping):
        return read_arrays(requests)
    if isinstance(requests, Model):
        requests = [requests]
    return read_bodies([_as_body(request) for request in requests])


def _as_body(request: object) -> object:
    if isinstance(request, Model):
        try:
            move = as_request(RephasingRequest, request)
        except InvalidRequestError:
            return request  # It gets its error as a row.
        body = move.model_dump(include=set(RephasingRequest.model_fields), exclude_none=True)
        name = getattr(move, "object_name", None)
        return body if name is None else body | {"name": name}
    return dict(request) if isinstance(request, Mapping) else request


def _work(
    columns: Columns,
    atlas: Atlas,
    answers: Answers,
    explain: Callable[[ValidationError], RephaseError],
) -> Iterator[int]:
    """Fill `answers` in, and yield how many rows each step has finished."""
    doubtful = columns.doubtful()
    singles = [np.flatnonzero(doubtful)]
    for rows in columns.groups(np.flatnonzero(~doubtful)):
        if len(rows) >= _SMALLEST_GROUP:
            contradictory = columns.contradictory(rows)
            singles.append(rows[contradictory])
            rows = rows[~contradictory]
        first = _valid_first(columns, rows) if len(rows) >= _SMALLEST_GROUP else None
        if first is None:
            singles.append(rows)
            continue
        for chunk in np.array_split(rows, -(-len(rows) // _CHUNK)):
            singles.append(Group(columns, first, atlas, answers).answer(chunk))
            yield len(chunk) - len(singles[-1])
    for row in np.concatenate(singles).tolist():
        try:
            result = estimate(RephasingRequest.model_validate(columns.body_of(row)), atlas)
        except ValidationError as error:
            answers.fail(row, explain(error))
        except RephaseError as error:
            answers.fail(row, error)
        else:
            answers.put(row, result.objective, vars(result), result.scaled)
            for warning in result.warnings:
                answers.warn(row, warning.code, warning.message)
        yield 1


def _valid_first(columns: Columns, rows: Rows) -> RephasingRequest | None:
    """A group's first request, if it is valid. Its fields then go together in every row."""
    try:
        return RephasingRequest.model_validate(columns.body_of(int(rows[0])))
    except (ValidationError, InvalidRequestError):
        return None


def _explain(error: ValidationError) -> RephaseError:
    errors = error.errors()
    message = combined(describe(errors, RephasingRequest))
    return InvalidRequestError(message, field=dotted(errors[0]["loc"]) or None)
