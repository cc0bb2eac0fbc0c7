"""Make the burns arrive in a numerical propagator."""

import logging
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rephase.errors import InfeasibleError, NotConvergedError
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.burns import Schedule
from rephase.solvers.flight.calibration import calibrate
from rephase.solvers.flight.commandable import FAIR_EXCESS, SETTLING, commandable
from rephase.solvers.flight.elements import Equinoctial
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import discrepancy, sizes
from rephase.solvers.flight.short_burns import without_short_burns
from rephase.solvers.flight.slots import Reached, Slot
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.windows import no_burns
from rephase.solvers.propagation.shadow import shadow_clearance

logger = logging.getLogger(__name__)

PROMISED_MISS_KM = 0.1
_GOOD_MISS_KM = 0.025
"""The correction stops at this miss, and never returns one over the promise."""

_SHADOW_MARGIN, _DRAG_SHADOW_MARGIN_KM = 6e-4, 12.0
"""Burns keep this share of the orbit's radius outside the penumbra, and with drag some seconds of
flight more. That covers the mean model's error, and another propagator's. Half of the first must
be left in the numerical flight."""

_TRUSTED_MISS_KM = 8.0
"""A flight that misses by more has burns at the wrong angles, so it is calibrated again."""

_TRUSTED_CHANGE_KM = 500.0
"""Mending a calibrating flight's miss, if larger, changes the burns enough to need another."""

_MAX_FLIGHTS = 16

_NEGLIGIBLE_KM_S = 2e-5
"""If the mean model asks for less, a coast may do."""

RESTEERING = Stopping(first_weight=1e-3)
_CORRECTING = Stopping(
    tolerance=1e-3, last_weight=math.inf, iterations=30, accuracy_km=2e-3, may_exceed_thrust=False
)


class ThrustShortfallError(InfeasibleError):
    """The thrust falls short, by the factor `thrust_ratio` as far as that is known."""

    def __init__(self, thrust_ratio: float) -> None:
        super().__init__("The thrust cannot reach the slot in this time.")
        self.thrust_ratio = thrust_ratio


class CorrectedFlight(NamedTuple):
    """Burns, as rows for the propagator, and what flying exactly those gives."""

    burns: Array
    final_state: Array
    miss: tuple[float, float]
    steered: Outcome[Steering]
    schedule: Schedule

    @property
    def duration(self) -> float:
        return self.schedule.path.departure.duration

    @property
    def delta_v(self) -> float:
        return float(sizes(self.schedule.impulses).sum())


def shadow_margin_km(arrival: Arrival, numerical: NumericalModel) -> float:
    """How far outside the penumbra the burns are first placed."""
    has_drag = numerical.craft.drag_m2_kg > 0.0
    return _SHADOW_MARGIN * arrival.goal.semi_major_axis + has_drag * _DRAG_SHADOW_MARGIN_KM


