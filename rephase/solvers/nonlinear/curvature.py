"""The second-order test of a bang-bang flight, and the damping that steers clear of saddles.

Once the phase exceeds about a radian, the cost is no longer convex in the switches: a burn is
worth more at the perigee that an earlier burn made. Newton's method alone then stalls at folds,
or converges to saddles. Both are cured by a penalty on moving the switches. With J the Jacobian and
M the damping matrix, which is the derivative of that penalty's gradient, the eigenvalues of M⁻¹J
are the curvatures of the cost along the flights that meet the boundary conditions, and steps taken
with J + μM descend as long as μ outweighs the most negative one.
"""

import math

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.shooting import (
    LENGTHS,
    NARROW_ARC,
    SWITCH_CONDITIONS,
    ShootingProblem,
    switch_scale,
)

_STEEPEST = 50.0
"""Real curvatures are of the order of the phase in radians. Far larger ones belong to directions
that the boundary conditions forbid, where the sign is rounding."""

_INVERSE_ITERATIONS = 6


@subkernel
def damping_matrix(problem: ShootingProblem, unknowns: Array) -> Array:
    """M: what a change of the unknowns adds to each residual, per unit of damping.

    The penalty is the squared change of throttle, smoothed over about a radian. Smoothing keeps it
    finite for the mean slope across an arc of no length.
    """
    lengths = unknowns[LENGTHS:]
    switches = np.cumsum(lengths)
    kernel_width = min(1.0, 0.25 * problem.delta_l)
    weight = 1.0 / (min(lengths[::2].sum(), 1.0) * switch_scale(problem))
    gradient = np.zeros((len(unknowns), len(unknowns)))
    for arc in range(len(lengths) - 1):
        total = 0.0  # An arc's length moves every later switch.
        for moved in range(len(lengths) - 2, -1, -1):
            distance = (switches[arc] - switches[moved]) / kernel_width
            effect = math.exp(-0.5 * distance**2)
            if arc > 0 and lengths[arc] < NARROW_ARC:
                effect *= -distance / kernel_width
            elif arc > 0:
                before = math.exp(-0.5 * (distance - lengths[arc] / kernel_width) ** 2)
                effect = (effect - before) / lengths[arc]
            total += effect if moved % 2 == 0 else -effect
            gradient[SWITCH_CONDITIONS + arc, LENGTHS + moved] = -weight * total
    return gradient


@subkernel
def least_curvature(inverse: Array, metric: Array) -> float:
    """The most negative curvature, from J⁻¹ and M; zero if there is none."""
    response = np.ascontiguousarray(inverse[:, SWITCH_CONDITIONS:])
    compliance = (metric[SWITCH_CONDITIONS:] @ response).astype(np.complex128)
    least = 0.0
    for root in np.linalg.eigvals(compliance):
        # Away from a solution the matrix is not quite symmetrisable, and roots may pair up.
        if root.real < -1.0 / _STEEPEST and abs(root.imag) < -0.3 * root.real:
            least = min(least, 1.0 / root.real)
    return least


@subkernel
def least_curvature_direction(damped_inverse: Array, metric: Array) -> Array:
    """The direction of least curvature, by inverse iteration with (J + μM)⁻¹M."""
    direction: Array = np.sin(np.arange(len(metric)) ** 2.0)  # Any start with no symmetry.
    for _ in range(_INVERSE_ITERATIONS):
        direction = damped_inverse @ (metric @ direction)
    return direction
