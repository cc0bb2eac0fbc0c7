"""The command that assigns a fleet to slots."""

from collections.abc import Sequence
from typing import Any

import rephase
from rephase.cli import limits, plots, tables
from rephase.cli import options as o
from rephase.cli.elements import east_or_west
from rephase.cli.line import CommandLine, given, takes
from rephase.cli.moves import refuse_orbit
from rephase.cli.option import group, path, switch
from rephase.cli.reports import codes, costs
from rephase.cli.terminal import print_facts, print_json, print_table, progress
from rephase.display import figures
from rephase.display.text import number, sufficient_duration
from rephase.errors import InvalidRequestError

_NOTABLE_PLANE_DEG = 0.1  # Beyond the scatter of a plane that is kept.
_TITLES = {
    "min_total_delta_v": "Least total ΔV by the deadline",
    "earliest_finish": "Earliest finish",
}

_SATELLITES = path(
    "--satellites",
    "CSV: name, phase_deg or longitude, and any mass_kg, thrust_n, isp_s.",
    stands_for=("satellites",),
)
_SLOTS = path("--slots", "CSV: name, phase_deg or longitude.", stands_for=("slots",))
_MATRIX = switch("--matrix", "Give every pair's cost instead.", panel=o.OUTPUTS)
_FLEET = group(
    "Fleet",
    _SATELLITES,
    _SLOTS,
    o.SLOT_COUNT,
    limits.WITHIN.but(help="A deadline. Without one, finish soonest."),
    limits.ARRIVE_BY,
)


@takes(
    o.ORBIT, o.SPACECRAFT, _FLEET, o.PLANE, tables.CSV_OUTPUT, _MATRIX, o.TIME_LIMIT, o.JSON, o.PLOT
)
def fleet(line: CommandLine) -> None:
    """Assign the satellites of one plane to slots."""
    from rephase.cli.fleet_tables import read_satellites, read_slots

    figure, table, epoch = plots.figure_file(line), tables.CsvOutput(line), line[o.EPOCH]
    if (slots := line[_SLOTS]) is not None:
        line.refuse("does not go with --slots: give only one", o.SLOT_COUNT)
    if o.ELEMENTS in line:
        refuse_orbit(line)
        line.refuse("does not go with --elements: give only one", _SATELLITES)
        body = line.body(o.PLANE) | o.spacecraft(line)
        if limits.ARRIVE_BY in line and epoch is None:
            epoch = rephase.read_elements(body["elements"]["text"]).epoch
    elif (satellites := line[_SATELLITES]) is not None:
        reason = "needs element sets: add --elements FILE"
        line.refuse(reason, o.PLANE_OF, o.WITHOUT, o.PLANE_TOLERANCES)
        limits.refuse_idle_epoch(line)
        rows = read_satellites(satellites, o.spacecraft(line)["spacecraft"])
        body = o.orbit(line) | {"satellites": rows}
    else:
        raise InvalidRequestError(
            "There is no fleet: give --satellites FILE, or --elements FILE --plane-of NAME."
        )
    body |= line.body(o.SLOT_COUNT) | given(
        slots=slots and read_slots(slots), time_of_flight_s=limits.deadline_s(line, epoch)
    )
    request, matrix = rephase.FleetRequest.model_validate(body), _MATRIX in line
    solve: Any = rephase.cost_matrix if matrix else rephase.assign
    with progress("Costing moves"):
        result = solve(request, **line.body(o.TIME_LIMIT))
    if figure:
        figure.save(figures.cost_matrix if matrix else figures.assignment, result)
    table.write((tables.cost_matrix if matrix else tables.assignment)(result))
    if o.JSON in line:
        return print_json(result)
    if not table.is_printed:
        (_report_matrix if matrix else _report_assignment)(result)
    line.warn(result.warnings)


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
