"""Free motion under the Clohessy-Wiltshire equations.

Equation numbers are those of Pontani.
"""

import numpy as np

from rephase.solvers.elementwise import Array, Real

DYNAMICS = np.array(
    [
        [0.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 1.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
        [3.0, 0.0, 0.0, 0.0, 2.0, 0.0],
        [0.0, 0.0, 0.0, -2.0, 0.0, 0.0],
        [0.0, 0.0, -1.0, 0.0, 0.0, 0.0],
    ]
)
"""The matrix A of Eq. 5."""

POWERS = np.stack([np.linalg.matrix_power(DYNAMICS, k) for k in (1, 2, 3)])
"""A, A² and A³. There is no need of more, for A⁴ = −A²."""


def drift(state: Array, time: Real) -> Array:
    """Eq. 8, as Θ(t) = I + A sin t + A²(1 − cos t) + (A + A³)(t − sin t), for one or many."""
    t = np.asarray(time)[..., None]
    first, second, third = POWERS
    return np.asarray(
        state
        + np.sin(t) * (state @ first.T)
        + 2.0 * np.sin(0.5 * t) ** 2 * (state @ second.T)
        + (t - np.sin(t)) * (state @ (first + third).T)
    )


def effect(impulse: Array, tau: Real) -> Array:
    """G(τ) × impulse: the change that an impulse at τ makes to the state referred to τ = 0."""
    return drift(np.concatenate([np.zeros_like(impulse), impulse], axis=-1), -np.asarray(tau))
