"""From a solved move to its result: unscaling, physical warnings and refusals.

Estimates and refined plans both pass through `report`, so they describe and refuse moves alike.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rephase.errors import ImpactError, InfeasibleError
from rephase.planning.base import PlanWarning
from rephase.planning.bodies import Body
from rephase.planning.rephasing import RephasingRequest, Scaled
from rephase.planning.units import SECONDS_PER_DAY, STANDARD_GRAVITY_M_S2, Units


class Figures(NamedTuple):
    """What a move takes and where it goes, in scaled units. The defaults are no move at all."""

    time_of_flight: float = 0.0
    delta_v: float = 0.0
    lowest_radius: float = 1.0
    highest_radius: float = 1.0
    peak_drift: float = 0.0
    """The osculating mean motion less 1, where that is largest in size."""


class NodeShift(NamedTuple):
    angle_deg: float
    correction_m_s: float


def report(
    request: RephasingRequest,
    units: Units,
    figures: Figures,
    scaled: Scaled,
    warnings: Sequence[PlanWarning] = (),
) -> dict[str, Any]:
    """The fields of an `Estimate`, with the physical warnings added to `warnings`.

    Raises `ImpactError` if the move meets the surface, and `InfeasibleError` if it needs more
    propellant than there is.
    """
    body = request.orbit.central_body
    delta_v_m_s = figures.delta_v * units.speed_m_s
    lowest_km = figures.lowest_radius * units.length_km
    highest_km = figures.highest_radius * units.length_km
    lowest_altitude_km = highest_altitude_km = node = None
    if body is not None:
        lowest_altitude_km = lowest_km - body.radius_km
        highest_altitude_km = highest_km - body.radius_km
        node = _node_shift(request, units, body)
        if lowest_altitude_km < 0.0:
            raise ImpactError(
                f"The move would descend to {-lowest_altitude_km:.4g} km below the surface of "
                f"{body.title}. {_slow_down(request)}, or move behind instead, which climbs.",
                field=request.limit_field or "phase_deg",
                lowest_altitude_km=lowest_altitude_km,
            )
    return {
        "objective": request.objective,
        "time_of_flight_s": figures.time_of_flight * units.time_s,
        "delta_v_m_s": delta_v_m_s,
        "propellant_kg": _propellant_kg(request, delta_v_m_s),
        "lowest_radius_km": lowest_km,
        "highest_radius_km": highest_km,
        "lowest_altitude_km": lowest_altitude_km,
        "highest_altitude_km": highest_altitude_km,
        "peak_drift_deg_day": math.degrees(figures.peak_drift) * SECONDS_PER_DAY / units.time_s,
        "node_shift_deg": None if node is None else node.angle_deg,
        "node_correction_delta_v_m_s": None if node is None else node.correction_m_s,
        "warnings": [*warnings, *_warnings(request, body, lowest_altitude_km, delta_v_m_s, node)],
        "scaled": scaled,
    } | _as_requested(request, units, figures)


def report_no_move(request: RephasingRequest, units: Units, a_max: float) -> dict[str, Any]:
    """The fields of the empty result that answers a phase of zero."""
    scaled = Scaled(a_max=a_max, delta_t_f=0.0, chi=0.0, delta_l=0.0, eta=0.0, costates=None)
    return report(request, units, Figures(), scaled)


def _as_requested(request: RephasingRequest, units: Units, figures: Figures) -> dict[str, float]:
    """The deadline or budget as it was given, where only scaling's rounding has changed it."""
    deadline_s, budget_m_s = request.deadline_s, request.delta_v_budget_m_s
    if deadline_s and math.isclose(figures.time_of_flight * units.time_s, deadline_s):
        return {"time_of_flight_s": deadline_s}
    if budget_m_s and math.isclose(figures.delta_v * units.speed_m_s, budget_m_s):
        return {"delta_v_m_s": budget_m_s}
    return {}


def _propellant_kg(request: RephasingRequest, delta_v_m_s: float) -> float | None:
    craft = request.spacecraft
    if craft.isp_s is None or craft.mass_kg is None:
        return None
    needed = -craft.mass_kg * math.expm1(-delta_v_m_s / (craft.isp_s * STANDARD_GRAVITY_M_S2))
    if craft.dry_mass_kg is not None and needed > (aboard := craft.mass_kg - craft.dry_mass_kg):
        raise InfeasibleError(
            f"The move needs {needed:.4g} kg of propellant, and spacecraft.dry_mass_kg leaves "
            f"{aboard:.4g} kg. {_slow_down(request)}, or carry more.",
            field="spacecraft.dry_mass_kg",
            propellant_kg=needed,
            available_propellant_kg=aboard,
        )
    return needed


def _node_shift(request: RephasingRequest, units: Units, body: Body) -> NodeShift | None:
    """Under J2 the node's rate goes as a^−7/2 and the mean motion as a^−3/2, so the node shifts
    in proportion to the phase gained, however long the move takes."""
    if request.orbit.inclination_deg is None:
        return None
    inclination = math.radians(request.orbit.inclination_deg)
    oblateness = body.j2 * (body.radius_km / units.length_km) ** 2
    angle_deg = -3.5 * oblateness * math.cos(inclination) * request.phase_deg
    half_plane_change = math.sin(inclination) * math.sin(0.5 * math.radians(angle_deg))
    return NodeShift(angle_deg + 0.0, 2.0 * units.speed_m_s * abs(half_plane_change))


def _warnings(
    request: RephasingRequest,
    body: Body | None,
    lowest_altitude_km: float | None,
    delta_v_m_s: float,
    node: NodeShift | None,
) -> Iterator[PlanWarning]:
    phase = request.phase_deg
    if abs(phase) > 180.0:
        yield PlanWarning(
            code="long_way_round",
            message=f"phase_deg {phase:g} goes the long way round: the other way is shorter, and "
            f"{phase - math.copysign(360.0, phase):g} reaches the same slot.",
        )
    if body is None or lowest_altitude_km is None or phase == 0.0:
        return
    floor_km = request.altitude_floor_km
    if floor_km is None:
        floor_km = body.altitude_floor_km
    if lowest_altitude_km < floor_km:
        yield PlanWarning(
            code="low_altitude",
            message=f"The lowest altitude is {lowest_altitude_km:.1f} km, under the floor of "
            f"{floor_km:g} km (altitude_floor_km). A slower move ahead descends less, and a move "
            "behind climbs.",
        )
    if lowest_altitude_km < body.drag_altitude_km:
        yield PlanWarning(
            code="drag",
            message=f"The lowest altitude is {lowest_altitude_km:.1f} km. Below about "
            f"{body.drag_altitude_km:g} km drag, which is not modelled, changes the time and the "
            "ΔV: check the move against an atmosphere model.",
        )
    if node is not None and node.correction_m_s > delta_v_m_s:
        yield PlanWarning(
            code="node_shift",
            message=f"J2 shifts the node by {node.angle_deg:.3g}° during the move. Undoing that "
            f"takes {node.correction_m_s:.3g} m/s, more than the move's own {delta_v_m_s:.3g} m/s.",
        )


def _slow_down(request: RephasingRequest) -> str:
    if request.limit_field is None:
        return "Slow it down with a time_of_flight_days"
    verb = "Raise" if request.delta_v_budget_m_s is None else "Lower"
    return f"{verb} {request.limit_field}"
