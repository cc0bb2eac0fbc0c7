"""The costates of the rephasing problem.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

from typing import NamedTuple

from rephase.solvers.elementwise import Real, namespace


class Costates(NamedTuple):
    """The costates of the equinoctial elements p, f, g and of time t, at L0 = −ΔL/2."""

    p: Real
    f: Real
    g: Real
    t: Real


def linear_costates(delta_l: Real, lambda_0: Real, lambda_1: Real) -> Costates:
    """Initial costates of the linear solution (Eq. 14). A move behind has λ0 < 0."""
    xp = namespace(delta_l)
    start = -0.5 * delta_l
    return Costates(
        p=-1.5 * lambda_0 * start,
        f=2.0 * lambda_0 * xp.sin(start),
        g=lambda_0 * (lambda_1 - 2.0 * xp.cos(start)),
        t=lambda_0,
    )
