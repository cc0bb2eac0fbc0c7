"""From free steering to burns: gather the thrust, cut it into windows, and solve on those."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.burns import Pricing, Schedule
from rephase.solvers.flight.few_burns import FEW_BURNS, few_burns
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.path import sizes
from rephase.solvers.flight.short_burns import without_short_burns
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.windows import ruled_windows, wanted_burns, windows_for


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
    _Compromise(Pricing(0.002, 0.001), 0.0001),
)
"""The last keeps a yaw so slight that it costs nothing, though the node may depend on it."""


_RULED_COMPROMISES = tuple(
    _Compromise(Pricing(0.01, 0.01, dearest=0.1), turning_loss, reserve)
    for turning_loss, reserve in ((0.02, 0.06), (0.05, 0.25), (0.01, 0.0), (0.05, 0.5), (0.1, 0.75))
)


_MOST_COMPARED = 3

_HOPED_SAVING = 0.9
"""Settling may bring the cost of burns that `few_burns` chose down to this share."""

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

_SETTLING_CHOSEN = SETTLING._replace(first_weight=3.0, last_weight=math.inf, least_weight=3.0)
"""Some chosen burns oppose the primer, and under a lighter proximal term they would turn round."""


def commandable(
    steered: Outcome[Steering], shadow_margin: float, excess: float, solver_budget: SolverBudget
) -> Outcome[Schedule] | None:
    """The first burns that cost at most `excess` more than `steered`, or else nearly the least."""
    departure = steered.iterate.path.departure
    shortest = departure.acceleration * departure.shortest_burn
    found: list[Outcome[Schedule]] = []
    for outcome in islice(_gathered(steered, shadow_margin, solver_budget), _MOST_COMPARED):
        if outcome.delta_v <= (1.0 + excess) * steered.delta_v + 1e-6:
            return outcome
        found.append(outcome)
    least = min((outcome.delta_v for outcome in found), default=math.inf)
    is_small = steered.delta_v < FEW_BURNS * shortest and least > (1.0 + excess) * 2.0 * shortest
    if is_small or not found:
        found += _searched(steered, shadow_margin, least, solver_budget)
        least = min((outcome.delta_v for outcome in found), default=math.inf)
    return next((each for each in found if each.delta_v <= (1.0 + 0.2 * excess) * least), None)


def _gathered(
    steered: Outcome[Steering], shadow_margin: float, solver_budget: SolverBudget
) -> Iterator[Outcome[Schedule]]:
    """The burns of each compromise that gives any, gathered from the steered thrust."""
    is_ruled = steered.iterate.path.departure.rules.limits_timing
    for pricing, turning_loss, reserve in _RULED_COMPROMISES if is_ruled else _COMPROMISES:
        biased = replace(
            steered.iterate,
            midway_premium=pricing.midway_premium,
            shadow_margin=shadow_margin,
            reserve=reserve,
        )
        gathered = optimise(biased, steered.arrival, _GATHERING, solver_budget, steered.multipliers)
        if gathered.delta_v == math.inf:
            gathered = replace(steered, iterate=biased)
        elif not (gathered.is_feasible or is_ruled):
            return
        wanted = wanted_burns(gathered, turning_loss)
        windows, impulses, centres = windows_for(gathered.iterate, wanted, solver_budget)
        if not len(impulses):
            continue
        path = gathered.iterate.path
        schedule = Schedule.along(path, windows, impulses, centres, pricing, shadow_margin)
        if (outcome := _settled(schedule, gathered, SETTLING, solver_budget)).is_feasible:
            yield outcome


def _searched(
    steered: Outcome[Steering], shadow_margin: float, to_beat: float, solver_budget: SolverBudget
) -> Iterator[Outcome[Schedule]]:
    """The burns of each choice by `few_burns` that arrive, and that may cost under `to_beat`."""
    steering = replace(steered.iterate, shadow_margin=shadow_margin)
    for wanted in few_burns(replace(steered, iterate=steering), solver_budget):
        if _HOPED_SAVING * sizes(wanted.impulses).sum() > to_beat:
            continue
        windows, impulses, centres = ruled_windows(steering, wanted, solver_budget)
        if not (is_burn := sizes(impulses) > 0.0).any():
            continue
        schedule = Schedule.along(
            steering.path, windows, impulses, centres, Pricing(0.0, 0.0), shadow_margin
        )
        schedule = schedule.holding(is_burn).without(~is_burn)
        if (outcome := _settled(schedule, steered, _SETTLING_CHOSEN, solver_budget)).is_feasible:
            to_beat = min(to_beat, outcome.delta_v)
            yield outcome


def _settled(
    schedule: Schedule, steered: Outcome[Steering], stopping: Stopping, solver_budget: SolverBudget
) -> Outcome[Schedule]:
    outcome = optimise(schedule, steered.arrival, stopping, solver_budget, steered.multipliers)
    return without_short_burns(outcome, stopping, solver_budget)
