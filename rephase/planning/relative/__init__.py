"""Finite-thrust transfers near a target in a circular orbit. Only solving one loads Numba."""

from rephase.planning.relative.models import (
    EllipseTransferPlan,
    EllipseTransferRequest,
    RelativeEllipse,
    RelativePlan,
    RelativeRequest,
    RelativeState,
)
from rephase.planning.relative.solve import solve_ellipse_transfer, solve_relative, warm_up

__all__ = [
    "EllipseTransferPlan",
    "EllipseTransferRequest",
    "RelativeEllipse",
    "RelativePlan",
    "RelativeRequest",
    "RelativeState",
    "solve_ellipse_transfer",
    "solve_relative",
    "warm_up",
]
