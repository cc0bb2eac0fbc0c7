"""Read a batch from columns of arrays, or from a DataFrame."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.batch import cells
from rephase.planning.batch.columns import Columns, Requests, by_column, check_count
from rephase.planning.batch.layout import Column, Layout, Path
from rephase.planning.common.base import Model, native
from rephase.solvers.elementwise import Array


def is_frame(given: object) -> bool:
    """Whether it is a pandas DataFrame, without loading pandas."""
    return hasattr(given, "columns") and hasattr(given, "iloc")


def read_frame(frame: Any, layout: Layout) -> Requests:
    """The columns of a DataFrame, in which a missing value leaves its field out."""
    _check_names(layout, frame.columns)
    check_count(len(frame), layout.max_rows)

    def arrays(span: slice) -> dict[str, NDArray[Any]]:
        return {
            name: _from_series(series, layout.column(name).kind)
            for name, series in frame.iloc[span].items()
            if name != "name"
        }

    labels = _from_series(frame["name"], "opaque") if "name" in frame.columns else None
    return _requests(layout, len(frame), labels, arrays, nan_is_absent=True)


def read_arrays(columns: Mapping[str, Any], layout: Layout) -> Requests:
    """The columns of arrays and scalars, broadcast together and flattened in C order."""
    given = list(_flattened(layout, columns))
    _check_names(layout, [name for name, _ in given])
    whole = _broadcast({name: _as_array(layout, name, values) for name, values in given})
    check_count(count := next(iter(whole.values())).size, layout.max_rows)
    labels = whole.pop("name", None)

    def arrays(span: slice) -> dict[str, NDArray[Any]]:
        size = len(range(count)[span])
        return {
            name: each.flat[span] if any(each.strides) else np.broadcast_to(each.flat[:1], size)
            for name, each in whole.items()
        }

    return _requests(layout, count, labels, arrays, nan_is_absent=False)


def _from_series(series: Any, kind: str) -> NDArray[Any]:
    if series.dtype.kind in "fiu" and kind in ("number", "longitude"):
        return np.asarray(series.to_numpy(dtype=float, na_value=np.nan))
    if series.dtype.kind == "M" and kind == "date":
        return np.asarray(series.to_numpy(dtype="datetime64[us]"))
    values: NDArray[Any] = series.to_numpy(dtype=object, copy=True)
    values[series.isna().to_numpy()] = None
    return values


def _flattened(
    layout: Layout, columns: Mapping[str, Any], path: Path = ()
) -> Iterator[tuple[str, Any]]:
    for name, values in columns.items():
        at = (*path, name)
        if at in layout.parts and isinstance(values, Model):
            yield from _flattened(layout, values.model_dump(exclude_unset=True), at)
        elif at in layout.parts and isinstance(values, Mapping):
            yield from _flattened(layout, values, at)
        elif at not in layout.parts or values is not None:
            yield layout.names.get(at, ".".join(map(str, at))), values


def _check_names(layout: Layout, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name != "name" and layout.name_of(name) not in layout.columns:
            detail = f"The column {name!r} is unknown: use name, {', '.join(layout.headings)}."
            raise InvalidRequestError(detail, field=str(name))
        filled = {layout.name_of(name), layout.when_alone.get(name, name)}
        if not seen.isdisjoint(filled):
            message = Message("The column `{name}` is given twice", "keep one.", name=name)
            raise InvalidRequestError(message, field=name)
        seen |= filled
    if not seen:
        raise InvalidRequestError("The batch has no columns: give the fields of a request.")


def _as_array(layout: Layout, name: str, values: Any) -> NDArray[Any]:
    if not isinstance(values, list | tuple):
        return np.asarray(values)
    if name == "name" or not layout.column(name).is_list:
        # As objects, the items of a list keep their types, so a bad one spoils only its row.
        return np.asarray(values, dtype=object)
    if any(each is None or isinstance(each, list | tuple | np.ndarray) for each in values):
        return cells.objects(values)
    return cells.objects([values]).reshape(())  # It is the field's own list, for every row.


def _broadcast(arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    try:
        shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {each.shape}" for name, each in arrays.items() if each.ndim)
        detail = f"The columns' shapes do not match ({shapes}): give equal lengths, or scalars."
        raise InvalidRequestError(detail, field="requests") from None
    return {name: np.broadcast_to(each, shape) for name, each in arrays.items()}


def _requests(
    layout: Layout,
    count: int,
    labels: NDArray[Any] | None,
    arrays_of: Callable[[slice], dict[str, NDArray[Any]]],
    *,
    nan_is_absent: bool,
) -> Requests:
    def read(span: slice) -> Columns:
        arrays, numbers, lists = arrays_of(span), {}, {}
        for name, values in arrays.items():
            if (column := layout.column(name)).is_list:
                arrays[name] = lists[layout.name_of(name)] = _lists(column, values)
            numbers[name] = _numbers(column, arrays[name], nan_is_absent)

        def body_of(row: int) -> dict[str, Any]:
            filled = [name for name in arrays if not math.isnan(numbers[name][row])]
            return layout.nest({name: native(arrays[name][row]) for name in filled})

        size = len(range(count)[span])
        return Columns(layout, size, by_column(layout, numbers), lists, [], body_of)

    if labels is None:
        return Requests([None] * count, read)
    return Requests([None if each is None else str(each) for each in labels.ravel().tolist()], read)


def _is_scalar(values: NDArray[Any]) -> bool:
    return bool(values.size) and not any(values.strides)


def _lists(column: Column, values: NDArray[Any]) -> NDArray[Any]:
    """Rows that have the same text share one list."""
    if _is_scalar(values):
        return np.broadcast_to(cells.objects([cells.from_text(column, values[0])]), values.size)
    given = values.tolist()
    read = {each: cells.from_text(column, each) for each in {v for v in given if type(v) is str}}
    return cells.objects([read[each] if type(each) is str else each for each in given])


def _numbers(column: Column, values: NDArray[Any], nan_is_absent: bool) -> Array:
    if (numbers := cells.numbers_in(column, values)) is not None:
        return numbers if nan_is_absent else np.where(np.isnan(numbers), cells.UNREADABLE, numbers)
    if _is_scalar(values):
        return np.repeat(cells.numbers_of(column, [native(values[0])]), values.size)
    return cells.numbers_of(column, values.tolist())
