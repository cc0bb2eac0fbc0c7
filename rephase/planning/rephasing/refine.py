"""Refinement in physical units. Importing this module does not load Numba; calling it does."""

from rephase.atlas import Atlas, default_atlas
from rephase.planning.rephasing.models import Plan, RephasingRequest
from rephase.solvers.budget import TIME_LIMIT_S


def refine(
    request: RephasingRequest, atlas: Atlas | None = None, *, time_limit_s: float = TIME_LIMIT_S
) -> Plan:
    """Solve the move under the full two-body dynamics, seeded from the atlas.

    Raises what `estimate` raises, but judged on the exact solution, and `NotConvergedError` if
    the solver fails or runs out of time. Compiling the kernels on first use is not timed.

    A deadline that `estimate` accepts is accepted here too. If it cannot quite be met, the plan
    arrives just after it, with the warning `late_arrival`.
    """
    from rephase.planning.rephasing import solution

    return solution.solve(request, atlas or default_atlas(), time_limit_s).plan
