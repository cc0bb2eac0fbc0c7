"""A flight request solved and reported: the work behind `plan_flight`. Needs Numba."""

import math

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError
from rephase.formats import utc
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.flight import cautions, drift, history, refusals, report, sensitivity, timing
from rephase.planning.flight.mission import EARTH, Mission
from rephase.planning.flight.results import FlightPlan, FlightTrajectory
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.compilation import without_interpreting
from rephase.solvers.flight.correction import ThrustShortfallError
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import apsides_of
from rephase.solvers.flight.trial import Trial
from rephase.solvers.mean.curve import Limit, TargetDecayedError

_UNVERIFIED_MARGIN = 1.04
"""A refusal proves its remedy by planning for it, unless that would be slow. The longer a
flight, the less margin its burns need over the estimate, and this is enough."""


@without_interpreting()
def solve(mission: Mission, solver_budget: SolverBudget) -> FlightPlan:
    """See `plan_flight`."""
    request, planner = mission.request, mission.planner(solver_budget)
    try:
        flight = _optimal_flight(mission, planner)
    except TargetDecayedError:
        raise refusals.target_decays(request) from None
    except ThrustShortfallError:
        deadline, curve = request.allowed_time_s(mission.epoch), planner.curve
        raise timing.never(mission, curve, deadline, curve.longest) from None
    except TimeLimitError:
        raise
    except (NotConvergedError, ImpactError) as error:
        raise refusals.unconverged(request) from error
    return plan_of(mission, planner, flight)


def _optimal_flight(mission: Mission, planner: Planner) -> Trial:
    if (deadline := timing.deadline_s(mission, planner.curve)) is not None:
        try:
            return planner.cheapest(deadline)
        except ThrustShortfallError:
            raise _too_soon(mission, planner, deadline) from None
    planner.solver_budget.announce("Searching for the shortest time")
    limit, first = timing.limit_of(mission), timing.least_time(mission, planner.curve)
    return planner.fastest(first) if limit is None else _within(mission, planner, limit, first)


def _too_soon(mission: Mission, planner: Planner, deadline: float) -> InfeasibleError:
    planner.solver_budget.announce("Searching for the shortest time")
    shortest = timing.least_time(mission, planner.curve, deadline)
    if planner.is_worth_verifying(shortest):
        shortest = planner.fastest(shortest).duration
    else:
        shortest = min(math.ceil(_UNVERIFIED_MARGIN * shortest), planner.curve.longest)
    return timing.too_soon(mission, planner.curve, deadline, float(shortest))


def _within(mission: Mission, planner: Planner, limit: Limit, first: float) -> Trial:
    """If it is refused, the least that is offered is that of a flight which does not depend on the
    limit. So it gives a plan when it is sent back."""

    def measured(flight: Trial) -> float:
        return flight.delta_v if limit.measure == "delta_v" else drift.peak_drift(mission, flight)

    if (flight := planner.within(limit, measured, first)) is not None:
        return flight
    duration = planner.curve.time_of_least(limit.measure, first, limit.enough)
    offer = _UNVERIFIED_MARGIN * planner.curve.measured(limit.measure, duration) + limit.noise
    if limit.most < offer < math.inf and not planner.is_worth_verifying(duration):
        raise timing.over_limit(limit, offer, duration)
    flight = planner.fastest(duration)
    if (least := measured(flight)) > limit.most:
        raise timing.over_limit(limit, least, flight.duration)
    return flight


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
        propellant_kg=propellant_kg(request.spacecraft, delta_v_m_s, timing.thrift(request)),
        lowest_altitude_km=float(perigees.min()) - EARTH.radius_km,
        highest_altitude_km=float(apogees.max()) - EARTH.radius_km,
        phase_range_deg=ranges.phase,
        longitude_range_deg=ranges.longitude,
        peak_drift_deg_day=request.max_drift_deg_day
        and timing.DEG_DAY * drift.peak_drift(mission, flight),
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
