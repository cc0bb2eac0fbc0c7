"""Make the burns arrive in a numerical propagator."""

import logging
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.burns import Schedule
from rephase.solvers.flight.calibration import calibrate, in_step_until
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

_WORTH_OF_METRES = 1.01
"""A flight that keeps the promise is not bettered at more than this multiple of its ΔV."""

_SHADOW_MARGIN, _DRAG_SHADOW_MARGIN_KM = 6e-4, 12.0
"""Burns keep this share of the orbit's radius outside the penumbra, and with drag some seconds of
flight more. That covers the mean model's error, and another propagator's. Half of the first must
be left in the numerical flight."""

_TRUSTED_MISS_KM = 8.0
"""A flight that misses by more has burns at the wrong angles, so it is calibrated again."""

_LEAST_PROGRESS = 0.5
"""So is one that has not brought the last miss down to this share."""

_TRUSTED_CHANGE_KM = 500.0
"""Mending a calibrating flight's miss, if larger, changes the burns enough to need another."""

_MOST_RESTEERINGS = 2
"""Each outdates the calibration, so after these the burns change as little as they can."""

_MAX_FLIGHTS = 28

_NEGLIGIBLE_KM_S = 2e-5
"""If the mean model asks for less, a coast may do."""

RESTEERING = Stopping(first_weight=1e-3)
_CORRECTING = Stopping(
    tolerance=1e-3,
    last_weight=math.inf,
    most_weight=16.0,
    iterations=30,
    accuracy_km=2e-3,
    fallback_km=1.0,
    may_exceed_thrust=False,
)
_ROUGHLY = _CORRECTING._replace(accuracy_km=1.0, fallback_km=100.0)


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


