"""What a replan takes over from its plan, and its use of the margin. Needs Numba."""

from dataclasses import replace

from rephase.errors import ImpactError, InvalidRequestError, NotConvergedError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.flight import refusals, solution
from rephase.planning.flight.constraints import FlightConstraints, NoBurnWindow
from rephase.planning.flight.forces import powered_craft
from rephase.planning.flight.inputs import given_state
from rephase.planning.flight.mission import Mission, burn_rules
from rephase.planning.flight.models import FlightRequest, FlightSpacecraft
from rephase.planning.flight.places import FlightStart
from rephase.planning.flight.propagator import Propagator
from rephase.planning.flight.replan import ReplanRequest
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.flight.correction import ThrustShortfallError


def solve(
    request: ReplanRequest, propagator: Propagator | None, solver_budget: SolverBudget
) -> FlightPlan:
    """See `replan_flight`."""
    old = request.plan
    start, epoch, observed = _dated_start(_naming_the_satellite(request))
    constraints = request.constraints or old.constraints
    undated = FlightRequest(
        start=start,
        target=request.target or old.target,
        spacecraft=_spacecraft_at(request, epoch),
        forces=request.forces or old.forces,
        constraints=_with_rest(constraints, old, epoch),
        samples=request.samples,
    )
    deadline: dict[str, float | str] = {"arrive_by": request.arrive_by or old.arrival_utc}
    if request.time_of_flight_s is not None:
        deadline = {"time_of_flight_s": request.time_of_flight_s}
    # A copy is not validated, so a date that is past can still be answered with the earliest.
    mission = Mission.of(undated.model_copy(update=deadline), propagator, solver_budget)
    mission = replace(mission, earlier_burns=_recent_burns(constraints, old, epoch))
    duration = mission.request.allowed_time_s(epoch)
    assert duration is not None
    if duration < mission.shortest_s:
        fastest = solution.solve(_with_margin(replace(mission, request=undated), 0), solver_budget)
        raise refusals.no_time_left(mission.request, epoch, duration, fastest.time_of_flight_s)

    plan = _keeping_margin(mission, round(duration, 6), solver_budget)
    # A window that has passed was meant for the old plan.
    is_inherited = request.constraints is None
    warnings = [
        each
        for each in plan.warnings
        if not (is_inherited and each.code == "no_burn_outside_flight")
    ]
    if _is_another_object(old, plan):
        message = (
            f"The old plan is for {old.object_name}, and the new state is of {plan.object_name}, "
            "which these burns take to the old plan's slot. Check the file and the satellite."
        )
        warnings.append(PlanWarning(code="another_satellite", message=message))
    if (kept := plan.constraints.thrust_margin) < constraints.thrust_margin:
        message = (
            f"The slot cannot be reached on time with a thrust margin of "
            f"{constraints.thrust_margin:.3g}, so these burns keep {kept:.3g}. Less is left to "
            "catch up with: replan sooner, or arrive later."
        )
        warnings.append(PlanWarning(code="margin_used", message=message))
    if (unseen_s := sum(end - begin for begin, end in _flown(old, observed, epoch))) > 0:
        message = (
            f"The new orbit is dated {utc.label(observed)}Z, and is carried to the start without "
            f"the {unseen_s / utc.SECOND:.0f} s of thrust that the old plan has in between. If "
            "that was flown, give an orbit from after it, or start at the orbit's own date."
        )
        warnings.append(PlanWarning(code="burns_not_flown", message=message))
    changes = {"constraints": constraints, "warnings": warnings}
    if plan.object_name is None:
        changes |= old.model_dump(include={"object_name", "object_id"})
    return plan.model_copy(update=changes)


def _naming_the_satellite(request: ReplanRequest) -> ReplanRequest:
    """In a file of several objects, the old plan's own is meant unless another is named."""
    start, name = request.start, request.plan.object_id or request.plan.object_name
    if start.elements is None or start.satellite is not None or name is None:
        return request
    try:
        given_state(start, None, None)
    except InvalidRequestError as error:
        if error.field == "start.satellite":
            return request.model_copy(
                update={"start": start.model_copy(update={"satellite": name})}
            )
    return request


def _is_another_object(old: FlightPlan, new: FlightPlan) -> bool:
    """Names are spelt in many ways, so the designators decide where both are known."""
    if old.object_id and new.object_id and "UNKNOWN" not in (old.object_id, new.object_id):
        return old.object_id != new.object_id
    names = {(plan.object_name or "UNKNOWN").upper() for plan in (old, new)}
    return len(names - {"UNKNOWN", "UNNAMED"}) > 1


