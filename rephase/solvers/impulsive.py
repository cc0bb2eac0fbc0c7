"""Classical two-impulse phasing (Vallado, Fundamentals of Astrodynamics, example 6-8)."""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array


class Phasing(NamedTuple):
    time_of_flight: Array
    delta_v: Array
    """Of both impulses. It has no meaning unless `other_apse` is positive."""
    other_apse: Array
    """The radius half a revolution from the impulses."""


def two_impulse_phasing(delta_t_f: float, revolutions: Array) -> Phasing:
    """Enter an ellipse whose period gains −`delta_t_f` in whole `revolutions`, and leave it."""
    sweep = math.tau * revolutions
    with np.errstate(divide="ignore", invalid="ignore"):
        # Kepler's third law and vis-viva, as differences from the circle to keep their digits.
        rise = np.expm1(2.0 / 3.0 * np.log1p(delta_t_f / sweep))
        impulse = np.expm1(0.5 * np.log1p(rise / (1.0 + rise)))
    return Phasing(sweep + delta_t_f, 2.0 * abs(impulse), 1.0 + 2.0 * rise)
