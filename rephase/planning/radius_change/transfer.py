"""A request in the units of its inner orbit, in which a raise and a lowering look alike."""

from typing import NamedTuple, Self

from rephase.planning.common.inputs import Spacecraft
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.radius_change.models import RadiusChangeRequest
from rephase.planning.radius_change.refusals import MAX_RADIUS_RATIO, too_far
from rephase.solvers.rocket import impulse_for


class TransferCost(NamedTuple):
    """What a transfer takes, in scaled units. `a_max` is the acceleration at departure."""

    a_max: float
    time_of_flight: float
    delta_v: float


class CircularTransfer(NamedTuple):
    """Between the circles of radius 1 and 1 + `gap`."""

    request: RadiusChangeRequest
    units: Units
    gap: float
    is_lowering: bool
    inverse_exhaust_speed: float
    a_max_per_m_s2: float
    """The scaled mean acceleration that each m/s² of full thrust gives."""

    @classmethod
    def of(cls, request: RadiusChangeRequest) -> Self:
        first, last = Units.of(request.orbit), Units.of(request.final_orbit)
        inner, outer = sorted([first, last], key=lambda units: units.length_km)
        if outer.length_km > MAX_RADIUS_RATIO * inner.length_km:
            raise too_far(request, first.length_km)
        vehicle = request.spacecraft
        unit = Spacecraft(acceleration_m_s2=1.0, isp_s=vehicle.isp_s, duty_cycle=vehicle.duty_cycle)
        craft = ScaledSpacecraft.of(unit, inner)
        gap = (outer.length_km - inner.length_km) / inner.length_km
        return cls(
            request,
            inner,
            gap,
            last.length_km < first.length_km,
            craft.inverse_exhaust_speed,
            craft.a_max,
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
        """a_max times the time that it takes to spend `delta_v`."""
        return float(impulse_for(delta_v, self.inverse_exhaust_speed))

    def mass_spent(self, cost: TransferCost) -> float:
        """As a share of the mass at departure."""
        return self.inverse_exhaust_speed * self.impulse(cost.delta_v)
