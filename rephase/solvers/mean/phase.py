"""How far one orbit is ahead of another, and the one rule for where that phase is counted from."""

import cmath
import math

from rephase.solvers.jit import subkernel
from rephase.solvers.mean.elements import Equinoctial, wrapped
from rephase.solvers.mean.legs import EARTH_RATE
from rephase.solvers.propagation.gravity import MU_KM3_S2

SYNCHRONOUS_SPEED = math.cbrt(MU_KM3_S2 * EARTH_RATE)

_LEAST_TILT, MODERATE_TILT = math.radians(1.0), math.radians(20.0)
"""Under the first, the node is no origin for the phase. Under the second, nor is it near GEO."""

_GEO_BAND = 0.02
"""As a share of the synchronous speed: 1700 km, which takes in the graveyard orbits."""


@subkernel
def is_near_geo(speed: float) -> bool:
    return abs(speed / SYNCHRONOUS_SPEED - 1.0) < _GEO_BAND


def counts_from_node(orbit: Equinoctial, slot: Equinoctial) -> bool:
    """Whether phase and perigee are measured from each one's node, and not from the equinox."""
    return is_node_origin(slot.speed, min(orbit.inclination, slot.inclination))


@subkernel
def is_node_origin(slot_speed: float, lesser_tilt: float) -> bool:
    """The rule of `counts_from_node`."""
    return lesser_tilt >= (MODERATE_TILT if is_near_geo(slot_speed) else _LEAST_TILT)


@subkernel
def to_gain(separation: float, offset: float, direction: float) -> float:
    """The least gain on a target that reaches the slot at `offset` from it.

    `direction` is 1 to go ahead, −1 to go behind, and 0 for either.
    """
    gap = separation + offset
    gap -= math.tau * round(gap / math.tau)
    is_lap = abs(gap) < 1e-6 and direction * offset > math.pi
    return gap + direction * math.tau if direction * gap < -1e-6 or is_lap else gap


def node_gap(orbit: Equinoctial, slot: Equinoctial) -> float:
    """How far east of the slot's the origin of the orbit's phase is."""
    return _node_lead(orbit, slot) if counts_from_node(orbit, slot) else 0.0


def lead(orbit: Equinoctial, slot: Equinoctial) -> float:
    """The phase of `orbit` ahead of `slot`, within ±π."""
    return wrapped(orbit.longitude - slot.longitude - node_gap(orbit, slot))


def lead_along_track(orbit: Equinoctial, other: Equinoctial) -> float:
    """Δu + ΔΩ cos i within ±π: the angle that parts two satellites in nearby planes."""
    tilt = 0.5 * (orbit.inclination + other.inclination)
    swing = _node_lead(orbit, other) * (1.0 - math.cos(tilt))
    return wrapped(orbit.longitude - other.longitude - swing)


def _node_lead(orbit: Equinoctial, other: Equinoctial) -> float:
    return cmath.phase(orbit.plane * other.plane.conjugate())
