"""A real satellite's move, planned as a flight and written out. Needs Numba.

The flight matches what rephasing does, so that its cost stays near the estimate's: the phase, the
semi-major axis and the eccentricity. It leaves the plane free.
"""

from collections.abc import Callable, Iterator

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats import utc
from rephase.formats.angles import short_way_deg
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning, message_of
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.exports import flight_files
from rephase.planning.exports.flown import FlownPath
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    ExportRequest,
    RealMove,
)
from rephase.planning.flight import (
    FlightConstraints,
    FlightPlan,
    FlightRequest,
    FlightSpacecraft,
    FlightStart,
    FlightTarget,
    Tolerances,
    solution,
)
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.refusals import LONGEST_DAYS
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate
from rephase.solvers.budget import SolverBudget

_DIRECTED_DEG = 5.0
"""A smaller move goes the cheaper way. Its sign may differ between SGP4's mean elements and the
planner's, and insisting on it would then add a lap."""

_ALONG_TRACK_DEG = 0.01
"""A flight that ends farther than this from its place beside another satellite is aimed again."""

_NOTABLE_SHARE, _NOTABLE_M_S = 0.05, 0.05
"""A flight earns a warning if its cost is further than both from the estimate's."""

_ALLOWED_FOR = ("goal_drifts", "radius_difference")
"""Warnings of the elements that hold for the estimate, and not for the flight."""

_AREAS = {"no_drag_area": "drag_area_m2", "no_solar_area": "solar_area_m2"}

_REMEDY = "The work grows with the revolutions: plan a shorter move, or allow more time."


def write(
    request: ExportRequest, format: ExportFormat, atlas: Atlas, time_limit_s: float
) -> ExportedFile:
    """See `export`."""
    real = request.real_move
    assert real is not None
    _check_epoch(request, real)
    budget = SolverBudget.validated(time_limit_s, work="The flight plan", remedy=_REMEDY)
    try:
        ideal = estimate(request, atlas)
    except (InfeasibleError, OutOfRangeError):
        ideal = None  # A satellite that already drifts the right way may still arrive.

    flight = _flight_request(request, real)
    plan = _plan(flight, budget, may_be_late=ideal is not None)
    if real.to_state is not None and (aimed := _aimed_along_track(flight, plan, budget)):
        flight, plan = aimed, _plan(aimed, budget, may_be_late=ideal is not None)

    notes = []
    if ideal is not None:
        notes.append(
            f"The two-body estimate for {request.phase_deg:.6g}° is {ideal.delta_v_m_s:.4g} m/s in "
            f"{ideal.time_of_flight_s:.0f} s."
        )
    options = flight_files.FileOptions(
        frame=request.frame or "EME2000",
        oem_version=request.oem_version or "3.0",
        csv_rows=request.samples or DEFAULT_CSV_ROWS,
        object_name=request.object_name,
        object_id=request.object_id,
        target_name="the slot that it left" if real.to_state is None else "the other satellite",
        notes=notes,
    )
    warnings = [*_flight_warnings(request, plan, ideal), *_earlier_warnings(real, ideal)]
    plan = plan.model_copy(update={"warnings": warnings})
    return flight_files.write(FlownPath(plan, budget.check), format, options)


def fly(
    request: ExportRequest, solve: Callable[[FlightRequest], FlightPlan], budget: SolverBudget
) -> FlightPlan:
    """The flight of `write` as a plan, except that a deadline which is too soon is refused."""
    if (real := request.real_move) is None:
        raise InvalidRequestError(
            Message(
                "The request has no real satellite to fly",
                "give a FlightRequest, or a resolved move.",
            ),
            field="real_move",
        )
    _check_epoch(request, real)
    flight = _flight_request(request, real).model_copy(update={"samples": request.samples})
    plan = solve(flight)
    if real.to_state is not None and (aimed := _aimed_along_track(flight, plan, budget)):
        plan = solve(aimed)
    warnings = [*_flight_warnings(request, plan, None), *_earlier_warnings(real, None)]
    return plan.model_copy(update={"warnings": warnings})


def _check_epoch(request: ExportRequest, real: RealMove) -> None:
    assert real.state.epoch is not None
    if request.epoch is not None and utc.parse(request.epoch) != utc.parse(real.state.epoch):
        raise InvalidRequestError(
            Message(
                "`epoch` is {asked}, and the satellite's state in `real_move` is of {known}",
                "read the element sets at the epoch that you want, and resolve the move again.",
                asked=request.epoch,
                known=real.state.epoch,
            ),
            field="epoch",
        )


def _flight_request(request: ExportRequest, real: RealMove) -> FlightRequest:
    """The phase, the spacecraft and the limit are the request's, so a caller may change them."""
    phase_deg = offset_deg = request.phase_deg
    if real.to_state is not None or real.to_longitude_deg is not None:
        offset_deg = round(float(short_way_deg(real.goal_phase_deg, phase_deg)), 9)
    tolerance = real.eccentricity_tolerance
    target = FlightTarget(
        state=real.to_state,
        longitude_deg=real.to_longitude_deg,
        offset_deg=offset_deg,
        direction=None
        if abs(phase_deg) < _DIRECTED_DEG
        else "ahead"
        if phase_deg > 0
        else "behind",
        free=["inclination", "node"],
        tolerances=None if tolerance is None else Tolerances(eccentricity=tolerance),
    )
    craft = request.spacecraft.model_dump(exclude_none=True)
    thrust = "thrust_n" if "thrust_n" in craft else "acceleration_m_s2"
    craft[thrust] *= craft.pop("duty_cycle")
    # The request's floor only warns, so it may lower the flight's own but never raises it.
    floor_km, deadline_s = request.altitude_floor_km, request.deadline_s
    if floor_km is not None and floor_km >= BODIES["earth"].altitude_floor_km:
        floor_km = None
    return FlightRequest(
        start=FlightStart(state=real.state),
        target=target,
        spacecraft=FlightSpacecraft.model_construct(**craft),
        time_of_flight_s=deadline_s and min(deadline_s, LONGEST_DAYS * SECONDS_PER_DAY),
        delta_v_budget_m_s=request.delta_v_budget_m_s,
        constraints=FlightConstraints(altitude_floor_km=floor_km),
    )


