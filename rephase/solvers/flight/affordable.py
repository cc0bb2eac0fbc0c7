"""The fastest flight on a ΔV budget, and the least budget that buys a flight.

That least budget is the cost of a flight that does not depend on the budget asked for. So it gives
a plan when it is sent back.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rephase.errors import InfeasibleError
from rephase.solvers.flight.commandable import FAIR_EXCESS
from rephase.solvers.flight.objectives import AVERAGING_ERROR, Planner, first_time
from rephase.solvers.flight.slots import TargetDecayedError
from rephase.solvers.flight.trial import Trial

_USUAL_EXCESS = 1.004
"""Of burns over free steering: the first guess in spending a budget."""

_UNMODELLED_KM_S = 1e-4
"""The forces that the mean model leaves out may change a cost by this much, however small it is."""

_WELL_SPENT = 0.99
"""A flight that spends this share of a budget is as fast as is worth searching for."""

_GRID_RATIO, _REFINEMENTS = 3.0, 3
"""The cheapest time is sought on a geometric grid, whose step is then halved around the best."""

_RESOLUTION = 1.03


class OverspendError(InfeasibleError):
    """No time of flight is cheap enough. The least ΔV found is `delta_v`, at `duration`."""

    def __init__(self, delta_v: float, duration: float) -> None:
        super().__init__("The budget is too small.")
        self.delta_v, self.duration = delta_v, duration


def within_budget(planner: Planner, budget: float) -> Trial:
    """The fastest flight whose burns cost at most `budget`."""
    curve = _CostCurve(planner, planner.least_time())
    if affordable := _affordable_flights(curve, budget):
        return min(affordable, key=lambda flight: flight.duration)
    duration = curve.cheapest_time
    estimate = (1.0 + FAIR_EXCESS) * curve.cost(duration) + _UNMODELLED_KM_S
    if budget < estimate < math.inf and not planner.is_worth_verifying(duration):
        raise OverspendError(estimate, duration)
    flight = planner.fastest(duration)
    if flight.delta_v > budget:
        raise OverspendError(flight.delta_v, flight.duration)
    return flight


@dataclass
class _CostCurve:
    """The ΔV of free steering on the coarse grid, against the time of flight."""

    planner: Planner
    least_time: float
    _costs: dict[float, float] = field(default_factory=dict)

    def cost(self, duration: float) -> float:
        if duration not in self._costs:
            self._costs[duration] = math.inf
            with suppress(TargetDecayedError):
                if (outcome := self.planner.coarse(duration)).is_feasible:
                    self._costs[duration] = outcome.delta_v
        return self._costs[duration]

    def first_under(self, delta_v: float, longest: float) -> float | None:
        first = self.least_time
        return first_time(lambda time: self.cost(time) / delta_v, first, first, longest)

    @cached_property
    def cheapest_time(self) -> float:
        """The first time that costs about the least, or no more than two of the shortest burns."""
        first, last = self.least_time, self.planner.longest
        count = math.ceil(math.log(last / first, _GRID_RATIO)) + 1
        times: list[float] = np.geomspace(first, last, count).tolist()
        best, step = min(times, key=self.cost), _GRID_RATIO
        for _ in range(_REFINEMENTS):
            step = math.sqrt(step)
            best = min(best, max(best / step, first), min(best * step, last), key=self.cost)
        departure = self.planner.departure_for(first)
        two_burns = 2.0 * departure.acceleration * departure.shortest_burn
        enough = _USUAL_EXCESS * max(self.cost(best), two_burns)
        while best > _RESOLUTION * first:
            middle = math.sqrt(first * best)
            first, best = (first, middle) if self.cost(middle) <= enough else (middle, best)
        return best


def _affordable_flights(curve: _CostCurve, budget: float) -> list[Trial]:
    """Those found while learning how much more the burns cost than the curve says."""
    planner, markup = curve.planner, _USUAL_EXCESS
    affordable, tried = [], set()
    for _ in range(6):
        duration = curve.first_under(budget / markup, planner.longest)
        if duration is None:
            duration = curve.cheapest_time
            if curve.cost(duration) < budget / markup:  # The search stepped over a dip.
                duration = curve.first_under(budget / markup, duration) or duration
        cost = curve.cost(duration)
        if duration in tried or cost > AVERAGING_ERROR * budget + _UNMODELLED_KM_S:
            break
        tried.add(duration)
        flight = planner.fastest(duration)
        assert flight.steered is not None
        is_level = curve.cost(min(1.2 * duration, planner.longest)) > (1.0 - FAIR_EXCESS) * cost
        if is_level and flight.steered.delta_v < budget < flight.delta_v:
            # A later arrival will not pay for the burns' excess, so more burns must.
            flight = planner.cheapest(flight.duration, budget / flight.steered.delta_v - 1.001)
        markup = 1.001 * flight.delta_v / cost
        if flight.delta_v <= budget:
            affordable.append(flight)
            if flight.delta_v > _WELL_SPENT * budget or duration == curve.least_time:
                break
    return affordable
