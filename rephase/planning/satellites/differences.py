"""What rephasing leaves as it was: the plane, the radius and the eccentricity.

The ΔV of each is the impulsive one between near-circular orbits, taken alone (Vallado,
Fundamentals of Astrodynamics and Applications, chapter 6).
"""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.sgp4_model import EARTH
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.satellites.catalog import Satellite
from rephase.planning.satellites.geometry import Axes, Oriented, angle_deg

_NOTABLE_M_S = 1.0
"""Under this a difference is within ordinary station-keeping, and earns no warning."""


class Difference(Model):
    """A difference between two orbits that rephasing does not remove."""

    kind: Literal["plane", "radius", "eccentricity"] = Field(description="What differs.")
    size: float = Field(description="By how much. For the radius, the goal's minus the start's.")
    unit: Literal["deg", "km", ""] = Field(description="The unit of `size`.")
    delta_v_m_s: float = Field(description="Rough impulsive ΔV to remove it. Not in the estimate.")

    @property
    def summary(self) -> str:
        """Its size and cost, as a clause."""
        size = f"{abs(self.size):.3g} {self.unit}".strip().replace(" deg", "°")
        return f"the {self.kind} differs by {size} (about {self.delta_v_m_s:.1f} m/s to remove)"


def plane_difference(start: Satellite, goal: Oriented) -> Difference:
    """ΔV = 2 v sin(θ/2), where θ is the angle between the normals."""
    angle = angle_deg(*Axes.of([start, goal]).normal)
    delta_v = 2 * _speed_m_s(start.semi_major_axis_km) * math.sin(math.radians(angle) / 2)
    return Difference(kind="plane", size=angle, unit="deg", delta_v_m_s=delta_v)


def radius_difference(start: Satellite, radius_km: float) -> Difference:
    """ΔV = |v₁ − v₂|, which a Hohmann transfer approaches between close orbits."""
    a_km = start.semi_major_axis_km
    delta_v = abs(_speed_m_s(a_km) - _speed_m_s(radius_km))
    return Difference(kind="radius", size=radius_km - a_km, unit="km", delta_v_m_s=delta_v)


def eccentricity_difference(start: Satellite, goal: Satellite | None) -> Difference:
    """ΔV = v |Δe| / 2, between eccentricity vectors. With no `goal`, from a circle."""
    size = start.eccentricity
    if goal is not None:
        perigees = [start.argument_of_perigee_deg, goal.argument_of_perigee_deg]
        own, other = Axes.of([start, goal]).towards(perigees)
        size = float(np.linalg.norm(start.eccentricity * own - goal.eccentricity * other))
    delta_v = _speed_m_s(start.semi_major_axis_km) * size / 2
    return Difference(kind="eccentricity", size=size, unit="", delta_v_m_s=delta_v)


def drift_deg_day(start: Satellite, radius_km: float) -> float:
    """How fast `start` gains on an orbit of another radius."""
    a_km = start.semi_major_axis_km
    rate = (_speed_m_s(a_km) / a_km - _speed_m_s(radius_km) / radius_km) / 1000
    return math.degrees(rate) * SECONDS_PER_DAY


def difference_warning(difference: Difference, between: str) -> list[PlanWarning]:
    """A warning, if the difference is worth one."""
    if difference.delta_v_m_s < _NOTABLE_M_S:
        return []
    message = f"Between {between}, {difference.summary}. Rephasing leaves that: budget for it."
    return [PlanWarning(code=f"{difference.kind}_difference", message=message)]


def _speed_m_s(radius_km: float) -> float:
    return 1000 * math.sqrt(EARTH.mu_km3_s2 / radius_km)
