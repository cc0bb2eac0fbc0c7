"""The work behind `replan_flight`. Needs Numba.

A satellite that is on course keeps its burns. Otherwise the least change to them competes with a
new optimum, and the thrust margin is used only if neither arrives.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rephase.errors import ImpactError, NotConvergedError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common import orbit_range
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.given_orbits import OrbitSource, Reading
from rephase.planning.flight import completion, history, inheritance, refusals, solution
from rephase.planning.flight.forces import ForceModel
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.propagator import Propagator
from rephase.planning.flight.replan_request import ReplanRequest
from rephase.planning.flight.report import state_row
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.compilation import without_interpreting
from rephase.solvers.flight import resumption
from rephase.solvers.flight.correction import ThrustShortfallError
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.trial import PROMISED_MISS_KM, Trial

_OF_THE_BURNS = ("margin_used", "sensitive_flight")
"""The warnings that hold for as long as the burns are kept."""

_NOTABLE_MASS = 0.01

_IN_SLOT_DEG = 0.05
"""This near its slot, a satellite is going neither way round."""


@without_interpreting()
def solve(
    request: ReplanRequest, propagator: Propagator | None, solver_budget: SolverBudget
) -> FlightPlan:
    """See `replan_flight`."""
    old, constraints = request.plan, request.constraints or request.plan.constraints
    mission = _mission(request, propagator, solver_budget)
    plan = _plan(request, mission, solver_budget)
    # A window that has passed was meant for the old plan.
    is_inherited = request.constraints is None
    warnings = [
        each
        for each in plan.warnings
        if not (is_inherited and each.code == "no_burn_outside_flight")
    ]
    warnings += _warnings(request, mission.reading, plan)
    changes = {"constraints": constraints, "warnings": warnings}
    if plan.object_name is None:
        changes |= old.model_dump(include={"object_name", "object_id"})
    return plan.model_copy(update=changes)


def _mission(
    request: ReplanRequest, propagator: Propagator | None, solver_budget: SolverBudget
) -> Mission:
    """A file from before the old plan's start is read at that start, unless it has an epoch."""
    old = request.plan
    for role, own, inherited in (
        ("spacecraft", request.spacecraft, old.spacecraft),
        ("target", request.target, old.target),
    ):
        known = {each.field for each in completion.idle_fields(role, inherited)}
        for refusal in completion.idle_fields(role, own or inherited):
            if refusal.field not in known:
                raise refusal
    source = OrbitSource.of(request.start, "start", usual=old.object_id or old.object_name)
    reading, epoch = source.at(), request.start.instant
    if epoch is None:
        reading = source.at(epoch := max(reading.given.epoch, inheritance.start_of(old)))
    constraints = request.constraints or old.constraints
    flight = FlightRequest(
        start=request.start,
        target=request.target or old.target,
        spacecraft=inheritance.spacecraft_at(request, epoch),
        forces=request.forces or old.forces,
        constraints=inheritance.with_rest(constraints, old, epoch),
        samples=request.samples,
    )
    deadline: dict[str, float | str] = {"arrive_by": request.arrive_by or old.arrival_utc}
    if request.time_of_flight_s is not None:
        deadline = {"time_of_flight_s": request.time_of_flight_s}
    # A copy is not validated, so a date that is past can still be answered with the earliest.
    flight = flight.model_copy(update=deadline)
    force_model = ForceModel(epoch, flight.forces, propagator, solver_budget.check)
    return replace(
        # Midway through a transfer, a satellite on course may be far from any circle.
        Mission.starting(flight, reading, force_model, in_range=False),
        earlier_burns=inheritance.recent_burns(constraints, old, epoch),
        inherits_floor=constraints.altitude_floor_km == old.constraints.altitude_floor_km,
    )


def _plan(request: ReplanRequest, mission: Mission, solver_budget: SolverBudget) -> FlightPlan:
    old, planner = request.plan, mission.planner(solver_budget)
    duration = round(mission.request.allowed_time_s(mission.epoch) or 0.0, 6)
    unplannable = orbit_range.fault(mission.reading.given.field, mission.start)
    may_steer = unplannable is None and duration >= mission.shortest_s
    resumed = _resumed(old, mission, planner, duration)
    is_on_course = resumed is not None and _is_on_course(request, mission, resumed)
    is_amended = _is_amended(request, mission.epoch + round(duration * utc.SECOND))
    if resumed is not None and is_on_course and not (may_steer and is_amended):
        plan = solution.plan_of(mission, planner, resumed, may_steer=may_steer)
        lasting = [each for each in old.warnings if each.code in _OF_THE_BURNS]
        return plan.model_copy(update={"warnings": [*plan.warnings, *lasting]})
    if resumed is not None and not is_on_course:
        resumed = _attempted(partial(resumption.mended, planner, resumed))
    if resumed is not None:
        fresh = _attempted(partial(planner.cheapest, duration)) if may_steer else None
        flight = fresh if fresh is not None and fresh.delta_v < resumed.delta_v else resumed
        return solution.plan_of(mission, planner, flight, may_steer=may_steer)
    if unplannable is not None:
        raise unplannable
    if not may_steer:
        undated = dict.fromkeys(["arrive_by", "time_of_flight_s"])
        fastest = solution.solve(_with_margin(mission, 0.0, **undated), solver_budget)
        raise refusals.no_time_left(
            mission.request, mission.epoch, duration, fastest.time_of_flight_s
        )
    return _keeping_margin(mission, duration, solver_budget)


