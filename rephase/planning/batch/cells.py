"""The values of a column as numbers: a date as its instant, and a choice as its index."""

import sys
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rephase.formats import utc
from rephase.planning.batch.layout import Column
from rephase.planning.common.base import native
from rephase.planning.common.fields import MAX_TEXT, as_list, read_longitude
from rephase.solvers.elementwise import Array

ABSENT, UNREADABLE = np.nan, np.inf
"""A row with an unreadable value is estimated alone, which says what is wrong with it."""


def numbers_of(column: Column, values: Sequence[Any]) -> Array:
    """A set is a bit for each member. Of any other list, the number says only that it is there."""
    match column.kind:
        case "number":
            return _numbers(values, (int, float))
        case "integer":
            return _numbers(values, (int,))
        case "longitude":
            return np.array([ABSENT if each is None else _longitude(each) for each in values])
        case "date":
            return instants_of(values)
        case "choice":
            return _choices(column.choices, values)
        case "set":
            return np.array([ABSENT if each is None else _bits(column, each) for each in values])
        case "windows" | "vector":
            return np.array([ABSENT if each is None else 0.0 for each in values])
    return np.array([ABSENT if each is None else UNREADABLE for each in values])


def numbers_in(column: Column, values: NDArray[Any]) -> Array | None:
    """The same for an array of the column's own type, with NaN for NaN. None for any other."""
    own = {"number": "fiu", "integer": "iu", "longitude": "fiu", "date": "M"}.get(column.kind, "")
    if values.dtype.kind not in ("b" if column.choices == (False, True) else own):
        return None
    if column.kind == "date":
        known = np.where(values >= utc.FIRST_DATE, utc.instants(values), UNREADABLE)
        return np.where(np.isnat(values), ABSENT, known)
    numbers = values.astype(float)
    if column.kind == "longitude":
        numbers[abs(numbers) > 360.0] = UNREADABLE
    return numbers


def from_text(column: Column, given: Any) -> Any:
    """A list that a table gives as text. What cannot be read stays, for the request to refuse."""
    if not (column.is_list and isinstance(given, str)):
        return given
    if column.kind == "windows":
        spans = [each.split("/") for each in given.split(";") if each.strip()]
        if any(len(span) != 2 for span in spans):
            return given
        return [{"start": start.strip(), "end": end.strip()} for start, end in spans]
    if column.kind == "set":
        return given.lower().replace(",", " ").replace(";", " ").split()
    try:
        return [float(each) for each in given.replace(";", " ").split()] or None
    except ValueError:
        return given


def objects(values: Sequence[Any]) -> NDArray[np.object_]:
    """An array of one dimension, even if the values are lists."""
    return np.fromiter(values, dtype=object, count=len(values))


def each_once(read: Callable[[Any], Any], values: Sequence[Hashable]) -> list[Any]:
    """`read` of each value, called once for those that are equal."""
    known = {value: read(value) for value in set(values)}
    return [known[value] for value in values]


def instants_of(values: Sequence[Any]) -> Array:
    """Microseconds are exact as floats, until long after any flight."""
    instants = np.full(len(values), ABSENT)
    found = utc.parse_all([date_text(each) for each in values if each is not None])
    instants[[each is not None for each in values]] = np.where(np.isnan(found), UNREADABLE, found)
    return instants


def date_text(value: object) -> str:
    """As a request would hold it, or empty if it is no date."""
    text = value
    if type(value) is not str:
        text = value.isoformat() if isinstance(value, date) else native(value)
    return text if isinstance(text, str) and len(text) <= MAX_TEXT else ""


def _numbers(values: Sequence[Any], kinds: tuple[type, ...]) -> Array:
    if set(map(type, values)) <= {*kinds, type(None), *[np.float64] * (float in kinds)}:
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


def _longitude(value: object) -> float:
    if type(value) is float and abs(value) <= 360.0:
        return value
    try:
        return _number(read_longitude(native(value)), (int, float))
    except ValueError:
        return UNREADABLE


def _choices(choices: tuple[Any, ...], values: Sequence[Any]) -> Array:
    numbers = {None: ABSENT} | {choice: float(at) for at, choice in enumerate(choices)}
    kinds = (type(None), bool, np.bool_) if choices == (False, True) else (type(None), str)
    return np.array(
        [
            numbers.get(each, UNREADABLE) if isinstance(each, kinds) else UNREADABLE
            for each in values
        ]
    )


def _bits(column: Column, value: object) -> float:
    members, choices = as_list(value), column.choices
    if not isinstance(members, list) or len(members) > len(choices):
        return UNREADABLE
    if not all(isinstance(each, str) and each in choices for each in members):
        return UNREADABLE
    return float(sum({1 << choices.index(each) for each in members}))
