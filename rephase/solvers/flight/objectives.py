"""The cheapest flight by a deadline, the fastest flight, and the fastest within a limit.

The estimate chooses the route and the time, and the planner then plans for that time as a deadline.
So a time that it returns gives the same plan when it is sent back.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rephase.errors import ImpactError, NotConvergedError
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.elementwise import Array
from rephase.solvers.first_time import first_time
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.commandable import FAIR_EXCESS
from rephase.solvers.flight.correction import RESTEERING, Correction, ThrustShortfallError
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import Departure
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.seeding import Seed, seed_from
from rephase.solvers.flight.slots import Slot
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import IMPULSE
from rephase.solvers.flight.trial import Trial
from rephase.solvers.mean.curve import Curve, Limit, TargetDecayedError
from rephase.solvers.mean.estimate import optimum_of
from rephase.solvers.mean.legs import Status, Table, free_node

_AVERAGING_ERROR = 1.05
"""What the estimate finds too dear by this factor may still do on real revolutions."""

_STEERING = Stopping(first_weight=0.004)

_SHARING_STEPS = (0.5, 0.4, 0.3, 0.3)

_FIRST_DELAY, _LONGEST_DELAY, _FASTEST_RESOLUTION = 0.01, 8.0, 0.021
"""If no burns are found for a time, the delay doubles from the first of these shares up to the
second. The gap between a time that failed and one that worked is then halved down to the third."""

_USUAL_EXCESS, _WELL_USED = 1.007, 0.985
"""The first guess at a plan's ΔV or drift over the estimate's, and the share of a limit that a
flight must use to be as fast as is worth searching for."""

_MOST_PLANS = 6

_MOST_VERIFIED_REVOLUTIONS = 700


@dataclass(frozen=True)
class Planner:
    """One spacecraft and one slot, for any time of flight on the estimate's `curve`."""

    departure_for: Callable[[float], Departure]
    curve: Curve
    slot: Slot
    numerical: NumericalModel
    state: Array
    solver_budget: SolverBudget

    def seed(self, duration: float) -> Seed:
        """Raises `ThrustShortfallError` if the estimate leaves no hope of a flight."""
        departure = self.departure_for(duration)
        optimum = optimum_of(self.curve.leg_for(duration), self.curve.forces)
        if optimum.answer.status == Status.NOT_CONVERGED:
            raise NotConvergedError("The estimate did not converge.")
        if not optimum.answer.thrust_ratio <= _AVERAGING_ERROR / departure.rules.duty[0] ** 0.25:
            raise ThrustShortfallError(optimum.answer.thrust_ratio)
        return seed_from(optimum, departure, self.slot)

    def steered(self, duration: float) -> Outcome[Steering]:
        """The steered optimum of the mean model. Raises `ThrustShortfallError` if there is none."""
        self.solver_budget.announce(f"Steering a flight of {duration / 86400.0:.4g} days")
        outcome = steer(self.seed(duration), self.solver_budget)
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

    def unruled(self) -> Self:
        """The planner for free steering, with no limits on the burns."""

        def lift(leg: Table) -> None:
            leg["acceleration"], leg["duty"] = self.numerical.craft.acceleration_km_s2, 1.0
            leg["radial_thrust"] = leg["normal_thrust"] = True

        return replace(
            self,
            departure_for=lambda time: replace(self.departure_for(time), rules=BurnRules()),
            curve=self.curve.edited(lift),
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
            free = optimise(steering, arrival, RESTEERING, self.solver_budget, free.multipliers)
        return min(free.delta_v, known) if free.is_feasible else known

    def node_free_cost(self, flight: Trial, steered_cost: float) -> float | None:
        """The steered ΔV with the node left free, if matching it is most of the flight's cost."""
        aim, normal = self.slot.aim, np.abs(flight.path.steps[:, IMPULSE + 2]).sum()
        if aim.freedom.node == math.inf or not (
            flight.arrival.by_node or normal > 0.5 * flight.delta_v
        ):
            return None
        unruled = self.unruled()
        slot = replace(self.slot, aim=aim._replace(freedom=aim.freedom._replace(node=math.inf)))
        free = replace(unruled, slot=slot, curve=unruled.curve.edited(free_node))
        if not free.curve.cost(flight.duration) < 0.55 * steered_cost - 1e-5:
            return None
        self.solver_budget.announce("Pricing the node")
        cost = steer(free.seed(flight.duration), self.solver_budget).delta_v
        return cost if cost < 0.5 * steered_cost else None

    def fastest(self, least_time: float) -> Trial:
        """The first flight, from the estimate's `least_time` on, for which burns arrive."""
        flights: dict[float, Trial] = {}
        failures: list[Exception] = []
        last = min(_LONGEST_DELAY * least_time, self.curve.longest)

        def excess(time: float) -> float:
            try:
                flights[time] = self.cheapest(min(float(math.ceil(time)), last))
            except (TimeLimitError, TargetDecayedError):
                raise
            except (ThrustShortfallError, NotConvergedError, ImpactError) as error:
                failures.append(error)
                return (2.0 + (_FIRST_DELAY - 1.0) * least_time / time) ** 2
            return 0.0

        found = first_time(excess, least_time, last, _FASTEST_RESOLUTION, _FIRST_DELAY)
        if found is None:
            raise failures[-1]
        return flights[found]

    def within(
        self, limit: Limit, measured: Callable[[Trial], float], first: float
    ) -> Trial | None:
        """The fastest flight from the time `first` that is `measured` to be within the limit.

        Each plan shows by how much the estimate falls short, and so sets the next one's time.
        """
        curve, markup, found, tried = self.curve, _USUAL_EXCESS, [], set()
        for _ in range(_MOST_PLANS):
            duration = curve.first_within(limit.measure, limit.most / markup, first)
            duration = duration or curve.time_of_least(limit.measure, first, limit.enough)
            expected = curve.measured(limit.measure, duration)
            if duration in tried or expected > _AVERAGING_ERROR * limit.most + limit.noise:
                break
            tried.add(duration)
            flight = self._trimmed(self.fastest(duration), limit)
            if (size := measured(flight)) <= limit.most:
                found.append(flight)
                if size > _WELL_USED * limit.most or duration == first:
                    break
            markup = 1.002 * size / max(curve.measured(limit.measure, flight.duration), 1e-300)
            markup = markup or _USUAL_EXCESS
        return min(found, key=lambda flight: flight.duration, default=None)

    def _trimmed(self, flight: Trial, limit: Limit) -> Trial:
        """With more burns, if they would bring it within a budget and a later arrival would not."""
        assert flight.steered is not None
        steered, curve, time = flight.steered.delta_v, self.curve, flight.duration
        if limit.measure != "delta_v" or not steered < limit.most < flight.delta_v:
            return flight
        if curve.cost(min(1.2 * time, curve.longest)) < (1.0 - FAIR_EXCESS) * curve.cost(time):
            return flight
        return self.cheapest(time, limit.most / steered - 1.001)

    def is_worth_verifying(self, duration: float) -> bool:
        """Whether a refusal should plan the flight that it offers, or may trust the estimate."""
        departure = self.departure_for(self.curve.shortest)
        is_long = duration > _MOST_VERIFIED_REVOLUTIONS * departure.start.period
        return departure.rules.limits_timing or not is_long


def steer(seed: Seed, solver_budget: SolverBudget) -> Outcome[Steering]:
    """The optimum on real revolutions. Under a limit on duty, the cells also share the thrust."""

    def rank(outcome: Outcome[Steering]) -> tuple[float, float]:
        return max(outcome.thrust_ratio, 1.0), outcome.delta_v

    steering, arrival, multipliers = seed
    best = outcome = optimise(steering, arrival, _STEERING, solver_budget, multipliers)
    for step in _SHARING_STEPS if steering.path.departure.rules.duty[0] < 1.0 else ():
        if not 0.0 < outcome.delta_v < math.inf:
            break
        steering = outcome.iterate.preferring(outcome.primer, step)
        outcome = optimise(steering, arrival, _STEERING, solver_budget, outcome.multipliers)
        is_settled = np.allclose(rank(outcome), rank(best), rtol=2e-3, atol=0.0)
        best = min(best, outcome, key=rank)
        if is_settled:
            break
    return best
