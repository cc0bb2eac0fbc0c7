"""The forces besides the gravity field, one function for each.

Positions are in km, velocities in km/s and accelerations in km/s², all in GCRF.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import subkernel
from rephase.solvers.propagation.atmosphere import density
from rephase.solvers.propagation.environment import (
    AU_KM,
    Environment,
    calendar,
    earth_axes,
    moon_position,
    sun_position,
)
from rephase.solvers.propagation.frames import EARTH_ROTATION_RAD_S
from rephase.solvers.propagation.gravity import RADIUS_KM, geopotential
from rephase.solvers.propagation.vectors import (
    Axes,
    Vector,
    cross,
    dot,
    from_axes,
    into_axes,
    plus,
    scaled,
)

SUN_MU_KM3_S2 = 132712440041.279
MOON_MU_KM3_S2 = 4902.800118
SOLAR_PRESSURE_N_M2 = 1367.0 / 299792458.0
"""At 1 au."""

LOVE_NUMBER = 0.30
"""k₂, whose values for the three orders lie within 1% of this."""

WGS84_RADIUS_KM = 6378.137
WGS84_FLATTENING = 1.0 / 298.257223563


class Craft(NamedTuple):
    """A spacecraft, with its thrust and areas divided by its initial mass."""

    acceleration_km_s2: float
    inverse_exhaust_s_km: float
    """Zero holds the mass constant."""
    drag_m2_kg: float
    """The drag coefficient times the area, over the mass."""
    solar_m2_kg: float
    """The reflectivity coefficient times the area, over the mass."""


@subkernel
def third_body(mu_km3_s2: float, body: Vector, position: Vector) -> Vector:
    """A body's pull on the spacecraft less its pull on Earth."""
    to_body = plus(body, -1.0, position)
    near, far = dot(to_body, to_body), dot(body, body)
    direct = scaled(mu_km3_s2 / (near * math.sqrt(near)), to_body)
    return plus(direct, -mu_km3_s2 / (far * math.sqrt(far)), body)


@subkernel
def solid_tide(mu_km3_s2: float, body: Vector, position: Vector) -> Vector:
    """The pull of the bulge that a body raises in an elastic Earth.

    Its potential is k₂ μ R⁵ P₂(cos θ) / (d³ r³), at an angle θ from the body at distance d.
    """
    r2, d2, along = dot(position, position), dot(body, body), dot(position, body)
    inverse = 1.0 / (r2 * d2)
    size = 1.5 * LOVE_NUMBER * RADIUS_KM**5 * mu_km3_s2 * inverse * inverse * math.sqrt(inverse)
    outward = scaled(size * d2 * (1.0 - 5.0 * along * along * inverse), position)
    return plus(outward, 2.0 * size * along, body)


@subkernel
def radiation_pressure(area_m2_kg: float, sun: Vector, position: Vector) -> Vector:
    """Full sunlight's push on a sphere."""
    from_sun = plus(position, -1.0, sun)
    d2 = dot(from_sun, from_sun)
    at_1_au = 1e-3 * SOLAR_PRESSURE_N_M2 * area_m2_kg
    return scaled(at_1_au * AU_KM**2 / (d2 * math.sqrt(d2)), from_sun)


@subkernel
def drag(
    area_m2_kg: float, density_kg_m3: float, pole: Vector, position: Vector, velocity: Vector
) -> Vector:
    """The drag of air that turns with Earth about `pole`."""
    airspeed = plus(velocity, -EARTH_ROTATION_RAD_S, cross(pole, position))
    per_km = 1e3 * area_m2_kg * density_kg_m3
    return scaled(-0.5 * per_km * math.sqrt(dot(airspeed, airspeed)), airspeed)


@subkernel
def geodetic(r: float, sin_geocentric: float) -> tuple[float, float]:
    """The height in km over the ellipsoid and the sine of the geodetic latitude.

    These are series in the flattening, good to 0.3 m in height and 20 µrad in latitude.
    """
    sin2 = sin_geocentric * sin_geocentric
    tilt = WGS84_FLATTENING * WGS84_RADIUS_KM / r
    second_order = WGS84_FLATTENING * sin2 * (1.0 - sin2) * (2.0 * tilt - 0.5 * WGS84_FLATTENING)
    height = r - WGS84_RADIUS_KM * (1.0 - WGS84_FLATTENING * sin2 - second_order)
    return height, sin_geocentric * (1.0 + 2.0 * tilt * (1.0 - sin2))


@subkernel
def _air_at(environment: Environment, t: float, earth_fixed: Vector) -> tuple[float, float]:
    r = math.sqrt(dot(earth_fixed, earth_fixed))
    height, sin_latitude = geodetic(r, earth_fixed[2] / r)
    longitude = math.atan2(earth_fixed[1], earth_fixed[0])
    greenwich_hour_angle, day_of_year = calendar(environment, t)
    hour_angle = greenwich_hour_angle + longitude
    return density(environment.atmosphere, height, sin_latitude, hour_angle, longitude, day_of_year)


@subkernel
def air_density(
    environment: Environment, t: float, x: float, y: float, z: float
) -> tuple[float, float]:
    """The air's density in kg/m³ and its scale height in km."""
    return _air_at(environment, t, into_axes(earth_axes(environment, t), (x, y, z)))


@subkernel
def perturbation(
    environment: Environment,
    t: float,
    position: Vector,
    velocity: Vector,
    drag_m2_kg: float,
    sunlit_m2_kg: float,
) -> Vector:
    """The sum of all accelerations but the point mass's and the thrust's."""
    earth: Axes = earth_axes(environment, t)
    earth_fixed = into_axes(earth, position)
    total = from_axes(earth, geopotential(environment.harmonics, earth_fixed))
    sun = sun_position(environment, t)
    if environment.sun_and_moon:
        for mu, body in ((SUN_MU_KM3_S2, sun), (MOON_MU_KM3_S2, moon_position(environment, t))):
            total = plus(total, 1.0, third_body(mu, body, position))
            if environment.j2 != 0.0:
                total = plus(total, 1.0, solid_tide(mu, body, position))
    if drag_m2_kg != 0.0:
        air = _air_at(environment, t, earth_fixed)[0]
        total = plus(total, 1.0, drag(drag_m2_kg, air, earth[2], position, velocity))
    if sunlit_m2_kg != 0.0:
        total = plus(total, 1.0, radiation_pressure(sunlit_m2_kg, sun, position))
    return total
