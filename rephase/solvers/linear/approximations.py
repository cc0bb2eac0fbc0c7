"""The paper's limits and curve fits, for floats or arrays. They are first guesses, not answers.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

from rephase.solvers.elementwise import Real, namespace

# Eq. 25: the rational middle segment, and the values of χ where it hands over to the limits.
_P1, _P2, _P3, _P4 = 0.04978, 7.48, 50.08, 6.73
_Q1, _Q2 = 14.49, 15.94
_SHORT_CHI, _LONG_CHI = 0.2, 200.0
# Eq. 26: the same hand-overs in ΔL.
_SHORT_DELTA_L, _LONG_DELTA_L = 0.89, 16.33
# Newton's method on the cubic of Eq. 26 reaches rounding in this many steps from χ = 3ΔL²/4 + 20.
_CUBIC_STEPS = 12

# Eq. 22: frequency, mean, and (cosine, sine) coefficients, either side of ΔL = 10.
_Series = tuple[float, float, tuple[tuple[float, float], ...]]
_EARLY: _Series = (0.1699, -19.34, ((22.5, 23.9), (1.261, -14.18), (-2.419, 1.54)))
_LATE: _Series = (0.4999, 1.302, ((-0.9269, 0.02194), (-0.3164, 0.01196), (-0.09964, 0.005974)))
_SERIES_CHANGE = 10.0


def short_term_delta_l(chi: Real) -> Real:
    """The minimum ΔL of a move much shorter than a revolution (Eq. 29)."""
    return 2.0 * namespace(chi).sqrt(chi)


def long_term_delta_l(chi: Real) -> Real:
    """The minimum ΔL of a move of many revolutions (Eq. 30)."""
    return 2.0 * namespace(chi).sqrt(chi / 3.0)


def fitted_delta_l(chi: Real) -> Real:
    """The minimum ΔL for χ (Eq. 25). It errs by up to 1.35%, near χ = 240."""
    xp = namespace(chi)
    middle = xp.clip(chi, _SHORT_CHI, _LONG_CHI)
    rational = (((_P1 * middle + _P2) * middle + _P3) * middle + _P4) / (
        (middle + _Q1) * middle + _Q2
    )
    beyond_short = xp.where(chi <= _LONG_CHI, rational, long_term_delta_l(chi))
    return xp.where(chi <= _SHORT_CHI, short_term_delta_l(chi), beyond_short)


def fitted_chi(delta_l: Real) -> Real:
    """The largest χ for ΔL (Eq. 26): the inverse of `fitted_delta_l`."""
    xp = namespace(delta_l)
    middle = xp.clip(delta_l, _SHORT_DELTA_L, _LONG_DELTA_L)
    square, linear, constant = _P2 - middle, _P3 - _Q1 * middle, _P4 - _Q2 * middle
    # The cubic is convex above its positive root, so Newton's method descends onto it.
    root = 0.75 * middle**2 + 20.0
    for _ in range(_CUBIC_STEPS):
        cubic = ((_P1 * root + square) * root + linear) * root + constant
        root = root - cubic / ((3.0 * _P1 * root + 2.0 * square) * root + linear)
    beyond_short = xp.where(delta_l <= _LONG_DELTA_L, root, 0.75 * delta_l**2)
    return xp.where(delta_l <= _SHORT_DELTA_L, 0.25 * delta_l**2, beyond_short)


def fitted_lambda_1(delta_l: Real) -> Real:
    """The minimum-time λ1 (Eq. 22), fitted for ΔL up to 125."""
    early, late = _fourier(_EARLY, delta_l), _fourier(_LATE, delta_l)
    return namespace(delta_l).where(delta_l <= _SERIES_CHANGE, early, late)


def limit_burn_fraction(eta: Real) -> Real:
    """J/(a_max ΔL) in both the short-term and the long-term limit (Eqs. 40 and 43)."""
    return 1.0 - eta


def short_term_lambda_0(delta_l: Real, eta: Real) -> Real:
    """|λ0| that puts the switch of Eq. 38 at L = ηΔL/2. The paper omits the factor 2."""
    return 2.0 / (eta * delta_l)


def long_term_lambda_0(delta_l: Real, eta: Real) -> Real:
    """|λ0| that puts the switch of Eq. 41 at L = ηΔL/2. The paper omits the factor 2."""
    return 2.0 / (3.0 * eta * delta_l)


def _fourier(series: _Series, delta_l: Real) -> Real:
    xp = namespace(delta_l)
    frequency, total, harmonics = series
    for order, (cosine, sine) in enumerate(harmonics, start=1):
        angle = order * frequency * delta_l
        total = total + cosine * xp.cos(angle) + sine * xp.sin(angle)
    return total
