"""What drag does to a coasting object, and the drag that explains a known decay."""

import math

import numpy as np
from scipy.optimize import brentq

from rephase.solvers.elementwise import Array
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.estimate import solve_legs, solve_one
from rephase.solvers.mean.legs import LEG, Forces, Status, Table

_SLIGHT_DRAG_M2_KG = 1e-4
"""A hundredth of a satellite's, so that its effect is in proportion to it."""

_ROUNDING = 1e-10
"""Of a longitude, in radians."""


def gains_per_drag(legs: Table, forces: Forces, duration: float) -> Array:
    """`Coast.gain_per_drag` for the start of each leg."""
    coasts = np.zeros((2, len(legs)), LEG)
    coasts["day"], coasts["duration"] = legs["day"], duration
    for name in Equinoctial._fields:
        coasts["start"][name] = coasts["target"][name] = legs["start"][name]
    coasts["target"]["drag_m2_kg"][1] = _SLIGHT_DRAG_M2_KG
    kept, dragged = solve_legs(coasts.ravel(), forces).reshape(2, -1)
    gain = dragged["longitude"] - kept["longitude"]
    gain[dragged["status"] == Status.TARGET_DECAYS] = math.inf
    return np.where(gain < _ROUNDING, 0.0, gain / _SLIGHT_DRAG_M2_KG)


class Coast:
    """An object that has the elements `start` at `day`, followed for `duration`."""

    def __init__(self, start: Equinoctial, day: float, duration: float, forces: Forces) -> None:
        self._leg, self._forces = np.zeros(1, LEG), forces
        self._leg["day"], self._leg["duration"] = day, duration
        self._leg["start"] = self._leg["target"] = (*start, False, 0.0, 0.0)
        self._kept = self._longitude(0.0)

    def gain(self, drag_m2_kg: float) -> float:
        """The angle that it gains by this Cd · area / mass. Infinite if it re-enters."""
        return self._longitude(drag_m2_kg) - self._kept

    @property
    def gain_per_drag(self) -> float:
        """That for a unit of drag, while there is so little that the gain is in proportion."""
        gain = self.gain(_SLIGHT_DRAG_M2_KG)
        return 0.0 if gain < _ROUNDING else gain / _SLIGHT_DRAG_M2_KG

    def drag_for(self, gain: float) -> float:
        """The inverse of `gain`. It is 0 if that is no gain, or if there is no air to make it."""
        if gain < _ROUNDING or not (slope := self.gain_per_drag):
            return 0.0
        # Decay feeds itself, so in proportion this is too much.
        most = 2.0 * gain / slope if slope < math.inf else _SLIGHT_DRAG_M2_KG
        return float(brentq(lambda drag: min(self.gain(drag) - gain, gain), 0.0, most, rtol=1e-4))

    def _longitude(self, drag_m2_kg: float) -> float:
        self._leg["target"]["drag_m2_kg"] = drag_m2_kg
        answer = solve_one(self._leg, self._forces)
        return math.inf if answer.status == Status.TARGET_DECAYS else answer.longitude
