"""The command that assigns a fleet to slots."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import rephase
from rephase.cli import files, plots, tables
from rephase.cli import quantities as q
from rephase.cli.elements import PlaneTolerance, RadiusTolerance, east_or_west
from rephase.cli.limits import deadline_s, refuse_idle_epoch
from rephase.cli.moves import ElementsFile, Epoch, refuse_orbit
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
from rephase.cli.reports import codes, costs
from rephase.cli.terminal import print_facts, print_json, print_table, progress, warn
from rephase.display import figures
from rephase.display.text import number, sufficient_duration
from rephase.errors import InvalidRequestError

_FLEET = "Fleet"
_NOTABLE_PLANE_DEG = 0.1  # Beyond the scatter of a plane that is kept.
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
    csv: tables.CsvOptions,
    satellites: Annotated[Path | None, _table_option(", and any mass_kg, thrust_n, isp_s")] = None,
    slots: Annotated[Path | None, _table_option("")] = None,
    slot_count: Annotated[
        int | None, option("Or this many, evenly spaced. Default: one each.", _FLEET)
    ] = None,
    within: Annotated[
        float | None, measure(q.DURATION_S, "A deadline. Without one, finish soonest.", _FLEET)
    ] = None,
    arrive_by: Annotated[str | None, option("Or as a date.", _FLEET, metavar="TIME")] = None,
    elements: ElementsFile = None,
    plane_of: Annotated[
        str | None, option("Any member of the plane that is the fleet.", ELEMENTS, metavar="NAME")
    ] = None,
    without: Annotated[
        list[str] | None, option("A member to leave out. Repeat it.", ELEMENTS, metavar="NAME")
    ] = None,
    epoch: Epoch = None,
    plane_tolerance: PlaneTolerance = None,
    radius_tolerance: RadiusTolerance = None,
    matrix: Annotated[bool, option("Give every pair's cost instead.", OUTPUT, "--matrix")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Assign the satellites of one plane to slots."""
    from rephase.cli.fleet_tables import read_satellites, read_slots

    figure = plots.FigureFile.of(plot, satellites, slots, elements)
    table = tables.CsvOutput(csv, satellites, slots, elements, plot, as_json=as_json)
    if slots is not None:
        refuse_flags("does not go with --slots: give only one", slot_count=slot_count)
    if elements is not None:
        refuse_orbit(orbit)
        refuse_flags("does not go with --elements: give only one", satellites=satellites)
        plane = given(text=_text(elements), plane_of=plane_of, without=without, epoch=epoch)
        plane |= given(plane_tolerance_deg=plane_tolerance, radius_tolerance_km=radius_tolerance)
        members: Body = {"elements": plane}
        if arrive_by is not None and epoch is None:
            epoch = rephase.read_elements(plane["text"]).epoch
    elif satellites is not None:
        refuse_flags(
            "needs element sets: add --elements FILE",
            plane_of=plane_of,
            without=without,
            plane_tolerance=plane_tolerance,
            radius_tolerance=radius_tolerance,
        )
        refuse_idle_epoch(epoch, arrive_by)
        rows = read_satellites(satellites, spacecraft.request())
        members = {"orbit": orbit.request(), "satellites": rows}
    else:
        raise InvalidRequestError(
            "There is no fleet: give --satellites FILE, or --elements FILE --plane-of NAME."
        )
    request = rephase.FleetRequest.model_validate(
        members
        | given(
            spacecraft=elements and spacecraft.request(),
            slots=slots and read_slots(slots),
            slot_count=slot_count,
            time_of_flight_s=deadline_s(within, arrive_by, epoch),
        )
    )
    solve: Any = rephase.cost_matrix if matrix else rephase.assign
    with progress("Costing moves"):
        result = solve(request, **time_limit_of(time_limit))
    if figure:
        figure.save(figures.cost_matrix if matrix else figures.assignment, result)
    table.write((tables.cost_matrix if matrix else tables.assignment)(result))
    if as_json:
        return print_json(result)
    if not table.is_printed:
        (_report_matrix if matrix else _report_assignment)(result)
    warn(result.warnings, context.obj)


def _text(path: Path) -> str:
    from rephase.formats.text import decode

    return decode(files.read(path, "--elements"))


def _slot_names(slots: Sequence["rephase.Slot"]) -> list[str]:
    return [slot.name or f"{round(slot.phase_deg, 2) + 0.0:.2f} deg" for slot in slots]


def _signed(degrees: float) -> str:
    return f"{degrees:+.2f}" if round(degrees, 2) else "0.00"


def _decimal(value: float | None, unit: str = "") -> str | None:
    """A `number` with no exponent, for the next to nothing that a satellite in its slot costs."""
    if value is None or value >= 1e-4:
        return number(value, unit)
    return f"{f'{value:.6f}' if round(value, 6) else '0'} {unit}".rstrip()


def _report_assignment(result: "rephase.Assignment") -> None:
    moves, names = result.moves, _slot_names(result.slots)
    facts = costs(result.time_of_flight_s, result.total_delta_v_m_s, result.total_propellant_kg)
    facts["ΔV"] = _decimal(result.total_delta_v_m_s, "m/s")
    facts["Propellant"] = _decimal(result.total_propellant_kg, "kg")
    if result.objective == "earliest_finish":
        facts["Time of flight"] = sufficient_duration(result.time_of_flight_s)
    empty = ", ".join(names[index] for index in result.empty_slots) or None
    print_facts(_TITLES[result.objective], facts | {"Empty slots": empty})
    starts = [move.from_phase_deg for move in moves]
    origin: dict[str, list[str | None]] = {"From (deg)": [f"{start:.2f}" for start in starts]}
    if all(slot.longitude_deg is not None for slot in result.slots):
        origin = {"From": [east_or_west((start + 180.0) % 360.0 - 180.0) for start in starts]}
    tilts = [each.size for move in moves for each in move.differences if each.kind == "plane"]
    if max(tilts, default=0.0) > _NOTABLE_PLANE_DEG:
        origin["Off plane (deg)"] = [f"{tilt:.2f}" for tilt in tilts]
    print_table(
        {
            "Satellite": [move.satellite for move in moves],
            **origin,
            "Drift (deg)": [_signed(move.drift_deg) if move.drift_deg else None for move in moves],
            "Slot": [None if move.slot is None else names[move.slot] for move in moves],
            "Move (deg)": [_signed(move.phase_deg) for move in moves],
            "ΔV (m/s)": [_decimal(move.delta_v_m_s) for move in moves],
            "Propellant (kg)": [_decimal(move.propellant_kg) for move in moves],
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
            why[slot]
            if (cell := row[slot]) is None
            else f"{_decimal(cell / unit)}{'*' * bool(warned[slot])}"
            for row, why, warned in zip(
                cells, matrix.unreachable, matrix.pair_warnings, strict=True
            )
        ]
        for slot, name in enumerate(_slot_names(matrix.slots))
    }
    is_marked = any(map(any, matrix.pair_warnings))
    print_facts(title + " (* has a warning)" * is_marked, {})
    print_table({"Satellite": matrix.satellites, **columns}, left=["Satellite"])
