"""Flights that cannot be planned, refused in the request's own fields. Needs Numba."""

import math
from collections.abc import Mapping
from decimal import ROUND_UP, Context

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError, OutOfRangeError
from rephase.formats import utc
from rephase.messages import Message, least_time
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FlightTarget
from rephase.solvers.mean.elements import Equinoctial

LONGEST_DAYS = 366.0
LONGEST_S, LONGEST_ESTIMATE_S = LONGEST_DAYS * SECONDS_PER_DAY, 3660.0 * SECONDS_PER_DAY

MAX_RESTING_TILT_DEG = 70.0
"""Beyond it the ground track swings too far for its longitude to be averaged."""

FLOOR_ROUNDING_KM = 0.01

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


def check_can_rest(start: Equinoctial) -> None:
    if (tilt_deg := math.degrees(start.inclination)) > MAX_RESTING_TILT_DEG:
        raise OutOfRangeError(
            Message(
                "`target.longitude_deg` leaves the plane free, and at the start's inclination of "
                "{inclination_deg:.4g}° nothing rests at a longitude",
                "give `target.orbit` instead.",
                inclination_deg=tilt_deg,
            ),
            field="target.longitude_deg",
        )


def check_floor(floor_km: float, perigees_km: Mapping[str, float]) -> None:
    role = min(perigees_km, key=perigees_km.__getitem__)
    if floor_km > perigees_km[role] + FLOOR_ROUNDING_KM:
        raise InfeasibleError(
            Message(
                "`constraints.altitude_floor_km` is {floor_km:g}, and the mean perigee of the "
                "{role} is itself at {lowest_altitude_km:.2f} km, so no time of flight works",
                "lower the floor.",
                floor_km=floor_km,
                role=role,
                lowest_altitude_km=perigees_km[role],
            ),
            field="constraints.altitude_floor_km",
            lowest_altitude_km=perigees_km[role],
        )


def target_decays(request: FlightRequest) -> ImpactError:
    is_by_set = request.target and request.target.passive and request.target.drag_area_m2 is None
    fields = ["target.passive"] if is_by_set else ["target.mass_kg", "target.drag_area_m2"]
    message = Message(
        "The target re-enters before the spacecraft can arrive",
        "{hasten}, or check {fields}.",
        hasten="arrive sooner" if request.objective == "min_propellant" else "give more thrust",
        fields=Message.naming(fields),
    )
    return ImpactError(message, field=fields[-1])


def time_out_of_range(
    request: FlightRequest, shortest_s: float, longest_s: float
) -> OutOfRangeError:
    field = str(request.limit_field)
    unit_s = SECONDS_PER_DAY if field == "time_of_flight_days" else 1.0
    message = Message(
        "`{field}` is outside what can be {done}",
        "allow from one revolution after the start ({min_time_s:.0f} s) to {max_time_days:g} days.",
        field=field,
        done="planned" if longest_s == LONGEST_S else "estimated",
        min_time_s=shortest_s,
        max_time_days=longest_s / SECONDS_PER_DAY,
    )
    return OutOfRangeError(
        message, field=field, valid_min=shortest_s / unit_s, valid_max=longest_s / unit_s
    )


def _free_the_plane(request: FlightRequest, *, would_help: bool) -> Message:
    """A further remedy, unless the plane is free already."""
    target = request.target or FlightTarget()
    is_free = target.longitude_deg is not None or {"inclination", "node"} <= {*target.free}
    return Message(
        ", or add inclination and node to `target.free`" if would_help and not is_free else ""
    )


def too_soon(
    request: FlightRequest,
    rule: str | None,
    epoch: int,
    shortest_s: float,
    plane_binds: bool,
    sooner: tuple[str, float] | None,
) -> InfeasibleError:
    """The deadline could be met without `rule`, if any, or with a free plane if `plane_binds`.

    `sooner` is a rule without which it still could not, and the much shorter time that then works.
    """
    binds = Message("the thrust")
    if rule is not None:
        binds = Message("{what} (`constraints.{rule}`)", what=BINDING_RULES[rule], rule=rule)
    message = Message(
        "`{limit}` is too short, and what binds is {binds}{plane}. The shortest time that works "
        "is {shortest}, arriving at {date}Z.{hindrance}",
        "Allow at least {min_time_of_flight_s!n}, or {relax}{or_free}.",
        limit=request.limit_field,
        binds=binds,
        plane=", which must also match the plane" * plane_binds,
        shortest=least_time(shortest_s),
        date=utc.label(epoch + round(shortest_s * utc.SECOND)),
        hindrance=_hindrance(*sooner) if sooner else "",
        min_time_of_flight_s=shortest_s,
        relax="give more thrust" if rule is None else "relax that constraint",
        or_free=_free_the_plane(request, would_help=plane_binds or rule == "thrust_axes"),
    )
    field = request.limit_field if rule is None else f"constraints.{rule}"
    return InfeasibleError(message, field=field, min_time_of_flight_s=shortest_s)