def _resumed(old: FlightPlan, mission: Mission, planner: Planner, duration: float) -> Trial | None:
    """What is left of the old burns, flown from the new state. None if that cannot be done, or
    if they go the other way round than is now asked."""
    burns = inheritance.remaining_burns(old, mission.epoch, duration)
    if burns is None or not 0.0 < duration <= planner.curve.longest:
        return None
    planner.solver_budget.announce("Flying the old burns")
    trial = _attempted(partial(resumption.as_planned, planner, duration, burns))
    if trial is None or (direction := mission.slot.aim.direction) is None:
        return trial
    lead_deg = history.ranges(mission, trial, None).first_phase
    is_contrary = (lead_deg if direction == "ahead" else -lead_deg) > _IN_SLOT_DEG
    return None if is_contrary else trial


def _is_on_course(request: ReplanRequest, mission: Mission, trial: Trial) -> bool:
    old, arrival = request.plan, trial.arrival
    is_allowed = inheritance.obeys(old, request.constraints or old.constraints, mission.epoch)
    if not (is_allowed and trial.clearance >= 0.0 and arrival.gap(trial.seen) < PROMISED_MISS_KM):
        return False
    if trial.gap < PROMISED_MISS_KM or old.miss_a_day_later is not None:
        return trial.gap < PROMISED_MISS_KM
    # A plan that made no promise for the day after is on course if it ends as it was meant to.
    meant = state_row(old.final_state)
    if not np.allclose(trial.final_state, meant, atol=PROMISED_MISS_KM):
        return False
    ending = arrival.aimed_at(mission.numerical.mean_elements(trial.duration, meant))
    return ending.gap_a_day_later(trial.seen) < PROMISED_MISS_KM


def _is_amended(request: ReplanRequest, arrival: int) -> bool:
    """Whether the problem has changed, so that other burns may now be cheaper."""
    old, parts = request.plan, ("target", "spacecraft", "forces", "constraints")
    is_replaced = any(getattr(request, each) not in (None, getattr(old, each)) for each in parts)
    return is_replaced or abs(arrival - utc.parse(old.arrival_utc)) > utc.SECOND


def _attempted(find: Callable[[], Trial]) -> Trial | None:
    """The flight, or None if there is none. If no other is found either, a refusal says why."""
    try:
        return find()
    except TimeLimitError:
        raise
    except (ThrustShortfallError, NotConvergedError, ImpactError):
        return None


def _keeping_margin(mission: Mission, duration: float, solver_budget: SolverBudget) -> FlightPlan:
    """The plan with all of the thrust margin, or else with half of it, or else with none."""
    margin = mission.request.constraints.thrust_margin
    for kept in (margin, 0.5 * margin) if margin else ():
        eased = _with_margin(mission, kept)
        planner = eased.planner(solver_budget)
        if duration <= planner.curve.longest and (
            flight := _attempted(partial(planner.cheapest, duration))
        ):
            return solution.plan_of(eased, planner, flight)
    return solution.solve(_with_margin(mission, 0.0), solver_budget)


def _with_margin(mission: Mission, margin: float, **changes: None) -> Mission:
    constraints = mission.request.constraints.model_copy(update={"thrust_margin": margin})
    request = mission.request.model_copy(update={"constraints": constraints, **changes})
    return replace(mission, request=request)


def _warnings(request: ReplanRequest, reading: Reading, plan: FlightPlan) -> Iterator[PlanWarning]:
    old, asked = request.plan, (request.constraints or request.plan.constraints).thrust_margin
    if _is_another_object(old, plan):
        message = (
            f"The old plan is for {old.object_name}, and the new state is of {plan.object_name}, "
            "which these burns take to the old plan's slot. Check the file and the satellite."
        )
        yield PlanWarning(code="another_satellite", message=message)
    if (kept := plan.constraints.thrust_margin) < asked:
        message = (
            f"The slot cannot be reached on time with a thrust margin of {asked:.3g}, so these "
            f"burns keep {kept:.3g}. Less is left to catch up with: replan sooner, or arrive later."
        )
        yield PlanWarning(code="margin_used", message=message)
    unseen = inheritance.flown(old, reading.observed, inheritance.start_of(plan))
    if (unseen_s := sum(end - begin for begin, end in unseen) / utc.SECOND) > 0:
        message = (
            f"The new orbit is dated {utc.label(reading.observed)}Z, and is carried to the start "
            f"without the {unseen_s:.0f} s of thrust that the old plan has in between. If that was "
            "flown, give an orbit from after it, or start at the orbit's own date."
        )
        yield PlanWarning(code="burns_not_flown", message=message)
    filed_kg, mass_kg = reading.properties.mass_kg, plan.spacecraft.mass_kg
    if (
        request.mass_kg is None
        and filed_kg
        and mass_kg
        and abs(filed_kg / mass_kg - 1.0) > _NOTABLE_MASS
    ):
        differs = Message(
            "`start.elements` gives a mass of {filed_kg:g} kg, and these burns are for the "
            "{mass_kg:.6g} kg that the old plan leaves.",
            "If the file is right, give it as `mass_kg`.",
            filed_kg=filed_kg,
            mass_kg=mass_kg,
        )
        yield PlanWarning.of("mass_differs", differs)


def _is_another_object(old: FlightPlan, new: FlightPlan) -> bool:
    """Names are spelt in many ways, so the designators decide where both are known."""
    if old.object_id and new.object_id and "UNKNOWN" not in (old.object_id, new.object_id):
        return old.object_id != new.object_id
    names = {(plan.object_name or "UNKNOWN").upper() for plan in (old, new)}
    return len(names - {"UNKNOWN", "UNNAMED"}) > 1
