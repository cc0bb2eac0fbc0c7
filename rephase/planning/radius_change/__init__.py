"""The fastest change of radius, in physical units. Only a refinement loads Numba."""

from rephase.planning.radius_change.estimate import estimate_radius_change
from rephase.planning.radius_change.models import (
    RadiusChangeEstimate,
    RadiusChangePlan,
    RadiusChangeRequest,
)
from rephase.planning.radius_change.refine import refine_radius_change

__all__ = [
    "RadiusChangeEstimate",
    "RadiusChangePlan",
    "RadiusChangeRequest",
    "estimate_radius_change",
    "refine_radius_change",
]
