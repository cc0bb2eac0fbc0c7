"""Whether a plan that comes from outside is bounded, and agrees with itself. Needs Numba."""

import json
import math
from collections.abc import Callable

import numpy as np

from rephase.errors import ImpactError, InvalidRequestError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common import orbit_range
from rephase.planning.common.places import END_OF_EPHEMERIS
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.exports.flown import FlownPath
from rephase.planning.flight import FlightPlan, Propagator, StateVector, refusals
from rephase.planning.flight.forces import powered_craft
from rephase.planning.flight.report import state_row
from rephase.solvers.rocket import delta_v_from

_MAX_BURNS = 100_000
"""Over fifteen in each revolution of a year in low orbit."""

_MAX_DELTA_V_M_S = 30_000.0
"""Beyond any transfer between orbits that can be planned."""

_MAX_WARNING_BYTES = 8000
"""Several times those of any plan, and few enough for the header of a response."""

_TIME_TOLERANCE_S = 1e-3
_RELATIVE_TOLERANCE = 1e-6
"""Both are far above the rounding of a plan's own dates and numbers."""

_END_TOLERANCE_KM = 0.1
"""The largest miss of any plan."""


def checked_path(
    plan: FlightPlan, propagator: Propagator | None, check: Callable[[], object]
) -> FlownPath:
    """The plan's path. Raises `InvalidRequestError` unless its burns lead to its final state."""
    _check_sizes(plan)
    epoch = _checked_epoch(plan)
    _check_timetable(plan, epoch)
    _check_delta_v(plan)
    try:
        path = FlownPath(plan, check, propagator)
        gap_km = path.gap_to_final_state_km()
    except ImpactError:
        raise _refusal("burns", "lead into the Earth") from None
    if not gap_km <= _END_TOLERANCE_KM:
        raise _refusal(
            "final_state",
            f"is {gap_km:.3g} km from where the burns end, with the plan's spacecraft and forces",
        )
    return path


def _refusal(field: str, fault: str) -> InvalidRequestError:
    message = Message(
        "`plan.{field}` {fault}",
        "give the plan as it was returned, or plan the flight again.",
        field=field,
        fault=fault,
    )
    return InvalidRequestError(message, field=f"plan.{field}")


def _check_sizes(plan: FlightPlan) -> None:
    if not 0.0 < plan.time_of_flight_s <= refusals.LONGEST_DAYS * SECONDS_PER_DAY + 1.0:
        raise _refusal("time_of_flight_s", f"is not from 0 to {refusals.LONGEST_DAYS:g} days")
    if len(plan.burns) > _MAX_BURNS:
        raise _refusal("burns", f"has over {_MAX_BURNS:,} burns")
    if not 0.0 <= plan.delta_v_m_s <= _MAX_DELTA_V_M_S:
        raise _refusal("delta_v_m_s", f"is not from 0 to {_MAX_DELTA_V_M_S:g} m/s")
    if (
        len(json.dumps([each.model_dump(exclude={"parts"}) for each in plan.warnings]))
        > _MAX_WARNING_BYTES
    ):
        raise _refusal("warnings", f"is over {_MAX_WARNING_BYTES} bytes of JSON")


def _checked_epoch(plan: FlightPlan) -> int:
    """The start of the flight, with which the other states and dates agree."""
    epoch = _instant("initial_state.epoch", plan.initial_state.epoch)
    if epoch >= END_OF_EPHEMERIS:
        raise _refusal("initial_state.epoch", "is after 2099")
    _check_date("arrival_utc", plan.arrival_utc, epoch, plan.time_of_flight_s)
    _check_state("initial_state", plan.initial_state, epoch, 0.0)
    _check_state("final_state", plan.final_state, epoch, plan.time_of_flight_s)
    if plan.target.state is not None:
        _check_state("target.state", plan.target.state, epoch, 0.0)
    elif plan.target.longitude_deg is None:
        raise _refusal("target", "has neither state nor longitude_deg")
    return epoch


def _check_state(field: str, state: StateVector, epoch: int, time_s: float) -> None:
    if state.frame != "GCRF":
        raise _refusal(f"{field}.frame", "is not GCRF")
    _check_date(f"{field}.epoch", state.epoch, epoch, time_s)
    # A replan may start midway through a transfer, far from any orbit that can be planned from.
    check = orbit_range.check_closed if field == "initial_state" else orbit_range.check_state
    check(f"plan.{field}", state_row(state))


def _check_date(field: str, date: str | None, epoch: int, time_s: float) -> None:
    if abs((_instant(field, date) - epoch) / utc.SECOND - time_s) > _TIME_TOLERANCE_S:
        raise _refusal(field, f"is not {time_s:.12g} s after the start")


def _instant(field: str, date: str | None) -> int:
    try:
        return utc.parse(date or "")
    except ValueError as reason:
        raise _refusal(field, f"is not a date, as {reason}") from None


def _check_timetable(plan: FlightPlan, epoch: int) -> None:
    earliest_s = 0.0
    for index, burn in enumerate(plan.burns):
        field, end_s = f"burns.{index}", burn.start_s + burn.duration_s
        if burn.start_s < earliest_s - _TIME_TOLERANCE_S:
            raise _refusal(f"{field}.start_s", "is before the start, or the end of the last burn")
        if burn.duration_s <= 0.0 or end_s > plan.time_of_flight_s + _TIME_TOLERANCE_S:
            raise _refusal(f"{field}.duration_s", "is not above zero, or runs past the arrival")
        _check_date(f"{field}.start_utc", burn.start_utc, epoch, burn.start_s)
        if abs(math.hypot(*burn.direction_rtn) - 1.0) > _RELATIVE_TOLERANCE:
            raise _refusal(f"{field}.direction_rtn", "is not a unit vector")
        earliest_s = end_s


def _check_delta_v(plan: FlightPlan) -> None:
    craft = powered_craft(plan.spacecraft)
    impulse = craft.acceleration_km_s2 * np.cumsum([0.0, *(b.duration_s for b in plan.burns)])
    if impulse[-1] * craft.inverse_exhaust_s_km >= 1.0:
        raise _refusal("burns", "spend more than the spacecraft's mass")
    gains_m_s = 1e3 * np.diff(delta_v_from(impulse, craft.inverse_exhaust_s_km))
    for index, (burn, gain_m_s) in enumerate(zip(plan.burns, gains_m_s, strict=True)):
        if not math.isclose(burn.delta_v_m_s, gain_m_s, rel_tol=_RELATIVE_TOLERANCE):
            raise _refusal(
                f"burns.{index}.delta_v_m_s",
                f"is not the {gain_m_s:.9g} m/s that the spacecraft gains in that time",
            )
    if not math.isclose(plan.delta_v_m_s, gains_m_s.sum(), rel_tol=_RELATIVE_TOLERANCE):
        raise _refusal("delta_v_m_s", "is not the sum of the burns")
