"""The steered optimum, over the whole turns of the spacecraft and of its node.

The search runs on a dilated grid, whose cost does not grow with the time of flight. With the phase
left free it finds the best number of revolutions as a real number. The cost rises on either side of
that, so the best whole number is next to it.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight import phase
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.elements import wrapped
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.path import Departure
from rephase.solvers.flight.slots import Aim, Forecast, Slot
from rephase.solvers.flight.steering import AVERAGED_REVOLUTIONS, Steering
from rephase.solvers.flight.sweeps import PRECESSION

_COARSE_CELLS = 24
_SEARCH = Stopping(tolerance=1e-3)

_LONG_SPIRAL = 0.08
"""A change of speed by more than this share is too far from a coast to start from one."""

_SHARING_STEPS = (0.5, 0.4, 0.3, 0.3)

_MAX_WALK = 12
"""Revolutions that are tried beyond the two beside the optimum with a free phase."""


class _Route(NamedTuple):
    """An arrival, and the range of further revolutions that the direction allows."""

    arrival: Arrival
    fewest: float
    most: float


def coarse_optimum(
    departure: Departure, slot: Slot, solver_budget: SolverBudget, *, least_thrust: bool = False
) -> Outcome[Steering]:
    """The best outcome of any route, which may be an infeasible one."""
    stopping = _SEARCH._replace(least_thrust=least_thrust)
    holding = Steering.coasting(departure, _COARSE_CELLS, cancel_drag=True)
    outcomes = [
        _best_revolutions(holding, route, stopping, solver_budget)
        for route in _routes(holding, slot.forecast(departure), slot.aim)
    ]
    return min(outcomes, key=lambda outcome: _rank(outcome, stopping))


def fine_optimum(coarse: Outcome[Steering], solver_budget: SolverBudget) -> Outcome[Steering]:
    """The optimum on real revolutions, in cells of 2° to 15° as the flight is short or long."""
    revolutions = coarse.iterate.path.end_angle / math.tau
    per_revolution = 12 * min(max(round(200 / revolutions), 3 if revolutions < 600 else 2), 15)
    steering = coarse.iterate.regridded(per_revolution)
    return _optimise(steering, coarse.arrival, Stopping(first_weight=0.004), solver_budget, coarse)


def _routes(holding: Steering, forecast: Forecast, aim: Aim) -> Iterator[_Route]:
    """The ways to bring the plane round that are worth trying."""
    departure, (target, goal, precession) = holding.path.departure, forecast
    start, freedom = departure.start, aim.freedom
    initial_plane = start.plane * cmath.rect(1.0, -start.longitude)
    node = start.longitude + cmath.phase(initial_plane)
    node_gap = wrapped(cmath.phase(target.plane) - node)
    final_node = node + node_gap + precession
    final_node += wrapped(cmath.phase(goal.plane) - final_node)
    advance = goal.longitude - target.longitude

    def route(by_node: bool, turns: int) -> _Route:
        origin = node_gap if by_node else 0.0
        gap = phase_to_gain(target.longitude - start.longitude - origin, aim)
        longitude = start.longitude + origin + gap + advance + math.tau * turns
        arrival = Arrival(
            goal._replace(longitude=longitude),
            final_node + math.tau * turns,
            freedom,
            initial_plane,
            by_node,
            departure.rules.axes[2],
        )
        fewest = 0.0 if aim.direction == "ahead" else -math.inf
        return _Route(arrival, fewest, 0.0 if aim.direction == "behind" else math.inf)

    if not (phase.counts_from_node(start, goal) and holding.path.is_sound):
        yield route(by_node=False, turns=0)
        return
    # Drift is free between staying on the first orbit and going at once to the second.
    staying = final_node - node - (float(holding.path.final[PRECESSION]) - start.longitude)
    middle = 0.5 * (staying + node_gap)
    turns = -round(middle / math.tau)
    yield route(by_node=True, turns=turns)
    left = wrapped(middle)
    if freedom.node < math.pi and abs(left) + 0.5 * abs(staying - node_gap) > 0.5 * math.pi:
        yield route(by_node=True, turns=turns - int(math.copysign(1.0, left)))
    # The cheapest way to another plane may pass close to the equator.
    is_low = min(start.inclination, goal.inclination) < phase.MODERATE_TILT
    if is_low and freedom.node == freedom.inclination == 0.0 and abs(left) > 0.2:
        yield route(by_node=False, turns=0)


def phase_to_gain(separation: float, aim: Aim) -> float:
    """The least gain on the target that reaches the slot in the direction asked for."""
    gap = wrapped(separation + aim.offset)
    if aim.direction is None:
        return gap
    sign = 1.0 if aim.direction == "ahead" else -1.0
    is_lap = abs(gap) < 1e-6 and sign * aim.offset > math.pi
    return gap + sign * math.tau if sign * gap < -1e-6 or is_lap else gap


def _best_revolutions(
    holding: Steering, route: _Route, stopping: Stopping, solver_budget: SolverBudget
) -> Outcome[Steering]:
    arrival = route.arrival
    if not holding.path.is_sound:  # Holding its height against drag would burn the whole mass.
        return Outcome(holding, arrival, math.inf, math.inf, np.zeros(0), None)
    if abs(arrival.goal.speed / holding.path.departure.start.speed - 1.0) > _LONG_SPIRAL:
        holding = holding.spiralling(arrival.goal.speed)
    free = _optimise(holding, arrival.freeing(phase=math.inf), stopping, solver_budget)
    seed = free.iterate
    if seed.path.end_angle < math.tau * AVERAGED_REVOLUTIONS:  # Too few to average over.
        seed = seed.regridded(_COARSE_CELLS)
        if not seed.path.is_sound:
            seed = holding.regridded(_COARSE_CELLS)
    elif free.delta_v == math.inf:
        return free
    if arrival.freedom.phase:
        return free if seed.is_dilated else _optimise(seed, arrival, stopping, solver_budget)

    def allowed(count: int) -> int:
        return int(min(max(count, route.fewest), route.most))

    # The floor is slow to impose, and only adds to a cost, so it is imposed only on the best.
    departure = seed.path.departure
    outcomes: dict[int, Outcome[Steering]] = {}
    floored: set[int] = set()

    def best_with(counts: set[int], start: Steering) -> int:
        unbounded = start.under(replace(departure, floor=None))
        for count in counts - outcomes.keys():
            outcomes[count] = _optimise(unbounded, arrival.later(count), stopping, solver_budget)
        while (best := min(outcomes, key=lambda n: _rank(outcomes[n], stopping))) not in floored:
            floored.add(best)
            outcome = replace(outcomes[best], iterate=outcomes[best].iterate.under(departure))
            if outcome.delta_v < math.inf and not outcome.iterate.path.clears_floor:
                outcome = _optimise(seed, arrival.later(best), stopping, solver_budget)
            outcomes[best] = outcome
        return best

    behind = math.floor(arrival.lead(seed.path.final, seed.path.end_angle))
    best = best_with({allowed(behind), allowed(behind + 1)}, seed)
    if free.delta_v > 0.5 * outcomes[best].delta_v:  # The phase is not what sets the cost.
        for _ in range(_MAX_WALK):
            cost = outcomes[best].delta_v
            best = best_with({allowed(best - 1), allowed(best + 1)}, outcomes[best].iterate)
            if not outcomes[best].delta_v < (1.0 - stopping.tolerance) * cost:
                break
    return outcomes[best]


def _rank(outcome: Outcome[Steering], stopping: Stopping) -> tuple[float, float]:
    return outcome.thrust_ratio if stopping.least_thrust else max(
        outcome.thrust_ratio, 1.0
    ), outcome.delta_v


def _optimise(
    steering: Steering,
    arrival: Arrival,
    stopping: Stopping,
    solver_budget: SolverBudget,
    near: Outcome[Steering] | None = None,
) -> Outcome[Steering]:
    """`optimise`, and under a limit on duty, also share the thrust among the cells."""
    best = outcome = optimise(steering, arrival, stopping, solver_budget, near)
    if steering.path.departure.rules.duty[0] == 1.0 or near is not None:
        return best
    warm = stopping._replace(first_weight=0.03)
    for step in _SHARING_STEPS:
        if not 0.0 < outcome.delta_v < math.inf:
            break
        steering = outcome.iterate.preferring(outcome.primer, step)
        outcome = optimise(steering, arrival, warm, solver_budget, outcome)
        (thrust_ratio, cost), (best_ratio, best_cost) = (
            _rank(outcome, stopping),
            _rank(best, stopping),
        )
        best = min(best, outcome, key=lambda each: _rank(each, stopping))
        if (
            abs(thrust_ratio / best_ratio - 1.0) + abs(cost / best_cost - 1.0)
            < 2.0 * stopping.tolerance
        ):
            break
    return best
