"""The pieces of a fleet's work that fly. Each runs alone, with its own time limit. Needs Numba."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rephase.errors import ImpactError, RephaseError
from rephase.formats import utc
from rephase.planning.common.given_orbits import GivenOrbit
from rephase.planning.common.resolver import resolve
from rephase.planning.common.sgp4_model import SetRates
from rephase.planning.fleet_flight import layout
from rephase.planning.fleet_flight.approaches import (
    SAMPLES_PER_REVOLUTION,
    Closest,
    closest_approach,
)
from rephase.planning.fleet_flight.layout import Coast
from rephase.planning.fleet_flight.roster import FlightSettings
from rephase.planning.fleet_flight.stages import attempt
from rephase.planning.flight import FlightBurn, FlightRequest, FlightSpacecraft
from rephase.planning.flight.forces import ForceModel, powered_craft
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.report import burn_rows, state_row, state_vector
from rephase.planning.satellites import Satellite
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.numerical import KEPT, NumericalModel


class FlightInputs(NamedTuple):
    """What it takes to fly a satellite again."""

    member: int
    coast: Coast
    spacecraft: FlightSpacecraft
    burns: Sequence[FlightBurn]


def satellite_coasts(
    satellites: Sequence[Satellite], flight: FlightSettings, time_limit_s: float
) -> list[Coast | RephaseError]:
    numerical = _kept_model(flight, _budget(time_limit_s))
    given = [
        GivenOrbit.of_vector("elements", vector, numerical.epoch, SetRates.of(each))
        for each in satellites
        if (vector := each._state_vector(flight.start_utc))
    ]
    return _coasts(given, numerical, flight.duration_s)


def reference_coast(members: Sequence[Coast], flight: FlightSettings, time_limit_s: float) -> Coast:
    numerical = _kept_model(flight, _budget(time_limit_s))
    median = GivenOrbit(
        "elements", numerical.epoch, layout.median_orbit([c.first for c in members])
    )
    (coast,) = _coasts([median], numerical, flight.duration_s)
    if isinstance(coast, RephaseError):
        raise coast
    return coast


def _coasts(
    given: Sequence[GivenOrbit], numerical: NumericalModel, duration_s: float
) -> list[Coast | RephaseError]:
    orbits = resolve(given, numerical)

    def coast(index: int) -> Coast:
        state, first = orbits.row(index)
        final = numerical.fly(0.0, state, np.array([duration_s]))[0]
        return Coast(
            state_vector(numerical.epoch, state), first, numerical.mean_elements(duration_s, final)
        )

    return [attempt(partial(coast, index)) for index in range(len(given))]


def steered_cost_m_s(request: FlightRequest, time_limit_s: float) -> float:
    """The flight estimate: infinite if the deadline cannot be met."""
    assert request.time_of_flight_s is not None
    curve = Mission.of(request, None, _budget(time_limit_s)).curve()
    return 1e3 * curve.cost(request.time_of_flight_s)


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
    numerical = _kept_model(flight, solver_budget)
    revolutions = flight.duration_s / min(each.coast.first.period for each in paths)
    times = np.linspace(0.0, flight.duration_s, math.ceil(SAMPLES_PER_REVOLUTION * revolutions) + 1)
    flown: dict[int, Array] = {}
    for member, coast, spacecraft, burns in paths:
        start, rows = state_row(coast.state), burn_rows(burns)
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


def _kept_model(flight: FlightSettings, solver_budget: SolverBudget) -> NumericalModel:
    epoch = utc.parse(flight.start_utc)
    return ForceModel(epoch, flight.forces, None, solver_budget.check).numerical(KEPT)


def _budget(time_limit_s: float) -> SolverBudget:
    return SolverBudget(time_limit_s, "A step of the fleet's plan", "Allow more time.")
