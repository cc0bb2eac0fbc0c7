"""The drag that explains a known decay."""

from scipy.optimize import brentq

from rephase.solvers.flight.path import Departure, elements_of
from rephase.solvers.flight.slots import TargetDecayedError, coasted

_SLIGHT_DRAG_M2_KG = 1e-4
"""A hundredth of a satellite's, so that its effect is in proportion to it."""

_ROUNDING = 1e-11
"""Of a longitude, in radians."""


def drag_for_gain(departure: Departure, gain: float) -> float:
    """The Cd · area / mass with which a coasting object gains this angle on one without drag.

    It is 0 if that is no gain, or if there is no air to make it.
    """

    def longitude(drag_m2_kg: float) -> float:
        return elements_of(*coasted(departure, departure.start, drag_m2_kg)).longitude

    def excess(drag_m2_kg: float) -> float:
        try:
            return longitude(drag_m2_kg) - kept - gain
        except TargetDecayedError:
            return gain

    kept = longitude(0.0)
    if min(gain, probed := longitude(_SLIGHT_DRAG_M2_KG) - kept) < _ROUNDING:
        return 0.0
    # Decay feeds itself, so in proportion this is too much.
    return float(brentq(excess, 0.0, 2.0 * _SLIGHT_DRAG_M2_KG * gain / probed, rtol=1e-4))
