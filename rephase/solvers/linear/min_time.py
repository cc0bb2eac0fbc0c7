"""The linear minimum-time problem (Eqs. 19-24).

The largest χ for a given ΔL is the minimum over λ1 of ∫|q| dL. That is convex, and Eq. 20 is its
derivative, so a bracketed Newton iteration cannot fail. For a given χ, an outer Newton iteration
finds ΔL: the paper's double loop.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.solvers.jit import kernel
from rephase.solvers.linear.approximations import fitted_delta_l, fitted_lambda_1
from rephase.solvers.linear.checks import require_finite, require_positive
from rephase.solvers.linear.primer import EPSILON, LAMBDA_1_BOUND, primer_at
from rephase.solvers.linear.quadrature import integrate_burn

# Newton's last step is applied without being checked, and leaves an error near its square.
_LAST_LAMBDA_STEP = 1e-7
_LAST_RELATIVE_STEP = 1e-13
# Bisection alone would reach rounding in 55 steps.
_MAX_ITERATIONS = 100


class LinearMinTime(NamedTuple):
    """A solution of Eq. 19. `iterations` counts evaluations of the shooting function."""

    chi: float
    delta_l: float
    lambda_1: float
    iterations: int


def solve_from_delta_l(delta_l: float, seed: float | None = None) -> LinearMinTime:
    """The largest χ that ΔL allows. `seed` is a guess at λ1."""
    require_positive("delta_l", delta_l)
    lambda_1 = _first_lambda_1(delta_l) if seed is None else seed
    require_finite("seed", lambda_1)
    return _converged(_largest_chi(float(delta_l), float(lambda_1)))


def solve_from_chi(chi: float, seed: tuple[float, float] | None = None) -> LinearMinTime:
    """The least ΔL that achieves χ. `seed` is a guess at (ΔL, λ1)."""
    require_positive("chi", chi)
    if seed is None:
        delta_l = fitted_delta_l(chi)
        seed = delta_l, _first_lambda_1(delta_l)
    delta_l, lambda_1 = seed
    require_positive("seed", delta_l)
    require_finite("seed", lambda_1)
    return _converged(_least_delta_l(float(chi), float(delta_l), float(lambda_1)))


def _first_lambda_1(delta_l: float) -> float:
    """Eq. 22, or in a short move the scale of α = 2 − λ1 (Eq. 28), which that fit cannot see."""
    return 2.0 - delta_l**2 / 40.0 if delta_l < 1.0 else float(fitted_lambda_1(delta_l))


def _converged(solution: LinearMinTime) -> LinearMinTime:
    if not math.isfinite(solution.chi + solution.delta_l):
        raise NotConvergedError(
            Message(
                "The linear minimum-time problem did not converge.",
                "Keep `delta_l` within 1e-3 to 1e6.",
            )
        )
    return solution


@kernel
def _largest_chi(delta_l: float, lambda_1: float) -> LinearMinTime:
    """Solve Eq. 20 for λ1, with the derivative of Eq. 21, and evaluate Eq. 23."""
    low, high = -LAMBDA_1_BOUND, LAMBDA_1_BOUND
    lambda_1 = min(max(lambda_1, low), high)
    # In a short move λ1 matters on the scale of 2 − λ1, which is of order ΔL².
    tolerance = max(_LAST_LAMBDA_STEP * min(1.0, delta_l**2 / 40.0), 4.0 * EPSILON)
    for iteration in range(1, _MAX_ITERATIONS + 1):
        arc = integrate_burn(0.0, 0.5 * delta_l, lambda_1)
        step = -arc.miss / arc.miss_derivative
        if abs(step) <= tolerance:
            chi = 2.0 * arc.reach + arc.miss * step
            return LinearMinTime(chi, delta_l, lambda_1 + step, iteration)
        if step > 0.0:
            low = lambda_1
        else:
            high = lambda_1
        # Newton's method can cycle across the steep part at λ1 = 2, so a long step is a bisection.
        lambda_1 = lambda_1 + step if abs(step) < 0.5 * (high - low) else 0.5 * (low + high)
    return LinearMinTime(math.nan, delta_l, lambda_1, _MAX_ITERATIONS)


@kernel
def _least_delta_l(chi: float, delta_l: float, lambda_1: float) -> LinearMinTime:
    """Newton's method on √χ, which is nearly linear in ΔL.

    Along the solutions of Eq. 20, the derivatives of Eqs. 21 and 24 combine to dχ/dΔL = |q(ΔL/2)|.
    """
    # χ/ΔL² runs from a little under 1/4 to a little over 3/4.
    low, high = math.sqrt(chi), 2.5 * math.sqrt(chi)
    delta_l = min(max(delta_l, low), high)
    iterations = 0
    for _ in range(_MAX_ITERATIONS):
        reached = _largest_chi(delta_l, lambda_1)
        iterations += reached.iterations
        lambda_1 = reached.lambda_1
        slope = primer_at(0.5 * delta_l, lambda_1).size / (2.0 * math.sqrt(reached.chi))
        step = (math.sqrt(chi) - math.sqrt(reached.chi)) / slope
        if abs(step) <= _LAST_RELATIVE_STEP * delta_l:
            return LinearMinTime(chi, delta_l + step, lambda_1, iterations)
        if step > 0.0:
            low = delta_l
        else:
            high = delta_l
        delta_l = delta_l + step if low < delta_l + step < high else 0.5 * (low + high)
    return LinearMinTime(chi, math.nan, lambda_1, iterations)
