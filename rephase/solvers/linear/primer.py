"""The primer vector per unit λ0, q(L) = (3L − 2λ1 sin L, λ1 cos L − 2), of Eqs. 15 and 32.

Thrust points along q, and the engine is on where |q| exceeds the *level* 1/λ0 (Eq. 34).

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_kernel

EPSILON = 2.0**-52

# Optimal values of |λ1| stay below 7, where an earlier peak of |q| overtakes its final value.
LAMBDA_1_BOUND = 8.0


class PrimerMagnitude(NamedTuple):
    """|q| at one longitude, and the derivatives that the solvers need."""

    size: float
    by_lambda: float
    """∂|q|/∂λ1, which is minus the integrand of Eq. 20."""
    by_lambda_twice: float
    """∂²|q|/∂λ1², which is minus the integrand of Eq. 21 (with the root cubed)."""
    rise: float
    """d(|q|²/2)/dL. Unlike |q|, its square is smooth where q nearly vanishes."""
    bend: float
    """d²(|q|²/2)/dL²."""


@inline_kernel
def primer_at_phase(longitude: float, phase: float, lambda_1: float) -> PrimerMagnitude:
    """The primer with its secular term at `longitude` and its periodic terms at `phase`."""
    half_sin, half_cos = math.sin(0.5 * phase), math.cos(0.5 * phase)
    sin, versine = 2.0 * half_sin * half_cos, 2.0 * half_sin * half_sin
    cos = 1.0 - versine
    along = 3.0 * longitude - 2.0 * lambda_1 * sin
    # λ1 cos L − 2, written so that it does not cancel in a short move, where λ1 → 2.
    radial = (lambda_1 - 2.0) - lambda_1 * versine
    along_rate, radial_rate = 3.0 - 2.0 * lambda_1 * cos, -lambda_1 * sin
    size = math.sqrt(along * along + radial * radial)
    inverse = 1.0 / size
    turning = (3.0 * longitude * cos - 4.0 * sin) * inverse
    return PrimerMagnitude(
        size=size,
        by_lambda=(radial * cos - 2.0 * along * sin) * inverse,
        by_lambda_twice=turning * turning * inverse,
        rise=along * along_rate + radial * radial_rate,
        bend=along_rate**2 + radial_rate**2 + lambda_1 * (2.0 * along * sin - radial * cos),
    )


@inline_kernel
def primer_at(longitude: float, lambda_1: float) -> PrimerMagnitude:
    """The primer at `longitude`."""
    return primer_at_phase(longitude, longitude, lambda_1)


@inline_kernel
def greatest_speed(lambda_1: float) -> float:
    """A bound on |dq/dL|, and so on the slope of |q|."""
    return 3.0 + 2.0 * abs(lambda_1)


@inline_kernel
def greatest_ripple(lambda_1: float) -> float:
    """A bound on the distance of |q| from 3L."""
    return 2.0 * abs(lambda_1) + 2.0
