"""The work behind `trade_flight`. Needs Numba."""

import cmath
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message, least_time
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.propulsion import burnt_kg, empties_tank, tank_error
from rephase.planning.common.units import SECONDS_PER_DAY, full_acceleration_m_s2, in_seconds
from rephase.planning.flight import accuracy, estimation, refusals, timing
from rephase.planning.flight.mission import Mission
from rephase.planning.flight_trade.models import (
    FlightThrustPoint,
    FlightTrade,
    FlightTradePoint,
    FlightTradeRequest,
)
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.slots import Aim
from rephase.solvers.mean import phase
from rephase.solvers.mean.curve import Curve, TargetDecayedError
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.legs import Table, free_node

_DEFAULT_SPAN = 4.0

_FIRST_DELAY = 1.03
"""Times the estimate's least time. Any sooner, the search for burns is slow and may fail."""

_TRIALS_PER_POINT = 4
"""If the curve has gaps, its points are chosen from so many more times."""

_SAME_SIZE, _SAME_PLANE, _CIRCULAR = 2e-3, math.radians(0.5), 0.01
"""Orbits this alike are one circle: a share of the radius, an angle, and an eccentricity."""


def solve(
    request: FlightTradeRequest, atlas: Atlas | None, solver_budget: SolverBudget
) -> FlightTrade:
    """See `trade_flight`."""
    mission = Mission.of(request.flight(), None, solver_budget)
    request = request.model_copy(update={"spacecraft": mission.request.spacecraft})
    solver_budget.announce("Pricing the times")
    with estimation.as_refusals(mission.request):
        return _trade(request, mission, atlas)


def _trade(request: FlightTradeRequest, mission: Mission, atlas: Atlas | None) -> FlightTrade:
    end_s = in_seconds(request.max_time_of_flight_s, request.max_time_of_flight_days)
    asked = mission.curve(max(end_s or 0.0, refusals.LONGEST_S))
    freed = asked.edited(free_node) if mission.aim.freedom.node < math.inf else None
    first_s = _first_time(asked)
    leading, start_s = asked, first_s
    if freed is not None and (first_s is None or first_s > (end_s or math.inf)):
        leading, start_s = freed, _first_time(freed)
    if start_s is None:
        timing.least_time(mission, asked)  # It raises, and names what binds.
    assert start_s is not None
    times_s = _times_s(request, leading, start_s, end_s)

    own = _costs(asked, times_s, first_s)
    found = [own, _costs(freed, times_s, start_s) if freed else {}]
    points, node_free = (_points(request, each) for each in found)
    if not points and not node_free:
        least_m_s = min(cost for each in found for cost in each.values())
        needed_kg = burnt_kg(request.spacecraft, least_m_s)
        raise tank_error(request.spacecraft, needed_kg, "Allow more time")
    phase_deg = _phase_along_orbit_deg(mission.aim, asked.leg_for(times_s[0]))
    radius_km = mission.origin.elements.semi_major_axis
    ideal = _ideal_costs(request, radius_km, phase_deg, times_s, atlas) if phase_deg else {}
    rough = {
        each.code: each
        for time_s in own
        for each in accuracy.warnings(asked.leg_for(time_s), mission.rules, asked.at(time_s))
    }
    return FlightTrade(
        points=points,
        node_free=node_free,
        ideal=_points(request, ideal),
        by_thrust=list(_by_thrust(request, asked, times_s)),
        warnings=[
            *mission.warnings(times_s[-1], flown=False),
            *_left_out(points, first_s, times_s),
            *rough.values(),
        ],
    )


def _first_time(curve: Curve) -> float | None:
    """None if no time works."""
    try:
        least_s = curve.least_time()
    except TargetDecayedError:
        return None
    if least_s is None:
        return None
    later_s = min(float(math.ceil(_FIRST_DELAY * least_s)), curve.longest)
    return later_s if curve.has_flight(later_s) else least_s


def _times_s(
    request: FlightTradeRequest, curve: Curve, start_s: float, end_s: float | None
) -> list[float]:
    """Whole seconds in geometric steps, over the times at which the curve has a flight."""
    if end_s is None:
        end_s = min(_DEFAULT_SPAN * start_s, curve.longest)
    if end_s < start_s:
        field = f"max_time_of_flight_{'s' if request.max_time_of_flight_s else 'days'}"
        raise InfeasibleError(
            Message(
                "`{field}` ends the curve before it starts, which is at {first}.",
                "Allow more.",
                field=field,
                first=least_time(start_s),
            ),
            field=field,
            min_time_of_flight_s=start_s,
        )
    for count in (request.points, _TRIALS_PER_POINT * request.points):
        inner = np.geomspace(start_s, end_s, count)[1:-1].round().clip(start_s, end_s).tolist()
        trials_s = sorted({start_s, *inner, end_s})
        times_s = [time_s for time_s in trials_s if curve.has_flight(time_s)]
        if times_s == trials_s:
            break
    chosen = np.linspace(0, len(times_s) - 1, min(request.points, len(times_s))).round()
    return [times_s[int(index)] for index in chosen]


