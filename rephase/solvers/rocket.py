"""Tsiolkovsky's rocket equation, on floats or arrays and in any consistent units.

An impulse is ∫ thrust dt per unit of initial mass. An inverse exhaust speed of zero stands for a
constant mass, for which impulse and ΔV are the same; a negative one flies the burn backwards.
"""

from rephase.solvers.elementwise import Real, namespace


def mass_ratio(delta_v: Real, inverse_exhaust_speed: Real) -> Real:
    """The mass after `delta_v`, over the mass before."""
    exponent = inverse_exhaust_speed * delta_v
    return namespace(exponent).exp(-exponent)


def mass_fraction(delta_v: Real, inverse_exhaust_speed: Real) -> Real:
    """The share of the mass that `delta_v` burns: 1 − `mass_ratio`, to full precision."""
    exponent = inverse_exhaust_speed * delta_v
    return -namespace(exponent).expm1(-exponent)


def impulse_for(delta_v: Real, inverse_exhaust_speed: Real) -> Real:
    """The impulse that gives `delta_v`."""
    exponent = _off_zero(inverse_exhaust_speed * delta_v)
    return delta_v * (mass_fraction(exponent, 1.0) / exponent)


def delta_v_from(impulse: Real, inverse_exhaust_speed: Real) -> Real:
    """The ΔV that `impulse` gives."""
    burnt = _off_zero(inverse_exhaust_speed * impulse)
    return impulse * (-namespace(burnt).log1p(-burnt) / burnt)


def _off_zero(ratio: Real) -> Real:
    """`ratio`, or in place of zero a number so small that the quotients above are exactly 1."""
    return ratio + (ratio == 0.0) * 1e-300
