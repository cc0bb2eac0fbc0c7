"""Burns flown by the clock in the numerical propagator, and how near to the slot they end."""

import logging
import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.iteration import Outcome
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import Path
from rephase.solvers.flight.slots import Reached, Slot
from rephase.solvers.flight.steering import Steering
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.propagation.shadow import shadow_clearance
from rephase.solvers.rocket import delta_v_from

logger = logging.getLogger(__name__)

PROMISED_MISS_KM = 0.1
"""On arrival, and a day later."""


class Trial(NamedTuple):
    """Burns, as rows for the propagator, and what flying exactly those gives."""

    burns: Array
    path: Path
    """Of the mean model, under about the same burns."""
    final_state: Array
    seen: Equinoctial
    """The mean elements of `final_state`."""
    arrival: Arrival
    """With the goal that this flight sets."""
    watched: Array
    clearances: Array
    """The times at which burns are nearest to the shadow, and by how many km they clear it."""
    steered: Outcome[Steering] | None = None
    """The optimum that the burns were formed from. None if they are an earlier plan's."""
    is_sensitive: bool = False
    """Whether the early burns had to be fixed, as the flight magnifies each change to them."""

    @property
    def duration(self) -> float:
        return self.path.departure.duration

    @property
    def delta_v(self) -> float:
        departure = self.path.departure
        impulse = departure.acceleration * self.burns[:, 1].sum()
        return float(delta_v_from(impulse, departure.model.inverse_exhaust_speed))

    @property
    def gap(self) -> float:
        """The miss as one distance, on arrival or a day later, whichever is the greater."""
        return max(self.arrival.gap(self.seen), self.arrival.gap_a_day_later(self.seen))

    @property
    def clearance(self) -> float:
        return float(self.clearances.min(initial=math.inf))


def flown(
    burns: Array, path: Path, arrival: Arrival, slot: Slot, numerical: NumericalModel, state: Array
) -> Trial:
    """Raises `ImpactError` if the flight re-enters."""
    departure, burns = path.departure, burns[burns[:, 1] > 0.0]
    watched = np.zeros(0)
    if departure.sunlit_only and len(burns):
        starts, ends = burns[:, 0], burns[:, 0] + burns[:, 1]
        midnights = path.time_at(path.passes(0.0)[:, 1])
        burn = np.maximum(np.searchsorted(starts, midnights) - 1, 0)
        in_burns = midnights[(starts[burn] < midnights) & (midnights < ends[burn])]
        watched = np.sort(np.concatenate([starts, ends, in_burns]))
    times = np.append(np.minimum(watched, departure.duration), departure.duration)
    states = numerical.fly(0.0, state, times, burns)
    clearances = shadow_clearance(departure.model.environment, times[:-1], states[:-1, :3])

    reached = Reached(departure.duration, states[-1], float(burns[:, 1].sum()))
    arrival = arrival.aimed_at(slot.goal(departure.duration, reached))
    seen = numerical.mean_elements(departure.duration, states[-1])
    trial = Trial(burns, path, states[-1], seen, arrival, watched, clearances)
    logger.debug(
        "The flight misses by %.4f km, %.1f km from the shadow.", trial.gap, trial.clearance
    )
    return trial
