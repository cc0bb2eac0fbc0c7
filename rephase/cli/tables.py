"""Results as CSV, with every digit and with headings that end in their units."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import rephase
from rephase.cli import files
from rephase.cli.line import CommandLine
from rephase.cli.options import CSV, JSON, OUTPUT
from rephase.cli.reports import codes
from rephase.cli.terminal import note
from rephase.errors import InvalidRequestError

Columns: TypeAlias = Mapping[str, Sequence[float | str | None]]

CSV_OUTPUT = (CSV, OUTPUT.but(help="Write the table as CSV."))


def refuse_two_formats(line: CommandLine) -> None:
    if CSV in line and JSON in line:
        raise InvalidRequestError("--csv and --json both set the format: give only one.")


class CsvOutput:
    """Where a command's table goes. It is checked before the work starts."""

    def __init__(self, line: CommandLine) -> None:
        refuse_two_formats(line)
        if (path := line[OUTPUT]) is not None and path.suffix.lower() == ".json":
            raise InvalidRequestError(
                "--output writes CSV: end it in .csv, or save what --json prints.", field="--output"
            )
        self.is_printed = CSV in line
        self._file = path and line.output(path, "--output")

    def write(self, columns: Columns) -> None:
        from rephase.formats.table import write_csv

        if self._file:
            self._file.write(write_csv(columns).encode())
            note(f"Wrote {self._file.path}")
        if self.is_printed:
            files.print_text(write_csv(columns))


def trade(curve: "rephase.TradeCurve") -> Columns:
    """The low-thrust points, and then the impulsive ones."""
    points = [*curve.points, *curve.impulsive]
    names = (
        "time_of_flight_s",
        "delta_v_m_s",
        "propellant_kg",
        "lowest_altitude_km",
        "revolutions",
    )
    return {
        "kind": ["low_thrust"] * len(curve.points) + ["two_impulse"] * len(curve.impulsive),
        **{name: [getattr(point, name, None) for point in points] for name in names},
        "warnings": [codes(getattr(point, "warnings", [])) for point in points],
    }


def assignment(fleet: "rephase.Assignment") -> Columns:
    """A row for each satellite."""
    moves = fleet.moves
    names = ("satellite", "slot", "from_phase_deg", "to_phase_deg", "drift_deg", "phase_deg")
    costs = ("time_of_flight_s", "delta_v_m_s", "propellant_kg")
    return {
        **{name: [getattr(move, name) for move in moves] for name in (*names, *costs)},
        "slot_name": [None if m.slot is None else fleet.slots[m.slot].name for m in moves],
        "warnings": [codes(move.warnings) for move in moves],
    }


def cost_matrix(matrix: "rephase.CostMatrix") -> Columns:
    """A row for each pair of a satellite and a slot."""
    slots, count = matrix.slots, len(matrix.satellites)
    names = ("phase_deg", "time_of_flight_s", "delta_v_m_s", "unreachable")
    return {
        "satellite": [name for name in matrix.satellites for _ in slots],
        "slot": list(range(len(slots))) * count,
        "slot_phase_deg": [slot.phase_deg for slot in slots] * count,
        **{name: [cell for row in getattr(matrix, name) for cell in row] for name in names},
        "slot_name": [slot.name for slot in slots] * count,
        "warnings": [", ".join(cell) for row in matrix.pair_warnings for cell in row],
    }
