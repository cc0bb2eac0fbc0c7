"""Read a batch of request bodies into columns."""

import json
from collections import defaultdict
from collections.abc import Sequence
from types import NoneType
from typing import Any, get_args

import numpy as np
import orjson
from numpy.typing import NDArray
from pydantic.fields import FieldInfo

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.batch import cells
from rephase.planning.batch.columns import Columns, Requests, Rows, check_count
from rephase.planning.batch.layout import MAX_ROWS, Layout, Path
from rephase.planning.common.base import Model
from rephase.solvers.elementwise import Array

_FORMS = 'Give a list of estimate bodies, or {"requests": [...]}.'
_CHUNK = 512  # Rows are visited once for each field, and this many stay in cache meanwhile.


def bodies_in(text: str) -> list[Any]:
    """A JSON list of bodies, bare or under `requests`."""
    document = _parse(text)
    if isinstance(document, dict) and document.keys() == {"requests"}:
        document = document["requests"]
    if not isinstance(document, list):
        raise InvalidRequestError(f"The JSON is not a batch. {_FORMS}", field="requests")
    check_count(len(document), MAX_ROWS)
    return document


def read_bodies(bodies: Sequence[Any], layout: Layout) -> Requests:
    """Requests, or their bodies as JSON gives them, each of which may have a `name`."""
    check_count(len(bodies), layout.max_rows)
    labels = (body.get("name") if type(body) is dict else None for body in bodies)
    names = [None if label is None else _name(label) for label in labels]
    return Requests(names, lambda span: _columns(layout, bodies[span]))


def _columns(layout: Layout, bodies: Sequence[Any]) -> Columns:
    found, rows = _Gathering(layout, len(bodies)), np.arange(len(bodies))
    for start in range(0, len(bodies), _CHUNK):
        found.add_part((), rows[start : start + _CHUNK], bodies[start : start + _CHUNK])

    def body_of(row: int) -> Any:
        if type(body := bodies[row]) is not dict or "name" not in body:
            return body
        if not isinstance(body["name"], str | None):
            raise InvalidRequestError(
                Message("`name` should be a string", "put it in quotes."), field="name"
            )
        return {key: value for key, value in body.items() if key != "name"}

    numbers, lists = dict(found.numbers), dict(found.lists)
    return Columns(layout, len(bodies), numbers, lists, found.irregular, body_of)


class _Gathering:
    """Columns, which are filled in from one part of the bodies after another."""

    def __init__(self, layout: Layout, size: int) -> None:
        self._layout = layout
        self.numbers: dict[str, Array] = defaultdict(lambda: np.full(size, cells.ABSENT))
        self.lists: dict[str, NDArray[np.object_]] = defaultdict(lambda: np.full(size, None))
        self.irregular: list[int] = []

    def add_part(self, path: Path, rows: Rows, given: Sequence[Any]) -> None:
        """`given` is the part at `path`, for each of `rows`."""
        model = self._layout.parts[path]
        if set(map(type, given)) != {dict}:
            given = [_fields_of(each, model) for each in given]
            is_object = np.array([each is not None for each in given], dtype=bool)
            self.irregular += rows[~is_object].tolist()
            rows, given = rows[is_object], [each for each in given if each is not None]
        fields = model.model_fields
        for key in {name for name, field in fields.items() if field.is_required()}.union(*given):
            values = [each.get(key) for each in given]
            if key in fields:
                gaps = self._add_field((*path, key), rows, values)
                self.irregular += rows[_invalid_gaps(fields[key], key, given, gaps)].tolist()
            elif key == "name" and not path:
                self.irregular += rows[[not isinstance(v, str | None) for v in values]].tolist()
            else:
                self.irregular += rows[[key in each for each in given]].tolist()

    def _add_field(self, path: Path, rows: Rows, values: list[Any]) -> Rows:
        """Returns the indices of the `values` that are None."""
        if path in self._layout.parts:
            is_given = np.array([each is not None for each in values], dtype=bool)
            self.add_part(path, rows[is_given], [each for each in values if each is not None])
            return np.flatnonzero(~is_given)
        column = self._layout.columns[name := self._layout.names[path]]
        self.numbers[name][rows] = numbers = cells.numbers_of(column, values)
        if column.is_list:
            self.lists[name][rows] = cells.objects(values)
        return np.flatnonzero(np.isnan(numbers))


def _fields_of(given: object, model: type[Model]) -> dict[str, Any] | None:
    if isinstance(given, model):
        return {name: getattr(given, name) for name in given.model_fields_set}
    return given if type(given) is dict else None


def _invalid_gaps(field: FieldInfo, key: str, objects: Sequence[Any], gaps: Rows) -> list[int]:
    """Those at which the field is needed, or is null and may only be left out."""
    if NoneType in get_args(field.annotation):
        return []
    is_required = field.is_required()
    return [at for at in gaps.tolist() if is_required or key in objects[at]]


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


def _name(value: object) -> str | None:
    if isinstance(value, str):  # JSON can hold half of a surrogate pair, which UTF-8 cannot.
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return None
