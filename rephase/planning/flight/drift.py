"""How fast a flight drifts against its slot. Needs Numba."""

import math

import numpy as np

from rephase.planning.flight.mission import Mission
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S
from rephase.solvers.flight.slots import OrbitSlot
from rephase.solvers.flight.trial import Trial
from rephase.solvers.mean.elements import osculating

_EVEN_TIMES = 17
"""Besides the ends of the burns, for a drift that peaks in a long coast."""


def peak_drift(mission: Mission, flight: Trial) -> float:
    """In rad/s."""
    burns, even = flight.burns, np.linspace(0.0, flight.duration, _EVEN_TIMES)
    times = np.unique(np.concatenate([even, burns[:, 0], burns[:, 0] + burns[:, 1]]))
    states = mission.numerical.fly(0.0, mission.state, times, burns)
    return float(np.abs(_drifts(mission, times, states)).max())


def _drifts(mission: Mission, times: Array, states: Array) -> Array:
    """The mean motion less the slot's, or the longitude that a sidereal day's coast would gain."""
    numerical, slot = mission.numerical, mission.slot
    rates = []
    if isinstance(slot, OrbitSlot):
        places = slot.target_at(float(times[-1])).places(times)
        for time, state, place in zip(times, states, places, strict=True):
            rates.append(
                math.tau / numerical.mean_elements(time, state).period - math.tau / place.period
            )
    else:
        for time, state in zip(times, states, strict=True):
            later = numerical.fly(time, state, np.array([time + SIDEREAL_DAY_S]))[0]
            before, after = osculating(np.array([state, later]))[3]
            rates.append(math.remainder(after - before, math.tau) / SIDEREAL_DAY_S)
    return np.asarray(rates)
