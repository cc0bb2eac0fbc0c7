"""Read a batch of estimate bodies into columns."""

import json
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson

from rephase.errors import InvalidRequestError
from rephase.planning.batch.columns import (
    ABSENT,
    BODY_NUMBERS,
    FIELDS,
    MAX_ROWS,
    PARTS,
    UNREADABLE,
    Columns,
)
from rephase.planning.rephasing import RephasingRequest
from rephase.solvers.elementwise import Array

_FORMS = 'Give a list of estimate bodies, or {"requests": [...]}.'
_NOTHING: dict[str, Any] = {}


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
    levels = [(rows, {*RephasingRequest.model_fields, "name"})]
    for part, model in PARTS.items():
        objects = [each if type(each := row.get(part)) is dict else _NOTHING for row in rows]
        levels.append((objects, set(model.model_fields)))

    numbers, irregular = {}, []
    for objects, known in levels:
        used = set().union(*objects)
        if not used <= known:
            irregular += [at for at, each in enumerate(objects) if not each.keys() <= known]
        for name in used & known & FIELDS.keys():
            default = None if FIELDS[name].is_required() else FIELDS[name].default
            numbers[name] = _column(name, [each.get(name, default) for each in objects])
    names = [_name(row.get("name")) for row in rows]
    irregular += [at for at, name in enumerate(names) if name is None and _has_name(rows[at])]

    def body_of(index: int) -> Any:
        if "name" not in rows[index]:
            return bodies[index]
        if names[index] is None and _has_name(rows[index]):
            raise InvalidRequestError("name should be a string: put it in quotes.", field="name")
        return {key: value for key, value in rows[index].items() if key != "name"}

    return Columns(numbers, names, irregular, body_of)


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


def _column(name: str, values: list[Any]) -> Array:
    if name == "body":
        return np.array([_body_number(value) for value in values])
    kinds = (int,) if name == "samples" else (int, float)
    if set(map(type, values)) <= {*kinds, type(None)}:
        try:
            column = np.array(values, dtype=float)
        except OverflowError:
            pass
        else:
            if np.isnan(column).sum() == values.count(None):
                return column
    return np.array([_number(value, kinds) for value in values])


def _number(value: Any, kinds: tuple[type, ...]) -> float:
    if value is None:
        return ABSENT
    return float(value) if type(value) in kinds and abs(value) <= sys.float_info.max else UNREADABLE


def _body_number(value: object) -> float:
    if isinstance(value, str):
        return BODY_NUMBERS.get(value, UNREADABLE)
    return ABSENT if value is None else UNREADABLE


def _name(value: object) -> str | None:
    if isinstance(value, str):  # JSON can hold half of a surrogate pair, which UTF-8 cannot.
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return None


def _has_name(row: dict[str, Any]) -> bool:
    return row.get("name") is not None
