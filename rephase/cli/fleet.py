"""The command that assigns a fleet to slots."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import rephase
from rephase.cli import files, plots
from rephase.cli import quantities as q
from rephase.cli.moves import ElementsFile, refuse_orbit
from rephase.cli.options import (
    ELEMENTS,
    OUTPUT,
    AsJson,
    Body,
    OrbitOptions,
    PlotFile,
    SpacecraftOptions,
    TimeLimit,
    given,
    measure,
    option,
    refuse_flags,
    time_limit_of,
)
from rephase.cli.reports import codes, costs, number
from rephase.cli.terminal import print_facts, print_json, print_table, progress, warn
from rephase.errors import InvalidRequestError

_FLEET = "Fleet"
_PLACES = ("phase_deg", "longitude", "longitude_deg")
_TITLES = {
    "min_total_delta_v": "Least total ΔV by the deadline",
    "earliest_finish": "Earliest finish",
}


def _table_option(columns: str) -> Any:
    return option(f"CSV: name, phase_deg or longitude{columns}.", _FLEET, metavar="FILE")


def fleet(
    context: typer.Context,
    orbit: OrbitOptions,
    spacecraft: SpacecraftOptions,
    satellites: Annotated[Path | None, _table_option(", and any mass_kg and thrust_n")] = None,
    slots: Annotated[Path | None, _table_option("")] = None,
    slot_count: Annotated[
        int | None, option("Or this many, evenly spaced. Default: one each.", _FLEET)
    ] = None,
    within: Annotated[
        float | None, measure(q.DURATION_S, "A deadline. Without one, finish soonest.", _FLEET)
    ] = None,
    elements: ElementsFile = None,
    plane_of: Annotated[
        str | None, option("Any member of the plane that is the fleet.", ELEMENTS, metavar="NAME")
    ] = None,
    without: Annotated[
        list[str] | None, option("A member to leave out. Repeat it.", ELEMENTS, metavar="NAME")
    ] = None,
    matrix: Annotated[bool, option("Give every pair's cost instead.", OUTPUT, "--matrix")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Assign the satellites of one plane to slots."""
    figure = plots.FigureFile.of(plot, satellites, slots, elements)
    if slots is not None:
        refuse_flags("does not go with --slots: give only one", slot_count=slot_count)
    if elements is not None:
        refuse_orbit(orbit)
        refuse_flags("does not go with --elements: give only one", satellites=satellites)
        members: Body = {
            "elements": given(text=_text(elements), plane_of=plane_of, without=without)
        }
    elif satellites is not None:
        refuse_flags("needs element sets: add --elements FILE", plane_of=plane_of, without=without)
        rows = _read_places(satellites, "--satellites", rephase.FleetSatellite)
        members = {"orbit": orbit.request(), "satellites": _completed(rows, spacecraft.request())}
    else:
        raise InvalidRequestError(
            "There is no fleet: give --satellites FILE, or --elements FILE --plane-of NAME."
        )
    request = rephase.FleetRequest.model_validate(
        members
        | given(
            spacecraft=elements and spacecraft.request(),
            slots=slots and _read_places(slots, "--slots", rephase.Slot),
            slot_count=slot_count,
            time_of_flight_s=within,
        )
    )
    solve: Any = rephase.cost_matrix if matrix else rephase.assign
    with progress("Costing moves"):
        result = solve(request, **time_limit_of(time_limit))
    if figure:
        figure.save(plots.cost_matrix if matrix else plots.assignment, result)
    if as_json:
        return print_json(result)
    (_report_matrix if matrix else _report_assignment)(result)
    warn(result.warnings, context.obj)


def _text(path: Path) -> str:
    from rephase.formats.text import decode

    return decode(files.read(path, "--elements"))


