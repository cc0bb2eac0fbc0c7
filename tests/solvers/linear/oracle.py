"""The paper's equations, transcribed apart from the solvers and integrated by SciPy.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import itertools
import math

import numpy as np
from scipy.integrate import quad


def primer_size(longitude, lambda_1):
    along = 3 * longitude - 2 * lambda_1 * np.sin(longitude)
    return np.hypot(along, lambda_1 * np.cos(longitude) - 2)


def shooting_integrals(start, end, lambda_1, throttle=lambda longitude: 1.0):
    """∫throttle, and the two integrals of Eq. 36, over one arc."""

    def eccentricity(x):
        numerator = 6 * x * math.sin(x) + 2 * math.cos(x) - lambda_1 * (1 + 3 * math.sin(x) ** 2)
        return throttle(x) * numerator / primer_size(x, lambda_1)

    def phase(x):
        numerator = 9 * x**2 + 4 - lambda_1 * (6 * x * math.sin(x) + 2 * math.cos(x))
        return throttle(x) * numerator / primer_size(x, lambda_1)

    cuts = np.linspace(start, end, 2 + int((end - start) / 2))
    cuts = np.union1d(cuts, [x for x in (-1e-2, 0.0, 1e-2) if start < x < end])
    return np.array(
        [
            math.fsum(
                quad(integrand, a, b, epsabs=1e-12 * (b - a), epsrel=1e-12, limit=200)[0]
                for a, b in itertools.pairwise(cuts)
            )
            for integrand in (throttle, eccentricity, phase)
        ]
    )
