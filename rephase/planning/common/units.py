"""The scaled system, in which the orbit's radius and μ are 1 and a revolution takes 2π."""

from typing import NamedTuple, Self

from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.solvers.elementwise import namespace

STANDARD_GRAVITY_M_S2 = 9.80665
SECONDS_PER_DAY = 86400.0


def in_seconds(seconds: float | None, days: float | None) -> float | None:
    """A time that a request may give in either unit, or not at all."""
    return seconds if days is None else days * SECONDS_PER_DAY


def full_acceleration_m_s2(spacecraft: Spacecraft) -> float:
    """At full thrust and the initial mass, whichever fields gave it."""
    if spacecraft.acceleration_m_s2 is not None:
        return spacecraft.acceleration_m_s2
    assert spacecraft.thrust_n is not None
    assert spacecraft.mass_kg is not None
    return spacecraft.thrust_n / spacecraft.mass_kg


class Units(NamedTuple):
    """One scaled unit of each dimension: multiply by it to unscale, and divide to scale."""

    length_km: float
    time_s: float
    speed_m_s: float
    acceleration_m_s2: float

    @classmethod
    def of(cls, orbit: Orbit) -> Self:
        body = orbit.central_body
        if body is None:
            mu, radius = orbit.mu_km3_s2, orbit.radius_km
        elif orbit.altitude_km is None:
            mu, radius = body.mu_km3_s2, orbit.radius_km
        else:
            mu, radius = body.mu_km3_s2, body.radius_km + orbit.altitude_km
        assert mu is not None
        assert radius is not None
        speed = namespace(mu, radius).sqrt(mu / radius)
        return cls(radius, radius / speed, 1e3 * speed, 1e3 * speed * speed / radius)


class ScaledSpacecraft(NamedTuple):
    """A scaled spacecraft. At throttle u its mass is 1 − inverse_exhaust_speed ∫ a_max u dt."""

    a_max: float
    """Mean acceleration during a burn at the initial mass, duty cycle included."""
    inverse_exhaust_speed: float
    """1 / exhaust speed, or 0 for constant acceleration."""

    @classmethod
    def of(cls, spacecraft: Spacecraft, units: Units) -> Self:
        acceleration, isp = full_acceleration_m_s2(spacecraft), spacecraft.isp_s
        return cls(
            spacecraft.duty_cycle * acceleration / units.acceleration_m_s2,
            0.0 if isp is None else units.speed_m_s / (isp * STANDARD_GRAVITY_M_S2),
        )
