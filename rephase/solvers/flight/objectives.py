"""The cheapest flight by a deadline, and the fastest flight.

The fastest searches for a time, and then plans for that time as a deadline, as `affordable` does.
So a time that they return gives the same plan when it is sent back.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rephase.errors import ImpactError, NotConvergedError
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.commandable import FAIR_EXCESS, commandable
from rephase.solvers.flight.correction import (
    RESTEERING,
    Correction,
    ThrustShortfallError,
)
from rephase.solvers.flight.iteration import Outcome, optimise
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import Departure
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.search import coarse_optimum, fine_optimum
from rephase.solvers.flight.slots import Slot, TargetDecayedError
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import IMPULSE
from rephase.solvers.flight.trial import Trial

AVERAGING_ERROR = 1.05
"""A coarse grid's thrust ratio up to this may still be feasible on the fine one."""

_HIGHEST_RATIO = 0.985
"""The fastest flight leaves the rest of the thrust to fixed directions and to the correction."""

_DELAYS = (1.0, 1.01, 1.03, 1.07, 1.15, 1.35, 1.8, 2.5, 4.0, 8.0)
"""The multiples of the steered least time that are tried, until burns are found."""

_FASTEST_RESOLUTION = 1.021
"""The gap between a time that failed and one that worked is then halved down to this."""

_TIME_RESOLUTION = 2e-3

_MOST_VERIFIED_REVOLUTIONS = 700


@dataclass(frozen=True)
class Planner:
    """One spacecraft and one slot, for any time of flight from `shortest` to `longest`."""

    departure_for: Callable[[float], Departure]
    slot: Slot
    numerical: NumericalModel
    state: Array
    shortest: float
    longest: float
    solver_budget: SolverBudget

    def coarse(self, duration: float, *, least_thrust: bool = False) -> Outcome[Steering]:
        departure = self.departure_for(duration)
        return coarse_optimum(departure, self.slot, self.solver_budget, least_thrust=least_thrust)

    def steered(self, duration: float) -> Outcome[Steering]:
        """The steered optimum of the mean model. Raises `ThrustShortfallError` if there is none."""
        self.solver_budget.announce(f"Steering a flight of {duration / 86400.0:.4g} days")
        outcome = self.coarse(duration)
        if outcome.thrust_ratio <= AVERAGING_ERROR:
            outcome = fine_optimum(outcome, self.solver_budget)
        if not outcome.is_feasible:
            raise ThrustShortfallError(outcome.thrust_ratio)
        return outcome

    def cheapest(self, duration: float, excess: float = FAIR_EXCESS) -> Trial:
        """The flight of least ΔV that arrives at exactly this time."""
        steered = self.steered(duration)
        return self.correction(steered.arrival, excess).form(steered)

    def correction(self, arrival: Arrival, excess: float = FAIR_EXCESS) -> Correction:
        return Correction(
            arrival, self.slot, self.numerical, self.state, self.solver_budget, excess
        )

    def has_burns(self, duration: float) -> bool:
        """Whether the mean model finds a flight of this time, as burns if limits bear on those."""
        try:
            if not self.departure_for(duration).rules.limits_timing:
                return self.coarse(duration).is_feasible
            return (
                commandable(self.steered(duration), 0.0, math.inf, self.solver_budget) is not None
            )
        except (ThrustShortfallError, TargetDecayedError):
            return False

    def plane_binds(self, duration: float) -> bool:
        """Whether a flight of this time exists with the plane free, but not with it matched."""
        aim = self.slot.aim
        freed = aim._replace(freedom=aim.freedom._replace(inclination=math.inf, node=math.inf))
        if freed == aim or self.coarse(duration).is_feasible:
            return False
        return replace(self, slot=replace(self.slot, aim=freed)).coarse(duration).is_feasible

    def unruled(self) -> Self:
        """The planner for free steering, with no limits on the burns."""
        return replace(
            self, departure_for=lambda time: replace(self.departure_for(time), rules=BurnRules())
        )

    def steered_cost(self, flight: Trial) -> float:
        """The ΔV with free steering and no limits on the burns, under the flight's own forces."""
        steered = flight.steered
        path, known = (
            (flight.path, flight.delta_v)
            if steered is None
            else (steered.iterate.path, steered.delta_v)
        )
        if steered is not None and path.departure.rules == BurnRules():
            return known
        try:
            free = self.unruled().steered(flight.duration)
        except ThrustShortfallError:
            return known
        if abs(free.iterate.path.end_angle - path.end_angle) < math.pi:  # The same revolutions.
            departure = replace(path.departure, rules=BurnRules())
            arrival = replace(flight.arrival, has_normal_thrust=True)
            steering = free.iterate.under(departure)
            free = optimise(steering, arrival, RESTEERING, self.solver_budget, free)
        return min(free.delta_v, known) if free.is_feasible else known

    def node_free_cost(self, flight: Trial, steered_cost: float) -> float | None:
        """The steered ΔV with the node left free, if matching it is most of the flight's cost."""
        aim, normal = self.slot.aim, np.abs(flight.path.steps[:, IMPULSE + 2]).sum()
        if aim.freedom.node == math.inf or not (
            flight.arrival.by_node or normal > 0.5 * flight.delta_v
        ):
            return None
        self.solver_budget.announce("Pricing the node")
        slot = replace(self.slot, aim=aim._replace(freedom=aim.freedom._replace(node=math.inf)))
        free = replace(self.unruled(), slot=slot).coarse(flight.duration)
        if not free.delta_v < 0.55 * steered_cost - 1e-5:
            return None
        free = fine_optimum(free, self.solver_budget)
        return free.delta_v if free.delta_v < 0.5 * steered_cost else None

    def least_time(self, after: float = 0.0) -> float:
        """The time, later than `after`, at which free steering has a little thrust to spare.

        Raises `ThrustShortfallError` if there is none.
        """

        def thrust_ratio(duration: float) -> float:
            return self.coarse(duration, least_thrust=True).thrust_ratio / _HIGHEST_RATIO

        self.solver_budget.announce("Searching for the shortest time")
        low = max(self.shortest, after)
        found = first_time(thrust_ratio, low, min(8.0 * low, self.longest), self.longest)
        if found is None:
            raise ThrustShortfallError(thrust_ratio(self.longest))
        return found

    def fastest(self, least_time: float) -> Trial:
        """The first flight, from the steered `least_time` on, for which burns arrive."""
        failures: list[Exception] = [ThrustShortfallError(1.0)]

        def attempt(duration: float) -> Trial | None:
            try:
                return self.cheapest(duration)
            except (TimeLimitError, TargetDecayedError):
                raise
            except (ThrustShortfallError, NotConvergedError, ImpactError) as error:
                failures.append(error)
                return None

        refused = least_time
        for duration in sorted(
            {min(_whole(delay * least_time), self.longest) for delay in _DELAYS}
        ):
            if (flight := attempt(duration)) is not None:
                break
            refused = duration
        else:
            raise failures[-1]
        while flight.duration > _FASTEST_RESOLUTION * refused:
            middle = _whole(math.sqrt(refused * flight.duration))
            if (sooner := attempt(middle)) is None:
                refused = middle
            flight = sooner or flight
        return flight

    def is_worth_verifying(self, duration: float) -> bool:
        """Whether a refusal should plan the flight that it offers, or may trust free steering."""
        departure = self.departure_for(self.shortest)
        is_long = duration > _MOST_VERIFIED_REVOLUTIONS * departure.start.period
        return departure.rules.limits_timing or not is_long


