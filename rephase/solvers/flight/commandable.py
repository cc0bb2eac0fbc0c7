"""From free steering to burns: gather the thrust, cut it into windows, and solve on those."""

import math
from dataclasses import replace
from typing import NamedTuple

from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.burns import Pricing, Schedule
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.short_burns import without_short_burns
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.windows import free_windows, ruled_windows, wanted_burns


class _Compromise(NamedTuple):
    """How much ΔV is given up for fewer burns."""

    pricing: Pricing
    turning_loss: float
    """The share of a burn's ΔV that holding one direction may waste."""
    reserve: float = 0.0
    """The share of the thrust that is held back until the windows are placed."""


_COMPROMISES = (
    _Compromise(Pricing(0.03, 0.04), 0.01),
    _Compromise(Pricing(0.01, 0.008), 0.004),
    _Compromise(Pricing(0.002, 0.001), 0.001),
)


_RULED_COMPROMISES = tuple(
    _Compromise(Pricing(0.01, 0.01, dearest=0.1), turning_loss, reserve)
    for turning_loss, reserve in ((0.02, 0.06), (0.05, 0.25), (0.01, 0.0), (0.05, 0.5), (0.1, 0.75))
)


_MOST_COMPARED = 3


FAIR_EXCESS = 0.024
"""Burns that cost more than this over free steering are made again, with more of them."""


_GATHERING = Stopping(tolerance=1e-4, first_weight=1e-3, last_weight=1e-3, iterations=15)


SETTLING = Stopping(
    tolerance=3e-4,
    first_weight=0.3,
    last_weight=0.1,
    least_weight=0.02,
    accuracy_km=1.0,
    may_exceed_thrust=False,
)


def commandable(
    steered: Outcome[Steering], shadow_margin: float, excess: float, solver_budget: SolverBudget
) -> Outcome[Schedule] | None:
    """The first burns that cost at most `excess` more than `steered`, or else nearly the least."""
    found: list[Outcome[Schedule]] = []
    is_ruled = steered.iterate.path.departure.rules.limits_timing
    for pricing, turning_loss, reserve in _RULED_COMPROMISES if is_ruled else _COMPROMISES:
        biased = replace(
            steered.iterate,
            midway_premium=pricing.midway_premium,
            shadow_margin=shadow_margin,
            reserve=reserve,
        )
        gathered = optimise(biased, steered.arrival, _GATHERING, solver_budget, steered)
        if gathered.delta_v == math.inf:
            gathered = replace(steered, iterate=biased)
        elif not (gathered.is_feasible or is_ruled):
            break
        wanted = wanted_burns(gathered, turning_loss)
        windows, impulses, centres = (
            ruled_windows(gathered.iterate, wanted, solver_budget)
            if is_ruled
            else free_windows(gathered.iterate, wanted)
        )
        if not len(impulses):
            continue
        path = gathered.iterate.path
        schedule = Schedule.along(path, windows, impulses, centres, pricing, shadow_margin)
        outcome = optimise(schedule, steered.arrival, SETTLING, solver_budget, gathered)
        outcome = without_short_burns(outcome, SETTLING, solver_budget)
        if outcome.is_feasible:
            found.append(outcome)
            if outcome.delta_v <= (1.0 + excess) * steered.delta_v + 1e-6:
                return outcome
            if len(found) == _MOST_COMPARED:
                break
    least = min((outcome.delta_v for outcome in found), default=0.0)
    return next((each for each in found if each.delta_v <= (1.0 + 0.2 * excess) * least), None)