def _costs(curve: Curve, times_s: list[float], first_s: float | None) -> dict[float, float]:
    """In m/s, at those of the times from `first_s` on at which there is a flight."""
    return {
        time_s: 1e3 * curve.cost(time_s)
        for time_s in times_s
        if first_s is not None and time_s >= first_s and curve.has_flight(time_s)
    }


def _by_thrust(
    request: FlightTradeRequest, curve: Curve, times_s: list[float]
) -> Iterator[FlightThrustPoint]:
    craft = request.spacecraft
    own_m_s2 = full_acceleration_m_s2(craft)
    for size in [*request.thrusts_n, *request.accelerations_m_s2]:
        factor = size / (craft.thrust_n or own_m_s2)
        other = curve.with_thrust(factor)
        if (first_s := _first_time(other)) is None or first_s > times_s[-1]:
            continue
        for point in _points(request, _costs(other, sorted({first_s, *times_s}), first_s)):
            thrust_n = craft.thrust_n and size
            yield FlightThrustPoint(
                **dict(point), thrust_n=thrust_n, acceleration_m_s2=factor * own_m_s2
            )


def _phase_along_orbit_deg(aim: Aim, legs: Table) -> float | None:
    """How far ahead the slot is, or None unless the flight is a move along one circular orbit."""
    (leg,) = legs
    start, slot = (Equinoctial(*leg[role].item()[:4]) for role in ("start", "target"))
    if leg["stands_still"]:  # Its plane and its shape are the start's own, unless they are bounded.
        slot = slot._replace(plane=start.plane if aim.freedom.inclination == math.inf else 0j)
    poles = [cmath.rect(each.inclination, cmath.phase(each.plane)) for each in (start, slot)]
    if (
        aim.freedom.phase
        or abs(slot.semi_major_axis / start.semi_major_axis - 1.0) > _SAME_SIZE
        or abs(poles[0] - poles[1]) > _SAME_PLANE
        or max(abs(start.eccentricity), abs(slot.eccentricity)) > _CIRCULAR
    ):
        return None
    return math.degrees(phase.to_gain(-phase.lead(start, slot), aim.offset, leg["direction"]))


def _ideal_costs(
    request: FlightTradeRequest,
    radius_km: float,
    phase_deg: float,
    times_s: list[float],
    atlas: Atlas | None,
) -> dict[float, float]:
    spacecraft = Spacecraft(**request.spacecraft.model_dump(include=set(Spacecraft.model_fields)))
    costs = {}
    for time_s in times_s:
        move = RephasingRequest(
            orbit=Orbit(radius_km=radius_km),
            spacecraft=spacecraft,
            phase_deg=min(max(phase_deg, -360.0), 360.0),
            time_of_flight_s=time_s,
        )
        with suppress(InfeasibleError, OutOfRangeError):
            costs[time_s] = estimate(move, atlas).delta_v_m_s
    return costs


def _points(request: FlightTradeRequest, costs: Mapping[float, float]) -> list[FlightTradePoint]:
    """Those of the costs, in m/s by time, that the tank holds."""
    craft = request.spacecraft
    return [
        FlightTradePoint(time_of_flight_s=time_s, delta_v_m_s=cost, propellant_kg=needed_kg)
        for time_s, cost in costs.items()
        if (needed_kg := burnt_kg(craft, cost)) is None or not empties_tank(craft, needed_kg)
    ]


def _left_out(
    points: list[FlightTradePoint], first_s: float | None, times_s: list[float]
) -> Iterator[PlanWarning]:
    if first_s is None:
        message = "No flight was found that matches the node: ask for a plan to see what binds."
    elif first_s > times_s[-1]:
        message = (
            f"Matching the node takes about {first_s / SECONDS_PER_DAY:.4g} days, which is past "
            "the end of the curves."
        )
    elif missing := sum(time_s >= first_s for time_s in times_s) - len(points):
        message = (
            f"Of the times, {missing} are left out: there is no flight then, or it would empty "
            "the tank."
        )
    else:
        return
    yield PlanWarning(code="points_left_out", message=message)