def first_time(
    ratio: Callable[[float], float], shortest: float, first: float, longest: float
) -> float | None:
    """The first time at which `ratio`, which falls as about a power of the time, is at most 1."""
    short, long = None, None  # Each is a time and its ratio.
    time, stalls = first, 0
    for _ in range(40):
        try:
            found = ratio(time)
        except TargetDecayedError:
            if time <= (shortest if short is None else short[0]) * (1.0 + 10 * _TIME_RESOLUTION):
                raise
            longest = math.sqrt(time * (shortest if short is None else short[0]))
            time = longest
            continue
        if found <= 1.0:
            stalls = stalls + 1 if stalls > 0 else 1
            long = time, found
            if time <= shortest:
                break
        else:
            stalls = stalls - 1 if stalls < 0 else -1
            short = time, found
            if time >= longest:
                return None
        if short is None or long is None:
            factor = min(max(found**0.6, 0.1), 4.0) * (0.98 if short is None else 1.02)
            time = min(max(time * factor, shortest), longest)
            continue
        span = math.log(long[0] / short[0])
        if span < _TIME_RESOLUTION:
            break
        share = 0.5
        if short[1] < math.inf and long[1] > 0.0 and abs(stalls) < 3:
            share = math.log(short[1]) / math.log(short[1] / long[1])
        margin = 0.45 * _TIME_RESOLUTION / span
        time = short[0] * math.exp(span * min(max(share, margin), 1.0 - margin))
    return None if long is None else long[0]


def _whole(duration: float) -> float:
    """Whole seconds, which survive a round trip through days and dates."""
    return float(math.ceil(duration))
