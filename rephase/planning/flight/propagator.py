"""A user's own propagator, against which a plan is corrected in place of ours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.flight.models import FlightForces
from rephase.planning.flight.places import StateVector
from rephase.planning.flight.results import FlightBurn
from rephase.solvers.elementwise import Array

_FASTEST_KM_S = 20.0


@dataclass(frozen=True)
class Leg:
    """One flight for a propagator to make. Times are seconds from the epoch of `state`.

    The planner asks for the spacecraft's flights, whole and a day at a time, for the target's, and
    for single revolutions without drag from which it takes mean elements.
    """

    state: StateVector
    """Osculating, in GCRF."""
    times_s: Array
    """When the states are wanted, in order. They are negative only on a leg without burns."""
    burns: list[FlightBurn]
    """In order, each at constant thrust. They lie between 0 and the last of `times_s`."""
    drag_m2_kg: float
    """Cd · area / mass at the start of the leg, and 0 for no drag."""
    solar_m2_kg: float
    """Cr · area / mass at the start of the leg, and 0 for no radiation pressure."""
    exhaust_speed_m_s: float | None
    """None if the mass is constant."""
    forces: FlightForces
    """The request's, which a propagator is free to ignore."""


Propagator: TypeAlias = Callable[[Leg], ArrayLike]
"""Gives a row of GCRF position in km and velocity in km/s for each of a leg's `times_s`."""


def checked_states(answer: ArrayLike, leg: Leg) -> Array:
    """A propagator's answer as an array, if it has the right shape and units."""
    states = np.array(answer, dtype=np.float64)
    if states.shape != (len(leg.times_s), 6):
        raise InvalidRequestError(
            Message(
                "`propagator` returned an array of shape {shape}",
                "return a row of position and velocity for each of times_s, so {wanted}.",
                shape=str(states.shape),
                wanted=str((len(leg.times_s), 6)),
            ),
            field="propagator",
        )
    if np.nanmax(np.abs(states[:, 3:]), initial=0.0) > _FASTEST_KM_S:
        raise InvalidRequestError(
            Message("`propagator` returned a speed that no Earth orbit has", "return km and km/s."),
            field="propagator",
        )
    return states
