"""The search for the shortest time of flight whose move keeps its drift within a limit."""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message

_Move = TypeVar("_Move")

_MAX_TRIALS = 40
"""Enough to halve any bracket down to any tolerance in use. Three or four are usual."""

_LEAST_STEP = 0.1
"""The share of the bracket that a step keeps clear of each end, so that the bracket shrinks."""

_STALLED = 0.97
"""A drift that keeps this share of its size when the time is doubled has another cause."""


class DriftTrial(NamedTuple, Generic[_Move]):
    """A move, its time of flight, and the size of its peak drift."""

    time_s: float
    drift_deg_day: float
    move: _Move


def fastest_within(
    limit_deg_day: float,
    fastest: DriftTrial[_Move],
    by_deadline: Callable[[float], DriftTrial[_Move]],
    tolerance: float,
    guess_s: float | None = None,
) -> DriftTrial[_Move]:
    """The move whose peak drift is under the limit by at most the share `tolerance`.

    It is `fastest` if that is within the limit. If the drift jumps across the limit, it is the
    move just after the jump. The search is by false position, in the logarithms of both.
    """
    if fastest.drift_deg_day <= limit_deg_day:
        return fastest
    aim = limit_deg_day * (1.0 - 0.5 * tolerance)
    early, late = fastest, None
    # Exact for a drift that grows and shrinks at the constant rate of the fastest move.
    excess = fastest.drift_deg_day / aim
    time_s = guess_s or 0.5 * fastest.time_s * (excess + 1.0 / excess)
    for _ in range(_MAX_TRIALS):
        try:
            trial = by_deadline(time_s)
        except OutOfRangeError:
            raise _never(limit_deg_day, early, "takes longer than can be planned") from None
        except InfeasibleError as error:
            if (least_s := error.facts.get("min_time_of_flight_s", 0.0)) <= time_s:
                raise
            trial = early._replace(time_s=least_s)
        if trial.drift_deg_day <= limit_deg_day:
            late = trial
        elif late or time_s < 2.0 * early.time_s or _falls(early, trial):
            early = trial
        else:
            raise _never(limit_deg_day, trial, "is not reached by allowing more time")
        if late is None:
            time_s = early.time_s * early.drift_deg_day / aim
        elif _is_close(early, late, limit_deg_day, tolerance):
            break
        else:
            time_s = _between(early, late, aim)
    if late is None:
        raise _never(limit_deg_day, early, "is not reached by allowing more time")
    return late


def _falls(early: DriftTrial[_Move], later: DriftTrial[_Move]) -> bool:
    return later.drift_deg_day < _STALLED * early.drift_deg_day


def _is_close(
    early: DriftTrial[_Move], late: DriftTrial[_Move], limit: float, tolerance: float
) -> bool:
    least = 1.0 - tolerance
    return late.drift_deg_day >= least * limit or early.time_s >= least * late.time_s


def _between(early: DriftTrial[_Move], late: DriftTrial[_Move], aim: float) -> float:
    """A time in the bracket. The drift falls at least as 1/time, which bounds the step back."""
    ratio = max(late.drift_deg_day / aim, 1e-9)
    share = math.log(ratio) / math.log(ratio * aim / early.drift_deg_day)
    span = early.time_s / late.time_s
    share = max(share, min(_LEAST_STEP, math.log(ratio) / math.log(span)))
    return float(late.time_s * span ** min(share, 1.0 - _LEAST_STEP))


def _never(limit_deg_day: float, slowest: DriftTrial[_Move], cause: str) -> InfeasibleError:
    message = Message(
        "`max_drift_deg_day` is too low: {limit_deg_day:g} deg/d {cause}. A move of "
        "{time_days:.4g} days drifts at {drift_deg_day:.4g} deg/d.",
        "Allow more.",
        limit_deg_day=limit_deg_day,
        cause=cause,
        time_days=slowest.time_s / 86400.0,
        drift_deg_day=slowest.drift_deg_day,
    )
    return InfeasibleError(message, field="max_drift_deg_day")
