"""Where a flight estimate may be more than 3% from the plan. Needs Numba."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rephase.planning.common.base import PlanWarning
from rephase.planning.common.warnings import WarningRule, warnings_of
from rephase.planning.flight.refusals import LONGEST_DAYS, LONGEST_S
from rephase.solvers.elementwise import Real
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.mean.curve import Curve
from rephase.solvers.mean.legs import ANSWER, Answer, Table


class _Cause(NamedTuple):
    holds: Any
    """For each leg, or for the one."""
    cause: str
    remedy: str = "Plan the flight for its cost."


_FEW_BURNS = 8.0
"""A move of fewer of the shortest burns cannot be trimmed to its cost with free steering."""

_FEW_CYCLES = 200.0
"""In a flight of fewer cycles of its duty, it matters just when each burn falls."""

_SLIGHT_KM_S = 3e-4

_VAST, _TIGHT, _NOTABLY_LESS = 0.1, 0.9, 0.97
"""Shares of the orbital speed, of the thrust, and of the cost."""


def warning_rules(
    legs: Any, shortest_burn: Real, limits_timing: Real, answers: Any
) -> Iterator[WarningRule]:
    """For tables, or for one row of each. The two between are those of each leg's `BurnRules`."""
    is_warned = np.False_
    for holds, cause, remedy in _causes(legs, shortest_burn, limits_timing, answers):
        text = f"The plan may differ from this estimate by over 3%, as {cause}."
        yield holds & ~is_warned, "rough_estimate", text, remedy, {}
        is_warned = is_warned | holds
    yield (
        legs["duration"] > LONGEST_S,
        "too_long_to_plan",
        "A flight plan lasts at most {longest_days:g} days, and this flight is longer.",
        "To fly it, plan the move in parts.",
        {"longest_days": LONGEST_DAYS},
    )


def warnings(leg: Table, rules: BurnRules, answer: Answer) -> Iterator[PlanWarning]:
    """For a table of one leg."""
    (record,), (found,) = leg, np.array([answer], ANSWER)
    shortest = rules.shortest(float(record["acceleration"]) / (1.0 - rules.margin))
    yield from warnings_of(warning_rules(record, shortest, rules.limits_timing, found))


def drift_warnings(curve: Curve, duration: float) -> Iterator[PlanWarning]:
    """For a flight whose time was set by a limit on drift.

    Where the thrust mostly makes up for drag, it hardly matters when it does so.
    """
    is_flat = _NOTABLY_LESS * curve.with_drag(1.1).cost(duration) > curve.cost(duration)
    text = (
        "The plan may drift much faster than this estimate, as the thrust mostly makes up for "
        "drag, and paths of very different drift then cost about the same."
    )
    remedy = "Plan the flight to see whether it keeps to `max_drift_deg_day`."
    yield from warnings_of([(is_flat, "rough_estimate", text, remedy, {})])


def _causes(leg: Any, shortest_burn: Real, limits_timing: Real, answer: Any) -> list[_Cause]:
    """For tables, or for one row of each."""
    delta_v, slower = answer["delta_v"], np.minimum(leg["start"]["speed"], leg["target"]["speed"])
    return [
        _Cause(
            (delta_v < _FEW_BURNS * leg["acceleration"] * shortest_burn) & limits_timing,
            "the shortest burn allowed is large beside the move",
        ),
        _Cause(
            (leg["duration"] < _FEW_CYCLES * leg["duty_span"]) & limits_timing,
            "it takes the limits on the timing of burns only as a share of the time",
        ),
        _Cause(
            (delta_v < _SLIGHT_KM_S) & leg["stands_still"],
            "the Moon's daily pull, which it leaves out, can be worth 0.01 m/s",
        ),
        _Cause(delta_v > _VAST * slower, "so large a move is far from circular on its way"),
        _Cause(
            answer["thrust_ratio"] > _TIGHT,
            "the thrust has little to spare",
            "Allow more time, or plan the flight for its cost.",
        ),
        _Cause(
            answer["unsettled"] < _NOTABLY_LESS * delta_v,
            "another route, which may be cheaper, did not converge",
            "Estimate a slightly different time of flight too.",
        ),
    ]
