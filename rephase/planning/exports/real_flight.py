"""A real satellite's move, as a flight. Needs Numba.

The flight matches what rephasing does, so that its cost stays near the estimate's: the phase, the
semi-major axis and the eccentricity. It leaves the plane free.
"""

import math
from collections.abc import Callable, Iterator

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.formats.angles import short_way_deg
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning, message_of
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.given_orbits import GivenOrbit
from rephase.planning.common.resolver import resolve
from rephase.planning.common.sgp4_model import SetRates
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.exports.real_satellite import RealMove
from rephase.planning.flight import (
    FlightConstraints,
    FlightForces,
    FlightPlan,
    FlightRequest,
    FlightSpacecraft,
    FlightStart,
    FlightTarget,
    StateVector,
    Tolerances,
)
from rephase.planning.flight.forces import ForceModel, final_orbits
from rephase.planning.flight.passive import decay_warnings
from rephase.planning.flight.refusals import LONGEST_DAYS
from rephase.planning.flight.report import state_row, state_vector
from rephase.planning.rephasing.models import Estimate, RephasingRequest
from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.numerical import KEPT, NumericalModel
from rephase.solvers.mean.phase import lead, lead_along_track

_DIRECTED_DEG = 5.0
"""A smaller move goes the cheaper way. Its sign may differ between SGP4's mean elements and the
planner's, and insisting on it would then add a lap."""

_ALONG_TRACK_DEG = 0.01
"""A flight that ends farther than this from its place beside another satellite is aimed again."""

_NOTABLE_SHARE, _NOTABLE_M_S = 0.05, 0.05
"""A flight earns a warning if its cost is further than both from the estimate's."""

_ALLOWED_FOR = ("goal_drifts", "radius_difference")
"""Warnings of the elements that hold for the estimate, and not for the flight."""

_MENDED_IN_A_PLAN = ("no_drag_area", "no_solar_area", "daily_swing", "target_decays")
"""The warnings whose remedy is a field that a move by name does not have."""


def fly(
    request: RephasingRequest,
    real: RealMove | None,
    epoch: str | None,
    solve: Callable[[FlightRequest], FlightPlan],
    budget: SolverBudget,
    ideal: Estimate | None = None,
) -> FlightPlan:
    """The plan of a move, with the warnings of its elements and of any `ideal` estimate."""
    real, kept = _prepared(real, epoch, budget)
    flight = _flight_request(request, real, kept)
    plan = solve(flight)
    if real.to_state is not None and (
        aimed := _aimed_along_track(flight, lead_along_track(*final_orbits(plan, kept)))
    ):
        plan = solve(aimed)
    decay = decay_warnings(plan.target, real.to_rates, plan.time_of_flight_s)
    plan = plan.model_copy(update={"warnings": [*plan.warnings, *decay]})
    warnings = [*_flight_warnings(request, plan, ideal), *_earlier_warnings(real, ideal)]
    return plan.model_copy(update={"warnings": warnings})


def to_estimate(
    request: RephasingRequest, real: RealMove | None, epoch: str | None, budget: SolverBudget
) -> FlightRequest:
    """The flight of a move, aimed with the nodes as they are at the start."""
    real, kept = _prepared(real, epoch, budget)
    flight = _flight_request(request, real, kept)
    assert flight.start.state is not None
    if flight.target is None or flight.target.state is None:
        return flight
    orbits = [
        kept.mean_elements(0.0, state_row(each))
        for each in (flight.start.state, flight.target.state)
    ]
    swing = lead_along_track(*orbits) - lead(*orbits)
    return _aimed_along_track(flight, math.radians(flight.target.offset_deg) + swing) or flight


def _prepared(
    real: RealMove | None, epoch: str | None, budget: SolverBudget
) -> tuple[RealMove, NumericalModel]:
    if real is None:
        message = Message(
            "The request has no real satellite to fly", "give a FlightRequest, or a resolved move."
        )
        raise InvalidRequestError(message, field="real_move")
    _check_epoch(epoch, real)
    start = utc.parse(str(real.state.epoch))
    return real, ForceModel(start, FlightForces(), None, budget.check).numerical(KEPT)


def _resolved(
    field: str, state: StateVector, rates: SetRates | None, kept: NumericalModel
) -> StateVector:
    given = GivenOrbit.of_vector(field, state, kept.epoch, rates)
    return state_vector(kept.epoch, resolve([given], kept).row(0)[0])


def _check_epoch(epoch: str | None, real: RealMove) -> None:
    assert real.state.epoch is not None
    if epoch is not None and utc.parse(epoch) != utc.parse(real.state.epoch):
        raise InvalidRequestError(
            Message(
                "`epoch` is {asked}, and the satellite's state in `real_move` is of {known}",
                "read the element sets at the epoch that you want, and resolve the move again.",
                asked=epoch,
                known=real.state.epoch,
            ),
            field="epoch",
        )


def _flight_request(
    request: RephasingRequest, real: RealMove, kept: NumericalModel
) -> FlightRequest:
    """The phase, the spacecraft and the limit are the request's, so a caller may change them."""
    phase_deg = offset_deg = request.phase_deg
    if real.to_state is not None or real.to_longitude_deg is not None:
        offset_deg = round(float(short_way_deg(real.goal_phase_deg, phase_deg)), 9)
    tolerance = real.eccentricity_tolerance
    target = FlightTarget(
        state=real.to_state and _resolved("target.state", real.to_state, real.to_rates, kept),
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
        start=FlightStart(state=_resolved("start.state", real.state, real.rates, kept)),
        target=target,
        spacecraft=FlightSpacecraft.model_construct(**craft),
        time_of_flight_s=deadline_s and min(deadline_s, LONGEST_DAYS * SECONDS_PER_DAY),
        delta_v_budget_m_s=request.delta_v_budget_m_s,
        constraints=FlightConstraints(altitude_floor_km=floor_km),
        samples=request.samples,
    )


def _aimed_along_track(flight: FlightRequest, ahead: float) -> FlightRequest | None:
    """The request whose offset makes up for the gap between the nodes, if `flight` would end
    too far from it at this angle `ahead` along the track.

    The planner counts each satellite's phase from its own node, and a move by name counts it along
    the track. They differ by ΔΩ cos i, with the nodes as they are on arrival.
    """
    assert flight.target is not None
    shortfall_deg = float(short_way_deg(math.degrees(ahead), flight.target.offset_deg))
    if abs(shortfall_deg) <= _ALONG_TRACK_DEG:
        return None
    offset = {"offset_deg": flight.target.offset_deg + shortfall_deg}
    return flight.model_copy(update={"target": flight.target.model_copy(update=offset)})


def _flight_warnings(
    request: RephasingRequest, plan: FlightPlan, ideal: Estimate | None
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
        if warning.code in _MENDED_IN_A_PLAN:
            message = Message("{said} That takes a flight plan.", said=_message(warning))
            warning = PlanWarning.of(warning.code, message)
        yield warning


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
