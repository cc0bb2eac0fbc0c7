"""The command for a flight's real ΔV against its time."""

from typing import Annotated

import typer

import rephase
from rephase.cli import plots, tables
from rephase.cli import quantities as q
from rephase.cli.flight import FLAGS, ConstraintOptions, CraftOptions, ForceOptions
from rephase.cli.limits import ArriveBy, deadline_s
from rephase.cli.options import (
    OUTPUT,
    AsJson,
    Body,
    PlotFile,
    TimeLimit,
    given,
    measure,
    option,
    time_limit_of,
)
from rephase.cli.places import StartOptions, TargetOptions
from rephase.cli.terminal import print_facts, print_json, print_table, solving, warn
from rephase.display import figures
from rephase.display.text import number, time_unit


def trade_flight(
    context: typer.Context,
    start: StartOptions,
    target: TargetOptions,
    spacecraft: CraftOptions,
    forces: ForceOptions,
    constraints: ConstraintOptions,
    csv: tables.CsvOptions,
    within: Annotated[float | None, measure(q.DURATION_S, "Where the curves end.")] = None,
    arrive_by: ArriveBy = None,
    points: Annotated[int | None, option("Times on the curves. Default: 10.", OUTPUT)] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Tabulate a flight plan's ΔV against time, with the node matched and free."""
    context.obj.add_flags(FLAGS)
    inputs = start.elements, target.to_elements
    figure = plots.FigureFile.of(plot, *inputs)
    table = tables.CsvOutput(csv, *inputs, plot, as_json=as_json)
    origin = start.request()
    within = deadline_s(within, arrive_by, arrive_by and _start_date(origin))
    body = given(
        start=origin,
        target=target.request(start),
        spacecraft=spacecraft.request(),
        forces=forces.request(),
        constraints=constraints.request(),
        max_time_of_flight_s=within,
        points=points,
    )
    request, seconds = rephase.FlightTradeRequest.model_validate(body), time_limit_of(time_limit)
    with solving() as show_stage:
        trade = rephase.trade_flight(request, progress=show_stage, **seconds)
    table.write(_columns(trade))
    if figure:
        figure.save(figures.flight_trade, trade, title=start.name(origin))
    if as_json:
        return print_json(trade)
    if not table.is_printed:
        _report(trade)
    warn(trade.warnings, context.obj)


def _start_date(start: Body) -> str:
    """The date that was given, or else that of the start's file."""
    from rephase.formats import utc
    from rephase.planning.common.given_orbits import OrbitSource
    from rephase.planning.flight.places import FlightStart

    place = FlightStart.model_validate(start)
    if place.instant is not None:
        return utc.label(place.instant)
    return utc.label(OrbitSource.of(place, "start").at().given.epoch)


def _columns(trade: "rephase.FlightTrade") -> dict[str, list[float | None]]:
    """The curves side by side, with None where one has no point."""
    curves = {"": trade.points, "node_free_": trade.node_free, "ideal_": trade.ideal}
    times_s = sorted({point.time_of_flight_s for each in curves.values() for point in each})
    columns: dict[str, list[float | None]] = {"time_of_flight_s": list(times_s)}
    for prefix, points in curves.items():
        for name in ("delta_v_m_s", "propellant_kg"):
            values = {point.time_of_flight_s: getattr(point, name) for point in points}
            columns[prefix + name] = [values.get(time_s) for time_s in times_s]
    return columns


def _report(trade: "rephase.FlightTrade") -> None:
    columns = _columns(trade)
    times_s = [time_s for time_s in columns["time_of_flight_s"] if time_s is not None]
    unit, unit_s = time_unit(times_s[-1])
    headings = {
        "ΔV (m/s)": "delta_v_m_s",
        "Propellant (kg)": "propellant_kg",
        "Node free (m/s)": "node_free_delta_v_m_s",
        "Ideal (m/s)": "ideal_delta_v_m_s",
    }
    print_facts("Real ΔV against time of flight", {})
    print_table(
        {f"Time ({unit})": [number(time_s / unit_s) for time_s in times_s]}
        | {heading: [number(each) for each in columns[name]] for heading, name in headings.items()}
    )
