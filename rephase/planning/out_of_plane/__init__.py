"""The impulsive out-of-plane rendezvous on an elliptic orbit."""

from rephase.planning.out_of_plane.models import (
    Impulse,
    OutOfPlanePlan,
    OutOfPlanePrimer,
    OutOfPlaneRequest,
    OutOfPlaneState,
    PrimerSamples,
)
from rephase.planning.out_of_plane.solve import solve_out_of_plane

__all__ = [
    "Impulse",
    "OutOfPlanePlan",
    "OutOfPlanePrimer",
    "OutOfPlaneRequest",
    "OutOfPlaneState",
    "PrimerSamples",
    "solve_out_of_plane",
]
