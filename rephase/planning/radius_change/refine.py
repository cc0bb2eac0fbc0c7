"""Refinement of a radius change. Importing this module does not load Numba; calling it does."""

from rephase.atlas import Atlas, default_atlas
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.radius_change.models import RadiusChangePlan, RadiusChangeRequest
from rephase.solvers.budget import TIME_LIMIT_S


def refine_radius_change(
    request: RadiusChangeRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = TIME_LIMIT_S,
) -> RadiusChangePlan:
    """Solve the transfer under the full two-body dynamics, seeded from the atlas.

    Raises what `estimate_radius_change` raises, and `NotConvergedError` if the solver fails or
    runs out of time. The kernels are those of rephasing, and compiling them is not timed.
    """
    from rephase.planning.radius_change import solution

    request = as_request(RadiusChangeRequest, request)

    return solution.solve(request, atlas or default_atlas(), time_limit_s)
