"""Whatever a batch is given as, read as requests of one kind."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from rephase.errors import InvalidRequestError
from rephase.formats.table import known_columns
from rephase.formats.text import decode
from rephase.planning.batch.columns import Requests
from rephase.planning.batch.from_arrays import is_frame, read_arrays, read_frame
from rephase.planning.batch.from_csv import FLIGHT_HEADINGS, HEADINGS, LONGITUDES, read_csv
from rephase.planning.batch.from_json import bodies_in, read_bodies
from rephase.planning.batch.layout import MOVES, Layout
from rephase.planning.common.base import Model
from rephase.planning.common.requests import as_request
from rephase.planning.rephasing.models import RephasingRequest

_HEAD = 2**20
"""The characters in which a header is sought."""


def read(requests: Any, layout: Layout) -> Requests:
    """Raises `InvalidRequestError` if the batch as a whole cannot be read."""
    if isinstance(requests, PathLike):
        try:
            requests = Path(requests).read_bytes()
        except OSError as error:
            detail = f"{Path(requests)} cannot be read: {error.strerror}."
            raise InvalidRequestError(detail, field="requests") from None
    elif layout is MOVES and is_frame(requests) and {*LONGITUDES} & {*requests.columns}:
        requests = requests.to_csv(index=False)  # Longitudes are text, such as 137 W.
    if isinstance(requests, bytes | str):
        return _read_text(_text(requests), layout)
    if is_frame(requests):
        return read_frame(requests, layout)
    if isinstance(requests, Mapping):
        return read_arrays(requests, layout)
    if isinstance(requests, Model):
        requests = [requests]
    as_body = _move_body if layout is MOVES else _body
    return read_bodies([as_body(request) for request in requests], layout)


def holds_flights(file: bytes | str) -> bool:
    """Whether a JSON or CSV file is for `estimate_flights`: it has a start, and no `phase_deg`.

    Raises `InvalidRequestError` if it is not text.
    """
    text = _text(file)
    if _may_be_json(text) and '"start"' in text:
        try:
            keys = set().union(*(body for body in bodies_in(text) if isinstance(body, dict)))
        except InvalidRequestError:
            pass  # It may be a table. If it is not, reading it says what is wrong.
        else:
            return "start" in keys and "phase_deg" not in keys
    if "start" not in text[:_HEAD].lower():
        return False
    columns = known_columns(text, (*HEADINGS, *FLIGHT_HEADINGS))
    is_of_moves = not {"phase_deg", *LONGITUDES}.isdisjoint(columns)
    return not is_of_moves and any(name.startswith("start_") for name in columns)


def _text(file: bytes | str) -> str:
    return decode(file) if isinstance(file, bytes) else file.removeprefix("\ufeff")


def _may_be_json(text: str) -> bool:
    return text.lstrip().startswith(("[", "{"))


def _read_text(text: str, layout: Layout) -> Requests:
    if not text.strip():
        raise InvalidRequestError("The batch is empty: give requests as JSON or CSV.")
    if not _may_be_json(text):
        return read_csv(text, layout)
    try:
        return read_bodies(bodies_in(text), layout)
    except InvalidRequestError as not_json:
        try:  # A table's title may start with a bracket too.
            return read_csv(text, layout)
        except InvalidRequestError:
            raise not_json from None


def _body(request: object) -> object:
    return dict(request) if type(request) is not dict and isinstance(request, Mapping) else request


def _move_body(request: object) -> object:
    if not isinstance(request, Model):
        return _body(request)
    try:
        move = as_request(RephasingRequest, request)
    except InvalidRequestError:
        return request  # It gets its error as a row.
    body = move.model_dump(include=set(RephasingRequest.model_fields), exclude_none=True)
    name = getattr(move, "object_name", None)
    return body if name is None else body | {"name": name}