def _plan(flight: FlightRequest, budget: SolverBudget, *, may_be_late: bool) -> FlightPlan:
    """If it `may_be_late`, a deadline that is too soon gives way to the soonest that works."""
    try:
        mission = Mission.of(flight, None, budget)
    except OutOfRangeError as error:
        raise OutOfRangeError(
            error.message.after(
                "A real satellite's file is a flight plan, and this one has none. "
            ),
            field="real_move",
            **error.facts,
        ) from None
    try:
        return solution.solve(mission, budget)
    except RephaseError as error:
        is_under_a_revolution = (flight.time_of_flight_s or mission.shortest_s) < mission.shortest_s
        soonest_s = error.facts.get("min_time_of_flight_s")
        if not (may_be_late and (soonest_s or is_under_a_revolution)):
            raise
    later = flight.model_copy(update={"time_of_flight_s": soonest_s})
    return _plan(later, budget, may_be_late=False)


def _aimed_along_track(
    flight: FlightRequest, plan: FlightPlan, budget: SolverBudget
) -> FlightRequest | None:
    """The request whose offset makes up for the gap between the nodes, if that matters.

    The planner counts each satellite's phase from its own node, and a move by name counts it along
    the track. They differ by ΔΩ cos i, with the nodes as they are on arrival.
    """
    ahead_deg = FlownPath(plan, budget.check).arrival("").ahead_deg
    assert flight.target is not None
    assert ahead_deg is not None
    shortfall_deg = float(short_way_deg(ahead_deg, flight.target.offset_deg))
    if abs(shortfall_deg) <= _ALONG_TRACK_DEG:
        return None
    offset = {"offset_deg": flight.target.offset_deg + shortfall_deg}
    return flight.model_copy(update={"target": flight.target.model_copy(update=offset)})


def _flight_warnings(
    request: ExportRequest, plan: FlightPlan, ideal: Estimate | None
) -> Iterator[PlanWarning]:
    time_s, deadline_s = plan.time_of_flight_s, request.deadline_s
    if deadline_s is not None and time_s > deadline_s + 1e-3:
        yield PlanWarning(
            code="late_arrival",
            message=f"Only an ideal orbit with freely steered thrust meets the deadline. This is "
            f"the soonest real flight, and it arrives {time_s - deadline_s:.0f} s late. Allow "
            f"{time_s:.0f} s, or give more thrust.",
        )
    if deadline_s is not None and time_s < deadline_s - 1e-3:
        yield PlanWarning(
            code="early_arrival",
            message=f"A flight plan lasts at most {LONGEST_DAYS:g} days, so this one arrives "
            "before the deadline.",
        )
    if ideal is not None and abs(plan.delta_v_m_s - ideal.delta_v_m_s) > max(
        _NOTABLE_SHARE * ideal.delta_v_m_s, _NOTABLE_M_S
    ):
        yield PlanWarning(
            code="cost_differs",
            message=f"The flight takes {plan.delta_v_m_s:.4g} m/s, and the two-body estimate "
            f"{ideal.delta_v_m_s:.4g}. The estimate leaves out the satellite's drift and the real "
            "forces, and steers freely. Budget for the flight.",
        )
    if (duty_cycle := request.spacecraft.duty_cycle) < 1.0:
        yield PlanWarning(
            code="mean_thrust",
            message=f"Each burn is at {duty_cycle:g} of full thrust, the mean over the duty cycle, "
            "and is not a firing schedule. For one, make a flight plan with its constraints.",
        )
    if plan.lowest_altitude_km < (floor_km := request.altitude_floor_km or 0.0):
        yield PlanWarning(
            code="perigee_below_floor",
            message=f"The flight's mean perigee dips to {plan.lowest_altitude_km:.1f} km, under "
            f"the floor of {floor_km:g} km. Allow more time, or make a flight plan with it.",
        )
    for warning in plan.warnings:
        if (area := _AREAS.get(warning.code)) is None:
            yield warning
        else:  # An export takes no areas.
            remedy = "Make a flight plan with `spacecraft.{area}`."
            yield PlanWarning.of(warning.code, _message(warning).with_remedy(remedy, area=area))


def _earlier_warnings(real: RealMove, ideal: Estimate | None) -> Iterator[PlanWarning]:
    """Those that the user saw with the elements and with the estimate."""
    for warning in real.warnings:
        preface = "The flight allows for this, and only the estimate does not. "
        message = _message(warning).after(preface if warning.code in _ALLOWED_FOR else "")
        yield PlanWarning.of(warning.code, message)
    for warning in [] if ideal is None else ideal.warnings:
        yield PlanWarning.of(warning.code, _message(warning).after("In the two-body estimate: "))


def _message(warning: PlanWarning) -> Message:
    return message_of(warning.message, warning.parts)
