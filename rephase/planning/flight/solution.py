"""A flight request solved and reported: the work behind `plan_flight`. Needs Numba."""

import math
from dataclasses import replace

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError
from rephase.formats import utc
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.flight import cautions, history, refusals, report, sensitivity
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.mission import EARTH, Mission
from rephase.planning.flight.results import FlightPlan, FlightTrajectory
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.flight.affordable import OverspendError, within_budget
from rephase.solvers.flight.correction import ThrustShortfallError
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import Departure, apsides_of
from rephase.solvers.flight.slots import TargetDecayedError
from rephase.solvers.flight.trial import Trial

_UNVERIFIED_MARGIN = 1.04
"""A refusal proves its shortest time by planning for it, unless that would be slow. The longer a
flight, the less margin its burns need over free steering, and this is several times enough."""


def solve(mission: Mission, solver_budget: SolverBudget) -> FlightPlan:
    """See `plan_flight`."""
    request, planner = mission.request, mission.planner(solver_budget)
    try:
        flight = _optimal_flight(mission, planner)
    except TargetDecayedError:
        raise refusals.target_decays(request) from None
    except OverspendError as error:
        raise refusals.over_budget(1e3 * error.delta_v, error.duration) from None
    except ThrustShortfallError:
        raise _never(mission, planner, request.allowed_time_s(mission.epoch)) from None
    except TimeLimitError:
        raise
    except (NotConvergedError, ImpactError) as error:
        raise refusals.unconverged(request) from error
    return plan_of(mission, planner, flight)


def _optimal_flight(mission: Mission, planner: Planner) -> Trial:
    request = mission.request
    if request.delta_v_budget_m_s is not None:
        return within_budget(planner, 1e-3 * request.delta_v_budget_m_s)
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
    except ThrustShortfallError:
        raise _too_soon(mission, planner, duration) from None


def _too_soon(mission: Mission, planner: Planner, duration: float) -> InfeasibleError:
    shortest = planner.least_time(after=1.001 * duration)
    if planner.is_worth_verifying(shortest):
        shortest = planner.fastest(shortest).duration
    else:
        shortest = min(math.ceil(_UNVERIFIED_MARGIN * shortest), planner.longest)
    rule = _binding_rule(mission, planner, duration)
    plane_binds = rule is None and planner.plane_binds(duration)
    return refusals.too_soon(mission.request, rule, mission.epoch, float(shortest), plane_binds)


