"""The Sun and the Moon on the equator of date, to a fraction of a degree.

The series are the leading terms of the Astronomical Almanac's low-precision formulae.
"""

import cmath
import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel

_DEGREE = math.radians(1.0)
_COS_OBLIQUITY, _SIN_OBLIQUITY = math.cos(23.436 * _DEGREE), math.sin(23.436 * _DEGREE)
_MOON_RATE, _MOON_TILT = 13.176396 * _DEGREE, 5.145 * _DEGREE

SUN_RATE = 0.9856474 * _DEGREE
"""In radians a day."""


class Direction(NamedTuple):
    """A vector, as its part in a plane and its height over that."""

    level: complex
    height: float


@inline_subkernel
def sidereal_angle(day: float) -> float:
    """Greenwich apparent sidereal time, with the one great term of the nutation."""
    nutation = -0.00438 * math.sin(_moon_node(day))
    return (280.46061837 + 360.98564736629 * day + nutation) * _DEGREE


@inline_subkernel
def _moon_node(day: float) -> float:
    return (125.045 - 0.0529538 * day) * _DEGREE


@inline_subkernel
def mean_sun(day: float) -> float:
    """Its right ascension."""
    return 280.460 * _DEGREE + SUN_RATE * day


@subkernel
def sun(day: float) -> tuple[Direction, float]:
    """The direction of the Sun, and 1 au over its distance."""
    anomaly = cmath.rect(1.0, (357.528 + 0.9856003 * day) * _DEGREE)
    longitude = mean_sun(day) + 1.915 * _DEGREE * anomaly.imag
    return _equatorial(cmath.rect(1.0, longitude), 0.0), 1.0 + 0.01671 * anomaly.real


@subkernel
def moon(day: float, span_days: float) -> tuple[Direction, Direction]:
    """Two vectors whose tides add up to the Moon's mean tide over a span about this day.

    They point at the Moon and 90° ahead of it. At its mean distance their squares add up to 1.
    """
    half = 0.5 * _MOON_RATE * span_days + 1e-9
    turn = cmath.rect(1.0, half)
    monthly = turn.imag / half
    fortnightly = monthly * turn.real
    anomaly = cmath.rect(0.0549 * monthly, (134.963 + 13.064993 * day) * _DEGREE)
    longitude = 218.316 * _DEGREE + _MOON_RATE * day + 2.0 * anomaly.imag
    unit = cmath.rect(1.0, longitude)
    latitude = cmath.rect(_MOON_TILT, longitude - _moon_node(day))
    strength = 0.5 + 1.5 * anomaly.real
    near, ahead = (
        math.sqrt(strength * (1.0 + fortnightly)),
        math.sqrt(strength * (1.0 - fortnightly)),
    )
    return (
        _equatorial(near * unit, near * latitude.imag),
        _equatorial(ahead * 1j * unit, ahead * latitude.real),
    )


@inline_subkernel
def _equatorial(ecliptic: complex, north: float) -> Direction:
    return Direction(
        complex(ecliptic.real, _COS_OBLIQUITY * ecliptic.imag - _SIN_OBLIQUITY * north),
        _SIN_OBLIQUITY * ecliptic.imag + _COS_OBLIQUITY * north,
    )