class _Trial(NamedTuple):
    """A flight by the clock, the mean elements that it ends with, and the goal that it sets."""

    flight: CorrectedFlight
    seen: Equinoctial
    arrival: Arrival
    miss: float
    clearance: float
    """In km, beyond the least that a burn must keep from the shadow."""
    sunlit_until: float
    """When a burn first comes closer than that."""

    @property
    def is_allowed(self) -> bool:
        rules = self.flight.schedule.path.departure.rules
        return self.clearance >= 0.0 and rules.admit(self.flight.burns)

    def improves_on(self, other: "_Trial") -> bool:
        """Whether it is closer, and not much dearer unless the `other` misses."""
        is_dear = self.flight.delta_v > _WORTH_OF_METRES * other.flight.delta_v
        return self.miss < other.miss and not (is_dear and other.miss < PROMISED_MISS_KM)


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
        self._resteerings = 0

    def run(self) -> CorrectedFlight:
        """Raises `ThrustShortfallError` if no burns will do, or else `NotConvergedError`."""
        arrival = self.steered.arrival
        if self.steered.delta_v < _NEGLIGIBLE_KM_S:
            coast = self._fly(no_burns(self.steered.iterate), arrival)
            if coast.miss < _GOOD_MISS_KM:
                return coast.flight
        schedule = self._new_burns()
        best, is_calibrated, last_miss, has_strayed = None, False, math.inf, False
        for number in range(1, _MAX_FLIGHTS + 1):
            self.solver_budget.announce(f"Correcting the burns, flight {number}")
            if not is_calibrated:
                schedule, arrival, is_calibrated = self._calibrated(schedule, arrival)
                last_miss = math.inf
                continue
            try:
                trial = self._fly(schedule, arrival)
            except ImpactError:
                schedule, is_calibrated, has_strayed = self._committed(schedule), False, True
                continue
            arrival, miss = trial.arrival, trial.miss
            if trial.is_allowed and (best is None or trial.improves_on(best)):
                best = trial
            elif best is not None and best.miss < PROMISED_MISS_KM:
                break  # What is left is the propagator's noise, or too dear to mend.
            if best is not None and best.miss < _GOOD_MISS_KM:
                break
            if miss > max(min(_TRUSTED_MISS_KM, _LEAST_PROGRESS * last_miss), PROMISED_MISS_KM):
                if has_strayed:
                    schedule = self._committed(schedule, trial.sunlit_until)
                is_calibrated, has_strayed = False, True
                continue
            schedule, last_miss = self._biased(trial), miss
            outcome = self._corrected(schedule, arrival, _CORRECTING)
            is_calibrated = outcome.is_feasible
            schedule = outcome.iterate if is_calibrated else schedule
        if best is None or not best.miss < PROMISED_MISS_KM:
            raise NotConvergedError("The burns could not be made to arrive in the propagator.")
        return best.flight

    def _committed(self, schedule: Schedule, latest: float = math.inf) -> Schedule:
        """With its early burns fixed, so that the later ones mend the miss.

        Flown by the clock, a long spiral magnifies the least change to its early burns.
        """
        return schedule.committing(min(latest, in_step_until(schedule, self.numerical, self.state)))

    def _biased(self, trial: _Trial) -> Schedule:
        """Its burns in a model that ends as it did, and further from any shadow that it met."""
        schedule, gravity = trial.flight.schedule, self.numerical.gravity
        path, calibration = schedule.path, schedule.path.departure.calibration
        error = discrepancy(trial.seen, trial.flight.duration, path.final, path.end_angle, gravity)
        calibration = calibration._replace(bias=calibration.bias + error)
        schedule = schedule.under(replace(path.departure, calibration=calibration))
        if trial.clearance >= 0.0:
            return schedule
        self._shadow_margin += self._least_clearance - trial.clearance
        return replace(schedule, shadow_margin=self._shadow_margin)

    def _new_burns(self) -> Schedule:
        self.solver_budget.announce("Forming the burns")
        outcome = commandable(self.steered, self._shadow_margin, self.excess, self.solver_budget)
        if outcome is None:
            raise ThrustShortfallError(1.0)
        self._excess_found = outcome.delta_v / max(self.steered.delta_v, 1e-9) - 1.0
        return outcome.iterate

    def _calibrated(self, schedule: Schedule, arrival: Arrival) -> tuple[Schedule, Arrival, bool]:
        """The burns after a calibrating flight, and whether they stayed close to those flown."""
        calibration, reached = calibrate(schedule, self.numerical, self.state)
        departure = replace(schedule.path.departure, calibration=calibration)
        arrival = arrival.aimed_at(self.slot.goal(departure.duration, reached))
        flown = schedule.under(departure)
        change = arrival.distance(flown.path)
        logger.debug("The calibrating flight misses by %.4f km.", change)
        is_close = change < _TRUSTED_CHANGE_KM
        if self._resteerings >= (1 if is_close else _MOST_RESTEERINGS):
            outcome = self._corrected(flown, arrival, _CORRECTING if is_close else _ROUGHLY)
            if outcome.is_feasible:
                return outcome.iterate, arrival, is_close

        self._resteerings += 1
        steering = self.steered.iterate.under(departure)
        steered = optimise(steering, arrival, RESTEERING, self.solver_budget, self.steered)
        if not steered.is_feasible:
            # Free steering can diverge on an eccentric path, where the burns are still sound.
            if (outcome := self._corrected(flown, arrival, _ROUGHLY)).is_feasible:
                return outcome.iterate, arrival, False
            raise ThrustShortfallError(steered.thrust_ratio)
        self.steered = steered
        if flown.pricing is not None:
            outcome = optimise(flown, arrival, SETTLING, self.solver_budget, steered)
            outcome = without_short_burns(outcome, SETTLING, self.solver_budget)
            allowed = 1.0 + max(self.excess, self._excess_found + 0.003)
            if outcome.is_feasible and outcome.delta_v <= allowed * steered.delta_v + 1e-6:
                if not is_close:
                    return outcome.iterate, arrival, False
                if (outcome := self._corrected(outcome.iterate, arrival, _CORRECTING)).is_feasible:
                    return outcome.iterate, arrival, True
        return self._new_burns(), arrival, False

    def _corrected(
        self, schedule: Schedule, arrival: Arrival, stopping: Stopping
    ) -> Outcome[Schedule]:
        """The least change to the burns that makes the mean model arrive."""
        outcome = optimise(schedule.held_still(), arrival, stopping, self.solver_budget)
        return without_short_burns(outcome, stopping, self.solver_budget)

    def _fly(self, schedule: Schedule, arrival: Arrival) -> _Trial:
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
        sunlit_until = float(watched[clearances < self._least_clearance].min(initial=math.inf))
        trial = _Trial(flight, seen, arrival, arrival.gap(seen), clearance, sunlit_until)
        logger.debug(
            "The flight misses by %.4f km, %.1f km from the shadow.", trial.miss, clearance
        )
        return trial
