"""The commands for the companion problems: radius change, relative and out-of-plane transfers."""

from collections.abc import Callable
from typing import Any

import rephase
from rephase.cli import limits, plots, reports
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.line import Body, CommandLine, given, takes
from rephase.cli.option import Option, group, measure, switch, vector
from rephase.cli.orbit_relative import make_final_size
from rephase.cli.terminal import print_json, solving
from rephase.display import figures

_DATES = (limits.ARRIVE_BY, limits.START_DATE)
_OUTPUTS = (o.SAMPLES, o.JSON, o.PLOT)

_FINAL_ORBIT = group(
    o.MOVE, o.TO_ALTITUDE.but(fills="final_altitude_km"), o.TO_RADIUS.but(fills="final_radius_km")
)
_REFINE = switch("--refine", "Solve the full dynamics. --plot does too.")


@takes(
    o.ORBIT,
    o.SPACECRAFT,
    _FINAL_ORBIT,
    limits.WITHIN.but(help="In place of the thrust, which is then found."),
    _DATES,
    _REFINE,
    o.TIME_LIMIT,
    _OUTPUTS,
)
def radius_change(line: CommandLine) -> None:
    """Find the fastest transfer to another circular orbit."""
    figure = plots.figure_file(line)
    make_final_size(line)
    request = rephase.RadiusChangeRequest.model_validate(_transfer(line) | line.body(_FINAL_ORBIT))
    result: rephase.RadiusChangeEstimate
    if _REFINE in line or request.samples:
        with solving():
            result = plan = rephase.refine_radius_change(request, **line.body(o.TIME_LIMIT))
        if figure:
            figure.save(figures.flight, plan)
    else:
        result = rephase.estimate_radius_change(request)
    _show(line, result, reports.radius_change)


def _states(position: Option[Any], velocity: Option[Any]) -> tuple[Option[Any], ...]:
    """The options of the state at each end, from those of the first."""
    arrival = "On arrival. Default: 0."
    return (
        position.but(fills="initial_state.position_m", stands_for=("initial_state",)),
        velocity.but(fills="initial_state.velocity_m_s"),
        position.twin(arrival, fills="final_state.position_m", stands_for=("final_state",)),
        velocity.twin(arrival, fills="final_state.velocity_m_s"),
    )


_STATES = _states(
    vector("--position", q.LENGTH_M, "Radial, along-track, normal: 0,-8,1km."),
    vector("--velocity", q.SPEED_M_S, "In the rotating frame. Default: 0."),
)
_ELLIPSES = (o.ELLIPSE, o.TO_ELLIPSE.but(stands_for=("final_ellipse",)))


@takes(
    o.ORBIT,
    o.SPACECRAFT,
    group(o.MOVE, _STATES, _ELLIPSES),
    limits.WITHIN,
    _DATES,
    o.TIME_LIMIT,
    _OUTPUTS,
)
def relative(line: CommandLine) -> None:
    """Plan a finite-thrust transfer near a target in a circular orbit."""
    figure, limit, body = plots.figure_file(line), line.body(o.TIME_LIMIT), _transfer(line)
    if o.ELLIPSE not in line:
        line.refuse("needs an --ellipse to leave: add one", o.TO_ELLIPSE)
        at_rest = {"velocity_m_s": [0.0] * 3}
        body |= _ends(line.body(_STATES), at_rest, at_rest | {"position_m": [0.0] * 3})
        between_states = rephase.RelativeRequest.model_validate(body)
        with solving():
            plan = rephase.solve_relative(between_states, **limit)
    else:
        line.refuse("does not go with --ellipse: give states, or ellipses", _STATES)
        body |= {"final_ellipse": {"semi_major_axis_m": 0.0}} | line.body(_ELLIPSES)
        between_ellipses = rephase.EllipseTransferRequest.model_validate(body)
        with solving():
            plan = rephase.solve_ellipse_transfer(between_ellipses, **limit)
    if figure:
        figure.save(figures.relative, plan)
    _show(line, plan, reports.relative)


_OUT_OF_PLANE = (
    group(
        "Orbit",
        o.CENTRE,
        measure(
            "--semi-major-axis",
            q.LENGTH_KM,
            "Of the target's orbit.",
            fills="semi_major_axis_km",
            is_required=True,
        ),
        o.ECCENTRICITY.but(help="Of the target's orbit.", is_required=True),
    ),
    group(
        o.MOVE,
        _ANOMALY := measure(
            "--anomaly",
            q.ANOMALY_RAD,
            "True anomaly at the start: deg or rad.",
            fills="initial_anomaly_rad",
            is_required=True,
        ),
        _ANOMALY.twin("And at the end, never wrapped.", fills="final_anomaly_rad"),
        _states(
            measure("--position", q.LENGTH_M, "Off its plane. Default: 0."),
            measure("--velocity", q.SPEED_M_S, "Across it. Default: 0."),
        ),
        measure("--max-impulse", q.SPEED_M_S, "A cap on each impulse.", fills="max_impulse_m_s"),
    ),
)


@takes(_OUT_OF_PLANE, _OUTPUTS)
def out_of_plane(line: CommandLine) -> None:
    """Find the cheapest out-of-plane impulses on an elliptic orbit."""
    figure, body = plots.figure_file(line), line.body(_OUT_OF_PLANE) | plots.samples(line)
    in_plane = {"position_m": 0.0, "velocity_m_s": 0.0}
    body |= _ends(body, in_plane, in_plane)
    plan = rephase.solve_out_of_plane(rephase.OutOfPlaneRequest.model_validate(body))
    if figure:
        figure.save(figures.primer, plan)
    _show(line, plan, reports.out_of_plane)


def _transfer(line: CommandLine) -> Body:
    limits.refuse_idle_epoch(line)
    deadline = given(time_of_flight_s=limits.deadline_s(line, line[o.EPOCH]))
    return o.orbit(line) | o.spacecraft(line) | deadline | plots.samples(line)


def _ends(body: Body, initial: Body, final: Body) -> Body:
    """The two states of `body`, with these defaults."""
    defaults = {"initial_state": initial, "final_state": final}
    return {end: state | body.get(end, {}) for end, state in defaults.items()}


def _show(line: CommandLine, result: Any, report: Callable[..., None]) -> None:
    if o.JSON in line:
        return print_json(result)
    report(result)
    line.warn(result.warnings)
