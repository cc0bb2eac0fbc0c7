"""Burns that are too short to command: each is dropped, or lengthened and held there."""

from dataclasses import replace

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.burns import Schedule
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise

_MOST_DROPPED = 0.35
"""The share of the burns that one round drops, so that the rest can take up their work."""

_ROUNDS, _STALLS_WITH_SPARES = 24, 2

_FEW, _WORTH_A_BURN = 12, 2e-3
"""With up to this many burns, lengthening is tried too if dropping costs over this share."""


def without_short_burns(
    outcome: Outcome[Schedule], stopping: Stopping, solver_budget: SolverBudget
) -> Outcome[Schedule]:
    """`outcome` solved again until no burn is short. The result may be infeasible."""
    stalls, fewest = 0, np.inf
    for _ in range(_ROUNDS):
        schedule = outcome.iterate
        duration, shortest = schedule.burns[:, 1], schedule.path.departure.shortest_burn
        is_short = (duration > 0.0) & (duration < shortest)
        if not (outcome.is_feasible and is_short.any()):
            return outcome
        dropped = is_short & (duration < 0.6 * shortest)
        most = max(int(_MOST_DROPPED * np.count_nonzero(duration)), 1)
        dropped[np.flatnonzero(dropped)[np.argsort(duration[dropped])][most:]] = False
        lengthened = dropped if dropped.any() else is_short
        # Spare windows can keep opening for one short burn after another.
        stalls, fewest = stalls + (is_short.sum() >= fewest), min(fewest, float(is_short.sum()))
        closed = (duration == 0.0) & (stalls >= _STALLS_WITH_SPARES)

        trial = None
        if dropped.any() and not (dropped | closed).all():
            fewer = schedule.without(dropped | closed)
            trial = optimise(fewer, outcome.arrival, stopping, solver_budget, outcome.multipliers)
        missing_s = float(np.sum(shortest - duration[lengthened]))
        added = schedule.path.departure.acceleration * missing_s
        if np.count_nonzero(duration) <= _FEW and schedule.pricing is not None:
            added = min(added, _WORTH_A_BURN * outcome.delta_v)
        if trial is None or not trial.delta_v < outcome.delta_v + added + 1e-6:
            longer = schedule.holding(lengthened).without(closed)
            other = optimise(longer, outcome.arrival, stopping, solver_budget, outcome.multipliers)
            trial = other if trial is None or other.delta_v < trial.delta_v else trial
        outcome = trial
    return replace(outcome, delta_v=np.inf, thrust_ratio=np.inf)
