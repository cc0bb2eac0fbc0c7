"""The commands for one move along an orbit: estimate, refine, trade and export."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import rephase
from rephase.cli import files, plots, reports, tables
from rephase.cli import quantities as q
from rephase.cli.limits import ArriveBy, LimitOptions, deadline_s, refuse_idle_epoch
from rephase.cli.moves import MoveFields, MoveOptions
from rephase.cli.options import (
    OUTPUT,
    AsJson,
    Body,
    PlotFile,
    Samples,
    SpacecraftOptions,
    TimeLimit,
    given,
    measure,
    option,
    refuse_flags,
    time_limit_of,
)
from rephase.cli.terminal import note, print_json, solving, warn
from rephase.display import figures
from rephase.errors import InvalidRequestError

_FILE = "Exported file"


def estimate(
    context: typer.Context,
    move: MoveOptions,
    spacecraft: SpacecraftOptions,
    limit: LimitOptions,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Estimate the optimal move at once. With no limit, the fastest."""
    figure, chosen = plots.FigureFile.of(plot, move.elements), move.resolve()
    unlimited = chosen.fields | {"spacecraft": spacecraft.request()}
    request = rephase.RephasingRequest.model_validate(unlimited | _limit(move, spacecraft, limit))
    if limit.max_drift is None:
        result = rephase.estimate(request)
    else:
        from rephase.planning.drift_limit import estimate_within_drift

        result = estimate_within_drift(request, limit.max_drift)
    if figure:
        figure.save(figures.trade, _curve_round(result, unlimited), result, title=chosen.satellite)
    _show(context, chosen, result, _move_report(limit), as_json)