def _hindrance(rule: str, time_s: float) -> Message:
    return Message(
        " Without {what} (`constraints.{rule}`), about {unhindered_days:.3g} days would be enough.",
        what=BINDING_RULES[rule],
        rule=rule,
        unhindered_days=time_s / SECONDS_PER_DAY,
    )


def no_time_left(
    request: FlightRequest, epoch: int, left_s: float, shortest_s: float
) -> InfeasibleError:
    """The refusal of a replan whose arrival is past, or less than a revolution away."""
    past = Message("{past_s:.0f} s before", past_s=-left_s)
    message = Message(
        "The time of arrival is {when} the new state. The earliest arrival is {date}Z, "
        "{min_time_of_flight_s:.0f} s after that state",
        "give it as `arrive_by`.",
        when=past if left_s < 0.0 else "less than a revolution after",
        date=utc.label(epoch + round(shortest_s * utc.SECOND)),
        min_time_of_flight_s=shortest_s,
    )
    return InfeasibleError(message, field=request.limit_field, min_time_of_flight_s=shortest_s)


def never(
    request: FlightRequest, rule: str | None, longest_s: float, *, drag_binds: bool
) -> InfeasibleError:
    thrust = "acceleration_m_s2" if request.spacecraft.thrust_n is None else "thrust_n"
    if rule is not None:
        field, binds, remedy = (
            f"constraints.{rule}",
            BINDING_RULES[rule],
            "Relax that constraint{or_free}.",
        )
    elif drag_binds:
        field, binds = "spacecraft.drag_area_m2", "drag, which the thrust cannot overcome"
        remedy = "Raise `spacecraft.{thrust}`, or lower the drag area."
    else:
        field, binds = f"spacecraft.{thrust}", "the thrust"
        remedy = "Give more thrust, or free an element of the target."
    message = Message(
        "No flight of up to {longest:g} days reaches the slot, and what binds is {binds} "
        "(`{field}`).",
        remedy,
        longest=longest_s / SECONDS_PER_DAY,
        binds=binds,
        field=field,
        thrust=thrust,
        or_free=_free_the_plane(request, would_help=rule == "thrust_axes"),
    )
    return InfeasibleError(message, field=field)


def over_budget(delta_v_m_s: float, duration_s: float) -> InfeasibleError:
    delta_v_m_s = _rounded_up(delta_v_m_s)
    message = Message(
        "`delta_v_budget_m_s` is too small: the cheapest flight found costs about "
        "{min_delta_v_m_s:.4g} m/s, and takes {duration_days:.4g} days.",
        "Allow {min_delta_v_m_s!n}, or free an element of the target.",
        min_delta_v_m_s=delta_v_m_s,
        duration_days=duration_s / SECONDS_PER_DAY,
    )
    return InfeasibleError(message, field="delta_v_budget_m_s", min_delta_v_m_s=delta_v_m_s)


def already_drifts(drift_deg_day: float) -> InfeasibleError:
    message = Message(
        "`max_drift_deg_day` is too low: the start already drifts at {drift_deg_day:.4g} deg/d "
        "against its slot.",
        "Allow more.",
        drift_deg_day=drift_deg_day,
    )
    return InfeasibleError(message, field="max_drift_deg_day")


def over_drift_limit(drift_deg_day: float, duration_s: float) -> InfeasibleError:
    drift_deg_day = _rounded_up(drift_deg_day)
    message = Message(
        "`max_drift_deg_day` is too low: the slowest flight found drifts at about "
        "{min_drift_deg_day:.4g} deg/d, and takes {duration_days:.4g} days.",
        "Allow at least that.",
        min_drift_deg_day=drift_deg_day,
        duration_days=duration_s / SECONDS_PER_DAY,
    )
    return InfeasibleError(message, field="max_drift_deg_day", min_drift_deg_day=drift_deg_day)


def _rounded_up(least: float) -> float:
    """To the digits shown, so that it works when it is typed back."""
    return float(Context(4, ROUND_UP).create_decimal((1.0 + 1e-9) * least))


def unconverged_estimate(request: FlightRequest) -> NotConvergedError:
    field = request.limit_field
    message = Message(
        "The estimate did not converge. That happens where drag magnifies small changes over a "
        "long, low flight, or where the path is far from circular.",
        "Change {limit}, or estimate the move in parts.",
        limit=Message.naming([field]) if field else "the objective to a deadline",
    )
    return NotConvergedError(message)


def unconverged(request: FlightRequest) -> NotConvergedError:
    field = request.limit_field
    message = Message(
        "No burns were found that arrive within 100 m. That happens where drag magnifies small "
        "errors over a long, low flight, or where the burns are too violent for near-circular "
        "orbits.",
        "Change {limit}, or plan the move in parts.",
        limit=Message.naming([field]) if field else "the objective to a deadline",
    )
    return NotConvergedError(message)
