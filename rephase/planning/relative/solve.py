"""The two relative transfers. Importing this module does not load Numba; calling it does."""

from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.relative.models import (
    EllipseTransferPlan,
    EllipseTransferRequest,
    RelativePlan,
    RelativeRequest,
)
from rephase.solvers.budget import TIME_LIMIT_S


def solve_relative(
    request: RelativeRequest | RequestLike, *, time_limit_s: float = TIME_LIMIT_S
) -> RelativePlan:
    """The optimal transfer between two states, under the Clohessy-Wiltshire equations.

    Raises `InfeasibleError` if the time of flight or the tank does not allow it, `ImpactError` if
    it meets the surface, `OutOfRangeError` if it is too long or too small to solve, and
    `NotConvergedError` if it runs out of time. Compiling the kernels on first use is not timed.
    """
    from rephase.planning.relative import solution

    request = as_request(RelativeRequest, request)

    return solution.between_states(request, time_limit_s)


def solve_ellipse_transfer(
    request: EllipseTransferRequest | RequestLike, *, time_limit_s: float = TIME_LIMIT_S
) -> EllipseTransferPlan:
    """The optimal transfer from the best point of an ellipse. Raises as `solve_relative` does."""
    from rephase.planning.relative import solution

    request = as_request(EllipseTransferRequest, request)

    return solution.between_ellipses(request, time_limit_s)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    from rephase.planning.relative import solution

    solution.compile_kernels()
