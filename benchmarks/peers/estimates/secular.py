"""What the peers know of the Earth: the secular drift under J2, and the shadow."""

import cmath
import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from benchmarks.peers.estimates import Record

Function = TypeVar("Function", bound=Callable[..., Any])

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.08262668e-3

PRECESSION = 1.5 * J2 * RADIUS**2 / MU**3
"""The node of a circle at the speed v regresses at this times v⁷ cos i."""

_OBLIQUITY, _SUN_RATE = math.radians(23.439), math.tau / (365.2422 * 86400.0)


def compiled(function: Function) -> Function:
    """As machine code, with the same liberties as our own kernels take."""
    return cast(Function, numba.njit(error_model="numpy", fastmath={"contract"})(function))


@compiled
def speed_of(orbit: Record) -> float:
    return math.sqrt(MU / orbit["radius"])


@compiled
def rates(orbit: Record) -> tuple[float, float]:
    """Those of the node and of the argument of perigee (Vallado, section 9.6)."""
    e, cos = orbit["eccentricity"], math.cos(orbit["inclination"])
    size = PRECESSION * speed_of(orbit) ** 7 / (1.0 - e.real**2 - e.imag**2) ** 2
    return -size * cos, size * (2.5 * cos * cos - 0.5)


@compiled
def eccentricity_gap(leg: Record, start_rate: float, target_rate: float) -> float:
    """Between the two vectors on arrival, if the perigees turn at these rates."""
    turn = cmath.rect(1.0, (target_rate - start_rate) * leg["duration"])
    gap = leg["target"]["eccentricity"] * turn - leg["start"]["eccentricity"]
    return math.sqrt(gap.real**2 + gap.imag**2)


@compiled
def wrapped(angle: float) -> float:
    """The same angle within ±π."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@compiled
def shadow(
    leg: Record, time: float, speed: float, inclination: float, node: float
) -> tuple[float, float]:
    """The argument of latitude of midnight on a circle, and half the arc in a cylinder's shadow."""
    longitude = leg["sun_longitude"] + _SUN_RATE * time
    north = math.sin(longitude) * math.sin(_OBLIQUITY)
    level = complex(math.cos(longitude), math.sin(longitude) * math.cos(_OBLIQUITY))
    level *= cmath.rect(1.0, -node)
    sun = complex(level.real, level.imag * math.cos(inclination) + north * math.sin(inclination))
    behind = math.sqrt(max(1.0 - (RADIUS * speed * speed / MU) ** 2, 0.0))
    return cmath.phase(-sun), math.acos(min(behind / abs(sun), 1.0))
