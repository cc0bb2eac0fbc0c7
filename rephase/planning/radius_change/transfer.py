"""A request in the units of its inner orbit, in which a raise and a lowering look alike."""

import math
from typing import NamedTuple, Self

from rephase.errors import OutOfRangeError
from rephase.planning.inputs import Spacecraft
from rephase.planning.radius_change.models import RadiusChangeRequest
from rephase.planning.units import ScaledSpacecraft, Units

MAX_RADIUS_RATIO = 250.0
"""From low orbit to beyond the Earth's Hill sphere, or from Mercury to three times Neptune."""


class Cost(NamedTuple):
    """What a transfer takes, in scaled units. `a_max` is the acceleration at departure."""

    a_max: float
    time_of_flight: float
    delta_v: float


class Transfer(NamedTuple):
    """Between the circles of radius 1 and 1 + `gap`."""

    request: RadiusChangeRequest
    units: Units
    gap: float
    is_lowering: bool
    mass_loss: float
    a_max_per_m_s2: float
    """The scaled mean acceleration that each m/s² of full thrust gives."""

    @classmethod
    def of(cls, request: RadiusChangeRequest) -> Self:
        first, last = Units.of(request.orbit), Units.of(request.final_orbit)
        inner, outer = sorted([first, last], key=lambda units: units.length_km)
        if outer.length_km > MAX_RADIUS_RATIO * inner.length_km:
            raise _too_far(request, first.length_km)
        vehicle = request.spacecraft
        unit = Spacecraft(acceleration_m_s2=1.0, isp_s=vehicle.isp_s, duty_cycle=vehicle.duty_cycle)
        craft = ScaledSpacecraft.of(unit, inner)
        gap = (outer.length_km - inner.length_km) / inner.length_km
        return cls(
            request, inner, gap, last.length_km < first.length_km, craft.mass_loss, craft.a_max
        )

    @property
    def acceleration_m_s2(self) -> float | None:
        """At full thrust and at departure, unless the request asks for it."""
        vehicle = self.request.spacecraft
        if vehicle.thrust_n is None or vehicle.mass_kg is None:
            return vehicle.acceleration_m_s2
        return vehicle.thrust_n / vehicle.mass_kg

    @property
    def a_max(self) -> float:
        """The scaled acceleration that was given, or 0."""
        return (self.acceleration_m_s2 or 0.0) * self.a_max_per_m_s2

    @property
    def deadline(self) -> float:
        """The scaled time that was given, or 0."""
        return (self.request.deadline_s or 0.0) / self.units.time_s

    def impulse(self, delta_v: float) -> float:
        """The rocket equation: a_max times the time that it takes to spend `delta_v`."""
        if self.mass_loss == 0.0:
            return delta_v
        return -math.expm1(-self.mass_loss * delta_v) / self.mass_loss

    def mass_spent(self, cost: Cost) -> float:
        """As a share of the mass at departure."""
        return self.mass_loss * self.impulse(cost.delta_v)


def _too_far(request: RadiusChangeRequest, radius_km: float) -> OutOfRangeError:
    body = request.orbit.central_body
    surface_km = 0.0 if body is None else body.radius_km
    by_radius = request.final_altitude_km is None
    field, datum_km = ("final_radius_km", 0.0) if by_radius else ("final_altitude_km", surface_km)
    low = max(radius_km / MAX_RADIUS_RATIO, surface_km) - datum_km
    high = radius_km * MAX_RADIUS_RATIO - datum_km
    return OutOfRangeError(
        f"With this {field} one orbit is over {MAX_RADIUS_RATIO:g} times the size of the other, "
        f"which is beyond the model. Give a value from {low:.6g} to {high:.6g}.",
        field=field,
        valid_min=low,
        valid_max=high,
    )
