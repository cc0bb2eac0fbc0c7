"""The command for a flight's real ΔV against its time."""

import rephase
from rephase.cli import clock, places, plots, tables
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.flight_options import CONDITIONS, conditions
from rephase.cli.limits import ARRIVE_BY, WITHIN, deadline_s
from rephase.cli.line import CommandLine, given, takes
from rephase.cli.option import group, measures
from rephase.cli.terminal import print_facts, print_json, print_table, solving
from rephase.display import figures
from rephase.display.text import number, time_unit
from rephase.display.thrusts import thrust_curves

_OTHER_THRUSTS = group(
    "Spacecraft",
    measures("--thrusts", q.FORCE_N, "A further curve for each: 10mN,20mN.", fills="thrusts_n"),
    measures(
        "--accelerations",
        q.ACCELERATION_M_S2,
        "The same, with --acceleration.",
        fills="accelerations_m_s2",
    ),
)


@takes(
    places.START,
    places.TARGET,
    CONDITIONS,
    _OTHER_THRUSTS,
    WITHIN.but(help="Where the curves end."),
    ARRIVE_BY,
    tables.CSV_OUTPUT,
    o.POINTS,
    o.TIME_LIMIT,
    o.JSON,
    o.PLOT,
)
def trade_flight(line: CommandLine) -> None:
    """Tabulate a flight plan's ΔV against time, with the node matched and free."""
    figure, table, start = plots.figure_file(line), tables.CsvOutput(line), places.start(line)
    start_utc = places.start_date(start)
    body = {"start": start, "target": places.target(line)} | conditions(line)
    body |= line.body(o.POINTS, _OTHER_THRUSTS)
    body |= given(max_time_of_flight_s=deadline_s(line, start_utc))
    request, seconds = rephase.FlightTradeRequest.model_validate(body), line.body(o.TIME_LIMIT)
    with solving() as show_stage:
        trade = rephase.trade_flight(request, progress=show_stage, **seconds)
    table.write(_columns(trade))
    if figure:
        figure.save(figures.flight_trade, trade, title=places.satellite_name(start))
    if o.JSON in line:
        print_json(trade)
    else:
        if not table.is_printed:
            _report(trade)
        line.warn(trade.warnings)
    line.warn(clock.past_warnings(start_utc))


def _columns(trade: "rephase.FlightTrade") -> dict[str, list[float | None]]:
    """The curves side by side, with None where one has no point."""
    curves = {"": trade.points, "node_free_": trade.node_free, "ideal_": trade.ideal}
    curves |= {each.prefix: list(each.points) for each in thrust_curves(trade)}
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
    headings |= {
        f"{each.label} (m/s)": f"{each.prefix}delta_v_m_s" for each in thrust_curves(trade)
    }
    print_facts("Real ΔV against time of flight", {})
    print_table(
        {f"Time ({unit})": [number(time_s / unit_s) for time_s in times_s]}
        | {heading: [number(each) for each in columns[name]] for heading, name in headings.items()}
    )
