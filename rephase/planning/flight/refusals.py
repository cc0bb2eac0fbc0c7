"""Flights that cannot be planned, refused in the request's own fields. Needs Numba."""

import math
from collections.abc import Mapping
from decimal import ROUND_UP, Context

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError, OutOfRangeError
from rephase.formats import utc
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.models import FlightRequest
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.elements import Equinoctial, osculating
from rephase.solvers.propagation.gravity import MU_KM3_S2

LONGEST_DAYS = 366.0

_LOWEST_KM, _HIGHEST_KM = 200.0, 37_000.0
_MAX_ECCENTRICITY, _MAX_INCLINATION_DEG = 0.05, 150.0
_LOWEST_PERIGEE_KM = 130.0

_PERIODIC_KM, _PERIODIC_ECCENTRICITY, _PERIODIC_DEG = 15.0, 0.003, 0.05
"""Mean elements may pass the limits by this, so that osculating ones within them always do."""

_MAX_RESTING_TILT_DEG = 70.0
"""Beyond it the ground track swings too far for its longitude to be averaged."""

_FLOOR_ROUNDING_KM = 0.01

_EARTH_RADIUS_KM = BODIES["earth"].radius_km

BINDING_RULES = {
    "thrust_axes": "the limit on the thrust's direction",
    "max_duty": "the limit on duty",
    "min_coast_s": "the shortest coast",
    "max_burn_s": "the longest burn",
    "min_burn_s": "the shortest burn",
    "thrust_margin": "the thrust margin",
    "altitude_floor_km": "the altitude floor",
    "no_burn": "the no-burn windows",
    "thrust_in_eclipse": "the ban on thrust in eclipse",
}


def check_state(field: str, state: Array) -> None:
    """Refuse a state that is too far from any orbit in range to be flown for its mean elements."""
    radius, speed = math.hypot(*state[:3]), math.hypot(*state[3:])
    if speed**2 >= 2.0 * MU_KM3_S2 / radius or not np.cross(state[:3], state[3:]).any():
        raise OutOfRangeError(
            f"{field} is on no closed orbit: its speed is {speed:.6g} km/s at {radius:.6g} km from "
            "the Earth's centre. Check its frame, and that it is in km and km/s.",
            field=field,
        )
    with np.errstate(all="ignore"):
        elements = Equinoctial(*(each.item() for each in osculating(state[None])))
    check_orbit(field, elements, slack=3.0)


def check_orbit(field: str, orbit: Equinoctial, slack: float = 1.0) -> None:
    """Refuse an orbit outside the range, widened by `slack` times the periodic terms."""
    tilt_deg = math.degrees(orbit.inclination) if np.isfinite(orbit.plane) else 180.0
    altitude_km = orbit.semi_major_axis - _EARTH_RADIUS_KM
    for name, unit, value, low, high, periodic in (
        ("inclination", "°", tilt_deg, 0.0, _MAX_INCLINATION_DEG, _PERIODIC_DEG),
        (
            "eccentricity",
            "",
            abs(orbit.eccentricity),
            0.0,
            _MAX_ECCENTRICITY,
            _PERIODIC_ECCENTRICITY,
        ),
        ("altitude", " km", altitude_km, _LOWEST_KM, _HIGHEST_KM, _PERIODIC_KM),
    ):
        if not low - slack * periodic <= value <= high + slack * periodic:
            raise OutOfRangeError(
                f"The {name} of {field} is {value:.5g}{unit}. Flight plans are for near-circular "
                f"Earth orbits: give one whose {name} is from {low:g} to {high:g}{unit}.",
                field=field,
                valid_min=low,
                valid_max=high,
            )
    if (perigee_km := orbit.perigee_radius - _EARTH_RADIUS_KM) < _LOWEST_PERIGEE_KM - slack * 5.0:
        raise OutOfRangeError(
            f"The perigee of {field} is at {perigee_km:.4g} km, where no orbit lasts: give one "
            f"whose perigee is above {_LOWEST_PERIGEE_KM:g} km.",
            field=field,
            valid_min=_LOWEST_PERIGEE_KM,
        )


def check_age(field: str, time_s: float) -> None:
    if abs(time_s) > 2.0 * LONGEST_DAYS * SECONDS_PER_DAY:
        raise OutOfRangeError(
            f"{field} is dated {abs(time_s) / SECONDS_PER_DAY:.0f} days from the start, too far to "
            "propagate: give an orbit from within two years of it.",
            field=field,
        )


def check_can_rest(start: Equinoctial) -> None:
    if (tilt_deg := math.degrees(start.inclination)) > _MAX_RESTING_TILT_DEG:
        raise OutOfRangeError(
            f"target.longitude_deg leaves the plane free, and at the start's inclination of "
            f"{tilt_deg:.4g}° nothing rests at a longitude: give target.orbit instead.",
            field="target.longitude_deg",
        )


def check_floor(floor_km: float, perigees_km: Mapping[str, float]) -> None:
    role = min(perigees_km, key=perigees_km.__getitem__)
    if floor_km > perigees_km[role] + _FLOOR_ROUNDING_KM:
        raise InfeasibleError(
            f"constraints.altitude_floor_km is {floor_km:g}, and the mean perigee of the {role} is "
            f"itself at {perigees_km[role]:.2f} km, so no time of flight works: lower the floor.",
            field="constraints.altitude_floor_km",
            lowest_altitude_km=perigees_km[role],
        )


