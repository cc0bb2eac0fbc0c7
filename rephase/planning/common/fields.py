"""Kinds of field that several requests have: dates, vectors, longitudes and satellites' names."""

from datetime import date
from os import PathLike
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from rephase.formats import utc
from rephase.formats.angles import parse_longitude
from rephase.formats.elements.detect import file_text
from rephase.messages import Message

MAX_TEXT = 200


def as_list(given: object) -> object:
    """A tuple or a NumPy array as a list. Anything else is left for the field to judge."""
    if isinstance(given, np.ndarray):
        return given.tolist()
    if isinstance(given, list | tuple):
        return [item.item() if isinstance(item, np.generic) else item for item in given]
    return given


def read_longitude(given: object) -> object:
    """Degrees east, from a number or from text such as `137 W`."""
    longitude = parse_longitude(given) if isinstance(given, str) else given
    in_range = isinstance(longitude, int | float) and abs(longitude) <= 360
    if longitude is not None and (isinstance(longitude, bool) or not in_range):
        raise ValueError("give degrees east from -360 to 360, or text such as 137 W.")
    return longitude


def check_satellite(name: object) -> object:
    """Refuse what is neither a catalogue number nor a name."""
    is_text = isinstance(name, str) and len(name) <= MAX_TEXT
    if not (name is None or is_text or (type(name) is int and 0 <= name < 10**9)):
        raise ValueError(f"give a catalogue number, or a name of up to {MAX_TEXT} characters.")
    return name


def read_path(given: object) -> object:
    """The text of the file of orbits at a `Path`. A string is never taken for a file's name."""
    return file_text(given) if isinstance(given, PathLike) else given


def _as_text(given: object) -> object:
    return given.isoformat() if isinstance(given, date) else given


def _check_date(text: str, info: ValidationInfo) -> str:
    try:
        utc.parse(text)
    except ValueError as reason:
        raise ValueError(
            Message(
                "`{field}` cannot be read: {reason}.",
                "Write it like 2027-03-01T12:00:00Z.",
                field=info.field_name,
                reason=reason,
            )
        ) from None
    return text


UtcDate: TypeAlias = Annotated[
    str, Field(max_length=MAX_TEXT), BeforeValidator(_as_text), AfterValidator(_check_date)
]
"""ISO 8601 text, which is UTC unless it has an offset. A `datetime` is turned into that."""
