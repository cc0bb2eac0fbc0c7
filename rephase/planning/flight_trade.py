"""The trade between a flight's real ΔV and its time, with the atlas's ideal curve beside it."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict, Field

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message, least_time
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.propulsion import burnt_kg, empties_tank, tank_error
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.results import Result
from rephase.planning.common.rules import CheckedModel, Violation
from rephase.planning.common.units import SECONDS_PER_DAY, in_seconds
from rephase.planning.flight import (
    FlightConstraints,
    FlightForces,
    FlightRequest,
    FlightStart,
    FlightTarget,
)
from rephase.planning.flight.models import StartingSpacecraft
from rephase.planning.flight.places import lone_satellite
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, flight_budget
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import RephasingRequest

_LONGEST_DAYS = 366
_DEFAULT_SPAN = 4.0
_EXAMPLES: list[Any] = [
    {
        "start": {"longitude_deg": -101, "epoch": "2025-03-10T00:00:00Z"},
        "target": {"longitude_deg": -111},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40},
        "max_time_of_flight_days": 14,
        "points": 4,
    }
]


class FlightTradeRequest(CheckedModel):
    """A flight with no deadline or budget."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    start: FlightStart = Field(description="Where and when the flight starts.")
    target: FlightTarget | None = Field(
        default=None, description="The slot to end in. By default, the start's own."
    )
    spacecraft: StartingSpacecraft
    forces: FlightForces = Field(default=FlightForces(), description="The force model.")
    constraints: FlightConstraints = Field(
        default=FlightConstraints(), description="Limits on the burns and on the path."
    )
    max_time_of_flight_s: float | None = Field(
        default=None,
        ge=1,
        le=_LONGEST_DAYS * SECONDS_PER_DAY,
        description="Where the curves end. By default at four times the first time of `points`.",
    )
    max_time_of_flight_days: float | None = Field(
        default=None, gt=0, le=_LONGEST_DAYS, description="The same end, in days of 86400 s."
    )
    points: int = Field(default=10, ge=2, le=200, description="Times on the longest curve.")

    def flight(
        self, time_of_flight_s: float | None = None, *, node_free: bool = False
    ) -> FlightRequest:
        """The request that plans one point of `points`, or of `node_free`."""
        target = self.target or FlightTarget()
        if node_free and "node" not in target.free:
            box = target.tolerances and target.tolerances.model_copy(update={"node_deg": None})
            changes = {"free": [*target.free, "node"], "tolerances": box, "node_offset_deg": None}
            target = target.model_copy(update=changes)
        return FlightRequest(
            start=self.start,
            target=target,
            spacecraft=self.spacecraft,
            forces=self.forces,
            constraints=self.constraints,
            time_of_flight_s=time_of_flight_s,
        )

    def _violations(self) -> Iterator[Violation]:
        if self.max_time_of_flight_s is not None and self.max_time_of_flight_days is not None:
            yield Violation(
                "`max_time_of_flight_s` and `max_time_of_flight_days` both end the curve",
                "give one.",
            )
        yield from lone_satellite(self.start, self.target)


class FlightTradePoint(Model):
    """The cost of arriving at one time."""

    time_of_flight_s: float = Field(description="Duration of the flight.")
    delta_v_m_s: float = Field(description="The least ΔV that arrives at this time.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")


class FlightTrade(Result):
    """What each time of flight costs. The curves share their times, as far as each reaches."""

    _FIGURE: ClassVar[str] = "flight_trade"
    _TABLES: ClassVar[tuple[str, ...]] = ("points", "node_free", "ideal")

    points: list[FlightTradePoint] = Field(description="The flight as it was asked for.")
    node_free: list[FlightTradePoint] = Field(
        description="The same with the node free. Empty if the request already frees it."
    )
    ideal: list[FlightTradePoint] = Field(
        description="The atlas's estimate, about a point mass and with no constraints. Empty "
        "unless the flight is a move along one circular orbit."
    )
    warnings: list[PlanWarning] = Field(description="What was left off the curves, and why.")


def trade_flight(
    request: FlightTradeRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FlightTrade:
    """Real ΔV against time of flight, with the node matched and free, beside the ideal curve.

    Times with no flight, or with one that empties the tank, are left out. If that leaves no real
    point, it raises as `plan_flight` does, whose keywords it shares.
    """
    from rephase.planning.flight import costs, solution
    from rephase.planning.flight.mission import Mission

    request = as_request(FlightTradeRequest, request)

    solver_budget = flight_budget(time_limit_s, progress)
    mission = Mission.of(request.flight(), None, solver_budget)
    request = request.model_copy(update={"spacecraft": mission.request.spacecraft})
    curves = [costs.CostCurve(mission, solver_budget)]
    if mission.slot.aim.freedom.node < math.inf:
        freed = Mission.of(request.flight(node_free=True), None, solver_budget)
        curves.append(costs.CostCurve(freed, solver_budget))
    firsts_s = [curve.first[0] for curve in curves if curve.first]
    if not firsts_s:  # The search for the fastest flight names what binds.
        fastest = solution.solve(mission, solver_budget)
        curves[0].first = fastest.time_of_flight_s, fastest.delta_v_m_s
        firsts_s = [fastest.time_of_flight_s]

    times_s = _times_s(request, firsts_s)
    found = [curve.over(times_s) for curve in curves]
    real = [_points(request, each) for each in found]
    if not any(real):
        least_m_s = min(cost for each in found for cost in each.values())
        needed_kg = burnt_kg(request.spacecraft, least_m_s)
        raise tank_error(request.spacecraft, needed_kg, "Allow more time")
    phase_deg = costs.phase_along_orbit_deg(mission, times_s[0])
    radius_km = mission.start.semi_major_axis
    ideal = _ideal_costs(request, radius_km, phase_deg, times_s, atlas) if phase_deg else {}
    return FlightTrade(
        points=real[0],
        node_free=real[1] if len(real) > 1 else [],
        ideal=_points(request, ideal),
        warnings=[*mission.warnings(times_s[-1]), *_left_out(real[0], curves[0].first, times_s)],
    )


def _times_s(request: FlightTradeRequest, firsts_s: list[float]) -> list[float]:
    """Whole seconds in geometric steps, with each curve's first time in place of the nearest."""
    start_s = min(firsts_s)
    end_s = in_seconds(request.max_time_of_flight_s, request.max_time_of_flight_days)
    if end_s is None:
        end_s = min(_DEFAULT_SPAN * firsts_s[0], _LONGEST_DAYS * SECONDS_PER_DAY)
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
    inner = np.geomspace(start_s, end_s, request.points)[1:-1].round().tolist()
    if inner and start_s < (later_s := max(firsts_s)) < end_s:
        inner.remove(min(inner, key=lambda time_s: abs(time_s - later_s)))
    return sorted(time_s for time_s in {*firsts_s, *inner, end_s} if time_s <= end_s)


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
    points: list[FlightTradePoint], first: tuple[float, float] | None, times_s: list[float]
) -> Iterator[PlanWarning]:
    if first is None:
        message = "No flight was found that matches the node: ask for a plan to see what binds."
    elif first[0] > times_s[-1]:
        message = (
            f"Matching the node takes about {first[0] / SECONDS_PER_DAY:.4g} days, which is past "
            "the end of the curves."
        )
    elif missing := sum(time_s >= first[0] for time_s in times_s) - len(points):
        message = (
            f"Of the times, {missing} are left out: there is no flight then, or it would empty "
            "the tank."
        )
    else:
        return
    yield PlanWarning(code="points_left_out", message=message)
