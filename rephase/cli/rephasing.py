"""The commands for one move along an orbit: estimate, refine, trade and export."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal

import rephase
from rephase.cli import clock, files, limits, plots, reports, tables
from rephase.cli import options as o
from rephase.cli.limits import ARRIVE_BY, LIMITS, MAX_DRIFT, WITHIN
from rephase.cli.line import Body, CommandLine, given, takes
from rephase.cli.moves import MOVE, Move, MoveFields
from rephase.cli.option import choice, group, text
from rephase.cli.terminal import note, print_json, solving
from rephase.display import figures

_FORMAT = choice(
    "--format",
    Literal["oem", "opm", "csv"],
    "Default: the ending of --output, or else oem.",
    stands_for=("format",),
)
_EXPORTED = group(
    "Exported file",
    _FORMAT,
    o.RAAN,
    o.ARGUMENT_OF_LATITUDE,
    o.FRAME.but(help="About Earth, EME2000 by default."),
    text("--center-name", "NAME", "Of a body given by --mu.", fills="center_name"),
    o.FILE_LABELS,
    o.SAMPLES.but(help="Rows of a CSV file."),
)


@takes(MOVE, o.SPACECRAFT, LIMITS, o.JSON, o.PLOT)
def estimate(line: CommandLine) -> None:
    """Estimate the optimal move at once. With no limit, the fastest."""
    figure, move = plots.figure_file(line), Move(line)
    chosen = move.resolve()
    unlimited = chosen.fields | o.spacecraft(line)
    request = rephase.RephasingRequest.model_validate(unlimited | _limit(line, move))
    if (max_drift := line[MAX_DRIFT]) is None:
        result = rephase.estimate(request)
    else:
        from rephase.planning.drift_limit import estimate_within_drift

        result = estimate_within_drift(request, max_drift)
    if figure:
        figure.save(figures.trade, _curve_round(result, unlimited), result, title=chosen.satellite)
    _show(line, chosen, result, _move_report(line))


@takes(MOVE, o.SPACECRAFT, LIMITS, o.SAMPLES, o.TIME_LIMIT, o.JSON, o.PLOT)
def refine(line: CommandLine) -> None:
    """Solve the move under the full dynamics, and list its burns."""
    figure, move = plots.figure_file(line), Move(line)
    chosen = move.resolve()
    request = rephase.RephasingRequest.model_validate(
        chosen.fields | _limit(line, move) | o.spacecraft(line) | plots.samples(line)
    )
    with solving():
        plan = _refined(line, request, directions=o.JSON not in line)
    if figure:
        figure.save(figures.flight, plan, title=chosen.satellite)
    _show(line, chosen, plan, _move_report(line))


@takes(
    MOVE,
    o.SPACECRAFT,
    tables.CSV_OUTPUT,
    WITHIN.but(help="Where the curve ends."),
    ARRIVE_BY,
    o.POINTS.but(help="On the curve. Default: 15 in a table alone, or else 60."),
    o.JSON,
    o.PLOT,
)
def trade(line: CommandLine) -> None:
    """Tabulate ΔV against time of flight, beside two-impulse phasing."""
    figure, table, move = plots.figure_file(line), tables.CsvOutput(line), Move(line)
    chosen = move.resolve()
    if o.ELEMENTS not in line:
        limits.refuse_idle_epoch(line)
    body = chosen.fields | o.spacecraft(line) | line.body(o.POINTS)
    body |= given(max_time_of_flight_s=limits.deadline_s(line, move.start_date))
    if not line.typed(o.PLOT, o.JSON, tables.CSV_OUTPUT):
        body.setdefault("points", reports.TRADE_ROWS)
    curve = rephase.trade(rephase.TradeRequest.model_validate(body))
    if figure:
        figure.save(figures.trade, curve, title=chosen.satellite)
    table.write(tables.trade(curve))
    _show(line, chosen, curve, None if table.is_printed else reports.trade)


@takes(MOVE, o.SPACECRAFT, LIMITS, o.OUTPUT, _EXPORTED, o.TIME_LIMIT, o.JSON)
def export(line: CommandLine) -> None:
    """Write the move as a CCSDS OEM or OPM, or as CSV. With --elements, as a flight plan."""
    output, move = line[o.OUTPUT], Move(line)
    file = output and line.output(output, "--output")
    if o.ELEMENTS in line:
        reason = "does not go with --elements, which places the orbit: leave it out"
        line.refuse(reason, o.RAAN, o.ARGUMENT_OF_LATITUDE)
        reason = "does not go with an export from --elements: use `rephase plan` with --output"
        line.refuse(reason, MAX_DRIFT)
    else:
        line.refuse(
            "does not place an exported orbit: use --elements, or --phase with "
            "--argument-of-latitude",
            o.FROM,
        )
    pace = o.spacecraft(line) | limits.of_move(line, move.start_date)
    chosen = move.resolve(export=pace)
    request = rephase.ExportRequest.model_validate(chosen.fields | pace | line.body(_EXPORTED))
    format: Any = line[_FORMAT] or _format_of(output)
    with solving():
        if MAX_DRIFT in line:
            ideal = request.model_dump(include={"orbit", "spacecraft", "phase_deg"})
            plan = _refined(line, rephase.RephasingRequest(**ideal))
            if plan.objective != "min_time":
                request = request.model_copy(update={"time_of_flight_s": plan.time_of_flight_s})
        exported = rephase.export(request, format, **line.body(o.TIME_LIMIT))

    if file:
        file.write(exported.text.encode())
        note(f"Wrote {output}")
    if chosen.resolved is not None:
        line.warn(clock.past_warnings(chosen.resolved.epoch))
    if o.JSON in line:
        return print_json(exported, **given(move=chosen.resolved))
    if file is None:
        files.print_text(exported.text)
    if exported.arrival is not None:
        note(exported.arrival.summary)
    line.warn(exported.warnings)


def _limit(line: CommandLine, move: Move) -> Body:
    if o.ELEMENTS not in line:
        limits.refuse_idle_epoch(line)
    return limits.of_move(line, move.start_date)


def _refined(
    line: CommandLine, request: "rephase.RephasingRequest", *, directions: bool = False
) -> "rephase.Plan":
    from rephase.planning.drift_limit import refine_within_drift

    def solve(timed: "rephase.RephasingRequest") -> "rephase.Plan":
        return rephase.refine(timed, directions=directions, **line.body(o.TIME_LIMIT))

    if (max_drift := line[MAX_DRIFT]) is None:
        return solve(request)
    return refine_within_drift(request, max_drift, solve)


def _move_report(line: CommandLine) -> Callable[..., None]:
    return partial(reports.move, by_drift=MAX_DRIFT in line)


def _format_of(output: Path | None) -> str:
    suffix = "" if output is None else output.suffix.lower()
    return suffix[1:] if suffix in (".opm", ".csv") else "oem"


def _curve_round(result: "rephase.Estimate", unlimited: dict[str, Any]) -> "rephase.TradeCurve":
    """The trade curve of the move: the usual one, or a longer one if the move lies beyond it."""
    curve = rephase.trade(rephase.TradeRequest.model_validate(unlimited))
    if result.time_of_flight_s <= curve.points[-1].time_of_flight_s:
        return curve
    end = {"max_time_of_flight_s": result.time_of_flight_s}
    return rephase.trade(rephase.TradeRequest.model_validate(unlimited | end))


def _show(
    line: CommandLine, move: MoveFields, result: Any, report: Callable[..., None] | None
) -> None:
    """Print a result, with the warnings of the element sets among its own."""
    resolved = move.resolved
    if resolved is not None:
        result = result.model_copy(update={"warnings": resolved.warnings + result.warnings})
    if o.JSON in line:
        return print_json(result, **given(move=resolved))
    if report is not None:
        report(result, move)
    line.warn(result.warnings)
