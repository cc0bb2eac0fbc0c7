"""Refinement in physical units. Importing this module does not load Numba; calling it does."""

from rephase.atlas import Atlas, default_atlas
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.rephasing.models import Plan, RephasingRequest
from rephase.solvers.budget import TIME_LIMIT_S


def refine(
    request: RephasingRequest | RequestLike,
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = TIME_LIMIT_S,
    directions: bool = False,
) -> Plan:
    """Solve the move under the full two-body dynamics, seeded from the atlas.

    Raises what `estimate` raises, but judged on the exact solution, and `NotConvergedError` if
    the solver fails or runs out of time. Compiling the kernels on first use is not timed.

    A deadline that `estimate` accepts is accepted here too. If it cannot quite be met, the plan
    arrives just after it, with the warning `late_arrival`.

    The burns have their directions and reversals if `directions` is true or the request has
    `samples`. Finding them flies the solution again, which a sweep of many moves can do without.
    """
    from rephase.planning.rephasing import solution
    from rephase.planning.rephasing.directions import steering

    request = as_request(RephasingRequest, request)
    plan, extremal, units = solution.solve(request, atlas or default_atlas(), time_limit_s)
    if extremal is None or not (directions or request.samples):
        return plan
    ways = zip(plan.burns, steering(extremal, units.time_s), strict=True)
    burns = [burn.model_copy(update=way._asdict()) for burn, way in ways]
    return plan.model_copy(update={"burns": burns})
