"""Finite-thrust transfers near a target in a circular orbit. Only solving one loads Numba."""

from rephase.planning.refine import TIME_LIMIT_S
from rephase.planning.relative.requests import (
    EllipseTransferRequest,
    RelativeEllipse,
    RelativeRequest,
    RelativeState,
)
from rephase.planning.relative.results import EllipseTransferPlan, RelativePlan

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


def solve_relative(request: RelativeRequest, *, time_limit_s: float = TIME_LIMIT_S) -> RelativePlan:
    """The optimal transfer between two states, under the Clohessy-Wiltshire equations.

    Raises `InfeasibleError` if the time of flight or the tank does not allow it, `ImpactError` if
    it meets the surface, `OutOfRangeError` if it is too long or too small to solve, and
    `NotConvergedError` if it runs out of time. Compiling the kernels on first use is not timed.
    """
    from rephase.planning.relative import solution

    return solution.between_states(request, time_limit_s)


def solve_ellipse_transfer(
    request: EllipseTransferRequest, *, time_limit_s: float = TIME_LIMIT_S
) -> EllipseTransferPlan:
    """The optimal transfer from the best point of an ellipse. Raises as `solve_relative` does."""
    from rephase.planning.relative import solution

    return solution.between_ellipses(request, time_limit_s)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    from rephase.planning.relative import solution

    solution.compile_kernels()
