"""A fleet's satellites and slots, from CSV files."""

import math
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rephase.cli import files
from rephase.cli.line import Body
from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude
from rephase.formats.headings import REMARKS, suggestion
from rephase.formats.table import Table, read_table
from rephase.formats.text import clip
from rephase.messages import Part
from rephase.planning.common.inputs import Spacecraft
from rephase.planning.common.validation import describe
from rephase.planning.fleet import FleetSatellite, Slot

_PLACES = ("phase_deg", "longitude", "longitude_deg")
_THRUSTS = {"thrust_n", "acceleration_m_s2"}
_SUMMARY = re.compile(
    r"\W*((grand|sub|fleet)\W*)?(totals?|sum|average|avg|mean)(\W+(fleet|all))?\W*(\(.*\))?", re.I
)


def read_slots(path: Path) -> list[Body]:
    """The slots, each with the `phase_deg` or the `longitude_deg` that its row gives."""
    rows = _read_rows(path, "--slots", ())
    for line, row in rows.items():
        _check(Slot, row, f"--slots, line {line}")
    return list(rows.values())


def read_satellites(path: Path, shared: Body) -> list[Body]:
    """The satellites, each with a spacecraft from its own columns and the `shared` flags."""
    satellites = []
    for line, row in _read_rows(path, "--satellites", tuple(Spacecraft.model_fields)).items():
        where = f"--satellites, line {line}"
        own = {name: row.pop(name) for name in Spacecraft.model_fields if name in row}
        replaced = _THRUSTS if _THRUSTS & own.keys() else set()
        craft = {name: value for name, value in shared.items() if name not in replaced} | own
        if "acceleration_m_s2" not in craft and not {"mass_kg", "thrust_n"} <= craft.keys():
            raise InvalidRequestError(
                f"{where}: {row['name']!r} lacks a mass or a thrust: give --mass and --thrust, or "
                "fill in its 'mass_kg' and 'thrust_n'.",
                field="--satellites",
            )
        if own:
            _check(Spacecraft, craft, where, flags=craft.keys() - own.keys())
        if "longitude_deg" in row:
            row["phase_deg"] = row.pop("longitude_deg")
        _check(FleetSatellite, row, where)
        satellites.append(row | {"spacecraft": craft})
    return satellites


def _read_rows(path: Path, flag: str, figures: tuple[str, ...]) -> dict[int, Body]:
    """The rows by line. A nameless row is named by its line."""
    known, data, where = ["name", *_PLACES, *figures], files.read(path, flag), flag
    rows: dict[int, Body] = {}
    try:
        table = read_table(data, known)
        for name in table.columns:
            if name not in (*known, *REMARKS):
                hint = suggestion(name, known)
                raise InvalidRequestError(f"{clip(name)!r} is not a column. {hint}")
        if not table.lines:
            raise InvalidRequestError("The file has no rows: add one under the header.")
        for line, cells in zip(table.lines, list(table.rows()), strict=True):
            where, name = f"{flag}, line {line}", cells.get("name", f"line {line}")
            if _SUMMARY.fullmatch(name[:100]):
                raise _total(name)
            numbers = {each: table.number(cells[each]) for each in figures if each in cells}
            rows[line] = {"name": name} | _place(table, cells) | numbers
        if _ends_in_sums(list(rows.values())):
            raise _total(name)
    except InvalidRequestError as error:
        raise InvalidRequestError(f"{where}: {error.detail}", field=flag) from None
    return rows


def _place(table: Table, cells: dict[str, str]) -> Body:
    if len(angles := [name for name in _PLACES if name in cells]) != 1:
        raise InvalidRequestError("Fill in one of 'phase_deg' and 'longitude'.")
    if angles == ["phase_deg"]:
        return {"phase_deg": table.number(cells["phase_deg"])}
    cell = cells[angles[0]]
    try:
        return {"longitude_deg": table.number(cell)}
    except InvalidRequestError:
        return {"longitude_deg": parse_longitude(cell)}


def _ends_in_sums(rows: list[Body]) -> bool:
    """Whether the last row, under whatever name, adds up the others in three columns or more."""
    *others, last = rows
    columns = last.keys() - {"name"}
    return min(len(others) + 1, len(columns)) >= 3 and all(
        math.isclose(last[name], sum(row.get(name, 0.0) for row in others)) for name in columns
    )


def _total(name: str) -> InvalidRequestError:
    return InvalidRequestError(f"{clip(name)!r} looks like a total: remove the row, or correct it.")


def _check(model: Any, fields: Body, where: str, flags: set[str] | None = None) -> None:
    """Refuse a row that is no `model`. A fault in one of the `flags` is not the row's."""
    try:
        model.model_validate(fields)
    except ValidationError as error:
        fault = describe(error.errors(), model)[0]
        if fault.field not in (flags or ()):
            column = Part(f"column {fault.field!r}")
            message = fault.message.mapped(
                lambda p: column if p.field == fault.field else Part(p.text)
            )
            flag = where.partition(",")[0]
            raise InvalidRequestError(message.after("{where}, ", where=where), field=flag) from None
