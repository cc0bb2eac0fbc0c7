"""The time of flight that a request's limit sets, found on the estimate's curve. Needs Numba.

Where there is none, the refusal says what binds: the move is estimated without each constraint.
"""

import math
from dataclasses import replace

from rephase.errors import InfeasibleError
from rephase.messages import Message
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import refusals
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.models import FlightRequest
from rephase.solvers.mean.curve import Curve, Limit
from rephase.solvers.mean.legs import Table

DEG_DAY = math.degrees(SECONDS_PER_DAY)
"""In one radian a second."""

_NOTABLY_SOONER = 0.9
"""A constraint is named if the least time without it is under this share of that with it."""

_UNMODELLED_KM_S = 1e-4

_NO_CONSTRAINTS = FlightConstraints()


def deadline_s(mission: Mission, curve: Curve) -> float | None:
    """Raises `OutOfRangeError` if it is off the curve."""
    if (duration := mission.request.allowed_time_s(mission.epoch)) is None:
        return None
    # A time in days or as a date is the same time to the microsecond, and so gives the same plan.
    if not (duration <= curve.longest and round(duration, 6) >= mission.shortest_s):
        raise refusals.time_out_of_range(mission.request, curve.shortest, curve.longest)
    return round(duration, 6)


def limit_of(mission: Mission) -> Limit | None:
    """Raises `InfeasibleError` if the start is itself over a limit on drift."""
    request = mission.request
    if request.delta_v_budget_m_s is not None:
        acceleration = mission.numerical.craft.acceleration_km_s2
        two_burns = 2.0 * acceleration * mission.rules.shortest(acceleration)
        return Limit("delta_v", 1e-3 * request.delta_v_budget_m_s, two_burns, _UNMODELLED_KM_S)
    if request.max_drift_deg_day is None:
        return None
    most = request.max_drift_deg_day / DEG_DAY
    if (initial := mission.curve().with_thrust(0.0).at(mission.revolution_s).peak_drift) > most:
        raise refusals.already_drifts(DEG_DAY * initial)
    return Limit("peak_drift", most)


def over_limit(limit: Limit, least: float, duration: float) -> InfeasibleError:
    """The refusal when the `least` of its measure that was found, at this time, is too much."""
    if limit.measure == "delta_v":
        return refusals.over_budget(1e3 * least, duration)
    return refusals.over_drift_limit(DEG_DAY * least, duration)


def thrift(request: FlightRequest) -> Message:
    """What to do if the flight would empty the tank."""
    is_by_drift = request.max_drift_deg_day is not None
    return Message("Lower `max_drift_deg_day`" if is_by_drift else "Allow more time")


def first_allowed_time(mission: Mission, curve: Curve) -> float:
    """That of the fastest flight within the request's budget or drift limit, if it has one."""
    limit, first = limit_of(mission), least_time(mission, curve)
    if limit is None:
        return first
    if (found := curve.first_within(limit.measure, limit.most, first)) is not None:
        return found
    found = curve.time_of_least(limit.measure, first)
    if (least := curve.measured(limit.measure, found)) > limit.most:
        raise over_limit(limit, least, found)
    return found


def least_time(mission: Mission, curve: Curve, deadline: float | None = None) -> float:
    """The first time that works, after a `deadline` that does not. Raises if there is none."""
    if (found := curve.least_time(1.001 * (deadline or 0.0))) is None:
        raise never(mission, curve, deadline, curve.longest_ruled_out())
    return found


def too_soon(mission: Mission, curve: Curve, deadline: float, shortest: float) -> InfeasibleError:
    """The refusal of a deadline, given the `shortest` time that works."""

    def free_plane(leg: Table) -> None:
        leg["inclination_freedom"] = leg["node_freedom"] = math.inf

    rule, sooner = _binding_rule(mission, curve, deadline), None
    if rule is None:
        times = {
            each: time
            for each in _given_rules(mission)
            if (time := _without(mission, curve, [each]).least_time(deadline))
        }
        if min(times.values(), default=math.inf) < _NOTABLY_SOONER * shortest:
            sooner = min(times.items(), key=lambda item: item[1])
    plane_binds = rule is None and not curve.has_flight(deadline)
    plane_binds = plane_binds and curve.edited(free_plane).has_flight(deadline)
    return refusals.too_soon(mission.request, rule, mission.epoch, shortest, plane_binds, sooner)


def never(
    mission: Mission, curve: Curve, deadline: float | None, longest: float
) -> InfeasibleError:
    """The refusal when no time up to the `longest` works."""
    rule = None if deadline is None else _binding_rule(mission, curve, deadline)
    rule = rule or _binding_rule(mission, curve, longest)
    drag_binds = mission.numerical.craft.drag_m2_kg > 0.0
    drag_binds = drag_binds and curve.with_drag(0.0).has_flight(longest)
    return refusals.never(mission.request, rule, longest, drag_binds=drag_binds)


def _binding_rule(mission: Mission, curve: Curve, duration: float) -> str | None:
    """A constraint without which a flight of this duration would exist.

    If none is enough alone, they are lifted one after another, and it is the one that decides.
    """
    given = _given_rules(mission)
    if curve.has_flight(duration):  # The estimate can just do it, but the burns need more room.
        timed = (rule for rule in given if rule != "thrust_axes")
        return next(timed, None) if mission.rules.limits_timing else None
    rules = list(dict.fromkeys([*given, "altitude_floor_km"]))  # There is always a floor.
    trials = [[rule] for rule in rules] + [rules[:count] for count in range(2, len(rules) + 1)]
    return next(
        (lifted[-1] for lifted in trials if _without(mission, curve, lifted).has_flight(duration)),
        None,
    )


def _given_rules(mission: Mission) -> list[str]:
    given = mission.request.constraints
    return [
        rule
        for rule in refusals.BINDING_RULES
        if getattr(given, rule) != getattr(_NO_CONSTRAINTS, rule)
    ]


def _without(mission: Mission, curve: Curve, rules: list[str]) -> Curve:
    def remove_floor(leg: Table) -> None:
        leg["floor"] = 0.0

    request = mission.request
    lifted = {rule: getattr(_NO_CONSTRAINTS, rule) for rule in rules}
    constraints = request.constraints.model_copy(update=lifted)
    relaxed = replace(mission, request=request.model_copy(update={"constraints": constraints}))
    curve = relaxed.curve(curve.longest)
    return curve.edited(remove_floor) if "altitude_floor_km" in rules else curve