def plan_of(
    mission: Mission, planner: Planner, flight: Trial, *, may_steer: bool = True
) -> FlightPlan:
    """Unless it `may_steer`, the flight is outside the range in which an optimum can be found."""
    request, epoch, numerical = mission.request, mission.epoch, mission.numerical
    burns = report.flight_burns(epoch, flight.burns, numerical.craft)
    steered_m_s = delta_v_m_s = math.fsum(burn.delta_v_m_s for burn in burns)
    node_free = trajectory = shown = None
    if may_steer:
        # The burns are one way to steer, so the optimum is no dearer, whatever its grid says.
        steered_m_s = min(1e3 * planner.steered_cost(flight), delta_v_m_s)
        node_free = planner.node_free_cost(flight, 1e-3 * steered_m_s)
    if request.samples is not None:
        times = np.linspace(0.0, flight.duration, request.samples)
        states = numerical.fly(0.0, mission.state, times, flight.burns)
        shown = history.flight_history(mission, flight, times)
        trajectory = FlightTrajectory(
            time_s=times.tolist(),
            position_km=states[:, :3].tolist(),
            velocity_km_s=states[:, 3:].tolist(),
        )
    arrival, subject = epoch + round(flight.duration * utc.SECOND), mission.reading.subject
    perigees, apogees = apsides_of(flight.path.continuous_states)
    ranges = history.ranges(mission, flight, shown)
    plan = FlightPlan(
        objective=request.objective,
        object_name=subject.name if subject else None,
        object_id=subject.object_id if subject else None,
        time_of_flight_s=flight.duration,
        arrival_utc=f"{utc.label(arrival)}Z",
        delta_v_m_s=delta_v_m_s,
        steered_delta_v_m_s=steered_m_s,
        node_free_delta_v_m_s=node_free and 1e3 * node_free,
        propellant_kg=propellant_kg(request.spacecraft, delta_v_m_s, "Allow more time"),
        lowest_altitude_km=float(perigees.min()) - EARTH.radius_km,
        highest_altitude_km=float(apogees.max()) - EARTH.radius_km,
        phase_range_deg=ranges.phase,
        longitude_range_deg=ranges.longitude,
        burns=burns,
        miss=sensitivity.miss_of(*flight.arrival.miss(flight.seen)),
        miss_a_day_later=sensitivity.miss_of(
            *flight.arrival.miss(flight.arrival.drifted(flight.seen))
        ),
        miss_with_more_drag=sensitivity.with_more_drag(mission, flight),
        miss_with_less_thrust=sensitivity.with_less_thrust(mission, flight),
        initial_state=report.state_vector(epoch, mission.state),
        final_state=report.state_vector(arrival, flight.final_state),
        target=mission.resolved_target(flight.duration),
        spacecraft=request.spacecraft,
        forces=request.forces,
        constraints=request.constraints,
        warnings=mission.warnings(flight.duration),
        trajectory=trajectory,
        history=shown,
    )
    warnings = [*plan.warnings, *cautions.plan_warnings(mission, flight, plan, ranges)]
    return plan.model_copy(update={"warnings": warnings})


def _never(mission: Mission, planner: Planner, duration: float | None) -> InfeasibleError:
    """The refusal when no time works. `duration` is the deadline, if there was one."""

    def without_drag(time: float) -> Departure:
        departure = planner.unruled().departure_for(time)
        return replace(departure, model=departure.model._replace(drag_m2_kg=0.0))

    rule = None if duration is None else _binding_rule(mission, planner, duration)
    rule = rule or _binding_rule(mission, planner, planner.longest, coarsely=True)
    drag_binds = mission.numerical.craft.drag_m2_kg > 0.0
    drag_binds = drag_binds and replace(planner, departure_for=without_drag).has_burns(
        planner.longest
    )
    return refusals.never(mission.request, rule, drag_binds=drag_binds)


def _binding_rule(
    mission: Mission, planner: Planner, duration: float, *, coarsely: bool = False
) -> str | None:
    """A constraint without which a flight of this duration would exist.

    If none is enough alone, they are lifted one after another, and it is the one that decides.
    """
    request, defaults = mission.request, FlightConstraints()
    given = [
        rule
        for rule in refusals.BINDING_RULES
        if getattr(request.constraints, rule) != getattr(defaults, rule)
    ]

    def suffices(lifted: list[str]) -> bool:
        constraints = request.constraints.model_copy(
            update={rule: getattr(defaults, rule) for rule in lifted}
        )
        relaxed = replace(mission, request=request.model_copy(update={"constraints": constraints}))

        def departure_for(time: float) -> Departure:
            departure = relaxed.departure(time)
            return replace(departure, floor=None) if "altitude_floor_km" in lifted else departure

        trial = replace(planner, departure_for=departure_for)
        try:
            return trial.coarse(duration).is_feasible if coarsely else trial.has_burns(duration)
        except TargetDecayedError:
            return False

    rules = list(dict.fromkeys([*given, "altitude_floor_km"]))  # There is always a floor.
    if not suffices(rules):
        return None
    if suffices([]):  # The mean model can just do it, but the correction needs more room.
        is_ruled = planner.departure_for(duration).rules.limits_timing
        return next((rule for rule in given if rule != "thrust_axes"), None) if is_ruled else None
    trials = [[rule] for rule in rules] + [rules[:count] for count in range(2, len(rules) + 1)]
    return next(lifted[-1] for lifted in trials if suffices(lifted))
