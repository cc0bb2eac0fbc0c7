"""The fastest rephasing move whose peak drift stays within a limit."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.planning.common.drift_limit import DriftTrial, fastest_within
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate, Plan, RephasingRequest
from rephase.planning.trade import TradeRequest, trade

_Move = TypeVar("_Move", bound=Estimate)

_TOLERANCE = 1e-4
"""Of the limit: the last digit of a report."""

_STEADY_SWEEP, _SCAN_STEP = 2.0 * math.tau, 1.01
"""Until a move sweeps this much, its drift can dip and rise again as more time is allowed, so
times are tried in turn."""


def estimate_within_drift(request: RephasingRequest, max_drift_deg_day: float) -> Estimate:
    """Of the cheapest moves for each deadline, the earliest that drifts no faster than the limit.

    `request` has no limit of its own.
    """
    trial = partial(_trial, estimate, request)
    early = trial(_first_deadline_s(request))
    guess_s = None
    while early.drift_deg_day > max_drift_deg_day and early.move.scaled.delta_l < _STEADY_SWEEP:
        later = trial(_SCAN_STEP * early.time_s)
        if later.drift_deg_day <= max_drift_deg_day:
            guess_s = later.time_s
            break
        early = later
    return fastest_within(max_drift_deg_day, early, trial, _TOLERANCE, guess_s).move


def refine_within_drift(
    request: RephasingRequest, max_drift_deg_day: float, refine: Callable[[RephasingRequest], Plan]
) -> Plan:
    """The same, judged on the drift of the moves that `refine` solves."""
    trial = partial(_trial, refine, request)
    guess = estimate_within_drift(request, max_drift_deg_day)
    guess_s = None if guess.objective == "min_time" else guess.time_of_flight_s
    fastest = trial(_first_deadline_s(request))
    if guess_s is not None and guess_s <= fastest.time_s:
        guess_s = None
    return fastest_within(max_drift_deg_day, fastest, trial, _TOLERANCE, guess_s).move


def _trial(
    solve: Callable[[RephasingRequest], _Move], request: RephasingRequest, time_s: float | None
) -> DriftTrial[_Move]:
    move = solve(request.model_copy(update={"time_of_flight_s": time_s}))
    return DriftTrial(move.time_of_flight_s, abs(move.peak_drift_deg_day), move)


def _first_deadline_s(request: RephasingRequest) -> float | None:
    """None if the fastest move can be flown, and otherwise the first deadline that can."""
    try:
        estimate(request)
    except (InfeasibleError, OutOfRangeError):
        move = request.model_dump(include={"orbit", "spacecraft", "phase_deg"})
        return trade(TradeRequest(**move, points=2)).points[0].time_of_flight_s
    return None