def refine(
    context: typer.Context,
    move: MoveOptions,
    spacecraft: SpacecraftOptions,
    limit: LimitOptions,
    samples: Samples = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Solve the move under the full dynamics, and list its burns."""
    figure, chosen = plots.FigureFile.of(plot, move.elements), move.resolve()
    rest = given(spacecraft=spacecraft.request(), samples=plots.samples_for(figure, samples))
    request = rephase.RephasingRequest.model_validate(
        chosen.fields | _limit(move, spacecraft, limit) | rest
    )
    with solving():
        plan = _refined(request, limit, time_limit, directions=not as_json)
    if figure:
        figure.save(figures.flight, plan, title=chosen.satellite)
    _show(context, chosen, plan, _move_report(limit), as_json)


def trade(
    context: typer.Context,
    move: MoveOptions,
    spacecraft: SpacecraftOptions,
    csv: tables.CsvOptions,
    within: Annotated[float | None, measure(q.DURATION_S, "Where the curve ends.")] = None,
    arrive_by: ArriveBy = None,
    points: Annotated[
        int | None, option("On the curve. Default: 15 in a table alone, or else 60.", OUTPUT)
    ] = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Tabulate ΔV against time of flight, beside two-impulse phasing."""
    figure, chosen = plots.FigureFile.of(plot, move.elements), move.resolve()
    table = tables.CsvOutput(csv, move.elements, plot, as_json=as_json)
    if move.elements is None:
        refuse_idle_epoch(move.epoch, arrive_by)
    within = deadline_s(within, arrive_by, move.start_date)
    if points is None and not (figure or as_json or csv.as_csv or csv.output):
        points = reports.TRADE_ROWS
    rest = given(spacecraft=spacecraft.request(), max_time_of_flight_s=within, points=points)
    curve = rephase.trade(rephase.TradeRequest.model_validate(chosen.fields | rest))
    if figure:
        figure.save(figures.trade, curve, title=chosen.satellite)
    table.write(tables.trade(curve))
    _show(context, chosen, curve, None if table.is_printed else reports.trade, as_json)


def export(
    context: typer.Context,
    move: MoveOptions,
    spacecraft: SpacecraftOptions,
    limit: LimitOptions,
    output: files.OutputOption = None,
    format: Annotated[
        Literal["oem", "opm", "csv"] | None,
        option("Default: the ending of --output, or else oem.", _FILE, case_sensitive=False),
    ] = None,
    raan: Annotated[float | None, measure(q.ANGLE_DEG, "The ascending node.", _FILE)] = None,
    argument_of_latitude: Annotated[
        float | None, measure(q.ANGLE_DEG, "From the node, at --epoch.", _FILE)
    ] = None,
    frame: Annotated[str | None, option("About Earth, EME2000 by default.", _FILE)] = None,
    oem_version: Annotated[
        Literal["1.0", "2.0", "3.0"] | None, option("Default: 3.0. GMAT reads only 1.0.", _FILE)
    ] = None,
    center_name: Annotated[str | None, option("Of a body given by --mu.", _FILE)] = None,
    object_name: Annotated[str | None, option("The spacecraft's name.", _FILE)] = None,
    object_id: Annotated[str | None, option("Its designator, as in 2026-001A.", _FILE)] = None,
    samples: Annotated[int | None, option("Rows of a CSV file.", _FILE)] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Write the move as a CCSDS OEM or OPM, or as CSV. With --elements, as a flight plan."""
    file = output and files.OutputFile(output, "--output", [move.elements])
    if move.elements is not None:
        refuse_flags(
            "does not go with --elements, which places the orbit: leave it out",
            raan=raan,
            argument_of_latitude=argument_of_latitude,
        )
        refuse_flags(
            "does not go with an export from --elements: use `rephase plan` with --output",
            max_drift=limit.max_drift,
        )
    elif move.start is not None:
        raise InvalidRequestError(
            "--from does not place an exported orbit: use --elements, or --phase with "
            "--argument-of-latitude.",
            field="--from",
        )
    pace = {"spacecraft": spacecraft.request()} | limit.request(
        spacecraft.request(), move.start_date
    )
    chosen = move.resolve(export=pace)
    labels = given(
        raan_deg=raan,
        argument_of_latitude_deg=argument_of_latitude,
        frame=frame and frame.upper(),
        oem_version=oem_version,
        center_name=center_name,
        object_name=object_name,
        object_id=object_id,
        samples=samples,
    )
    request = rephase.ExportRequest.model_validate(chosen.fields | pace | labels)
    with solving():
        if limit.max_drift is not None:
            ideal = request.model_dump(include={"orbit", "spacecraft", "phase_deg"})
            plan = _refined(rephase.RephasingRequest(**ideal), limit, time_limit)
            if plan.objective != "min_time":
                request = request.model_copy(update={"time_of_flight_s": plan.time_of_flight_s})
        exported = rephase.export(
            request, format or _format_of(output), **time_limit_of(time_limit)
        )

    if file:
        file.write(exported.text.encode())
        note(f"Wrote {output}")
    if as_json:
        return print_json(exported, **given(move=chosen.resolved))
    if file is None:
        files.print_text(exported.text)
    if exported.arrival is not None:
        note(exported.arrival.summary)
    warn(exported.warnings, context.obj)


def _limit(move: MoveOptions, spacecraft: SpacecraftOptions, limit: LimitOptions) -> Body:
    if move.elements is None:
        refuse_idle_epoch(move.epoch, limit.arrive_by)
    return limit.request(spacecraft.request(), move.start_date)


def _refined(
    request: "rephase.RephasingRequest",
    limit: LimitOptions,
    time_limit_s: float | None,
    *,
    directions: bool = False,
) -> "rephase.Plan":
    from rephase.planning.drift_limit import refine_within_drift

    def solve(timed: "rephase.RephasingRequest") -> "rephase.Plan":
        return rephase.refine(timed, directions=directions, **time_limit_of(time_limit_s))

    if limit.max_drift is None:
        return solve(request)
    return refine_within_drift(request, limit.max_drift, solve)


def _move_report(limit: LimitOptions) -> Callable[..., None]:
    return partial(reports.move, by_drift=limit.max_drift is not None)


def _format_of(output: Path | None) -> Any:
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
    context: typer.Context,
    move: MoveFields,
    result: Any,
    report: Callable[..., None] | None,
    as_json: bool,
) -> None:
    """Print a result, with the warnings of the element sets among its own."""
    resolved = move.resolved
    if resolved is not None:
        result = result.model_copy(update={"warnings": resolved.warnings + result.warnings})
    if as_json:
        return print_json(result, **given(move=resolved))
    if report is not None:
        report(result, move)
    warn(result.warnings, context.obj)
