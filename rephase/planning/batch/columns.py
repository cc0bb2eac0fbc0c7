"""Requests as columns of numbers, and their groups that can be solved as one."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.planning.common.bodies import BODIES
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.rules import breaks_rules
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.elementwise import Array

MAX_ROWS = 100_000

Rows: TypeAlias = NDArray[np.intp]

PARTS: dict[str, type[Orbit | Spacecraft]] = {"orbit": Orbit, "spacecraft": Spacecraft}
PART_OF = {name: part for part, model in PARTS.items() for name in model.model_fields}
FIELDS = {
    name: field
    for model in (*PARTS.values(), RephasingRequest)
    for name, field in model.model_fields.items()
    if name not in PARTS
}
"""The request's fields, flattened."""

ABSENT, UNREADABLE = np.nan, np.inf
BODY_NUMBERS: dict[str, float] = {name: float(number) for number, name in enumerate(BODIES)}

_BOUNDS = {"ge": np.less, "gt": np.less_equal, "le": np.greater, "lt": np.greater_equal}
"""Each kind of bound on a field, with the comparison that breaks it."""


class Columns(NamedTuple):
    """A batch as it was read. Nothing is validated yet."""

    numbers: dict[str, Array]
    """By field: a number, `ABSENT` or `UNREADABLE` for each row. Bodies are `BODY_NUMBERS`."""
    names: list[str | None]
    irregular: list[int]
    """Rows that the numbers do not fully describe."""
    body_of: Callable[[int], Any]
    """A row as the body of a single estimate. May raise `InvalidRequestError`."""

    def doubtful(self) -> NDArray[np.bool_]:
        """The rows with a value that is unreadable, or outside the bounds of its field."""
        doubts = np.zeros(len(self.names), dtype=bool)
        doubts[self.irregular] = True
        for name, values in self.numbers.items():
            doubts |= np.isinf(values)
            for constraint in FIELDS[name].metadata:
                for kind, breaks in _BOUNDS.items():
                    if hasattr(constraint, kind):
                        doubts |= breaks(values, getattr(constraint, kind))
        return doubts

    def contradictory(self, rows: Rows) -> NDArray[np.bool_]:
        """Which of a group's `rows` break a rule between the request's fields."""
        fields = self._filled(rows)
        if "body" in self.numbers and not np.isnan(number := self.numbers["body"][rows[0]]):
            fields["orbit"]["body"] = list(BODIES)[int(number)]
        for part, model in PARTS.items():
            fields[part] = model.model_construct(**fields[part])
        models = [RephasingRequest.model_construct(**fields), *(fields[part] for part in PARTS)]
        return np.broadcast_to(breaks_rules(*models), len(rows))

    def groups(self, rows: Rows) -> Iterator[Rows]:
        """`rows`, split into those that fill the same fields and name the same body."""
        shapes = self._bodies()[rows]
        for values in self.numbers.values():
            shapes = 2 * shapes + np.isnan(values[rows])
        order = np.argsort(shapes, kind="stable")
        if len(rows):
            yield from np.split(rows[order], np.flatnonzero(np.diff(shapes[order])) + 1)

    def stacked(self, first: RephasingRequest, rows: Rows) -> RephasingRequest:
        """One request whose numbers are arrays, for `rows` of the group that `first` is in."""
        body = self._filled(rows)
        parts = {part: getattr(first, part).model_copy(update=body[part]) for part in PARTS}
        return first.model_copy(update=body | parts)

    def _filled(self, rows: Rows) -> dict[str, Any]:
        """The numbers that a group's `rows` fill in, arranged as the body of a request."""
        return nest(
            {
                name: values[rows]
                for name, values in self.numbers.items()
                if name != "body" and not np.isnan(values[rows[0]])
            }
        )

    def _bodies(self) -> Rows:
        numbers, earth = self.numbers.get("body", ABSENT), BODY_NUMBERS["earth"]
        known = np.where(np.isfinite(numbers), numbers, earth).astype(np.intp)
        return np.broadcast_to(known, len(self.names))


def nest(flat: dict[str, Any]) -> dict[str, Any]:
    """Flat fields, arranged as the body of a request."""
    body: dict[str, Any] = {part: {} for part in PARTS}
    for name, value in flat.items():
        (body[PART_OF[name]] if name in PART_OF else body)[name] = value
    return body
