"""Read a batch from columns of arrays, or from a DataFrame."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.batch.columns import FIELDS, MAX_ROWS, PARTS, UNREADABLE, Columns, nest
from rephase.planning.batch.from_json import column_of
from rephase.planning.common.base import Model, native
from rephase.solvers.elementwise import Array


def is_frame(given: object) -> bool:
    """Whether it is a pandas DataFrame, without loading pandas."""
    return hasattr(given, "columns") and hasattr(given, "iloc")


def read_frame(frame: Any) -> Columns:
    """The columns of a DataFrame, in which a missing value leaves its field out."""
    columns = []
    for name, series in frame.items():
        is_numeric = series.dtype.kind in "fiu" and name not in ("name", "samples")
        if is_numeric:
            values = series.to_numpy(dtype=float, na_value=np.nan)
        else:
            values = np.where(series.isna(), None, series.to_numpy(dtype=object))
        columns.append((name, values))
    return _read(columns, nan_is_absent=True)


def read_arrays(columns: Mapping[str, Any]) -> Columns:
    """The columns of arrays and scalars, broadcast together and flattened in C order."""
    return _read(list(_flattened(columns)), nan_is_absent=False)


def _flattened(columns: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, values in columns.items():
        if name in PARTS and isinstance(values, Model):
            yield from values.model_dump(exclude_unset=True).items()
        elif name in PARTS and isinstance(values, Mapping):
            yield from values.items()
        else:
            yield name, values


def _read(columns: list[tuple[str, Any]], *, nan_is_absent: bool) -> Columns:
    arrays = _broadcast(columns)
    count = next(iter(arrays.values())).size
    labels = arrays.pop("name", np.full(count, None)).ravel().tolist()
    names = [None if each is None else str(each) for each in labels]
    numbers = {name: _numbers(name, values, nan_is_absent) for name, values in arrays.items()}

    def body_of(row: int) -> dict[str, Any]:
        filled = [name for name in arrays if not math.isnan(numbers[name][row])]
        return nest({name: native(arrays[name].flat[row]) for name in filled})

    return Columns(numbers, names, [], body_of)


def _broadcast(columns: list[tuple[str, Any]]) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = {}
    for name, values in columns:
        if name != "name" and name not in FIELDS:
            detail = f"The column {name!r} is unknown: use name, {', '.join(FIELDS)}."
            raise InvalidRequestError(detail, field=str(name))
        if name in arrays:
            message = Message("The column `{name}` is given twice", "keep one.", name=name)
            raise InvalidRequestError(message, field=name)
        # As objects, the items of a list keep their types, so a bad one spoils only its row.
        arrays[name] = np.asarray(
            values, dtype=object if isinstance(values, list | tuple) else None
        )
    if not arrays:
        raise InvalidRequestError("The batch has no columns: give the fields of a request.")
    try:
        shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {each.shape}" for name, each in arrays.items() if each.ndim)
        detail = f"The columns' shapes do not match ({shapes}): give equal lengths, or scalars."
        raise InvalidRequestError(detail, field="requests") from None
    if (count := math.prod(shape)) > MAX_ROWS:
        detail = f"The batch has {count:,} requests: split it into batches of {MAX_ROWS:,}."
        raise InvalidRequestError(detail, field="requests")
    return {name: np.broadcast_to(each, shape) for name, each in arrays.items()}


def _numbers(name: str, values: NDArray[Any], nan_is_absent: bool) -> Array:
    if values.dtype.kind in {"body": "", "samples": "iu"}.get(name, "fiu"):
        numbers = values.astype(float).ravel()
        return numbers if nan_is_absent else np.where(np.isnan(numbers), UNREADABLE, numbers)
    if values.size and not any(values.strides):  # A scalar is read once.
        return np.repeat(column_of(name, [native(values.flat[0])]), values.size)
    return column_of(name, values.ravel().tolist())
