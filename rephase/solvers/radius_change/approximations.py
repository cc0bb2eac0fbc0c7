"""The paper's approximations to the time of flight, and the orbit about which to linearise.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.rocket import mass_ratio
from rephase.solvers.secant import increasing_root

Regime: TypeAlias = Literal["short", "transition", "long"]

TRANSITION = (6.0, 16.0)
"""The χ between which the hypotheses of neither limit hold (section IV)."""

_TOLERANCE = 1e-12

# Enough to integrate a cubic times the mass to rounding.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(12)


class LinearSolution(NamedTuple):
    """χ = |Δr|/ε, the time of flight Δτ, and the A of the primer vector."""

    chi: Real
    delta_tau: Real
    amplitude: Real


class RefinedShort(NamedTuple):
    """The time of flight, and the c of Eq. 28, which sets how fast the thrust turns round."""

    delta_tau: float
    c: float


def regime(chi: float) -> Regime:
    """Radial thrust that reverses, tangential thrust, or the zone between them."""
    return "short" if chi < TRANSITION[0] else "transition" if chi <= TRANSITION[1] else "long"


def short_time(chi: Real) -> Real:
    """Eq. 27."""
    return 2.0 * namespace(chi).sqrt(chi)


def refined_short(chi: float) -> RefinedShort:
    """Eq. 29, in the short regime.

    With s = c Δτ², its first part is a quadratic in Δτ², and the logarithm in its second part is
    an inverse hyperbolic sine, which does not cancel.
    """

    def time(s: float) -> float:
        reach = (4.0 - 7.0 * s) * chi
        return reach / math.sqrt(2.0 * s * s + math.sqrt(4.0 * s**4 + (1.0 - 2.0 * s) * reach**2))

    def excess(log_s: float) -> float:
        s = math.exp(log_s)
        root_k2 = math.sqrt(1.0 - 2.0 * s)
        return math.log(4.0 * s * math.asinh(0.5 * root_k2 * time(s) / s) / (chi * root_k2))

    highest = math.log(0.49)  # s = 1/2 is a spurious root for every χ.
    log_s = increasing_root(excess, math.log(0.05 * chi), 1.0, -math.inf, highest, _TOLERANCE).x
    s = math.exp(log_s)
    return RefinedShort(time(s), s / time(s) ** 2)


def corrected_short_time(chi: float, c: float) -> float:
    """Eq. 30: the first part of Eq. 29, to fourth order in Δτ."""
    return 2.0 * math.sqrt(chi / (1.0 + 7.0 * chi * c))


def long_time(chi: Real) -> Real:
    """Eq. 32."""
    return 0.5 * chi


def long_solution(delta_tau: Real) -> LinearSolution:
    """Eqs. 34 to 36, which are explicit once the time is given."""
    xp = namespace(delta_tau)
    a_over_c = 8.0 * xp.sin(0.5 * delta_tau) / (xp.sin(delta_tau) - delta_tau)
    c = 2.0 / (1.0 + xp.hypot(1.0, a_over_c))
    return LinearSolution(2.0 * c * delta_tau, delta_tau, a_over_c * c)


def refined_long_time(chi: Real) -> Real:
    """Eqs. 34 to 36, solved for the time. They hold well into the transition zone."""
    xp = namespace(chi)
    least = xp.log(long_time(chi))

    def excess(log_time: Real) -> Real:
        return xp.log(long_solution(xp.exp(log_time)).chi / chi)

    return xp.exp(increasing_root(excess, least, 1.0, least, math.inf, _TOLERANCE).x)


def edelbaum_delta_v(delta_r: float) -> float:
    """The ΔV of a slow spiral from radius 1 to 1 + Δr. Over ε it is the time of Eq. 38."""
    return abs(math.expm1(-0.5 * math.log1p(delta_r)))


def reference_radius(delta_r: float) -> float:
    """Eq. 40: the orbit about which the linear model gives Edelbaum's time for a long transfer."""
    root = math.sqrt(1.0 + delta_r)
    return math.cbrt(0.5 * root * (1.0 + root)) ** 2


def spiral_sweep(delta_r: float, inverse_exhaust_speed: float) -> float:
    """The longitude that a slow raise sweeps, times ε: ∫ v³ · mass |dv| over its speeds v."""
    delta_v = edelbaum_delta_v(delta_r)
    spent = 0.5 * delta_v * (1.0 + _GAUSS_NODES)
    speed = 1.0 - spent
    return (
        0.5
        * delta_v
        * float(_GAUSS_WEIGHTS @ (speed**3 * mass_ratio(spent, inverse_exhaust_speed)))
    )