def _keeping_margin(mission: Mission, duration: float, solver_budget: SolverBudget) -> FlightPlan:
    """The plan with all of the thrust margin, or else with half of it, or else with none."""
    margin = mission.request.constraints.thrust_margin
    for kept in (margin, 0.5 * margin) if margin else ():
        trial = _with_margin(mission, kept)
        planner = trial.planner(solver_budget)
        if duration > planner.longest:
            break
        try:
            flight = planner.cheapest(duration)
        except TimeLimitError:
            raise
        except (ThrustShortfallError, NotConvergedError, ImpactError):
            continue
        return solution.plan_of(trial, planner, flight)
    return solution.solve(_with_margin(mission, 0.0), solver_budget)


def _with_margin(mission: Mission, margin: float) -> Mission:
    constraints = mission.request.constraints.model_copy(update={"thrust_margin": margin})
    return replace(mission, request=mission.request.model_copy(update={"constraints": constraints}))


def _dated_start(request: ReplanRequest) -> tuple[FlightStart, int, int]:
    """The start, its instant, and the instant at which its orbit is known.

    A file from before the old plan's start is read at that start, unless it is given an epoch.
    """
    start, epoch = request.start, request.start.instant
    given = given_state(start, None, None)
    if given is not None and given.is_sgp4 and epoch is not None:
        given = given_state(start.model_copy(update={"epoch": None}), None, None)
    observed = epoch if given is None else given.epoch
    assert observed is not None
    if epoch is None and observed < (first := _start_of(request.plan)):
        return start.model_copy(update={"epoch": request.plan.initial_state.epoch}), first, observed
    return start, observed if epoch is None else epoch, observed


def _start_of(plan: FlightPlan) -> int:
    return utc.parse(str(plan.initial_state.epoch))


def _flown(plan: FlightPlan, since: int, until: int) -> list[tuple[float, float]]:
    """The parts of the plan's burns between two instants, as the instants of their ends."""
    origin = _start_of(plan)
    parts = (
        (
            max(origin + burn.start_s * utc.SECOND, since),
            min(origin + (burn.start_s + burn.duration_s) * utc.SECOND, until),
        )
        for burn in plan.burns
    )
    return [(begin, end) for begin, end in parts if begin < end]


def _spacecraft_at(request: ReplanRequest, epoch: int) -> FlightSpacecraft:
    """The spacecraft with the mass, and so the acceleration, that it has at `epoch`."""
    old = request.plan
    spacecraft = request.spacecraft or old.spacecraft
    craft = powered_craft(spacecraft)
    burnt_s = sum(end - begin for begin, end in _flown(old, _start_of(old), epoch)) / utc.SECOND
    share = 1.0 - craft.acceleration_km_s2 * craft.inverse_exhaust_s_km * burnt_s
    mass_kg = request.mass_kg
    if spacecraft.mass_kg is not None:
        mass_kg = mass_kg or share * spacecraft.mass_kg
        share = mass_kg / spacecraft.mass_kg
    if share <= 0.0 or (mass_kg or 0.0) < (spacecraft.dry_mass_kg or 0.0):
        raise InvalidRequestError(
            Message(
                "The mass at the new state is less than the spacecraft's dry mass",
                "give the right `mass_kg`.",
            ),
            field="mass_kg",
        )
    acceleration = spacecraft.acceleration_m_s2
    changes = {"mass_kg": mass_kg, "acceleration_m_s2": acceleration and acceleration / share}
    return spacecraft.model_copy(update=changes)


def _recent_burns(
    constraints: FlightConstraints, old: FlightPlan, epoch: int
) -> tuple[tuple[float, float], ...]:
    """The old thrust that counts towards the duty after `epoch`, in seconds from then.

    Of more than the limit allows, as when that has been tightened, the earliest is left out.
    """
    if (duty := constraints.max_duty) is None:
        return ()
    since = epoch - round(duty.in_any_s * utc.SECOND)
    recent, left_s = [], duty.burn_s
    for begin, end in reversed(_flown(old, since, epoch)):
        end_s, length_s = (end - epoch) / utc.SECOND, min((end - begin) / utc.SECOND, left_s)
        recent.append((end_s - length_s, end_s))
        left_s -= length_s
    return tuple(burn for burn in reversed(recent) if burn[0] < burn[1])


def _with_rest(constraints: FlightConstraints, old: FlightPlan, epoch: int) -> FlightConstraints:
    """The constraints, with no thrust for the shortest coast after the last burn that was flown."""
    rest_s = burn_rules(constraints).min_coast
    flown = _flown(old, _start_of(old), epoch)
    if not flown or (until := round(flown[-1][1] + rest_s * utc.SECOND)) <= epoch:
        return constraints
    rest = NoBurnWindow(start=f"{utc.label(epoch)}Z", end=f"{utc.label(until)}Z")
    return constraints.model_copy(update={"no_burn": [*constraints.no_burn, rest]})
