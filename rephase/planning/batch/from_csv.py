"""Read a batch from a table whose columns are the request's fields."""

from typing import Any

import numpy as np

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude, short_way_deg
from rephase.formats.headings import REMARKS, suggestion
from rephase.formats.table import Table, read_table
from rephase.formats.text import clip
from rephase.messages import Message
from rephase.planning.batch.cells import (
    ABSENT,
    UNREADABLE,
    each_once,
    from_text,
    numbers_in,
    numbers_of,
    objects,
)
from rephase.planning.batch.columns import Columns, Requests, by_column
from rephase.planning.batch.layout import FLIGHTS, MAX_ROWS, MOVES, Column, Layout
from rephase.planning.common.bodies import GEO_RADIUS_KM
from rephase.solvers.elementwise import Array

LONGITUDES = ("from_longitude", "to_longitude")
HEADINGS = ("name", *MOVES.headings, *LONGITUDES)
FLIGHT_HEADINGS = ("name", *(each for each in FLIGHTS.headings if not each.endswith("_state")))

_ORBIT = ("radius_km", "altitude_km", "mu_km3_s2")
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_csv(text: str, layout: Layout) -> Requests:
    """The rows of a CSV file. A move between longitudes goes the short way, in GEO by default."""
    headings = HEADINGS if layout is MOVES else FLIGHT_HEADINGS
    table = read_table(text, headings, max_rows=MAX_ROWS)
    for remark in REMARKS:
        table.columns.pop(remark, None)
    for heading in table.columns:
        if heading not in headings:  # It may be a misspelt limit, so it is never passed over.
            raise InvalidRequestError(
                f"{clip(heading)} is not a known column. {suggestion(heading, headings)}",
                field=clip(heading),
            )
    count = len(table.lines)
    columns = {name: _column(layout, name) for name in table.columns if name != "name"}
    numbers = {name: _numbers(table, name, column) for name, column in columns.items()}
    lists = {
        layout.name_of(name): objects(_values(table, name, column))
        for name, column in columns.items()
        if column.is_list
    }
    names = [name or None for name in table.columns.get("name", [""] * count)]
    if names and (names[-1] or "").lower().rstrip(":") in _TOTALS:
        table.faults[count - 1] = (
            f"Line {table.lines[-1]} looks like a total, not a move: remove or rename it."
        )
    irregular = [*table.faults, *(_apply_longitudes(numbers, count) if layout is MOVES else ())]

    def read(span: slice) -> Columns:
        rows = range(count)[span]

        def body_of(row: int) -> dict[str, Any]:
            if rows[row] in table.faults:
                raise InvalidRequestError(table.faults[rows[row]])
            return layout.nest(_fields(table, columns, rows[row]))

        return Columns(
            layout,
            len(rows),
            by_column(layout, {name: values[span] for name, values in numbers.items()}),
            {name: values[span] for name, values in lists.items()},
            [row - rows.start for row in irregular if row in rows],
            body_of,
        )

    return Requests(names, read)


def _column(layout: Layout, name: str) -> Column:
    return FLIGHTS.column("start_longitude_deg") if name in LONGITUDES else layout.column(name)


def _value(table: Table, column: Column, cell: str) -> Any:
    """What a filled cell says."""
    if column.kind == "choice":
        is_switch = column.choices == (False, True)
        return _TRUTHS.get(cell.lower(), cell) if is_switch else cell.lower()
    if column.kind == "longitude":
        return parse_longitude(cell)
    if column.kind not in ("number", "integer"):
        return from_text(column, cell)
    number = table.number(cell)
    return int(number) if column.kind == "integer" and number.is_integer() else number


def _values(table: Table, name: str, column: Column) -> list[Any]:
    def value(cell: str) -> Any:
        try:
            return _value(table, column, cell) if cell else None
        except InvalidRequestError:
            return UNREADABLE

    return each_once(value, table.columns[name])


def _numbers(table: Table, name: str, column: Column) -> Array:
    plain = table.plain_numbers(name) if column.kind in ("number", "longitude") else None
    numbers = None if plain is None else numbers_in(column, plain)
    return numbers_of(column, _values(table, name, column)) if numbers is None else numbers


def _apply_longitudes(numbers: dict[str, Array], count: int) -> list[int]:
    """Replace the longitudes by a phase and an orbit, and return the rows where that fails."""
    empty = np.full(count, ABSENT)
    start, end = (numbers.pop(name, empty) for name in LONGITUDES)
    phase = numbers.get("phase_deg", empty)
    usable = np.isfinite(start) & np.isfinite(end) & np.isnan(phase)
    in_geo = usable & np.isnan([numbers.get(name, empty) for name in _ORBIT]).all(axis=0)
    body = numbers.get("body", empty)
    in_geo &= np.isnan(body) | (body == MOVES.column("body").choices.index("earth"))
    numbers["phase_deg"] = phase.copy()
    numbers["phase_deg"][usable] = short_way_deg(start[usable], end[usable])
    numbers["radius_km"] = np.where(in_geo, GEO_RADIUS_KM, numbers.get("radius_km", empty))
    return [*map(int, np.flatnonzero(~usable & ~(np.isnan(start) & np.isnan(end))))]


def _fields(table: Table, columns: dict[str, Column], index: int) -> dict[str, Any]:
    """One row's flat fields. Raises `InvalidRequestError` for a cell that cannot be read."""
    fields, line = {}, table.lines[index]
    for name, column in columns.items():
        if cell := table.columns[name][index]:
            try:
                fields[name] = _value(table, column, cell)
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