def decayed_at_start(field: str) -> ImpactError:
    return ImpactError(
        f"{field} re-enters between its own date and the start: give a newer orbit, or check the "
        "mass and the drag area.",
        field=field,
    )


def target_decays(request: FlightRequest) -> ImpactError:
    remedy = "arrive sooner" if request.objective == "min_propellant" else "give more thrust"
    return ImpactError(
        f"The target re-enters before the spacecraft can arrive: {remedy}, or check "
        "target.mass_kg and target.drag_area_m2.",
        field="target.drag_area_m2",
    )


def time_out_of_range(request: FlightRequest, shortest_s: float) -> OutOfRangeError:
    field, longest_s = str(request.limit_field), LONGEST_DAYS * SECONDS_PER_DAY
    unit_s = SECONDS_PER_DAY if field == "time_of_flight_days" else 1.0
    return OutOfRangeError(
        f"{field} is outside what can be planned, which is from one revolution after the start "
        f"({shortest_s:.0f} s) to {LONGEST_DAYS:g} days.",
        field=field,
        valid_min=shortest_s / unit_s,
        valid_max=longest_s / unit_s,
    )


def _free_the_plane(request: FlightRequest) -> str:
    """A further remedy, unless the plane is free already."""
    target = request.target
    if target and (target.longitude_deg is not None or {"inclination", "node"} <= {*target.free}):
        return ""
    return ", or add inclination and node to target.free"


def too_soon(
    request: FlightRequest, rule: str | None, epoch: int, shortest_s: float, plane_binds: bool
) -> InfeasibleError:
    """The deadline could be met without `rule`, if any, or with a free plane if `plane_binds`."""
    cause = "the thrust" if rule is None else f"{BINDING_RULES[rule]} (constraints.{rule})"
    relax = "give more thrust" if rule is None else "relax that constraint"
    relax += _free_the_plane(request) * (plane_binds or rule == "thrust_axes")
    cause += ", which must also match the plane" * plane_binds
    date = utc.label(epoch + round(shortest_s * utc.SECOND))
    return InfeasibleError(
        f"{request.limit_field} is too short, and what binds is {cause}. The shortest time that "
        f"works is {shortest_s:.0f} s ({shortest_s / SECONDS_PER_DAY:.5g} days), arriving at "
        f"{date}Z. Allow at least min_time_of_flight_s, or {relax}.",
        field=request.limit_field if rule is None else f"constraints.{rule}",
        min_time_of_flight_s=shortest_s,
    )


def no_time_left(
    request: FlightRequest, epoch: int, left_s: float, shortest_s: float
) -> InfeasibleError:
    """The refusal of a replan whose arrival is past, or less than a revolution away."""
    when = f"{-left_s:.0f} s before" if left_s < 0.0 else "less than a revolution after"
    date = utc.label(epoch + round(shortest_s * utc.SECOND))
    return InfeasibleError(
        f"The time of arrival is {when} the new state. The earliest arrival is {date}Z, "
        f"{shortest_s:.0f} s after that state: give it as arrive_by.",
        field=request.limit_field,
        min_time_of_flight_s=shortest_s,
    )


def never(request: FlightRequest, rule: str | None, *, drag_binds: bool) -> InfeasibleError:
    thrust = "acceleration_m_s2" if request.spacecraft.thrust_n is None else "thrust_n"
    if rule is not None:
        field, cause, remedy = f"constraints.{rule}", BINDING_RULES[rule], "Relax that constraint"
        remedy += _free_the_plane(request) * (rule == "thrust_axes")
    elif drag_binds:
        field, cause = "spacecraft.drag_area_m2", "drag, which the thrust cannot overcome"
        remedy = f"Raise spacecraft.{thrust}, or lower the drag area"
    else:
        field, cause = f"spacecraft.{thrust}", "the thrust"
        remedy = "Give more thrust, or free an element of the target"
    return InfeasibleError(
        f"No flight of up to {LONGEST_DAYS:g} days reaches the slot, and what binds is {cause} "
        f"({field}). {remedy}.",
        field=field,
    )


def over_budget(delta_v_m_s: float, duration_s: float) -> InfeasibleError:
    # It is rounded up to the digits shown, so that it works when it is typed back.
    delta_v_m_s = float(Context(4, ROUND_UP).create_decimal((1.0 + 1e-9) * delta_v_m_s))
    return InfeasibleError(
        f"delta_v_budget_m_s is too small: the cheapest flight found costs about "
        f"{delta_v_m_s:.4g} m/s, and takes {duration_s / SECONDS_PER_DAY:.4g} days. Allow "
        "min_delta_v_m_s, or free an element of the target.",
        field="delta_v_budget_m_s",
        min_delta_v_m_s=delta_v_m_s,
    )


def unconverged(request: FlightRequest) -> NotConvergedError:
    return NotConvergedError(
        "No burns were found that arrive within 100 m. That happens where drag magnifies small "
        "errors over a long, low flight, or where the burns are too violent for near-circular "
        f"orbits. Change {request.limit_field or 'the objective to a deadline'}, or plan the "
        "move in parts."
    )
