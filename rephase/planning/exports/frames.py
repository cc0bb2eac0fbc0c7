"""Place the plane of a move in an inertial frame, and turn states into the frame of a file."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from rephase.formats import utc
from rephase.formats.opm import Circle
from rephase.planning.common.bodies import BodyName
from rephase.planning.common.units import SECONDS_PER_DAY, Units
from rephase.planning.exports.request import ExportFrame, ExportRequest, FlightFrame
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation.frames import from_gcrf, rotation_from_gcrf

_J2000 = utc.parse("2000-01-01T11:58:55.816Z")
_CENTURY = 36525 * SECONDS_PER_DAY * utc.SECOND

_FRAMES_OF_DATE = ("MOD", "TEME", "TOD")

_ROTATION_STEP = 2 * 3600 * utc.SECOND
"""Nutation is slow to evaluate. A cubic through steps this long errs by under a millimetre."""


class _Pole(NamedTuple):
    """A north pole in ICRF, in degrees. Each angle is a value at J2000 and a rate per century."""

    right_ascension: tuple[float, float]
    declination: tuple[float, float]
    precession: tuple[float, float] = (0.0, 0.0)
    harmonics: tuple[tuple[float, float], ...] = ()
    """For k = 1, 2, …: sin(k precession) in right ascension, and its cosine in declination."""


# From the IAU Working Group on Cartographic Coordinates and Rotational Elements (2009 for Mars and
# the Moon, otherwise 2015). The terms left out add up to 0.05° for the Moon and 0.01° elsewhere.
_POLES: dict[BodyName, _Pole] = {
    "moon": _Pole(
        (269.9949, 0.0031),
        (66.5392, 0.0130),
        (125.045, -1935.5364525),
        ((-3.8787, 1.5419), (-0.1204, 0.0239)),
    ),
    "sun": _Pole((286.13, 0.0), (63.87, 0.0)),
    "mercury": _Pole((281.0103, -0.0328), (61.4155, -0.0049)),
    "venus": _Pole((272.76, 0.0), (67.16, 0.0)),
    "mars": _Pole((317.68143, -0.1061), (52.8865, -0.0609)),
    "jupiter": _Pole((268.056595, -0.006499), (64.495303, 0.002413)),
    "saturn": _Pole((40.589, -0.036), (83.537, -0.004)),
    "uranus": _Pole((257.311, 0.0), (-15.175, 0.0)),
    "neptune": _Pole((299.36, 0.0), (43.46, 0.0), (357.85, 52.316), ((0.70, -0.51),)),
}


class Placement(NamedTuple):
    """When a move starts, and how its plane lies."""

    epoch: int
    center_name: str
    frame: ExportFrame
    axes: Array
    """Rows: the radial and the transverse direction at the epoch."""
    note: str

    @classmethod
    def of(cls, request: ExportRequest, epoch: int) -> Self:
        orbit = request.orbit
        inclination = orbit.inclination_deg or 0.0
        rotation = (
            _about_z(request.raan_deg)
            @ _about_x(inclination)
            @ _about_z(request.argument_of_latitude_deg)
        )
        body = (orbit.body or "earth") if orbit.mu_km3_s2 is None else None
        frame: ExportFrame = request.frame or ("EME2000" if body == "earth" else "ICRF")
        equator = f"the equator of {frame}" + (" at the epoch" if frame in _FRAMES_OF_DATE else "")
        if body in _POLES:
            rotation = _equator(_POLES[body], (epoch - _J2000) / _CENTURY) @ rotation
            equator = f"the body's IAU equator at the epoch, from its node on {equator}"
        note = (
            f"Inclination {inclination:.10g}°, node {request.raan_deg:.10g}° and argument of "
            f"latitude {request.argument_of_latitude_deg:.10g}°, on {equator}."
        )
        center_name = body.upper() if body else request.center_name or ""
        return cls(epoch, center_name, frame, rotation.T[:2], note)

    def states(
        self, position: NDArray[np.complex128], velocity: NDArray[np.complex128], units: Units
    ) -> Array:
        """Rows in km and km/s, from scaled vectors in the plane, which start on the real axis."""
        in_plane = np.column_stack([position * units.length_km, velocity * units.speed_m_s / 1e3])
        components = np.stack([in_plane.real, in_plane.imag], axis=-1)
        return np.reshape(components @ self.axes, (-1, 6))

    def of_date(self, instants: utc.Instants, states: Array) -> Array:
        """`states` on the frame's axes at each instant, from its axes at the epoch."""
        if self.frame not in _FRAMES_OF_DATE:
            return states
        in_gcrf = states.reshape(-1, 2, 3) @ rotation_from_gcrf(self.frame, self.epoch)
        return in_frame(self.frame, instants, in_gcrf.reshape(-1, 6))

    def circle(self, radius_km: float, mu_km3_s2: float) -> Circle:
        """The initial orbit's elements, on the equator of the file's frame."""
        radial, transverse = self.axes
        x, y, z = np.cross(radial, transverse).tolist()
        node = math.atan2(x, -y) if x or y else 0.0
        to_node = np.array([math.cos(node), math.sin(node), 0.0])
        latitude = math.atan2(-float(transverse @ to_node), float(radial @ to_node))
        angles = (math.atan2(math.hypot(x, y), z), node, latitude)
        inclination_deg, raan_deg, latitude_deg = (
            round(math.degrees(angle), 12) % 360.0 for angle in angles
        )
        return Circle(radius_km, inclination_deg, raan_deg, latitude_deg, mu_km3_s2)


def in_frame(frame: FlightFrame, instants: utc.Instants, states: Array) -> Array:
    """Rows of GCRF states, at ascending instants, in `frame`."""
    if frame == "ITRF":
        return from_gcrf(frame, instants, states)
    first = int(instants[0])
    knots = 4 + (int(instants[-1]) - first) // _ROTATION_STEP
    if frame not in _FRAMES_OF_DATE:
        rotation = rotation_from_gcrf(frame, first)
    elif len(instants) <= knots:
        rotation = rotation_from_gcrf(frame, instants)
    else:
        elapsed = _ROTATION_STEP * np.arange(knots)
        spline = CubicSpline(elapsed, rotation_from_gcrf(frame, first + elapsed))
        rotation = spline(instants - first)
    return np.reshape(states.reshape(-1, 2, 3) @ rotation.mT, (-1, 6))


def _equator(pole: _Pole, centuries: float) -> Array:
    """The rotation to ICRF from a body's equator, with x at its ascending node on ICRF's."""
    right_ascension, declination, precession = (
        value + rate * centuries
        for value, rate in (pole.right_ascension, pole.declination, pole.precession)
    )
    for k, (sine, cosine) in enumerate(pole.harmonics, start=1):
        right_ascension += sine * math.sin(k * math.radians(precession))
        declination += cosine * math.cos(k * math.radians(precession))
    return _about_z(right_ascension + 90.0) @ _about_x(90.0 - declination)


def _about_z(angle_deg: float) -> Array:
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])


def _about_x(angle_deg: float) -> Array:
    return np.roll(_about_z(angle_deg), 1, axis=(0, 1))
