"""The command that estimates a file of moves."""

from pathlib import Path
from typing import Annotated

import typer

import rephase
from rephase.cli import files, plots
from rephase.cli.options import OUTPUT, AsJson, PlotFile, TimeLimit, option, time_limit_of
from rephase.cli.reports import codes, ordinals
from rephase.cli.terminal import note, print_facts, print_table, progress
from rephase.display import figures
from rephase.display.text import duration, number
from rephase.errors import InvalidRequestError

SOME_ROWS_FAILED = 3
"""The exit status of a batch that was answered, but with an error in some rows."""


def batch(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Requests as CSV or JSON, or - for standard input.")],
    output: files.OutputOption = None,
    as_csv: Annotated[bool, option("Print the results as CSV.", OUTPUT, "--csv")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Estimate many moves. --output is CSV, unless it ends in .json or there is --json."""
    if as_csv and as_json:
        raise InvalidRequestError("--csv and --json both set the format: give only one.")
    figure = plots.FigureFile.of(plot, file, output)
    destination = output and files.OutputFile(output, "--output", [file])
    data = files.read(file, "FILE")
    context.obj.leave_fields()  # Here they are the file's columns.
    with progress("Estimating") as advance:
        rows = rephase.estimate_batch(data, progress=advance, **time_limit_of(time_limit))
    if figure:
        figure.save(figures.batch, rows)
    if destination:
        as_json = as_json or (destination.path.suffix.lower() == ".json" and not as_csv)
        destination.write((rows.to_json() + "\n" if as_json else rows.to_csv()).encode())
        note(f"Wrote {output}")
    elif as_json or as_csv:
        files.print_text(rows.to_json() + "\n" if as_json else rows.to_csv())
    else:
        _report(rows)
    if rows.failed:
        note(f"rephase: {rows.failed} of {len(rows)} rows failed: each has its error.")
        raise typer.Exit(SOME_ROWS_FAILED)


def _report(batch: "rephase.Batch") -> None:
    rows = list(batch)
    results = [row.result for row in rows]
    print_facts("Estimates", {"Rows": str(len(rows)), "Failed": str(batch.failed)})
    print_table(
        {
            "Row": ordinals(rows),
            "Name": [row.name for row in rows],
            "Time": [duration(each.time_of_flight_s) if each else None for each in results],
            "ΔV (m/s)": [number(each.delta_v_m_s) if each else None for each in results],
            "Propellant (kg)": [number(each.propellant_kg) if each else None for each in results],
            "Notes": [
                codes(row.result.warnings) if row.result else f"error: {row.error}" for row in rows
            ],
        },
        left=["Name", "Notes"],
    )
