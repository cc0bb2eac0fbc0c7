"""Read a batch of estimate bodies into columns."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.batch.columns import (
    ABSENT,
    BODY_NUMBERS,
    FIELDS,
    MAX_ROWS,
    PARTS,
    UNREADABLE,
    Columns,
)
from rephase.planning.common.base import native
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.elementwise import Array

_FORMS = 'Give a list of estimate bodies, or {"requests": [...]}.'
_CHUNK = 512  # Rows are visited once for each field, and this many stay in cache meanwhile.
_NOTHING: dict[str, Any] = {}
_DEFAULTS = {
    name: field.default
    for name, field in FIELDS.items()
    if not field.is_required() and field.default is not None
}
"""Fields for which null is not the same as leaving them out."""


def read_json(text: str) -> Columns:
    """The columns of a JSON list of bodies, bare or under `requests`."""
    document = _parse(text)
    if isinstance(document, dict) and document.keys() == {"requests"}:
        document = document["requests"]
    if not isinstance(document, list):
        raise InvalidRequestError(f"The JSON is not a batch. {_FORMS}", field="requests")
    return read_bodies(document)


def read_bodies(bodies: Sequence[Any]) -> Columns:
    """The columns of bodies as JSON gives them, each of which may have a `name`."""
    if len(bodies) > MAX_ROWS:
        raise InvalidRequestError(
            f"The batch has {len(bodies):,} requests: split it into batches of {MAX_ROWS:,}.",
            field="requests",
        )
    # What is not an object reads as an empty one, which is invalid too.
    rows = [body if type(body) is dict else _NOTHING for body in bodies]
    numbers: dict[str, Array] = defaultdict(lambda: np.full(len(rows), ABSENT))
    names: list[str | None] = []
    irregular = []
    for start in range(0, len(rows), _CHUNK):
        chunk = rows[start : start + _CHUNK]
        for objects, known in _levels(chunk):
            used = set().union(*objects)
            if not used <= known:
                irregular += [at for at, each in enumerate(objects, start) if each.keys() - known]
            for name in used & known & FIELDS.keys() | known & _DEFAULTS.keys():
                default = _DEFAULTS.get(name)
                column = column_of(name, [each.get(name, default) for each in objects])
                numbers[name][start : start + _CHUNK] = column
        given = [row.get("name") for row in chunk]
        names += [None if name is None else _name(name) for name in given]
        irregular += [
            at for at, name in enumerate(given, start) if name is not None and names[at] is None
        ]

    def body_of(index: int) -> Any:
        if "name" not in rows[index]:
            return bodies[index]
        if names[index] is None and rows[index]["name"] is not None:
            raise InvalidRequestError(
                Message("`name` should be a string", "put it in quotes."), field="name"
            )
        return {key: value for key, value in rows[index].items() if key != "name"}

    return Columns(dict(numbers), names, irregular, body_of)


def _levels(rows: list[dict[str, Any]]) -> Iterator[tuple[list[dict[str, Any]], set[str]]]:
    """The bodies, their orbits and their spacecraft, each with the keys that they may have."""
    yield rows, {*RephasingRequest.model_fields, "name"}
    for part, model in PARTS.items():
        objects = [each if type(each := row.get(part)) is dict else _NOTHING for row in rows]
        yield objects, set(model.model_fields)


def _parse(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass  # The slower parser takes NaN and 1e999, which then spoil only their own rows.
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InvalidRequestError(f"The batch is not valid JSON: {cause}. {_FORMS}") from None


def column_of(name: str, values: list[Any]) -> Array:
    if name == "body":
        return np.array([_body_number(value) for value in values])
    kinds = (int,) if name == "samples" else (int, float)
    if set(map(type, values)) <= {*kinds, type(None)}:
        try:
            column = np.array(values, dtype=float)
        except OverflowError:
            pass
        else:
            gaps = np.flatnonzero(np.isnan(column)).tolist()
            if all(values[at] is None for at in gaps):
                return column
    return np.array([_number(value, kinds) for value in values])


def _number(value: Any, kinds: tuple[type, ...]) -> float:
    if value is None:
        return ABSENT
    value = native(value)
    return float(value) if type(value) in kinds and abs(value) <= sys.float_info.max else UNREADABLE


def _body_number(value: object) -> float:
    if isinstance(value, str):
        return BODY_NUMBERS.get(value, UNREADABLE)
    return ABSENT if value is None else UNREADABLE


def _name(value: object) -> str | None:
    if isinstance(value, str):  # JSON can hold half of a surrogate pair, which UTF-8 cannot.
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return None
