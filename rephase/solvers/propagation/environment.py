"""What a flight's forces depend on besides the spacecraft, tabulated over the flight's span.

Positions are in km in GCRF, and `t` is in seconds from the environment's epoch.
"""

import math
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import ArrayLike

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.atmosphere import Atmosphere, atmosphere_table
from rephase.solvers.propagation.frames import EARTH_ROTATION_RAD_S
from rephase.solvers.propagation.gravity import coefficients, harmonics_table
from rephase.solvers.propagation.vectors import Axes, Vector, cross, plus, scaled

AU_KM = 149597870.7
DAY_S = 86400.0

KNOT_SPACING_S = DAY_S / 2
"""Cubics through knots this far apart place the Moon to 3 km, which is better than its theory.

The knots are counted from the epoch, so a flight does not depend on the span that was asked for.
"""

_LEAP_CYCLE_DAYS = 1461.0
_PAUSE_DAYS = 0.25
"""The time over which the season loses a leap year's extra day."""

_SUN, _MOON, _EQUINOX, _POLE, _SIDEREAL_ANGLE, _POLAR_MOTION = 0, 3, 6, 9, 12, 13
"""Where each quantity begins in a row of the ephemeris."""

_CUBIC_THROUGH_KNOTS = np.linalg.inv(np.vander([-1.0, 0.0, 1.0, 2.0], increasing=True))


class Environment(NamedTuple):
    """The gravity field, the Sun, the Moon, Earth's orientation and the air. Build it with `of`."""

    epoch: int
    first_s: float
    last_s: float
    harmonics: Array
    j2: float
    sun_and_moon: bool
    atmosphere: Atmosphere
    first_knot: int
    ephemeris: Array
    """A cubic's coefficients, indexed [interval, quantity, power]."""
    epoch_day: float
    """The epoch in days of UT from the start of 2000."""

    @classmethod
    def of(
        cls,
        epoch: int,
        first_s: float,
        last_s: float,
        *,
        degree: int,
        order: int,
        sun_and_moon: bool,
        f107_sfu: float,
        ap: float,
    ) -> "Environment":
        """The environment from `first_s` to `last_s` seconds after the instant `epoch`.

        `sun_and_moon` switches their attraction, and the tide that they raise in the solid Earth.
        """
        if not -math.inf < first_s <= last_s < math.inf:
            raise ValueError("an environment needs finite first_s <= last_s")
        first_knot = math.floor(first_s / KNOT_SPACING_S)
        knots = np.arange(first_knot - 1, math.floor(last_s / KNOT_SPACING_S) + 3)
        values = _ephemeris_at(epoch, knots.astype(np.float64) * KNOT_SPACING_S)
        stencils = np.lib.stride_tricks.sliding_window_view(values, 4, axis=0)
        return cls(
            epoch=int(epoch),
            first_s=float(first_s),
            last_s=float(last_s),
            harmonics=harmonics_table(degree, order),
            j2=-math.sqrt(5.0) * float(coefficients(2, 0)[0][2, 0]) if degree >= 2 else 0.0,
            sun_and_moon=bool(sun_and_moon),
            atmosphere=atmosphere_table(f107_sfu, ap),
            first_knot=first_knot,
            ephemeris=np.ascontiguousarray(stencils @ _CUBIC_THROUGH_KNOTS.T),
            epoch_day=float(frames.days_from_j2000(epoch)) + 0.5,
        )


def _ephemeris_at(epoch: int, times_s: Array) -> Array:
    """A row of slowly changing quantities for each time."""
    instants = epoch + np.rint(times_s * 1e6).astype(np.int64)
    date = frames.terrestrial_time(instants)
    true_of_date = frames.rotation_from_gcrf("TOD", instants)
    to_earth_fixed = frames.rotation_from_gcrf("ITRF", instants) @ true_of_date.mT
    angle = np.arctan2(to_earth_fixed[:, 0, 1], to_earth_fixed[:, 0, 0])
    return np.column_stack(
        [
            -AU_KM * erfa.ufunc.epv00(*date)[0]["p"],
            AU_KM * erfa.moon98(*date)["p"],
            true_of_date[:, 0],
            true_of_date[:, 2],
            np.unwrap(angle - EARTH_ROTATION_RAD_S * times_s),
            to_earth_fixed[:, :2, 2],
        ]
    )


