"""Requests as columns of numbers, and their groups that fill the same fields."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.errors import InvalidRequestError
from rephase.planning.batch.cells import ABSENT
from rephase.planning.batch.layout import Layout
from rephase.solvers.elementwise import Array

Rows: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_BOUNDS = {"ge": np.less, "gt": np.less_equal, "le": np.greater, "lt": np.greater_equal}
"""Each kind of bound on a field, with the comparison that breaks it."""


class Columns(NamedTuple):
    """Rows of a batch as they were read, counted from the first of them. Nothing is validated."""

    layout: Layout
    size: int
    numbers: dict[str, Array]
    """By column: a number, `ABSENT` or `UNREADABLE` for each row. See `cells`."""
    lists: Mapping[str, NDArray[np.object_]]
    """The values themselves, of the columns that hold lists."""
    irregular: list[int]
    """Rows that the numbers do not fully describe."""
    body_of: Callable[[int], Any]
    """A row as the body of a single estimate. May raise `InvalidRequestError`."""

    def doubtful(self) -> Mask:
        """The rows with a value that is unreadable, or outside the bounds of its field."""
        doubts = np.zeros(self.size, dtype=bool)
        doubts[self.irregular] = True
        for name, values in self.numbers.items():
            doubts |= np.isinf(values)
            for constraint in self.layout.columns[name].field.metadata:
                for kind, breaks in _BOUNDS.items():
                    if hasattr(constraint, kind):
                        doubts |= breaks(values, getattr(constraint, kind))
        return doubts

    def groups(
        self, rows: Rows, names: Iterable[str] | None = None, apart: Iterable[Mask] = ()
    ) -> Iterator[Rows]:
        """`rows`, split into those that fill the same columns and make the same choices in them.

        Only the columns `names` count, if they are given. Each mask of `apart` splits them too.
        """
        shapes = np.zeros(len(rows), dtype=np.int64)
        for name in self.numbers if names is None else names:
            values, choices = self.numbers[name][rows], self.layout.columns[name].choices
            if choices:
                shapes = (shapes << len(choices) + 1) + np.nan_to_num(values + 1.0).astype(np.int64)
            else:
                shapes = 2 * shapes + np.isnan(values)
        for mask in apart:
            shapes = 2 * shapes + mask[rows]
        order = np.argsort(shapes, kind="stable")
        if len(rows):
            yield from np.split(rows[order], np.flatnonzero(np.diff(shapes[order])) + 1)


class Requests(NamedTuple):
    """A batch, whose rows are turned into numbers a span at a time so that memory stays small."""

    names: list[str | None]
    read: Callable[[slice], Columns]


def check_count(count: int, most: int) -> None:
    if count > most:
        detail = f"The batch has {count:,} requests: split it into batches of {most:,}."
        raise InvalidRequestError(detail, field="requests")


def by_column(layout: Layout, given: Mapping[str, Array]) -> dict[str, Array]:
    """Numbers that are under a table's headings, under the names of the columns that they fill."""
    numbers = {layout.name_of(name): values for name, values in given.items()}
    for heading in layout.when_alone.keys() & given.keys():
        values, other = given[heading], layout.when_alone[heading]
        alone = ~np.isnan(values)
        for name in layout.beside(heading, given):
            alone &= np.isnan(given[name])
        numbers[layout.name_of(heading)] = np.where(alone, ABSENT, values)
        numbers[other] = np.where(alone, values, ABSENT)
    return numbers
