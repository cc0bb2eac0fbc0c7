"""The figure of each result. Matplotlib is optional, and is loaded only to draw one."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import rephase
from rephase.display.text import duration, number, plain, time_unit
from rephase.display.thrusts import thrust_curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_NAMED = 40
"""More names than this overlap on an axis."""

_STYLE: Any = {
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,  # A $ in a satellite's name is a dollar sign.
    "axes.axisbelow": True,
}


def render(
    draw: Callable[..., None], *results: object, title: str | None = None, pyplot: bool = False
) -> "Figure":
    """What `draw` makes of `results`, under `title`. A `pyplot` figure can be shown on screen."""
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError as error:
        message = "A plot needs Matplotlib, the `plot` extra: pip install matplotlib"
        raise ImportError(message) from error

    options: dict[str, Any] = {"figsize": (8, 6.5), "dpi": 130, "layout": "constrained"}
    with matplotlib.rc_context(_STYLE):
        if pyplot:
            import matplotlib.pyplot as plt

            figure = plt.figure(**options)
        else:
            figure = Figure(**options)
        draw(figure, *results)
        if title:
            figure.suptitle(": ".join(filter(None, [plain(title), figure.get_suptitle()])))
    return figure


def trade(
    figure: "Figure", curve: "rephase.TradeCurve", marked: "rephase.Estimate | None" = None
) -> None:
    """ΔV against time of flight, with one move `marked` on it."""
    figure.set_figheight(5)
    axes = figure.subplots()
    unit, unit_s = time_unit(curve.points[-1].time_of_flight_s)
    series: list[tuple[Any, str, str]] = [
        (curve.points, "-", "low thrust"),
        (curve.impulsive, ".", "two impulses"),
        ([marked] if marked else [], "k*", "this move"),
    ]
    for points, style, label in series:
        if points:
            time = [point.time_of_flight_s / unit_s for point in points]
            axes.plot(time, [point.delta_v_m_s for point in points], style, label=label, ms=8)
    axes.set(xlabel=f"Time of flight ({unit})", ylabel="ΔV (m/s)", xlim=(0, None))
    # The quickest impulsive moves cost far more, and would flatten the curve.
    axes.set_ylim(0, 1.15 * curve.points[0].delta_v_m_s or 1.0)
    axes.legend()
    if marked:
        _title(figure, marked.delta_v_m_s, marked.time_of_flight_s)


def flight_trade(figure: "Figure", curves: "rephase.FlightTrade") -> None:
    """A flight's real ΔV against its time, beside the ideal curve and those of other thrusts."""
    figure.set_figheight(5)
    axes = figure.subplots()
    series = [
        (curves.points, "o-", "node matched" if curves.node_free else "real forces"),
        (curves.node_free, "s-", "node free"),
        (curves.ideal, "k--", "ideal"),
        *((each.points, ".-", each.label) for each in thrust_curves(curves)),
    ]
    unit, unit_s = time_unit(max(points[-1].time_of_flight_s for points, *_ in series if points))
    for points, style, label in series:
        if points:
            time = [point.time_of_flight_s / unit_s for point in points]
            axes.plot(time, [point.delta_v_m_s for point in points], style, label=label, ms=4)
    axes.set(xlabel=f"Time of flight ({unit})", ylabel="ΔV (m/s)", xlim=(0, None), ylim=(0, None))
    axes.legend()


def batch(figure: "Figure", rows: "rephase.Batch[Any]") -> None:
    """The ΔV and time of flight of each row that has a result."""
    solved = rows["error_code"] == ""
    time_s = rows["time_of_flight_s"][solved]
    axes = figure.subplots()
    unit, unit_s = time_unit(time_s.max(initial=0.0))
    axes.plot(time_s / unit_s, rows["delta_v_m_s"][solved], ".", rasterized=True)
    axes.set(xlabel=f"Time of flight ({unit})", ylabel="ΔV (m/s)", xlim=(0, None), ylim=(0, None))


def assignment(figure: "Figure", fleet: "rephase.Assignment") -> None:
    """Each satellite's move round the orbit, and its cost."""
    phase, cost = figure.subplots(1, 2, sharey=True, width_ratios=[3, 1])
    moves, rows = fleet.moves, range(len(fleet.moves))
    starts = [move.from_phase_deg for move in moves]
    ends = [move.from_phase_deg + move.drift_deg + move.phase_deg for move in moves]
    phase.hlines(rows, starts, ends)
    phase.plot(starts, rows, "C0o", fillstyle="none", label="now")
    phase.plot(ends, rows, "C1.", label="slot")
    phase.set_xlabel("Phase (deg)")
    phase.legend()
    if len(moves) <= _MAX_NAMED:
        phase.set_yticks(rows, [plain(move.satellite)[:30] for move in moves])
    phase.invert_yaxis()
    cost.barh(rows, [move.delta_v_m_s for move in moves])
    cost.set_xlabel("ΔV (m/s)")
    _title(figure, fleet.total_delta_v_m_s, fleet.time_of_flight_s)


