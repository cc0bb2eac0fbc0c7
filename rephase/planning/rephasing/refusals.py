"""Requests that are too hasty or beyond the model, refused in the user's own fields and units."""

import math
from collections.abc import Callable

from rephase.atlas import MAX_DELTA_L, MIN_DELTA_L, Atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.rounding import least, least_deadline, most
from rephase.planning.common.units import SECONDS_PER_DAY, ScaledSpacecraft, Units
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.equivalent import MoveStatus, ScaledMove
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.averaged import MAX_MASS_SPENT, averaged_move
from rephase.solvers.secant import increasing_root

MIN_PHASE_DEG = 1e-30
"""Admits any rounding error in a difference of longitudes, yet keeps χ clear of underflow."""

NO_DEADLINE: dict[str, float | None] = {"time_of_flight_s": None, "time_of_flight_days": None}


_RESOLUTION = 1e-4
"""Of the search for a deadline that clears the surface or spares the tank."""

_LONGEST = f"the {MAX_DELTA_L / math.tau:,.0f} revolutions that the atlas covers"


def phase_too_small(request: RephasingRequest) -> OutOfRangeError:
    message = Message(
        "`phase_deg` is {phase_deg:g}, too small to compute with",
        "give 0, or a size from {min_phase_deg:g} to {max_phase_deg:g}.",
        phase_deg=request.phase_deg,
        min_phase_deg=MIN_PHASE_DEG,
        max_phase_deg=360.0,
    )
    return OutOfRangeError(message, field="phase_deg", valid_min=MIN_PHASE_DEG, valid_max=360.0)


def range_error(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, move: ScaledMove, atlas: Atlas
) -> OutOfRangeError:
    """The error for a `move` whose status is TOO_SHORT, TOO_LONG or MASS_FRACTION_EXCEEDED."""
    if move.status == MoveStatus.MASS_FRACTION_EXCEEDED:
        message = Message(
            "At this `spacecraft.isp_s` the move burns over {share:.0%} of the spacecraft's mass, "
            "which is beyond the model.",
            "Raise `[spacecraft.]isp_s`, or slow the move down with a later deadline or a smaller "
            "budget.",
            share=MAX_MASS_SPENT,
        )
        return OutOfRangeError(message, field="spacecraft.isp_s")
    delta_t_f = -math.radians(request.phase_deg)
    sweeps = (equivalent.least_delta_l(delta_t_f), MAX_DELTA_L)
    if move.status == MoveStatus.TOO_LONG:
        cause = Message("the move would last longer than {longest}", longest=_LONGEST)
    elif sweeps[0] == MIN_DELTA_L:
        cause = Message(
            "the move would sweep under {sweep_rad:g} rad, where the atlas begins",
            sweep_rad=MIN_DELTA_L,
        )
    else:
        cause = Message("the move would be too violent for a model of near-circular orbits")

    if request.deadline_s is not None:
        unit = units.time_s / (1.0 if request.time_of_flight_days is None else SECONDS_PER_DAY)
        low, high = ((sweep + delta_t_f) * unit for sweep in sweeps)
        return _outside(str(request.limit_field), cause, low, high)

    if request.delta_v_budget_m_s is not None:
        costliest, cheapest = (
            equivalent.by_deadline(
                atlas, craft.a_max, delta_t_f, sweep + delta_t_f, craft.inverse_exhaust_speed
            )
            for sweep in sweeps
        )
        if cheapest.status == MoveStatus.OK:
            # Then any larger budget buys the fastest move.
            if costliest.status == MoveStatus.TOO_SOON:
                high = math.inf
            else:
                high = costliest.delta_v * units.speed_m_s
            return _outside("delta_v_budget_m_s", cause, cheapest.delta_v * units.speed_m_s, high)

    # What remains is the thrust.
    field = "acceleration_m_s2" if request.spacecraft.thrust_n is None else "thrust_n"
    per_a_max = getattr(request.spacecraft, field) / craft.a_max
    high, low = (
        per_a_max * _least_a_max(atlas, delta_t_f, sweep, craft.inverse_exhaust_speed)
        for sweep in sweeps
    )
    other = ", or slow the move with a deadline" if move.status == MoveStatus.TOO_SHORT else ""
    return _outside(f"spacecraft.{field}", cause, low, high, other)


