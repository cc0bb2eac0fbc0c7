"""The orbit and the spacecraft, as every problem in physical units takes them.

The bounds on magnitudes lie far outside any mission. They keep every product and quotient of
the inputs within floating-point range, so that nothing downstream overflows.
"""

from typing import Self

from pydantic import Field, model_validator

from rephase.planning.common.base import Model
from rephase.planning.common.bodies import BODIES, Body, BodyName


class Orbit(Model):
    """A circular orbit: `radius_km` or `altitude_km`, about a `body` or a `mu_km3_s2`."""

    radius_km: float | None = Field(
        default=None, ge=1e-3, le=1e12, description="Distance from the centre of the body."
    )
    altitude_km: float | None = Field(
        default=None, gt=0, le=1e12, description="Height above the body's equatorial radius."
    )
    body: BodyName | None = Field(
        default=None, description="The central body: Earth, unless `mu_km3_s2` is given."
    )
    mu_km3_s2: float | None = Field(
        default=None,
        ge=1e-15,
        le=1e15,
        description="Gravitational parameter of any other body, whose surface is then unknown.",
    )
    inclination_deg: float | None = Field(
        default=None,
        ge=0,
        le=180,
        description="Inclination to the body's equator, for the J2 node shift and for exports.",
    )

    @property
    def central_body(self) -> Body | None:
        """The named body, or None when only its gravitational parameter is known."""
        return BODIES[self.body or "earth"] if self.mu_km3_s2 is None else None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.radius_km is None and self.altitude_km is None:
            raise ValueError("The orbit has no size: give radius_km or altitude_km.")
        if self.radius_km is not None and self.altitude_km is not None:
            raise ValueError("radius_km and altitude_km both set the orbit's size: give only one.")
        body = self.central_body
        if body is None:
            if self.body is not None:
                raise ValueError("body and mu_km3_s2 both set the central body: give only one.")
            if self.altitude_km is not None:
                raise ValueError(
                    "altitude_km needs a surface, and mu_km3_s2 gives none: "
                    "use radius_km, or name a body."
                )
        elif self.radius_km is not None and self.radius_km <= body.radius_km:
            raise ValueError(
                f"radius_km is {self.radius_km:.10g}, which is inside {body.title} (radius "
                f"{body.radius_km:.10g} km): for a height above the surface use altitude_km."
            )
        return self


class Vehicle(Model):
    """A spacecraft whose thrust may be left out, for a request that asks what it must be."""

    mass_kg: float | None = Field(
        default=None, ge=1e-6, le=1e15, description="Mass at the start, propellant included."
    )
    thrust_n: float | None = Field(default=None, ge=1e-12, le=1e12, description="Full thrust.")
    acceleration_m_s2: float | None = Field(
        default=None,
        ge=1e-15,
        le=1e6,
        description="Acceleration at full thrust, at the start. An alternative to `thrust_n`.",
    )
    isp_s: float | None = Field(
        default=None,
        ge=1,
        le=1e8,
        description="Specific impulse. With it the thrust is constant and the mass falls; "
        "without it the acceleration is constant.",
    )
    dry_mass_kg: float | None = Field(
        default=None,
        gt=0,
        le=1e15,
        description="Mass with empty tanks. A move that would end below it is refused. "
        "Needs `mass_kg` and `isp_s`.",
    )
    duty_cycle: float = Field(
        default=1.0,
        ge=1e-6,
        le=1,
        description="Share of a burn for which the thruster fires. It scales the mean thrust: "
        "an average, not an eclipse schedule.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.thrust_n is not None:
            if self.acceleration_m_s2 is not None:
                raise ValueError(
                    "thrust_n and acceleration_m_s2 both set the thrust: give only one."
                )
            if self.mass_kg is None:
                raise ValueError(
                    "thrust_n alone sets no acceleration: add mass_kg, or use acceleration_m_s2."
                )
        if self.dry_mass_kg is not None:
            if self.mass_kg is None or self.isp_s is None:
                raise ValueError(
                    "dry_mass_kg limits the propellant, which is unknown without mass_kg and "
                    "isp_s: give both, or leave dry_mass_kg out."
                )
            if self.dry_mass_kg > self.mass_kg:
                raise ValueError(
                    f"dry_mass_kg ({self.dry_mass_kg:.10g}) exceeds mass_kg ({self.mass_kg:.10g}): "
                    "mass_kg is the mass at the start, propellant included."
                )
        return self


class Spacecraft(Vehicle):
    """A spacecraft: `mass_kg` and `thrust_n`, or `acceleration_m_s2`."""

    @model_validator(mode="after")
    def _check_thrust(self) -> Self:
        if self.thrust_n is None and self.acceleration_m_s2 is None:
            raise ValueError(
                "The spacecraft has no thrust: give thrust_n and mass_kg, or acceleration_m_s2."
            )
        return self