def sun_positions(environment: Environment, times_s: ArrayLike) -> Array:
    """The Sun's position at each time."""
    times = np.asarray(times_s, dtype=np.float64)
    knots = times / KNOT_SPACING_S - environment.first_knot
    if not np.all((knots >= -1.0) & (knots <= len(environment.ephemeris) + 1.0)):
        raise ValueError("a time is outside the environment's span")
    interval = np.clip(knots.astype(np.int64), 0, len(environment.ephemeris) - 1)
    x = (knots - interval)[..., None]
    c = environment.ephemeris[interval, _SUN : _SUN + 3]
    positions: Array = c[..., 0] + x * (c[..., 1] + x * (c[..., 2] + x * c[..., 3]))
    return positions


@inline_subkernel
def _scalar(environment: Environment, t: float, column: int) -> float:
    c = environment.ephemeris
    knots = t * (1.0 / KNOT_SPACING_S) - environment.first_knot
    i = min(max(int(knots), 0), len(c) - 1)
    x = knots - i
    value: float = c[i, column, 0] + x * (
        c[i, column, 1] + x * (c[i, column, 2] + x * c[i, column, 3])
    )
    return value


@inline_subkernel
def _vector(environment: Environment, t: float, column: int) -> Vector:
    return (
        _scalar(environment, t, column),
        _scalar(environment, t, column + 1),
        _scalar(environment, t, column + 2),
    )


@subkernel
def sun_position(environment: Environment, t: float) -> Vector:
    """The Sun's geometric position."""
    return _vector(environment, t, _SUN)


@subkernel
def moon_position(environment: Environment, t: float) -> Vector:
    """The Moon's geometric position."""
    return _vector(environment, t, _MOON)


@subkernel
def earth_axes(environment: Environment, t: float) -> Axes:
    """ITRF's axes. Polar motion, at under 3 µrad, is applied to first order."""
    equinox, pole = _vector(environment, t, _EQUINOX), _vector(environment, t, _POLE)
    solstice = cross(pole, equinox)
    angle = _scalar(environment, t, _SIDEREAL_ANGLE) + EARTH_ROTATION_RAD_S * t
    cos, sin = math.cos(angle), math.sin(angle)
    x, y = plus(scaled(cos, equinox), sin, solstice), plus(scaled(cos, solstice), -sin, equinox)
    pole_x = _scalar(environment, t, _POLAR_MOTION)
    pole_y = _scalar(environment, t, _POLAR_MOTION + 1)
    return plus(x, pole_x, pole), plus(y, pole_y, pole), plus(plus(pole, -pole_x, x), -pole_y, y)


@subkernel
def calendar(environment: Environment, t: float) -> tuple[float, float]:
    """The mean Sun's hour angle at Greenwich in rad, and the day of the year, from 1, modulo 365.

    NRLMSISE-00's seasons repeat after 365 days, so a leap year's day 366 is a day 1, and another
    follows it. That step back is rounded off around midnight. This holds from 1901 through 2100.
    """
    day = environment.epoch_day + t / DAY_S
    since_pause = day - (366.0 - 0.5 * _PAUSE_DAYS)
    cycles = math.floor(since_pause / _LEAP_CYCLE_DAYS)
    x = min((since_pause - cycles * _LEAP_CYCLE_DAYS) / _PAUSE_DAYS, 1.0)
    leap_days = cycles + x * x * (3.0 - 2.0 * x)
    return math.tau * (day - math.floor(day) - 0.5), 1.0 + day - leap_days
