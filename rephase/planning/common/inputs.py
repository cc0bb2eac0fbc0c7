"""The orbit and the spacecraft, as every problem in physical units takes them.

The bounds on magnitudes lie far outside any mission. They keep every product and quotient of
the inputs within floating-point range, so that nothing downstream overflows.
"""

from collections.abc import Iterator

from pydantic import Field

from rephase.planning.common.bodies import BODIES, Body, BodyName
from rephase.planning.common.rules import CheckedModel, Violation


class Orbit(CheckedModel):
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

    def _violations(self) -> Iterator[Violation]:
        if self.radius_km is None and self.altitude_km is None:
            yield Violation("The orbit has no size", "give `radius_km` or `altitude_km`.")
        if self.radius_km is not None and self.altitude_km is not None:
            yield Violation(
                "`radius_km` and `altitude_km` both set the orbit's size", "give only one."
            )
        body = self.central_body
        if body is None:
            if self.body is not None:
                yield Violation(
                    "`body` and `mu_km3_s2` both set the central body", "give only one."
                )
            if self.altitude_km is not None:
                yield Violation(
                    "`altitude_km` needs a surface, and `mu_km3_s2` gives none",
                    "use `radius_km`, or name a body.",
                )
        elif self.radius_km is not None:
            yield Violation(
                "`radius_km` is {radius_km:.10g}, which is inside {body} (radius "
                "{surface_km:.10g} km)",
                "for a height above the surface use `altitude_km`.",
                {"radius_km": self.radius_km, "body": body.title, "surface_km": body.radius_km},
                where=self.radius_km <= body.radius_km,
            )


class Vehicle(CheckedModel):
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

    def _violations(self) -> Iterator[Violation]:
        if self.thrust_n is not None:
            if self.acceleration_m_s2 is not None:
                yield Violation(
                    "`thrust_n` and `acceleration_m_s2` both set the thrust", "give only one."
                )
            if self.mass_kg is None:
                yield Violation(
                    "`thrust_n` alone sets no acceleration",
                    "add `mass_kg`, or use `acceleration_m_s2`.",
                )
        if self.dry_mass_kg is not None:
            if self.mass_kg is None or self.isp_s is None:
                yield Violation(
                    "`dry_mass_kg` limits the propellant, which is unknown without `mass_kg` and "
                    "`isp_s`",
                    "give both, or leave `dry_mass_kg` out.",
                )
            else:
                yield Violation(
                    "`dry_mass_kg` ({dry_mass_kg:.10g}) exceeds `mass_kg` ({mass_kg:.10g})",
                    "`mass_kg` is the mass at the start, propellant included.",
                    {"dry_mass_kg": self.dry_mass_kg, "mass_kg": self.mass_kg},
                    where=self.dry_mass_kg > self.mass_kg,
                )


class Spacecraft(Vehicle):
    """A spacecraft: `mass_kg` and `thrust_n`, or `acceleration_m_s2`."""

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        if self.thrust_n is None and self.acceleration_m_s2 is None:
            yield Violation(
                "The spacecraft has no thrust",
                "give `thrust_n` and `mass_kg`, or `acceleration_m_s2`.",
            )
