"""The command that estimates a file of moves."""

from typing import Any

import typer

import rephase
from rephase.cli import files, plots, tables
from rephase.cli import options as o
from rephase.cli.line import CommandLine, takes
from rephase.cli.option import path
from rephase.cli.reports import codes, ordinals
from rephase.cli.terminal import note, print_facts, print_table, progress
from rephase.display import figures
from rephase.display.text import duration, number

SOME_ROWS_FAILED = 3
"""The exit status of a batch that was answered, but with an error in some rows."""

_REQUESTS = path("FILE", "Requests as CSV or JSON, or - for standard input.", is_required=True)


@takes(_REQUESTS, o.OUTPUT, o.CSV, o.TIME_LIMIT, o.JSON, o.PLOT)
def batch(line: CommandLine) -> None:
    """Estimate many moves or flights. --output is CSV, unless it ends in .json or with --json."""
    from rephase.planning.batch import holds_flights

    tables.refuse_two_formats(line)
    file, output, as_csv, as_json = line[_REQUESTS], line[o.OUTPUT], o.CSV in line, o.JSON in line
    assert file is not None
    figure, destination = plots.figure_file(line), output and line.output(output, "--output")
    data = files.read(file, "FILE")
    rows: rephase.Batch[Any]
    with progress("Estimating") as advance:
        keywords: dict[str, Any] = {"progress": advance} | line.body(o.TIME_LIMIT)
        if holds_flights(data):
            rows = rephase.estimate_flights(data, least_times=True, **keywords)
        else:
            rows = rephase.estimate_batch(data, **keywords)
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


def _report(batch: "rephase.Batch[Any]") -> None:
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
