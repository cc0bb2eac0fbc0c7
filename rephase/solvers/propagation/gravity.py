"""Earth's gravity field: EGM2008, tide-free and fully normalised.

The model is by Pavlis, Holmes, Kenyon and Factor, J. Geophys. Res. 117, B04406 (2012), and is in
the public domain. tools/make_gravity_table.py writes the table.
"""

import functools
import math
from pathlib import Path

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import subkernel
from rephase.solvers.propagation.vectors import Vector, dot, plus, scaled

MU_KM3_S2 = 398600.4415
RADIUS_KM = 6378.1363
MAX_DEGREE = 70


def coefficients(degree: int, order: int) -> tuple[Array, Array]:
    """The normalised C and S, indexed [n, m] up to `degree`, and zero where m exceeds `order`."""
    if not 0 <= order <= degree <= MAX_DEGREE:
        raise ValueError(f"gravity needs 0 <= order <= degree <= {MAX_DEGREE}")
    table = np.load(Path(__file__).parent / "egm2008.npy")[:, : degree + 1, : degree + 1]
    table[:, :, order + 1 :] = 0.0
    return table[0].copy(), table[1].copy()


@functools.lru_cache(maxsize=8)
def harmonics_table(degree: int, order: int) -> Array:
    """[m, n] holds C, S and the two factors of the Legendre recursion that leads from n to n + 1.

    The central term is left out.
    """
    c, s = coefficients(degree, order)
    c[0, 0] = 0.0
    table = np.zeros((order + 1, degree + 1, 4))
    for m in range(order + 1):
        n = np.arange(m, degree + 1)
        rise = np.sqrt((2 * n + 1) * (2 * n + 3) / ((n + 1 - m) * (n + 1 + m)))
        fall = rise * np.sqrt((n - m) * (n + m) / np.abs(4 * n * n - 1))
        # The recursion starts from 1, so the sectoral function's value goes into C and S.
        sectoral = math.sqrt(
            (2 if m else 1) * math.prod((2 * k + 1) / (2 * k) for k in range(1, m + 1))
        )
        table[m, m:] = np.column_stack([sectoral * c[m:, m], sectoral * s[m:, m], rise, fall])
    return table


@subkernel
def geopotential(harmonics: Array, position: Vector) -> Vector:
    """The acceleration in km/s² beyond the point mass's, at an Earth-fixed position in km.

    This is Pines's formulation, which is regular at the poles. With the direction cosines s, t
    and u, a term of the potential is μ/r (R/r)ⁿ Aₙₘ(u) Re[(C − iS)(s + it)ᵐ], where Aₙₘ is the
    m-th derivative of the Legendre polynomial.
    """
    inverse_r = 1.0 / math.sqrt(dot(position, position))
    direction = scaled(inverse_r, position)
    s, t, u = direction
    ratio = RADIUS_KM * inverse_r
    by_s = by_t = by_u = by_r = 0.0
    real, imaginary, lower_real, lower_imaginary = 1.0, 0.0, 0.0, 0.0
    ratio_to_m = 1.0
    for m in range(harmonics.shape[0]):
        a, a_below, slope, slope_below = ratio_to_m, 0.0, 0.0, 0.0
        sum_c = sum_s = 0.0
        for n in range(m, harmonics.shape[1]):
            c_nm, s_nm = harmonics[m, n, 0], harmonics[m, n, 1]
            sum_c += a * c_nm
            sum_s += a * s_nm
            in_longitude = c_nm * real + s_nm * imaginary
            by_u += slope * in_longitude
            by_r -= (n + 1) * a * in_longitude
            rise, fall = ratio * harmonics[m, n, 2], ratio * ratio * harmonics[m, n, 3]
            slope, slope_below = rise * u * slope + (rise * a - fall * slope_below), slope
            a, a_below = rise * u * a - fall * a_below, a
        by_s += m * (sum_c * lower_real + sum_s * lower_imaginary)
        by_t += m * (sum_s * lower_real - sum_c * lower_imaginary)
        lower_real, lower_imaginary = real, imaginary
        real, imaginary = s * real - t * imaginary, s * imaginary + t * real
        ratio_to_m *= ratio
    by_direction = (by_s, by_t, by_u)
    gradient = plus(by_direction, by_r - dot(direction, by_direction), direction)
    return scaled(MU_KM3_S2 * inverse_r * inverse_r, gradient)


@subkernel
def oblateness(j2: float, r: float, pole: Vector) -> Vector:
    """J2's acceleration in km/s² at radius `r` km. It and Earth's pole are in the RTN frame."""
    size = -3.0 * j2 * MU_KM3_S2 * RADIUS_KM**2 / (r * r * r * r)
    sin_latitude = pole[0]
    return (
        size * (0.5 - 1.5 * sin_latitude * sin_latitude),
        size * sin_latitude * pole[1],
        size * sin_latitude * pole[2],
    )
