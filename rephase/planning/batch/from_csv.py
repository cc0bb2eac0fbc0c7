"""Read a batch from a table whose columns are the request's fields."""

from typing import Any

import numpy as np

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude, short_way_deg
from rephase.formats.headings import REMARKS, suggestion
from rephase.formats.table import Table, read_table
from rephase.formats.text import clip
from rephase.messages import Message
from rephase.planning.batch.columns import (
    ABSENT,
    BODY_NUMBERS,
    FIELDS,
    MAX_ROWS,
    UNREADABLE,
    Columns,
    nest,
)
from rephase.planning.common.bodies import GEO_RADIUS_KM
from rephase.solvers.elementwise import Array

LONGITUDES = ("from_longitude", "to_longitude")
_ORBIT = ("radius_km", "altitude_km", "mu_km3_s2")
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
HEADINGS = ("name", *FIELDS, *LONGITUDES)


def read_csv(text: str) -> Columns:
    """The columns of a CSV file. A row with longitudes moves the short way, in GEO by default."""
    table = read_table(text, HEADINGS, max_rows=MAX_ROWS)
    for remark in REMARKS:
        table.columns.pop(remark, None)
    for heading in table.columns:
        if heading not in HEADINGS:  # It may be a misspelt limit, so it is never passed over.
            raise InvalidRequestError(
                f"{clip(heading)} is not a known column. {suggestion(heading, HEADINGS)}",
                field=clip(heading),
            )
    count = len(table.lines)
    numbers = {name: _column(table, name) for name in table.columns if name != "name"}
    names = [name or None for name in table.columns.get("name", [""] * count)]
    if names and (names[-1] or "").lower().rstrip(":") in _TOTALS:
        table.faults[count - 1] = (
            f"Line {table.lines[-1]} looks like a total, not a move: remove or rename it."
        )
    irregular = [*table.faults, *_apply_longitudes(numbers, count)]

    def body_of(index: int) -> dict[str, Any]:
        if index in table.faults:
            raise InvalidRequestError(table.faults[index])
        return nest(_fields(table, index))

    return Columns(numbers, names, irregular, body_of)


def _value(table: Table, name: str, cell: str) -> Any:
    """What a filled cell says."""
    if name == "body":
        return cell.lower()
    if name in LONGITUDES:
        return parse_longitude(cell)
    number = table.number(cell)
    return int(number) if name == "samples" and number.is_integer() else number


def _column(table: Table, name: str) -> Array:
    cells = table.columns[name]
    if name not in ("body", "samples") and (plain := table.plain_numbers(name)) is not None:
        return np.where(abs(plain) > 360.0, UNREADABLE, plain) if name in LONGITUDES else plain

    def number(cell: str) -> float:
        try:
            value = _value(table, name, cell)
        except InvalidRequestError:
            return UNREADABLE
        if name == "body":
            return BODY_NUMBERS.get(value, UNREADABLE)
        return UNREADABLE if name == "samples" and isinstance(value, float) else float(value)

    numbers = {cell: number(cell) if cell else ABSENT for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells])


def _apply_longitudes(numbers: dict[str, Array], count: int) -> list[int]:
    """Replace the longitudes by a phase and an orbit, and return the rows where that fails."""
    empty = np.full(count, ABSENT)
    start, end = (numbers.pop(name, empty) for name in LONGITUDES)
    phase = numbers.get("phase_deg", empty)
    usable = np.isfinite(start) & np.isfinite(end) & np.isnan(phase)
    in_geo = usable & np.isnan([numbers.get(name, empty) for name in _ORBIT]).all(axis=0)
    body = numbers.get("body", empty)
    in_geo &= np.isnan(body) | (body == BODY_NUMBERS["earth"])
    numbers["phase_deg"] = phase.copy()
    numbers["phase_deg"][usable] = short_way_deg(start[usable], end[usable])
    numbers["radius_km"] = np.where(in_geo, GEO_RADIUS_KM, numbers.get("radius_km", empty))
    return [*map(int, np.flatnonzero(~usable & ~(np.isnan(start) & np.isnan(end))))]


def _fields(table: Table, index: int) -> dict[str, Any]:
    """One row's flat fields. Raises `InvalidRequestError` for a cell that cannot be read."""
    fields, line = {}, table.lines[index]
    for name, cells in table.columns.items():
        if cells[index] and name != "name":
            try:
                fields[name] = _value(table, name, cells[index])
            except InvalidRequestError as error:
                message = error.message.after("Line {line}, `{name}`: ", line=line, name=name)
                raise InvalidRequestError(message, field=name) from None
    if longitudes := [fields.pop(name) for name in LONGITUDES if name in fields]:
        if len(longitudes) == 1 or "phase_deg" in fields:
            raise InvalidRequestError(
                Message(
                    "Line {line} does not say how far to move in just one way",
                    "give `from_longitude` and `to_longitude`, or else `phase_deg`.",
                    line=line,
                ),
                field="phase_deg",
            )
        fields["phase_deg"] = short_way_deg(*longitudes)
        if fields.keys().isdisjoint(_ORBIT) and fields.get("body", "earth") == "earth":
            fields["radius_km"] = GEO_RADIUS_KM
    return fields
