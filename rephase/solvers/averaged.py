"""The orbit-averaged rephasing model, which maps the nonlinear problem onto a linear one.

Tangential thrust keeps the orbit nearly circular, and its speed V obeys dV/dL = σa/(mV³), with
σ = +1 ahead. Two burns that fill a share `burn_fraction` of ΔL then gain `gain` times the phase
that the linear model predicts. The linear optimum for χ/gain has burns of the same length in
longitude as the nonlinear one, and so meets the orbit's periodic terms in the same phase.

Averaging leaves out the eccentricity that the burns excite, and fails for moves under a
revolution. Both are put back by terms that are exact in their limits and fitted in between.
Every function takes floats or arrays. docs/model.md has the derivation and the accuracy.
"""

import math
from typing import NamedTuple

from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.rocket import delta_v_from

MAX_STRETCH = 3.0
"""The model holds while the time of flight is within this factor of ΔL."""
MAX_MASS_SPENT = 0.9
"""The share of its mass that a move may burn. Near 1 the acceleration, and so the gain, diverge."""

_TINY = 1e-300  # Stands in for zero in ratios such as x/sin x, whose limit is 1.


class AveragedMove(NamedTuple):
    """What burns of a given length in longitude achieve and cost."""

    gain: Real
    """Phase gained, over that of the linear model at constant mass."""
    impulse: Real
    """∫ a_max u dt, so that the final mass is 1 − inverse_exhaust_speed × impulse."""
    delta_v: Real
    drift_speed: Real
    """Circular speed between the burns, less 1."""


def averaged_move(
    a_max: Real,
    delta_t_f: Real,
    delta_l: Real,
    burn_fraction: Real,
    inverse_exhaust_speed: Real = 0.0,
) -> AveragedMove:
    """The move that gains −`delta_t_f` within `delta_l`, burning for `burn_fraction` of it."""
    xp = namespace(a_max, delta_t_f, delta_l, burn_fraction, inverse_exhaust_speed)
    burn, coast = burn_fraction, 1.0 - burn_fraction
    stretch = xp.log1p(delta_t_f / delta_l)

    # ln V on the coast: the time of flight below, inverted to second order in the stretch.
    log_speed = -stretch / (1.5 * (1.0 + coast))
    log_speed += burn * (0.5 - 1.125 * burn) * log_speed**2 / (1.5 * (1.0 + coast))
    v = xp.expm1(log_speed)

    # dt/dL is 4v/(V⁴ − 1) over a burn and 1/V³ on the coast. Dividing the powers of V through
    # by v leaves polynomials that lose no digits however small the move.
    quartic = 4.0 + v * (6.0 + v * (4.0 + v))
    cube = (1.0 + v) ** 3
    burn_time, coast_time = 4.0 * burn / quartic, coast / cube
    phase = burn * (6.0 + v * (4.0 + v)) / quartic + coast * (3.0 + v * (3.0 + v)) / cube
    linear_phase = 0.375 * (1.0 + coast) * quartic
    gain = phase / linear_phase * xp.exp(stretch * _periodic_exponent(xp, delta_l, burn))
    impulse = a_max * (delta_l + delta_t_f) * burn_time / (burn_time + coast_time)

    # A falling mass raises the mean acceleration to ΔV/impulse. Spreading it unevenly between
    # the burns gives a little back, at second order in x = ΔV/(2 × exhaust speed).
    spent = xp.clip(inverse_exhaust_speed * impulse, _TINY, MAX_MASS_SPENT)
    x = 0.5 * delta_v_from(spent, 1.0)
    mean_acceleration_ratio = 2.0 * x / spent
    unevenness = burn / (1.0 + coast) * (1.0 - 2.0 * xp.tanh(0.5 * x) / x)
    return AveragedMove(
        gain * mean_acceleration_ratio * (1.0 - unevenness),
        impulse,
        impulse * mean_acceleration_ratio,
        v,
    )


def farthest_radius(delta_l: Real, burn_fraction: Real, drift_speed: Real) -> Real:
    """The lowest radius of a move ahead, or the highest of a move behind.

    A long move reaches an apse of its drift orbit, whose semi-major axis is 1/V². A short one
    thrusts radially to hold its radius. The terms in 1/ΔL and the fade between the two are
    least-squares fits to linear optima.
    """
    xp = namespace(delta_l, burn_fraction, drift_speed)
    eccentricity = _coast_eccentricity(xp, delta_l, burn_fraction)
    reach = 1.0 + eccentricity + (5.3 - 4.6 * burn_fraction - 2.2 * eccentricity) / delta_l
    fade = 1.0 / (1.0 + (3.3 / delta_l) ** 2.6)
    change = xp.maximum(reach, 0.0) * fade * ((1.0 + drift_speed) ** -2 - 1.0)
    return xp.maximum(1.0 + change, 0.0)


def peak_drift(delta_t_f: Real, delta_l: Real, burn_fraction: Real, delta_v: Real) -> Real:
    """The osculating mean motion less 1, where that is largest in size.

    A long move puts half of its ΔV into drifting towards its slot. A short one accelerates along
    the track, which changes the mean motion the other way. The ramps between are fits.
    """
    xp = namespace(delta_t_f, delta_l, burn_fraction, delta_v)
    towards = xp.minimum(
        (delta_l - 2.7) / (3.7 + 6.3 * burn_fraction**2), 1.0 - 3.0 * burn_fraction**4 / delta_l
    )
    away = 1.0 - delta_l / (3.2 + 2.7 * burn_fraction)
    v = xp.copysign(0.5 * delta_v, -delta_t_f) * xp.where(towards > away, towards, -away)
    return v * (3.0 + v * (3.0 + v))


def _periodic_exponent(xp: Real, delta_l: Real, burn_fraction: Real) -> Real:
    """What averaging misses of d ln(gain)/d ln(t_f/ΔL).

    An eccentric drift orbit has less energy to show for the same ΔV, which adds a third of the
    square of its relative eccentricity. Far under a revolution the problem is linear in time
    rather than in longitude, which adds 4/9 at full thrust and 1/3 for impulses. The plateau of
    1/4 around half a revolution, the crossing and the term in 1/ΔL are least-squares fits.
    """
    long = _coast_eccentricity(xp, delta_l, burn_fraction) ** 2 * (1.0 / 3.0 + 2.0 / delta_l)
    free_space = (12.0 - 8.0 * burn_fraction) / (3.0 * (2.0 - burn_fraction)) ** 2
    short = 0.25 + (free_space - 0.25) / (1.0 + delta_l * delta_l)
    return long + (short - long) / (1.0 + (delta_l / 5.6) ** 4)


def _coast_eccentricity(xp: Real, delta_l: Real, burn_fraction: Real) -> Real:
    """Eccentricity between the burns, over the change of semi-major axis.

    One arc of length b leaves sinc(b/2). That stands when the two burns lie a whole number of
    revolutions apart. Otherwise the optimum splits each burn, and the parts cancel in a
    saw-tooth, bowed for short burns (a fit) and straight from half a revolution on.
    """
    arc = 0.5 * burn_fraction * delta_l + _TINY
    revolution_part = (delta_l - arc) / math.tau % 1.0
    bow = 1.0 + 0.85 * xp.maximum(1.0 - arc / math.pi, 0.0)
    return abs(xp.sin(0.5 * arc) / (0.5 * arc) * (1.0 - 2.0 * revolution_part**bow))
