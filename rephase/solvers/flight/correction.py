"""Make the burns arrive in a numerical propagator."""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, NotConvergedError
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.burns import Schedule
from rephase.solvers.flight.calibration import calibrate, in_step_until
from rephase.solvers.flight.commandable import FAIR_EXCESS, SETTLING, commandable
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import discrepancy
from rephase.solvers.flight.short_burns import without_short_burns
from rephase.solvers.flight.slots import Slot
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.tracing import traced
from rephase.solvers.flight.trial import PROMISED_MISS_KM, Trial, flown

logger = logging.getLogger(__name__)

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

TRUSTED_CHANGE_KM = 500.0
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


def shadow_margin_km(arrival: Arrival, numerical: NumericalModel) -> float:
    """How far outside the penumbra the burns are first placed."""
    has_drag = numerical.craft.drag_m2_kg > 0.0
    return _SHADOW_MARGIN * arrival.goal.semi_major_axis + has_drag * _DRAG_SHADOW_MARGIN_KM


@dataclass
class Correction:
    """Burns that make the `arrival`, for the spacecraft that has `state` at time 0."""

    arrival: Arrival
    slot: Slot
    numerical: NumericalModel
    state: Array
    solver_budget: SolverBudget
    excess: float = FAIR_EXCESS

    def __post_init__(self) -> None:
        self._shadow_margin = shadow_margin_km(self.arrival, self.numerical)
        self._least_clearance = 0.5 * _SHADOW_MARGIN * self.arrival.goal.semi_major_axis
        self._steered: Outcome[Steering] | None = None
        self._excess_found = 0.0
        self._resteerings = 0

    def form(self, steered: Outcome[Steering]) -> Trial:
        """Those of a `steered` optimum, formed again if the propagator shows it to be far off.

        Raises `ThrustShortfallError` if no burns will do, or else `NotConvergedError`.
        """
        self._steered = steered
        if steered.delta_v < _NEGLIGIBLE_KM_S:
            none, departure = np.zeros((0, 5)), steered.iterate.path.departure
            path = traced(departure, none, self.numerical, self.state, departure.start.period)
            coast = flown(none, path, self.arrival, self.slot, self.numerical, self.state)
            if coast.gap < _GOOD_MISS_KM:
                return coast._replace(steered=steered)
        return self.mend(self._new_burns(steered))

    def mend(self, schedule: Schedule) -> Trial:
        """Those of a schedule. It raises as `form` does."""
        arrival, best = self.arrival, None
        is_calibrated, last_gap, has_strayed = False, math.inf, False
        for number in range(1, _MAX_FLIGHTS + 1):
            self.solver_budget.announce(f"Correcting the burns, flight {number}")
            if not is_calibrated:
                schedule, arrival, is_calibrated = self._calibrated(schedule, arrival)
                last_gap = math.inf
                continue
            try:
                trial = self._fly(schedule, arrival)
            except ImpactError:
                schedule, is_calibrated, has_strayed = self._committed(schedule), False, True
                continue
            arrival = trial.arrival
            if self._is_allowed(trial) and (best is None or _improves(trial, best)):
                best = trial
            elif best is not None and best.gap < PROMISED_MISS_KM:
                break  # What is left is the propagator's noise, or too dear to mend.
            if best is not None and best.gap < _GOOD_MISS_KM:
                break
            is_stalled = trial.gap > max(_LEAST_PROGRESS * last_gap, PROMISED_MISS_KM)
            if is_stalled or arrival.gap(trial.seen) > _TRUSTED_MISS_KM:
                if has_strayed:
                    too_near = trial.watched[trial.clearances < self._least_clearance]
                    schedule = self._committed(schedule, too_near.min(initial=math.inf))
                is_calibrated, has_strayed = False, True
                continue
            schedule, last_gap = self._biased(schedule, trial), trial.gap
            outcome = self._corrected(schedule, arrival, _CORRECTING)
            is_calibrated = outcome.is_feasible
            schedule = outcome.iterate if is_calibrated else schedule
        if best is None or not best.gap < PROMISED_MISS_KM:
            raise NotConvergedError("The burns could not be made to arrive in the propagator.")
        return best

    def _is_allowed(self, trial: Trial) -> bool:
        rules = trial.path.departure.rules
        return trial.clearance >= self._least_clearance and rules.admit(trial.burns)

    def _committed(self, schedule: Schedule, latest: float = math.inf) -> Schedule:
        """With its early burns fixed, so that the later ones mend the miss.

        Flown by the clock, a long spiral magnifies the least change to its early burns.
        """
        return schedule.committing(min(latest, in_step_until(schedule, self.numerical, self.state)))

    def _biased(self, schedule: Schedule, trial: Trial) -> Schedule:
        """The burns in a model that ends as their trial did, clear of any shadow that it met."""
        path, gravity = schedule.path, self.numerical.gravity
        calibration = path.departure.calibration
        error = discrepancy(trial.seen, trial.duration, path.final, path.end_angle, gravity)
        calibration = calibration._replace(bias=calibration.bias + error)
        schedule = schedule.under(replace(path.departure, calibration=calibration))
        if trial.clearance >= self._least_clearance:
            return schedule
        self._shadow_margin += 2.0 * self._least_clearance - trial.clearance
        return replace(schedule, shadow_margin=self._shadow_margin)

    def _new_burns(self, steered: Outcome[Steering]) -> Schedule:
        self.solver_budget.announce("Forming the burns")
        outcome = commandable(steered, self._shadow_margin, self.excess, self.solver_budget)
        if outcome is None:
            raise ThrustShortfallError(1.0)
        self._excess_found = outcome.delta_v / max(steered.delta_v, 1e-9) - 1.0
        return outcome.iterate

    def _calibrated(self, schedule: Schedule, arrival: Arrival) -> tuple[Schedule, Arrival, bool]:
        """The burns after a calibrating flight, and whether they stayed close to those flown."""
        calibration, reached = calibrate(schedule, self.numerical, self.state)
        departure = replace(schedule.path.departure, calibration=calibration)
        arrival = arrival.aimed_at(self.slot.goal(departure.duration, reached))
        calibrated = schedule.under(departure)
        change = arrival.distance(calibrated.path)
        logger.debug("The calibrating flight misses by %.4f km.", change)
        is_close = change < TRUSTED_CHANGE_KM
        if self._steered is None or self._resteerings >= (1 if is_close else _MOST_RESTEERINGS):
            outcome = self._corrected(calibrated, arrival, _CORRECTING if is_close else _ROUGHLY)
            if outcome.is_feasible:
                return outcome.iterate, arrival, is_close
        if self._steered is None:
            raise ThrustShortfallError(1.0)

        self._resteerings += 1
        steering = self._steered.iterate.under(departure)
        steered = optimise(
            steering, arrival, RESTEERING, self.solver_budget, self._steered.multipliers
        )
        if not steered.is_feasible:
            # Free steering can diverge on an eccentric path, where the burns are still sound.
            if (outcome := self._corrected(calibrated, arrival, _ROUGHLY)).is_feasible:
                return outcome.iterate, arrival, False
            raise ThrustShortfallError(steered.thrust_ratio)
        self._steered = steered
        if calibrated.pricing is not None:
            outcome = optimise(
                calibrated, arrival, SETTLING, self.solver_budget, steered.multipliers
            )
            outcome = without_short_burns(outcome, SETTLING, self.solver_budget)
            allowed = 1.0 + max(self.excess, self._excess_found + 0.003)
            if outcome.is_feasible and outcome.delta_v <= allowed * steered.delta_v + 1e-6:
                if not is_close:
                    return outcome.iterate, arrival, False
                if (outcome := self._corrected(outcome.iterate, arrival, _CORRECTING)).is_feasible:
                    return outcome.iterate, arrival, True
        return self._new_burns(steered), arrival, False

    def _corrected(
        self, schedule: Schedule, arrival: Arrival, stopping: Stopping
    ) -> Outcome[Schedule]:
        """The least change to the burns that makes the mean model arrive."""
        outcome = optimise(schedule.held_still(), arrival, stopping, self.solver_budget)
        return without_short_burns(outcome, stopping, self.solver_budget)

    def _fly(self, schedule: Schedule, arrival: Arrival) -> Trial:
        trial = flown(schedule.burns, schedule.path, arrival, self.slot, self.numerical, self.state)
        return trial._replace(steered=self._steered, is_sensitive=schedule.committed.legs > 0)


def _improves(trial: Trial, other: Trial) -> bool:
    """Whether it is closer, and not much dearer unless the `other` misses."""
    is_dear = trial.delta_v > _WORTH_OF_METRES * other.delta_v
    return trial.gap < other.gap and not (is_dear and other.gap < PROMISED_MISS_KM)