def cost_matrix(figure: "Figure", matrix: "rephase.CostMatrix") -> None:
    """The ΔV of each pair, blank where it is out of reach."""
    axes = figure.subplots()
    cells = [[math.nan if cell is None else cell for cell in row] for row in matrix.delta_v_m_s]
    figure.colorbar(axes.imshow(cells, aspect="auto"), label="ΔV (m/s)")
    if len(cells) <= _MAX_NAMED:
        axes.set_yticks(range(len(cells)), [plain(name)[:30] for name in matrix.satellites])
    axes.set_xlabel("Slot")
    axes.grid(visible=False)


def flight(figure: "Figure", plan: "rephase.Plan | rephase.RadiusChangePlan") -> None:
    """Phase, radius and thrust against time."""
    if (path := plan.trajectory) is None:
        return _burns_alone(figure, plan)
    phase, radius, thrust = figure.subplots(3, sharex=True)
    time = _time_axis(thrust, path.time_s)
    phase.plot(time, path.phase_deg)
    phase.set_ylabel("Phase (deg)")
    radius.plot(time, [radius_km - path.radius_km[0] for radius_km in path.radius_km])
    radius.set_ylabel("Change of radius (km)")
    components = {
        "radial": path.acceleration_radial_m_s2,
        "transverse": path.acceleration_transverse_m_s2,
    }
    _thrust(thrust, time, components)
    _title(figure, plan.delta_v_m_s, plan.time_of_flight_s)


def relative(figure: "Figure", plan: "rephase.RelativePlan") -> None:
    """The path in the target's plane, the distance from that plane, and the thrust."""
    if (path := plan.trajectory) is None:
        return _burns_alone(figure, plan)
    plane, across, thrust = figure.subplots(3, height_ratios=[2, 1, 1])
    radial, along, normal = zip(*path.position_m, strict=True)
    plane.plot(along, radial)
    plane.plot(along[0], radial[0], "o", label="start")
    plane.plot(0, 0, "k+", markersize=10, label="target")
    plane.set(xlabel="Along-track (m)", ylabel="Radial (m)")
    plane.legend()
    across.sharex(thrust)
    time = _time_axis(thrust, path.time_s)
    across.plot(time, normal)
    across.set_ylabel("Normal (m)")
    components = zip(*path.acceleration_m_s2, strict=True)
    _thrust(thrust, time, dict(zip(("radial", "along-track", "normal"), components, strict=True)))
    _title(figure, plan.delta_v_m_s, plan.time_of_flight_s)


def primer(figure: "Figure", plan: "rephase.OutOfPlanePlan") -> None:
    """The primer, which touches ±1 where the impulses fall."""
    samples = plan.primer.samples
    curve, impulses = figure.subplots(2, sharex=True)
    if samples is not None:
        curve.plot([math.degrees(anomaly) for anomaly in samples.anomaly_rad], samples.value)
    curve.set(ylabel="Primer", ylim=(-1.1, 1.1))
    for impulse in plan.impulses:
        anomaly_deg = math.degrees(impulse.anomaly_rad)
        curve.plot(anomaly_deg, math.copysign(1, impulse.delta_v_m_s), "C1o")
        impulses.plot([anomaly_deg] * 2, [0, impulse.delta_v_m_s], "C1o-", markevery=[1])
    impulses.axhline(0, color="black", linewidth=0.5)
    impulses.set(xlabel="True anomaly (deg)", ylabel="Impulse (m/s)")
    _title(figure, plan.delta_v_m_s, plan.time_of_flight_s)


def estimate(figure: "Figure", move: "rephase.Estimate") -> None:
    """The move's cost, and the heights between which it stays."""
    figure.set_figheight(4)
    cost, height = figure.subplots(1, 2, width_ratios=[4, 1])
    cost.plot(_time_axis(cost, [move.time_of_flight_s]), [move.delta_v_m_s], "k*", ms=10)
    cost.update_datalim([(0, 0)])
    cost.set(ylabel="ΔV (m/s)", xlim=(0, None), ylim=(0, None))
    label, span = "Altitude (km)", [move.lowest_altitude_km, move.highest_altitude_km]
    if None in span:
        label, span = "Radius (km)", [move.lowest_radius_km, move.highest_radius_km]
    height.plot([0, 0], span, "_-", ms=20)
    height.set(ylabel=label, xticks=[])
    _title(figure, move.delta_v_m_s, move.time_of_flight_s)


def radius_change(figure: "Figure", move: "rephase.RadiusChangeEstimate") -> None:
    """The time of flight, beside its closed-form approximations."""
    figure.set_figheight(4)
    axes = figure.subplots()
    times = {"estimate": move.time_of_flight_s, **move.approximations.model_dump(exclude_none=True)}
    names = [name.removesuffix("_s").replace("_", " ").capitalize() for name in times]
    axes.barh(names, _time_axis(axes, list(times.values())))
    axes.invert_yaxis()
    _title(figure, move.delta_v_m_s, move.time_of_flight_s)


