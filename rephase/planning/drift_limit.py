"""The fastest rephasing move whose peak drift stays within a limit."""

import math
from collections.abc import Callable
from typing import TypeVar

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate, Plan, RephasingRequest
from rephase.planning.trade import TradeRequest, trade
from rephase.solvers.first_time import first_time

_Move = TypeVar("_Move", bound=Estimate)

_RESOLUTION = 1e-5
"""Of the time, which puts the drift within the last digit of a report."""

_SCAN_STEP = 0.01
"""Until a move sweeps two revolutions, its drift can dip and rise again as more time is allowed."""

_LONGEST_S = 1e11


def estimate_within_drift(request: RephasingRequest, max_drift_deg_day: float) -> Estimate:
    """Of the cheapest moves for each deadline, the earliest that drifts no faster than the limit.

    `request` has no limit of its own.
    """
    return _fastest_within(estimate, request, max_drift_deg_day, _first_deadline_s(request))


def refine_within_drift(
    request: RephasingRequest, max_drift_deg_day: float, refine: Callable[[RephasingRequest], Plan]
) -> Plan:
    """The same, judged on the drift of the moves that `refine` solves."""
    guess, first_s = estimate_within_drift(request, max_drift_deg_day), _first_deadline_s(request)
    near_s = (1.0 - _SCAN_STEP) * guess.time_of_flight_s
    return _fastest_within(refine, request, max_drift_deg_day, first_s, near_s)


def _fastest_within(
    solve: Callable[[RephasingRequest], _Move],
    request: RephasingRequest,
    limit_deg_day: float,
    first_s: float | None,
    near_s: float = 0.0,
) -> _Move:
    """The search begins at `near_s`, if the move still drifts too fast then."""
    fastest = solve(request.model_copy(update={"time_of_flight_s": first_s}))
    moves = {fastest.time_of_flight_s: fastest}

    def excess(time_s: float) -> float:
        if time_s not in moves:
            try:
                moves[time_s] = solve(request.model_copy(update={"time_of_flight_s": time_s}))
            except InfeasibleError as error:
                if error.facts.get("min_time_of_flight_s", 0.0) <= time_s:
                    raise
                return math.inf
        return abs(moves[time_s].peak_drift_deg_day) / limit_deg_day

    start_s = fastest.time_of_flight_s
    if excess(start_s) > 1.0 and near_s > start_s and excess(near_s) > 1.0:
        start_s = near_s
    try:
        found_s = first_time(excess, start_s, _LONGEST_S, _RESOLUTION, _SCAN_STEP)
    except OutOfRangeError:
        found_s = None
    if found_s is None:
        raise _never(limit_deg_day, moves[max(moves)])
    return moves[found_s]


def _never(limit_deg_day: float, slowest: Estimate) -> InfeasibleError:
    message = Message(
        "`max_drift_deg_day` is too low: {limit_deg_day:g} deg/d takes longer than can be planned. "
        "A move of {time_days:.4g} days drifts at {drift_deg_day:.4g} deg/d.",
        "Allow more.",
        limit_deg_day=limit_deg_day,
        time_days=slowest.time_of_flight_s / SECONDS_PER_DAY,
        drift_deg_day=abs(slowest.peak_drift_deg_day),
    )
    return InfeasibleError(message, field="max_drift_deg_day")


def _first_deadline_s(request: RephasingRequest) -> float | None:
    """None if the fastest move can be flown, and otherwise the first deadline that can."""
    try:
        estimate(request)
    except (InfeasibleError, OutOfRangeError):
        move = request.model_dump(include={"orbit", "spacecraft", "phase_deg"})
        return trade(TradeRequest(**move, points=2)).points[0].time_of_flight_s
    return None
