"""Where a flight estimate may be more than 3% from the plan. Needs Numba."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.flight.refusals import LONGEST_DAYS, LONGEST_S
from rephase.solvers.elementwise import Real
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.mean.legs import ANSWER, Answer, Table


class _Cause(NamedTuple):
    holds: Any
    """For each leg, or for the one."""
    cause: str
    remedy: str = "Plan the flight for its cost."


_FEW_BURNS = 20.0
"""A move of fewer of the shortest burns cannot be trimmed to its cost with free steering."""


def codes(
    legs: Table, shortest_burn: Real, limits_timing: Real, answers: Table
) -> dict[str, NDArray[np.bool_]]:
    """Which legs have each warning. The two between are those of each leg's `BurnRules`."""
    causes = _causes(legs, shortest_burn, limits_timing, answers)
    return {
        "rough_estimate": np.any(np.broadcast_arrays(*(each.holds for each in causes)), axis=0),
        "too_long_to_plan": legs["duration"] > LONGEST_S,
    }


def warnings(leg: Table, rules: BurnRules, answer: Answer) -> Iterator[PlanWarning]:
    """Those of `codes`, for a table of one leg."""
    (record,), (found,) = leg, np.array([answer], ANSWER)
    shortest = rules.shortest(float(record["acceleration"]) / (1.0 - rules.margin))
    for holds, cause, remedy in _causes(record, shortest, rules.limits_timing, found):
        if holds:
            message = Message(
                f"The plan may differ from this estimate by over 3%, as {cause}.", remedy
            )
            yield PlanWarning.of("rough_estimate", message)
            break
    if record["duration"] > LONGEST_S:
        message = Message(
            "A flight plan lasts at most {longest_days:g} days, and this flight is longer.",
            "To fly it, plan the move in parts.",
            longest_days=LONGEST_DAYS,
        )
        yield PlanWarning.of("too_long_to_plan", message)


def _causes(leg: Any, shortest_burn: Real, limits_timing: Real, answer: Any) -> list[_Cause]:
    """For tables, or for one row of each."""
    return [
        _Cause(
            answer["delta_v"]
            < _FEW_BURNS * leg["acceleration"] * shortest_burn * (shortest_burn > 1.0),
            "the shortest burn allowed is large beside the move",
        ),
        _Cause(limits_timing & (leg["duration"] < math.inf), "the timing of burns is limited"),
    ]