def catalog(figure: "Figure", found: "rephase.Catalog") -> None:
    """Each satellite's node and its place in the orbit, coloured by plane."""
    axes = figure.subplots()
    places = [
        (each.raan_deg % 360, each.argument_of_latitude_deg % 360) for each in found.satellites
    ]
    colours = [f"C{each.plane % 10}" for each in found.satellites]
    axes.scatter([x for x, _ in places], [y for _, y in places], s=14, c=colours)
    if len(places) <= _MAX_NAMED:
        for each, place in zip(found.satellites, places, strict=True):
            axes.annotate(plain(each.name)[:30], place, (4, 4), textcoords="offset points", size=7)
    axes.set(xlabel="Node (deg)", ylabel="Argument of latitude (deg)", xlim=(0, 360), ylim=(0, 360))
    figure.suptitle(found.epoch)


def flight_plan(figure: "Figure", plan: "rephase.FlightPlan") -> None:
    """The burns against time, under the mean orbit if the plan has its history."""
    if (history := plan.history) is None:
        return _burns_alone(figure, plan)
    is_geo = history.longitude_deg is not None
    series = {
        "Altitude (km)": history.altitude_km,
        "Longitude (deg east)" if is_geo else "Phase (deg)": history.longitude_deg
        or history.phase_deg,
        "Node offset (deg)": history.node_offset_deg,
        "Eccentricity": history.eccentricity,
    }
    shown = {label: values for label, values in series.items() if values is not None}
    figure.set_figheight(1.8 * len(shown) + 2)
    *panels, burns = figure.subplots(len(shown) + 1, sharex=True)
    _burns(burns, plan)
    _, unit_s = time_unit(plan.time_of_flight_s)
    time = [each / unit_s for each in history.time_s]
    for axes, (label, values) in zip(panels, shown.items(), strict=True):
        axes.plot(time, values)
        axes.set_ylabel(label)
    extent = history.perigee_altitude_km, history.apogee_altitude_km
    panels[0].fill_between(time, *extent, alpha=0.2, label="perigee to apogee")
    panels[0].legend()
    _title(figure, plan.delta_v_m_s, plan.time_of_flight_s)


def fleet_flight(figure: "Figure", fleet: "rephase.FleetFlightPlan") -> None:
    """Each member's burns, and its cost."""
    burns, cost = figure.subplots(1, 2, sharey=True, width_ratios=[3, 1])
    unit, unit_s = time_unit(fleet.time_of_flight_s)
    burns.set_xlabel(f"Burns, against time ({unit})")
    for row, member in enumerate(fleet.members):
        if member.plan:
            spans = [
                (each.start_s / unit_s, each.duration_s / unit_s) for each in member.plan.burns
            ]
            burns.broken_barh(spans, (row - 0.3, 0.6), color="C1", linewidth=0.3)
            cost.barh(row, member.plan.delta_v_m_s, color="C0")
        elif member.error:
            burns.text(0, row, " no plan", color="C3", va="center")
    if (count := len(fleet.members)) <= _MAX_NAMED:
        burns.set_yticks(range(count), [plain(each.name)[:30] for each in fleet.members])
    burns.set_ylim(count - 0.5, -0.5)
    cost.set_xlabel("ΔV (m/s)")
    _title(figure, fleet.total_delta_v_m_s, fleet.time_of_flight_s)


def _burns_alone(figure: "Figure", plan: Any) -> None:
    figure.set_figheight(4)
    _burns(figure.subplots(), plan)
    _title(figure, plan.delta_v_m_s, plan.time_of_flight_s)


def _burns(axes: Any, plan: Any) -> None:
    """The ΔV spent so far, with the burns shaded."""
    time_s, spent = [0.0], [0.0]
    for burn in plan.burns:
        time_s += [burn.start_s, burn.start_s + burn.duration_s]
        spent += [spent[-1], spent[-1] + burn.delta_v_m_s]
    time = _time_axis(axes, [*time_s, plan.time_of_flight_s])
    axes.plot(time, [*spent, spent[-1]])
    spans = [(start, end - start) for start, end in zip(time[1:-1:2], time[2::2], strict=True)]
    shading = {"color": "C1", "alpha": 0.3, "linewidth": 0.3, "label": "burns"}
    axes.broken_barh(spans, (0, spent[-1]), **shading)
    axes.set_ylabel("ΔV spent (m/s)")
    axes.legend(loc="lower right")


def _time_axis(axes: Any, time_s: list[float]) -> list[float]:
    unit, unit_s = time_unit(max(time_s))
    axes.set_xlabel(f"Time ({unit})")
    return [each / unit_s for each in time_s]


def _thrust(axes: Any, time: list[float], components_m_s2: dict[str, Any]) -> None:
    for name, values in components_m_s2.items():
        axes.plot(time, [1e3 * value for value in values], label=name)
    axes.set_ylabel("Thrust (mm/s²)")
    axes.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 0.95), frameon=False)


def _title(figure: "Figure", delta_v_m_s: float, time_s: float) -> None:
    figure.suptitle(f"{number(delta_v_m_s, 'm/s')} in {duration(time_s)}")
