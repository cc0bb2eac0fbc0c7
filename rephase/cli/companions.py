"""The commands for the companion problems: radius change, relative and out-of-plane transfers."""

from typing import Annotated, Any

import typer

import rephase
from rephase.cli import plots, reports
from rephase.cli import quantities as q
from rephase.cli.limits import ArriveBy, StartDate, deadline_s, refuse_idle_epoch
from rephase.cli.options import (
    ORBIT,
    AsJson,
    BodyOptions,
    OrbitOptions,
    PlotFile,
    Samples,
    SpacecraftOptions,
    TimeLimit,
    Within,
    given,
    measure,
    option,
    refuse_flags,
    time_limit_of,
    vector,
)
from rephase.cli.terminal import print_json, solving, warn
from rephase.display import figures


def radius_change(
    context: typer.Context,
    orbit: OrbitOptions,
    spacecraft: SpacecraftOptions,
    to_altitude: Annotated[
        float | None, measure(q.FINAL_SIZE_KM, "Of the final orbit. With a sign, a change: +300km.")
    ] = None,
    to_radius: Annotated[float | None, measure(q.FINAL_SIZE_KM, "Or its radius.")] = None,
    within: Annotated[
        float | None, measure(q.DURATION_S, "In place of the thrust, which is then found.")
    ] = None,
    arrive_by: ArriveBy = None,
    epoch: StartDate = None,
    refine: Annotated[
        bool, option("Solve the full dynamics. --plot does too.", None, "--refine")
    ] = False,
    samples: Samples = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Find the fastest transfer to another circular orbit."""
    refuse_idle_epoch(epoch, arrive_by)
    figure = plots.FigureFile.of(plot)
    request = rephase.RadiusChangeRequest.model_validate(
        given(
            orbit=orbit.request(),
            spacecraft=spacecraft.request(),
            final_altitude_km=to_altitude,
            final_radius_km=to_radius,
            time_of_flight_s=deadline_s(within, arrive_by, epoch),
            samples=plots.samples_for(figure, samples),
        )
    )
    result: rephase.RadiusChangeEstimate
    if refine or request.samples:
        with solving():
            result = plan = rephase.refine_radius_change(request, **time_limit_of(time_limit))
        if figure:
            figure.save(figures.flight, plan)
    else:
        result = rephase.estimate_radius_change(request)
    if as_json:
        return print_json(result)
    reports.radius_change(result)
    warn(result.warnings, context.obj)


def relative(
    context: typer.Context,
    orbit: OrbitOptions,
    spacecraft: SpacecraftOptions,
    position: Annotated[Any, vector(q.LENGTH_M, "Radial, along-track, normal: 0,-8,1km.")] = None,
    velocity: Annotated[Any, vector(q.SPEED_M_S, "In the rotating frame. Default: 0.")] = None,
    to_position: Annotated[Any, vector(q.LENGTH_M, "On arrival. Default: 0.")] = None,
    to_velocity: Annotated[Any, vector(q.SPEED_M_S, "On arrival. Default: 0.")] = None,
    ellipse: Annotated[
        float | None, measure(q.LENGTH_M, "Or leave a relative ellipse of this semi-major axis.")
    ] = None,
    to_ellipse: Annotated[
        float | None, measure(q.FINAL_SIZE_M, "And join this. Default: 0.")
    ] = None,
    within: Within = None,
    arrive_by: ArriveBy = None,
    epoch: StartDate = None,
    samples: Samples = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Plan a finite-thrust transfer near a target in a circular orbit."""
    refuse_idle_epoch(epoch, arrive_by)
    figure, limit = plots.FigureFile.of(plot), time_limit_of(time_limit)
    body = given(
        orbit=orbit.request(),
        spacecraft=spacecraft.request(),
        time_of_flight_s=deadline_s(within, arrive_by, epoch),
        samples=plots.samples_for(figure, samples),
    )
    if ellipse is None:
        refuse_flags("needs an --ellipse to leave: add one", to_ellipse=to_ellipse)
        zero = [0.0] * 3
        body["initial_state"] = given(position_m=position, velocity_m_s=velocity or zero)
        body["final_state"] = given(
            position_m=to_position or zero, velocity_m_s=to_velocity or zero
        )
        between_states = rephase.RelativeRequest.model_validate(body)
        with solving():
            plan = rephase.solve_relative(between_states, **limit)
    else:
        refuse_flags(
            "does not go with --ellipse: give states, or ellipses",
            position=position,
            velocity=velocity,
            to_position=to_position,
            to_velocity=to_velocity,
        )
        body["initial_ellipse"] = {"semi_major_axis_m": ellipse}
        body["final_ellipse"] = {"semi_major_axis_m": to_ellipse or 0.0}
        between_ellipses = rephase.EllipseTransferRequest.model_validate(body)
        with solving():
            plan = rephase.solve_ellipse_transfer(between_ellipses, **limit)
    if figure:
        figure.save(figures.relative, plan)
    if as_json:
        return print_json(plan)
    reports.relative(plan)
    warn(plan.warnings, context.obj)


def out_of_plane(
    context: typer.Context,
    body: BodyOptions,
    semi_major_axis: Annotated[float, measure(q.LENGTH_KM, "Of the target's orbit.", ORBIT)],
    eccentricity: Annotated[float, option("Of the target's orbit.", ORBIT)],
    anomaly: Annotated[float, measure(q.ANOMALY_RAD, "True anomaly at the start: deg or rad.")],
    to_anomaly: Annotated[float, measure(q.ANOMALY_RAD, "And at the end, never wrapped.")],
    position: Annotated[float | None, measure(q.LENGTH_M, "Off its plane. Default: 0.")] = None,
    velocity: Annotated[float | None, measure(q.SPEED_M_S, "Across it. Default: 0.")] = None,
    to_position: Annotated[float | None, measure(q.LENGTH_M, "On arrival. Default: 0.")] = None,
    to_velocity: Annotated[float | None, measure(q.SPEED_M_S, "On arrival. Default: 0.")] = None,
    max_impulse: Annotated[float | None, measure(q.SPEED_M_S, "A cap on each impulse.")] = None,
    samples: Samples = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Find the cheapest out-of-plane impulses on an elliptic orbit."""
    figure = plots.FigureFile.of(plot)
    request = body.centre() | given(
        semi_major_axis_km=semi_major_axis,
        eccentricity=eccentricity,
        initial_anomaly_rad=anomaly,
        final_anomaly_rad=to_anomaly,
        initial_state={"position_m": position or 0.0, "velocity_m_s": velocity or 0.0},
        final_state={"position_m": to_position or 0.0, "velocity_m_s": to_velocity or 0.0},
        max_impulse_m_s=max_impulse,
        samples=plots.samples_for(figure, samples),
    )
    plan = rephase.solve_out_of_plane(rephase.OutOfPlaneRequest.model_validate(request))
    if figure:
        figure.save(figures.primer, plan)
    if as_json:
        return print_json(plan)
    reports.out_of_plane(plan)
    warn(plan.warnings, context.obj)
