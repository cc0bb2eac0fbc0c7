"""The move along a circular orbit about a point mass: its estimate and its refinement."""

from rephase.planning.rephasing.models import (
    Estimate,
    InitialCostates,
    Plan,
    RephasingRequest,
    Scaled,
)

__all__ = ["Estimate", "InitialCostates", "Plan", "RephasingRequest", "Scaled"]
