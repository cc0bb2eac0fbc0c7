"""The fastest flight whose drift stays within a limit. Needs Numba."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rephase.errors import InfeasibleError
from rephase.messages import Message
from rephase.planning.common.drift_limit import DriftTrial, fastest_within
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import solution
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.report import burn_rows
from rephase.planning.flight.results import FlightPlan
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, flight_budget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.elements import osculating
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S
from rephase.solvers.flight.slots import OrbitSlot

_TOLERANCE = 5e-3
"""Of the limit. Each further digit would cost another plan."""

_EVEN_TIMES = 17
"""Besides the ends of the burns, for a drift that peaks in a long coast."""


def plan_within_drift(
    request: FlightRequest,
    max_drift_deg_day: float,
    *,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> DriftTrial[FlightPlan]:
    """Of the cheapest plans for each deadline, the earliest that drifts no faster than the limit.

    `request` has no limit of its own. The time limit is for the whole search.
    """
    solver_budget = flight_budget(time_limit_s, progress)
    mission = Mission.of(request, None, solver_budget)
    request = mission.request
    (initial,) = np.abs(_drifts_deg_day(mission, np.zeros(1), mission.state[None]))
    if initial > max_drift_deg_day:
        raise InfeasibleError(
            Message(
                "`max_drift_deg_day` is too low: the start already drifts at "
                "{drift_deg_day:.4g} deg/d against its slot.",
                "Allow more.",
                drift_deg_day=initial,
            ),
            field="max_drift_deg_day",
        )
    # The tank need not hold enough for the faster plans on the way.
    unlimited = request.spacecraft.model_copy(update={"dry_mass_kg": None})

    def trial(time_s: float | None) -> DriftTrial[FlightPlan]:
        timed = request.model_copy(update={"time_of_flight_s": time_s, "spacecraft": unlimited})
        plan = solution.solve(replace(mission, request=timed), solver_budget)
        return DriftTrial(plan.time_of_flight_s, _peak_drift_deg_day(mission, plan), plan)

    found = fastest_within(max_drift_deg_day, trial(None), trial, _TOLERANCE)
    propellant_kg(request.spacecraft, found.move.delta_v_m_s, "Lower max_drift_deg_day")
    return found._replace(move=found.move.model_copy(update={"spacecraft": request.spacecraft}))


def _peak_drift_deg_day(mission: Mission, plan: FlightPlan) -> float:
    burns = burn_rows(plan.burns)
    even = np.linspace(0.0, plan.time_of_flight_s, _EVEN_TIMES)
    times = np.unique(np.concatenate([even, burns[:, 0], burns[:, 0] + burns[:, 1]]))
    states = mission.numerical.fly(0.0, mission.state, times, burns)
    return float(np.abs(_drifts_deg_day(mission, times, states)).max())


def _drifts_deg_day(mission: Mission, times: Array, states: Array) -> Array:
    """The mean motion less the slot's, or the longitude that a sidereal day's coast would gain."""
    numerical, slot = mission.numerical, mission.slot
    rates = []
    if isinstance(slot, OrbitSlot):
        places = slot.target_at(float(times[-1])).places(times)
        for time, state, place in zip(times, states, places, strict=True):
            rates.append(
                math.tau / numerical.mean_elements(time, state).period - math.tau / place.period
            )
    else:
        for time, state in zip(times, states, strict=True):
            later = numerical.fly(time, state, np.array([time + SIDEREAL_DAY_S]))[0]
            before, after = osculating(np.array([state, later]))[3]
            rates.append(math.remainder(after - before, math.tau) / SIDEREAL_DAY_S)
    return np.asarray(np.degrees(rates) * SECONDS_PER_DAY)