@dataclass
class Correction:
    """The burns of a `steered` optimum, for the spacecraft that has `state` at time 0."""

    steered: Outcome[Steering]
    slot: Slot
    numerical: NumericalModel
    state: Array
    solver_budget: SolverBudget
    excess: float = FAIR_EXCESS

    def __post_init__(self) -> None:
        margin = _SHADOW_MARGIN * self.steered.arrival.goal.semi_major_axis
        self._shadow_margin = shadow_margin_km(self.steered.arrival, self.numerical)
        self._least_clearance = 0.5 * margin
        self._excess_found = 0.0

    def run(self) -> CorrectedFlight:
        """Raises `ThrustShortfallError` if no burns will do, or else `NotConvergedError`."""
        arrival = self.steered.arrival
        if self.steered.delta_v < _NEGLIGIBLE_KM_S:
            coast, miss, *_ = self._fly(no_burns(self.steered.iterate), arrival)
            if miss < _GOOD_MISS_KM:
                return coast
        schedule = self._new_burns()
        best, is_calibrated, is_first = None, False, True
        for number in range(1, _MAX_FLIGHTS + 1):
            self.solver_budget.announce(f"Correcting the burns, flight {number}")
            if not is_calibrated:
                schedule, arrival, is_calibrated = self._calibrated(schedule, arrival, is_first)
                is_first = False
                continue
            flight, miss, clearance, seen, arrival = self._fly(schedule, arrival)
            logger.debug("The flight misses by %.4f km, %.1f km from the shadow.", miss, clearance)
            is_allowed = clearance >= 0.0 and schedule.path.departure.rules.admit(flight.burns)
            if is_allowed and (best is None or miss < best[0]):
                best = miss, flight
            elif best is not None and best[0] < PROMISED_MISS_KM:
                break  # What is left is the propagator's noise.
            if best is not None and best[0] < _GOOD_MISS_KM:
                break
            if miss > _TRUSTED_MISS_KM:
                is_calibrated = False
                continue
            path, time = schedule.path, flight.duration
            calibration = path.departure.calibration
            error = discrepancy(seen, time, path.final, path.end_angle, self.numerical.gravity)
            calibration = calibration._replace(bias=calibration.bias + error)
            schedule = schedule.under(replace(path.departure, calibration=calibration))
            if clearance < 0.0:
                self._shadow_margin += self._least_clearance - clearance
                schedule = replace(schedule, shadow_margin=self._shadow_margin)
            outcome = self._corrected(schedule, arrival)
            is_calibrated = outcome.is_feasible
            schedule = outcome.iterate if is_calibrated else schedule
        if best is None or not best[0] < PROMISED_MISS_KM:
            raise NotConvergedError("The burns could not be made to arrive in the propagator.")
        return best[1]

    def _new_burns(self) -> Schedule:
        self.solver_budget.announce("Forming the burns")
        outcome = commandable(self.steered, self._shadow_margin, self.excess, self.solver_budget)
        if outcome is None:
            raise ThrustShortfallError(1.0)
        self._excess_found = outcome.delta_v / max(self.steered.delta_v, 1e-9) - 1.0
        return outcome.iterate

    def _calibrated(
        self, schedule: Schedule, arrival: Arrival, resteer: bool
    ) -> tuple[Schedule, Arrival, bool]:
        """The burns after a calibrating flight, and whether they stayed close to those flown."""
        calibration, reached = calibrate(schedule, self.numerical, self.state)
        departure = replace(schedule.path.departure, calibration=calibration)
        arrival = arrival.aimed_at(self.slot.goal(departure.duration, reached))
        flown = schedule.under(departure)
        change = arrival.distance(flown.path)
        logger.debug("The calibrating flight misses by %.4f km.", change)
        if change < _TRUSTED_CHANGE_KM and not resteer:
            outcome = self._corrected(flown, arrival)
            if outcome.is_feasible:
                return outcome.iterate, arrival, True

        steering = self.steered.iterate.under(departure)
        steered = optimise(steering, arrival, RESTEERING, self.solver_budget, self.steered)
        if not steered.is_feasible:
            raise ThrustShortfallError(steered.thrust_ratio)
        self.steered = steered
        if flown.pricing is not None:
            outcome = optimise(flown, arrival, SETTLING, self.solver_budget, steered)
            outcome = without_short_burns(outcome, SETTLING, self.solver_budget)
            allowed = 1.0 + max(self.excess, self._excess_found + 0.003)
            if outcome.is_feasible and outcome.delta_v <= allowed * steered.delta_v + 1e-6:
                if change > _TRUSTED_CHANGE_KM:
                    return outcome.iterate, arrival, False
                if (outcome := self._corrected(outcome.iterate, arrival)).is_feasible:
                    return outcome.iterate, arrival, True
        return self._new_burns(), arrival, False

    def _corrected(self, schedule: Schedule, arrival: Arrival) -> Outcome[Schedule]:
        """The least change to the burns that makes the mean model arrive to the metre."""
        outcome = optimise(schedule.held_still(), arrival, _CORRECTING, self.solver_budget)
        return without_short_burns(outcome, _CORRECTING, self.solver_budget)

    def _fly(
        self, schedule: Schedule, arrival: Arrival
    ) -> tuple[CorrectedFlight, float, float, Equinoctial, Arrival]:
        """The flight by the clock, its miss and spare clearance in km, its end, and the goal."""
        path, departure = schedule.path, schedule.path.departure
        burns = schedule.burns
        burns = burns[burns[:, 1] > 0.0]
        watched = np.zeros(0)
        if departure.sunlit_only and len(burns):
            starts, ends = burns[:, 0], burns[:, 0] + burns[:, 1]
            midnights = path.time_at(path.passes(0.0)[:, 1])
            burn = np.maximum(np.searchsorted(starts, midnights) - 1, 0)
            in_burns = midnights[(starts[burn] < midnights) & (midnights < ends[burn])]
            watched = np.sort(np.concatenate([starts, ends, in_burns]))
        times = np.append(np.minimum(watched, departure.duration), departure.duration)
        states = self.numerical.fly(0.0, self.state, times, burns)
        clearances = shadow_clearance(departure.model.environment, times[:-1], states[:-1, :3])

        reached = Reached(departure.duration, states[-1], float(burns[:, 1].sum()))
        arrival = arrival.aimed_at(self.slot.goal(departure.duration, reached))
        seen = self.numerical.mean_elements(departure.duration, states[-1])
        flight = CorrectedFlight(burns, states[-1], arrival.miss(seen), self.steered, schedule)
        clearance = float(clearances.min(initial=math.inf)) - self._least_clearance
        return flight, arrival.gap(seen), clearance, seen, arrival
