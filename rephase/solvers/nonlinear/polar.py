"""A full-thrust flight in polar coordinates, with time as independent variable.

Thrust that rivals gravity makes for a nearly radial flight. The longitude then all but stands
still, and the osculating eccentricity runs into the thousands, so that the equations of `dynamics`
lose their digits. These do not. With radius r, radial speed u, angular momentum h, and no costate
for the longitude, which is free,

    H = λr u + λu (h²/r³ − 1/r²) − (a_max/mass) |P|,    P = (λu, r λh),

and the engine burns along −P.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.nonlinear.dynamics import Engine, State, mass
from rephase.solvers.nonlinear.jets import Number


class Polar(NamedTuple):
    """State and costates. The integrator carries them in a `State`, place for place."""

    delta_r: Number  # r − 1
    u: Number
    delta_h: Number  # h − 1
    delta_t: Number  # t − (L − L0)
    impulse: Number
    lambda_r: Number
    lambda_u: Number
    lambda_h: Number


class Thrust(NamedTuple):
    """An acceleration, outward and prograde."""

    radial: Number
    transverse: Number


@inline_subkernel
def pack(x: Polar) -> State:
    unused = 0.0 * x.impulse
    return State(*x[:8], unused, unused)  # Numba unpacks only plain tuples, such as a slice.


@inline_subkernel
def unpack(y: State) -> Polar:
    return Polar(*y[:8])


@inline_subkernel
def polar_thrust(y: State, engine: Engine) -> Thrust:
    """Full thrust against the primer vector."""
    x = unpack(y)
    radial, transverse = x.lambda_u, (1.0 + x.delta_r) * x.lambda_h
    size = math.sqrt(radial * radial + transverse * transverse)
    per_primer = -engine.a_max / (mass(y, engine) * size)
    return Thrust(per_primer * radial, per_primer * transverse)


@subkernel
def polar_rates(y: State, engine: Engine) -> State:
    """dy/dt."""
    x, thrust = unpack(y), polar_thrust(y, engine)
    r, h = 1.0 + x.delta_r, 1.0 + x.delta_h
    inverse_r = 1.0 / r
    inverse_r3 = inverse_r * inverse_r * inverse_r
    gravity_gradient = (3.0 * h * h * inverse_r - 2.0) * inverse_r3
    return pack(
        Polar(
            delta_r=x.u,
            u=(x.delta_h * (1.0 + h) - x.delta_r) * inverse_r3 + thrust.radial,
            delta_h=r * thrust.transverse,
            delta_t=(x.delta_r * (1.0 + r) - x.delta_h) * inverse_r * inverse_r,
            impulse=0.0 * r + engine.a_max,
            lambda_r=x.lambda_u * gravity_gradient - x.lambda_h * thrust.transverse,
            lambda_u=-x.lambda_r,
            lambda_h=-2.0 * h * x.lambda_u * inverse_r3,
        )
    )
