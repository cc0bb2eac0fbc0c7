"""The pieces of a fleet's work that fly. Each runs alone, with its own time limit. Needs Numba."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rephase.errors import ImpactError
from rephase.planning.fleet_flight import layout, orbits
from rephase.planning.fleet_flight.approaches import (
    SAMPLES_PER_REVOLUTION,
    Closest,
    closest_approach,
)
from rephase.planning.fleet_flight.layout import Coast
from rephase.planning.fleet_flight.roster import FlightSettings
from rephase.planning.flight import FlightBurn, FlightRequest, FlightSpacecraft
from rephase.planning.flight.forces import powered_craft
from rephase.planning.flight.mission import Mission
from rephase.planning.satellites import Satellite
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array


class FlightInputs(NamedTuple):
    """What it takes to fly a satellite again."""

    member: int
    coast: Coast
    spacecraft: FlightSpacecraft
    burns: Sequence[FlightBurn]


def satellite_coast(satellite: Satellite, flight: FlightSettings, time_limit_s: float) -> Coast:
    numerical = orbits.kept_model(flight, _budget(time_limit_s))
    return orbits.coast(numerical, orbits.start_state(satellite, numerical), flight.duration_s)


def reference_coast(members: Sequence[Coast], flight: FlightSettings, time_limit_s: float) -> Coast:
    numerical = orbits.kept_model(flight, _budget(time_limit_s))
    state = numerical.state_with(0.0, layout.median_orbit([each.first for each in members]))
    return orbits.coast(numerical, state, flight.duration_s)


def steered_cost_m_s(request: FlightRequest, time_limit_s: float) -> float:
    """The optimum on the planner's coarse grid: infinite if the deadline cannot be met."""
    assert request.time_of_flight_s is not None
    solver_budget = _budget(time_limit_s)
    planner = Mission.of(request, None, solver_budget).planner(solver_budget)
    outcome = planner.coarse(request.time_of_flight_s)
    return 1e3 * outcome.delta_v if outcome.is_feasible else math.inf


def screen(
    some: Sequence[FlightInputs],
    others: Sequence[FlightInputs],
    flight: FlightSettings,
    time_limit_s: float,
) -> dict[tuple[int, int], Closest]:
    """The closest approaches of `some` to `others` or, with no others, to each other.

    A satellite that re-enters before the deadline is in no pair.
    """
    solver_budget, paths = _budget(time_limit_s), [*some, *others]
    numerical = orbits.kept_model(flight, solver_budget)
    revolutions = flight.duration_s / min(each.coast.first.period for each in paths)
    times = np.linspace(0.0, flight.duration_s, math.ceil(SAMPLES_PER_REVOLUTION * revolutions) + 1)
    flown: dict[int, Array] = {}
    for member, coast, spacecraft, burns in paths:
        start = np.array(coast.state.position_km + coast.state.velocity_km_s)
        rows = np.reshape([[b.start_s, b.duration_s, *b.direction_rtn] for b in burns], (-1, 5))
        try:
            flown[member] = numerical.of(powered_craft(spacecraft)).fly(0.0, start, times, rows)
        except ImpactError:
            continue
    found = {}
    for a, b in itertools.product(some, others) if others else itertools.combinations(some, 2):
        solver_budget.check()
        if a.member in flown and b.member in flown:
            found[a.member, b.member] = closest_approach(times, flown[b.member] - flown[a.member])
    return found


def _budget(time_limit_s: float) -> SolverBudget:
    return SolverBudget(time_limit_s, "A step of the fleet's plan", "Allow more time.")
