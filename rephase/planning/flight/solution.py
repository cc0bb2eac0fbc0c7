"""A flight request solved and reported: the work behind `plan_flight`. Needs Numba."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError
from rephase.formats import utc
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.flight import refusals, report
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.results import FlightPlan, FlightTrajectory, Miss
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.flight.correction import CorrectedFlight, OverloadError
from rephase.solvers.flight.objectives import OverspendError, Planner
from rephase.solvers.flight.path import Departure
from rephase.solvers.flight.slots import TargetDecayedError

_MOST_VERIFIED_REVOLUTIONS = 700
_UNVERIFIED_MARGIN = 1.04
"""A refusal proves its shortest time by planning for it, unless that would be slow. The longer a
flight, the less margin its burns need over free steering, and this is several times enough."""

_RELAXATIONS: dict[str, Callable[[Departure], Departure]] = {
    "altitude_floor_km": lambda departure: replace(departure, floor=None),
    "no_burn": lambda departure: replace(departure, no_burn=np.zeros((0, 2))),
    "thrust_in_eclipse": lambda departure: replace(departure, sunlit_only=False),
}


def solve(mission: Mission, solver_budget: SolverBudget) -> FlightPlan:
    """See `plan_flight`."""
    request, planner = mission.request, mission.planner(solver_budget)
    try:
        flight = _optimal_flight(mission, planner)
    except TargetDecayedError:
        raise refusals.target_decays(request) from None
    except OverspendError as error:
        raise refusals.over_budget(1e3 * error.delta_v, error.duration) from None
    except OverloadError:
        raise _never(mission, planner) from None
    except TimeLimitError:
        raise
    except (NotConvergedError, ImpactError) as error:
        raise refusals.unconverged(request) from error
    return _plan(mission, planner, flight)


def _optimal_flight(mission: Mission, planner: Planner) -> CorrectedFlight:
    request = mission.request
    if request.delta_v_budget_m_s is not None:
        return planner.within_budget(1e-3 * request.delta_v_budget_m_s)
    duration = request.allowed_time_s(mission.epoch)
    if duration is None:
        return planner.fastest(planner.least_time())
    if not 0.0 < duration <= planner.longest:
        raise refusals.time_out_of_range(request, planner.shortest)
    # A time in days or as a date is the same time to the microsecond, and so gives the same plan.
    duration = round(duration, 6)
    if duration < mission.shortest_s:
        raise refusals.time_out_of_range(request, planner.shortest)
    try:
        return planner.cheapest(duration)
    except OverloadError:
        raise _too_soon(mission, planner, duration) from None


def _too_soon(mission: Mission, planner: Planner, duration: float) -> InfeasibleError:
    shortest = planner.least_time(after=1.001 * duration)
    if shortest > _MOST_VERIFIED_REVOLUTIONS * mission.start.period:
        shortest = min(math.ceil(_UNVERIFIED_MARGIN * shortest), planner.longest)
    else:
        shortest = planner.fastest(shortest).duration
    rule = _binding_rule(mission, planner, duration)
    return refusals.too_soon(mission.request, rule, mission.epoch, float(shortest))


def _never(mission: Mission, planner: Planner) -> InfeasibleError:
    def without_drag(departure: Departure) -> Departure:
        return replace(departure, model=departure.model._replace(drag_m2_kg=0.0))

    drag_binds = mission.numerical.craft.drag_m2_kg > 0.0 and _suffices(
        planner, without_drag, planner.longest
    )
    rule = _binding_rule(mission, planner, planner.longest)
    return refusals.never(mission.request, rule, drag_binds=drag_binds)


def _binding_rule(mission: Mission, planner: Planner, duration: float) -> str | None:
    """A constraint without which a flight of this duration would exist."""
    constraints = mission.request.constraints
    in_force = {
        "altitude_floor_km": True,
        "no_burn": bool(constraints.no_burn),
        "thrust_in_eclipse": not constraints.thrust_in_eclipse,
    }
    if _suffices(planner, lambda departure: departure, duration):
        return None  # Free steering could do it, but burns need a little more thrust.
    return next(
        (
            rule
            for rule, relax in _RELAXATIONS.items()
            if in_force[rule] and _suffices(planner, relax, duration)
        ),
        None,
    )


def _suffices(planner: Planner, relax: Callable[[Departure], Departure], duration: float) -> bool:
    relaxed = replace(planner, departure_for=lambda time: relax(planner.departure_for(time)))
    try:
        return relaxed.coarse(duration).is_feasible
    except TargetDecayedError:
        return False


def _plan(mission: Mission, planner: Planner, flight: CorrectedFlight) -> FlightPlan:
    request, epoch, numerical = mission.request, mission.epoch, mission.numerical
    burns = report.flight_burns(epoch, flight.burns, numerical.craft)
    delta_v_m_s = math.fsum(burn.delta_v_m_s for burn in burns)
    arrival = epoch + round(flight.duration * utc.SECOND)
    lowest_km, highest_km = report.altitude_range_km(flight)
    node_free = planner.node_free_cost(flight)
    node_free_m_s = None if node_free is None else 1e3 * node_free
    trajectory = None
    if request.samples is not None:
        times = np.linspace(0.0, flight.duration, request.samples)
        states = numerical.fly(0.0, mission.state, times, flight.burns)
        trajectory = FlightTrajectory(
            time_s=times.tolist(),
            position_km=states[:, :3].tolist(),
            velocity_km_s=states[:, 3:].tolist(),
        )
    density = flight.schedule.path.mean_density()
    return FlightPlan(
        objective=request.objective,
        time_of_flight_s=flight.duration,
        arrival_utc=f"{utc.label(arrival)}Z",
        delta_v_m_s=delta_v_m_s,
        # The burns are one way to steer, so the optimum is no dearer, whatever its grid says.
        steered_delta_v_m_s=min(1e3 * flight.steered.delta_v, delta_v_m_s),
        node_free_delta_v_m_s=node_free_m_s,
        propellant_kg=propellant_kg(request.spacecraft, delta_v_m_s, "Allow more time"),
        lowest_altitude_km=lowest_km,
        highest_altitude_km=highest_km,
        burns=burns,
        miss=Miss(position_km=flight.miss[0], velocity_m_s=1e3 * flight.miss[1]),
        initial_state=report.state_vector(epoch, mission.state),
        final_state=report.state_vector(arrival, flight.final_state),
        target=report.resolved_target(request, mission.slot, epoch, flight.duration),
        warnings=[
            *mission.warnings,
            *report.plan_warnings(request, flight, density, node_free_m_s),
        ],
        trajectory=trajectory,
    )
