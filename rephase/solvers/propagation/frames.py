"""The Earth's reference frames, by ERFA's IAU 2006/2000A precession and nutation.

An instant is a whole number of TAI microseconds since 1970, and every function takes one or an
array of them. ICRF stands for its axes at the Earth's centre, which are GCRF's.

UT1 and polar motion come from `earth_orientation.csv`, which runs from 1973 to about a year after
it was made. Outside it they keep the values at its nearer end. UT1 has strayed by up to 1 s in a
year, and lately by 0.2 s; each second turns the Earth by 0.004° of longitude.
"""

from functools import cache
from importlib import resources
from typing import Literal, TypeAlias

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from rephase.solvers.elementwise import Array

Frame: TypeAlias = Literal["GCRF", "ICRF", "EME2000", "MOD", "TOD", "TEME", "ITRF"]
Instants: TypeAlias = int | NDArray[np.int64]
JulianDate: TypeAlias = tuple[Array, Array]

EARTH_ROTATION_RAD_S = 2.0 * np.pi * 1.00273781191135448 / 86400.0
"""The rate of the Earth rotation angle."""

_DAY = 86_400_000_000
_JULIAN_DATE_OF_1970 = 2440587.5
_MODIFIED_JULIAN_DATE_OF_1970 = _JULIAN_DATE_OF_1970 - erfa.DJM0


def rotation_from_gcrf(frame: Frame, instants: Instants) -> Array:
    """The matrices (..., 3, 3) that turn a vector's GCRF components into those of `frame`."""
    date = terrestrial_time(instants)
    if frame in ("GCRF", "ICRF"):
        return np.tile(np.eye(3), (*np.shape(instants), 1, 1))
    if frame in ("EME2000", "MOD"):
        bias, _, to_mean_of_date = erfa.bp06(*date)
        return np.asarray(bias if frame == "EME2000" else to_mean_of_date)
    to_true_of_date: Array = erfa.pnm06a(*date)
    if frame == "TOD":
        return to_true_of_date
    ut1 = universal_time(instants)
    angle = erfa.gst06(*ut1, *date, to_true_of_date)
    if frame == "TEME":
        # SGP4's x axis lies the mean sidereal time of 1982 west of Greenwich.
        return np.asarray(erfa.rz(angle - erfa.gmst82(*ut1), to_true_of_date))
    if frame == "ITRF":
        return np.asarray(erfa.c2teqx(to_true_of_date, angle, _polar_motion(instants)))
    raise ValueError(f"unknown frame {frame!r}")


def from_gcrf(frame: Frame, instants: Instants, states: ArrayLike) -> Array:
    """GCRF states (..., 6), in km and km/s, as seen in `frame`.

    A velocity in ITRF is relative to the turning Earth. The frames of date count as inertial, as
    is the custom.
    """
    turned = _rotate(rotation_from_gcrf(frame, instants), states)
    if frame == "ITRF":
        turned[..., 3:] -= _corotation(instants, turned[..., :3])
    return turned


def to_gcrf(frame: Frame, instants: Instants, states: ArrayLike) -> Array:
    """The inverse of `from_gcrf`."""
    given = np.asarray(states, dtype=float)
    if frame == "ITRF":
        position, velocity = given[..., :3], given[..., 3:] + _corotation(instants, given[..., :3])
        given = np.concatenate(np.broadcast_arrays(position, velocity), axis=-1)
    return _rotate(rotation_from_gcrf(frame, instants).mT, given)


def sidereal_angle(instants: Instants) -> Array:
    """Greenwich apparent sidereal time, in radians: from TOD to ITRF, but for polar motion."""
    angle: Array = erfa.gst06a(*universal_time(instants), *terrestrial_time(instants))
    return angle


def terrestrial_time(instants: Instants) -> JulianDate:
    """TT, as the two-part Julian date that ERFA takes."""
    return _julian_date(instants, erfa.TTMTAI)


def universal_time(instants: Instants) -> JulianDate:
    """UT1, likewise."""
    return _julian_date(instants, _earth_orientation(instants)[0])


def days_from_j2000(instants: Instants) -> Array:
    """In UT1."""
    table = _table()
    days = np.asarray(instants) / _DAY
    ahead_s = np.interp(days + _MODIFIED_JULIAN_DATE_OF_1970, table[0], table[1])
    return np.asarray(days + ahead_s / erfa.DAYSEC + (_JULIAN_DATE_OF_1970 - erfa.DJ00))


@cache
def earth_orientation_span() -> tuple[int, int]:
    """The first and last instants of the table of UT1 and polar motion."""
    first, last = (_table()[0, [0, -1]] - _MODIFIED_JULIAN_DATE_OF_1970) * _DAY
    return int(first), int(last)


def _julian_date(instants: Instants, ahead_of_tai_s: float | Array) -> JulianDate:
    days, rest = np.divmod(np.asarray(instants, dtype=np.int64), _DAY)
    return _JULIAN_DATE_OF_1970 + days, rest / _DAY + ahead_of_tai_s / erfa.DAYSEC


def _rotate(rotation: Array, states: ArrayLike) -> Array:
    vectors = np.reshape(states, (*np.shape(states)[:-1], 2, 3)) @ rotation.mT
    return np.reshape(vectors, (*vectors.shape[:-2], 6))


def _corotation(instants: Instants, positions_km: Array) -> Array:
    """The inertial velocity of points fixed in ITRF, on its axes."""
    return np.cross(EARTH_ROTATION_RAD_S * _polar_motion(instants)[..., 2], positions_km)


def _polar_motion(instants: Instants) -> Array:
    _, x, y = _earth_orientation(instants)
    locator = erfa.sp00(*terrestrial_time(instants))
    return np.asarray(erfa.pom00(x * erfa.DAS2R, y * erfa.DAS2R, locator))


def _earth_orientation(instants: Instants) -> list[Array]:
    """UT1 − TAI in seconds, and the pole's x and y in arcseconds."""
    days, *columns = _table()
    day = np.asarray(instants) / _DAY + _MODIFIED_JULIAN_DATE_OF_1970
    return [np.asarray(np.interp(day, days, column)) for column in columns]


@cache
def _table() -> Array:
    with resources.files(__package__).joinpath("earth_orientation.csv").open() as file:
        return np.ascontiguousarray(np.loadtxt(file, delimiter=",").T)