def _least_a_max(
    atlas: Atlas, delta_t_f: float, delta_l: float, inverse_exhaust_speed: float
) -> float:
    """The thrust whose fastest move sweeps `delta_l`."""
    linear = math.log(abs(delta_t_f) / atlas.max_chi(delta_l))

    def residual(log_a_max: float) -> float:
        gain = averaged_move(
            math.exp(log_a_max), delta_t_f, delta_l, 1.0, inverse_exhaust_speed
        ).gain
        return log_a_max + math.log(gain) - linear

    return math.exp(increasing_root(residual, linear, 1.0, -math.inf, math.inf, 1e-6).x)


def _outside(
    field: str, cause: Message, low: float, high: float, other: str = ""
) -> OutOfRangeError:
    bounded = high < math.inf
    span = "from {low} to {high}" if bounded else "of at least {low}"
    message = Message(
        "With this `{field}` {cause}.",
        "For this orbit and `phase_deg`, give a value " + span + "{other}.",
        field=field,
        cause=cause,
        low=least(field, low),
        high=most(field, high),
        other=other,
    )
    return OutOfRangeError(
        message, field=field, valid_min=low, **({"valid_max": high} if bounded else {})
    )


def too_soon(
    request: RephasingRequest,
    units: Units,
    min_time: float,
    attempt: Callable[[RephasingRequest], object],
) -> InfeasibleError | OutOfRangeError:
    """The error for a deadline under the scaled `min_time`. `attempt` raises if a move fails."""

    def refusal(time_s: float) -> InfeasibleError | OutOfRangeError | None:
        try:
            attempt(request.model_copy(update=NO_DEADLINE | {"time_of_flight_s": time_s}))
        except (InfeasibleError, OutOfRangeError) as error:
            return error
        return None

    # The fastest move may itself hit the body or empty the tank; a slower one need not.
    shortest_s = refused_s = min_time * units.time_s
    obstacle = refusal(shortest_s)
    if obstacle is not None:
        shortest_s = (MAX_DELTA_L - math.radians(request.phase_deg)) * units.time_s
        if refusal(shortest_s) is not None:
            return obstacle
        while shortest_s > refused_s * (1.0 + _RESOLUTION):
            middle_s = math.sqrt(shortest_s * refused_s)
            if refusal(middle_s) is None:
                shortest_s = middle_s
            else:
                refused_s = middle_s
    which = "fastest move" if obstacle is None else "fastest move that can be flown"
    return deadline_too_short(request.limit_field, shortest_s, which)


def deadline_too_short(
    field: str | None, shortest_s: float, which: str = "fastest move"
) -> InfeasibleError:
    message = Message(
        "`{field}` is too short: the {which} takes about {shortest}.",
        "Allow at least {min_time_of_flight_s!n}.",
        field=field,
        which=which,
        shortest=least_deadline(shortest_s),
        min_time_of_flight_s=shortest_s,
    )
    return InfeasibleError(message, field=field, min_time_of_flight_s=shortest_s)


def too_soon_to_solve(
    request: RephasingRequest, estimated_s: float, solved_s: float
) -> InfeasibleError:
    """The error for a deadline under the estimate of a fastest move that refinement cannot find."""
    message = Message(
        "`{field}` is too short: the fastest move takes roughly {estimated_s:.3g} s, and strays "
        "too far from the orbit to refine. One of {solved} can be refined.",
        "Allow {min_time_of_flight_s!n}.",
        field=request.limit_field,
        estimated_s=estimated_s,
        solved=least_deadline(solved_s),
        min_time_of_flight_s=solved_s,
    )
    return InfeasibleError(message, field=request.limit_field, min_time_of_flight_s=solved_s)