def _read_places(path: Path, flag: str, model: Any) -> list[Body]:
    """The rows of a CSV file, each checked as a `model`. A nameless row is named by its line."""
    from pydantic import ValidationError

    from rephase.formats.angles import parse_longitude
    from rephase.formats.table import read_table
    from rephase.planning.common.validation import Vocabulary, describe

    figures = [name for name in ("mass_kg", "thrust_n") if name in model.model_fields]
    known, data, where = ["name", *_PLACES, *figures], files.read(path, flag), flag
    places = []
    try:
        table = read_table(data, known)
        if unknown := [name for name in table.columns if name not in known]:
            raise InvalidRequestError(f"{unknown[0]!r} is not a column: use {', '.join(known)}.")
        if not table.lines:
            raise InvalidRequestError("The file has no rows: add one under the header.")
        rows = list(table.rows())
        for line, row in zip(table.lines, rows, strict=True):
            where = f"{flag}, line {line}"
            if len(angles := [name for name in _PLACES if name in row]) != 1:
                raise InvalidRequestError("Fill in one of 'phase_deg' and 'longitude'.")
            read_angle = table.number if angles == ["phase_deg"] else parse_longitude
            place = {
                "name": row.get("name", f"line {line}"),
                "phase_deg": read_angle(row[angles[0]]),
            }
            places.append(
                place | {name: table.number(row[name]) for name in figures if name in row}
            )
            model.model_validate(places[-1])
    except InvalidRequestError as error:
        raise InvalidRequestError(f"{where}: {error.detail}", field=flag) from None
    except ValidationError as error:
        columns = Vocabulary(name=lambda field: f"column {field!r}")
        detail = f"{where}, {describe(error.errors(), model, columns)[0].detail}"
        raise InvalidRequestError(detail, field=flag) from None
    return places


def _completed(rows: list[Body], shared: Body) -> list[Body]:
    """Give each satellite a spacecraft, from its own columns and the flags together."""
    satellites = []
    for row in rows:
        craft = shared | {name: row.pop(name) for name in ("mass_kg", "thrust_n") if name in row}
        if craft.get("thrust_n") != shared.get("thrust_n"):
            craft.pop("acceleration_m_s2", None)
        if "acceleration_m_s2" not in craft and not {"mass_kg", "thrust_n"} <= craft.keys():
            raise InvalidRequestError(
                f"{row['name']!r} lacks a mass or a thrust: give --mass and --thrust, or fill in "
                "its 'mass_kg' and 'thrust_n'.",
                field="--satellites",
            )
        satellites.append(row | {"spacecraft": craft})
    return satellites


def _slot_names(slots: Sequence["rephase.Slot"]) -> list[str]:
    return [slot.name or f"{slot.phase_deg:.2f} deg" for slot in slots]


def _report_assignment(result: "rephase.Assignment") -> None:
    moves, names = result.moves, _slot_names(result.slots)
    facts = costs(result.time_of_flight_s, result.total_delta_v_m_s, result.total_propellant_kg)
    empty = ", ".join(names[index] for index in result.empty_slots) or None
    print_facts(_TITLES[result.objective], facts | {"Empty slots": empty})
    print_table(
        {
            "Satellite": [move.satellite for move in moves],
            "From (deg)": [f"{move.from_phase_deg:.2f}" for move in moves],
            "Slot": [None if move.slot is None else names[move.slot] for move in moves],
            "Move (deg)": [f"{move.phase_deg:+.2f}" for move in moves],
            "ΔV (m/s)": [number(move.delta_v_m_s) for move in moves],
            "Propellant (kg)": [number(move.propellant_kg) for move in moves],
            "Warnings": [codes(move.warnings) for move in moves],
        },
        left=["Satellite", "Warnings"],
    )


def _report_matrix(matrix: "rephase.CostMatrix") -> None:
    if matrix.objective == "min_total_delta_v":
        title, cells, unit = "ΔV (m/s) to each slot by the deadline", matrix.delta_v_m_s, 1.0
    else:
        title, cells, unit = "Least time (d) to each slot", matrix.time_of_flight_s, 86400.0
    columns = {
        f"{slot}: {name}": [
            why[slot] if (cell := row[slot]) is None else number(cell / unit)
            for row, why in zip(cells, matrix.unreachable, strict=True)
        ]
        for slot, name in enumerate(_slot_names(matrix.slots))
    }
    print_facts(title, {})
    print_table({"Satellite": matrix.satellites, **columns}, left=["Satellite"])
