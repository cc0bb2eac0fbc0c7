"""The mean state, Gauss's equations for it, and its secular drift under the zonal terms.

Elements are equinoctial, in a frame that turns about the pole with the J2 drift of the node, and
that begins turned to the spacecraft. The *angle* is the mean longitude in that frame. So nodes and
shadows keep their angles from one iteration to the next, and the equator is no special case.

Thrust acts on the state only through six `Sums` of its impulses (Walker, Ireland and Owens,
Celestial Mechanics 36, 1985, with the mean longitude for the true one).
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel
from rephase.solvers.mean.legs import Gravity
from rephase.solvers.nonlinear.jets import Number
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM


class State(NamedTuple):
    """A mean state, or a change in one, or the derivatives of something by one."""

    speed: float
    eccentricity: complex
    plane: complex
    angle: float
    precession: float
    """The turn of the frame."""


class Sums(NamedTuple):
    """The parts of some impulses that change the size, phase, shape and plane. All are speeds."""

    along: float
    phase: float
    apsidal: complex
    normal: complex


class Gains(NamedTuple):
    """The `Sums` of a unit radial, transverse or normal impulse."""

    along_r: float
    along_t: float
    phase_r: float
    phase_t: float
    f_r: float
    f_t: float
    g_r: float
    g_t: float
    h_n: float
    k_n: float


class Rates(NamedTuple):
    """Secular rates. J2 adds `hurry` to the mean `motion` of the angle."""

    motion: float
    hurry: float
    node: float
    perigee: float
    oblateness: float
    """¾ n J2 (R/p)²."""
    cos_inclination: float


@inline_subkernel
def square(z: complex) -> float:
    """|z|²."""
    return z.real * z.real + z.imag * z.imag


@inline_subkernel
def dot(z: complex, w: complex) -> float:
    return z.real * w.real + z.imag * w.imag


@inline_subkernel
def times(factor: float, z: complex) -> complex:
    """Numba would make the factor complex, at twice the work."""
    return complex(factor * z.real, factor * z.imag)


@inline_subkernel
def left(z: complex) -> complex:
    """Turned by a right angle."""
    return complex(-z.imag, z.real)


@inline_subkernel
def plus(x: State, factor: float, y: State) -> State:
    return State(
        x.speed + factor * y.speed,
        x.eccentricity + times(factor, y.eccentricity),
        x.plane + times(factor, y.plane),
        x.angle + factor * y.angle,
        x.precession + factor * y.precession,
    )


@inline_subkernel
def inner(x: State, y: State) -> float:
    shapes = dot(x.eccentricity, y.eccentricity) + dot(x.plane, y.plane)
    return x.speed * y.speed + shapes + x.angle * y.angle + x.precession * y.precession


@inline_subkernel
def true_longitude(cos: float, sin: float, f: float, g: float, eta: float) -> tuple[float, float]:
    """Its cosine and sine from the mean longitude's.

    Kepler's equation takes one step of Newton's method, from a start that is good to e⁴.
    """
    e_cos, e_sin = f * cos + g * sin, f * sin - g * cos
    lead = e_sin / math.sqrt((1.0 - e_cos) ** 2 + e_sin * e_sin)
    near_cos, near_sin = _turned(cos, sin, lead)
    e_cos, e_sin = f * near_cos + g * near_sin, f * near_sin - g * near_cos
    cos, sin = _turned(near_cos, near_sin, (e_sin - lead) / (1.0 - e_cos))
    flattening, inverse = (f * sin - g * cos) / (1.0 + eta), 1.0 / (1.0 - f * cos - g * sin)
    return inverse * (cos - f + g * flattening), inverse * (sin - g - f * flattening)


@inline_subkernel
def _turned(cos: float, sin: float, angle: float) -> tuple[float, float]:
    """By an angle of under a radian, with the Padé approximant of the tangent of its half."""
    over, under = 6.0 * angle, 12.0 - angle * angle
    scale = 2.0 * over / (over * over + under * under)
    return cos - scale * (under * sin + over * cos), sin + scale * (under * cos - over * sin)


@inline_subkernel
def gains(cos: float, sin: float, f: float, g: float, eta: float) -> Gains:
    """At a true longitude, on an orbit with η = √(1 − e²)."""
    e_cos, e_sin = f * cos + g * sin, f * sin - g * cos
    shared = 1.0 / ((1.0 + e_cos) * eta * (1.0 + eta))
    radius, inverse_eta = shared * eta * (1.0 + eta), shared * (1.0 + e_cos) * (1.0 + eta)
    apsidal = shared * (1.0 + e_cos) * eta * eta
    return Gains(
        e_sin * inverse_eta,
        (1.0 + e_cos) * inverse_eta,
        -apsidal * e_cos - 2.0 * eta * eta * radius,
        apsidal * e_sin * (1.0 + radius),
        eta * sin,
        eta * (cos + (cos + f) * radius),
        -eta * cos,
        eta * (sin + (sin + g) * radius),
        eta * radius * cos,
        eta * radius * sin,
    )


@inline_subkernel
def sums_of(gain: Gains, r: float, t: float, n: float) -> Sums:
    return Sums(
        gain.along_r * r + gain.along_t * t,
        gain.phase_r * r + gain.phase_t * t,
        complex(gain.f_r * r + gain.f_t * t, gain.g_r * r + gain.g_t * t),
        complex(gain.h_n * n, gain.k_n * n),
    )


@inline_subkernel
def added(a: Sums, factor: float, b: Sums) -> Sums:
    return Sums(
        a.along + factor * b.along,
        a.phase + factor * b.phase,
        a.apsidal + times(factor, b.apsidal),
        a.normal + times(factor, b.normal),
    )


@inline_subkernel
def effect(x: State, inverse_speed: float, node_per_phase: float, sums: Sums) -> State:
    """What the impulses do to `x`. A phase that is gained by drifting turns the node too."""
    twist = inverse_speed * dot(left(x.plane), sums.normal)
    phase = inverse_speed * sums.phase
    return State(
        -sums.along,
        times(inverse_speed, sums.apsidal) + times(twist, left(x.eccentricity)),
        times(0.5 * inverse_speed * (1.0 + square(x.plane)), sums.normal),
        phase + twist,
        node_per_phase * phase,
    )


@inline_subkernel
def effect_transposed(x: State, inverse_speed: float, node_per_phase: float, by: State) -> Sums:
    """The derivatives by the sums, of something that has these derivatives `by` the state."""
    twist = by.angle + dot(by.eccentricity, left(x.eccentricity))
    normal = times(0.5 * (1.0 + square(x.plane)), by.plane) + times(twist, left(x.plane))
    return Sums(
        -by.speed,
        inverse_speed * (by.angle + node_per_phase * by.precession),
        times(inverse_speed, by.eccentricity),
        times(inverse_speed, normal),
    )


@inline_subkernel
def zonal_rates(speed: Number, eta_squared: Number, cos: Number, gravity: Gravity) -> Rates:
    """For an orbit with this cosine of its inclination. It takes floats or jets.

    The node and the perigee have Brouwer's terms in J2² and J4, for a circle (Astronomical Journal
    64, 1959). They are under 1%, but a phase that ties the node to it magnifies them.
    """
    motion = speed * speed * speed * (1.0 / MU_KM3_S2)
    ratio = (RADIUS_KM / MU_KM3_S2) * speed * speed / eta_squared
    ratio, c2 = ratio * ratio, cos * cos
    oblateness, second = 0.75 * gravity.j2 * ratio * motion, ratio * ratio * motion
    j2_squared, j4 = gravity.j2 * gravity.j2, gravity.j4
    node = j2_squared * (1.5 - 7.125 * c2) - j4 * (2.8125 - 6.5625 * c2)
    perigee = oblateness * (5.0 * c2 - 1.0)
    hurry = perigee + oblateness * math.sqrt(eta_squared) * (3.0 * c2 - 1.0)
    turn = (3.0 / 64.0) * j2_squared * (7.0 - c2 * (114.0 - 395.0 * c2))
    turn = turn - (15.0 / 32.0) * j4 * (3.0 - c2 * (36.0 - 49.0 * c2))
    node = cos * (second * node - 2.0 * oblateness)
    return Rates(motion, hurry, node, perigee + second * turn, oblateness, cos)


@inline_subkernel
def secular_rates(x: State, gravity: Gravity) -> Rates:
    eta_squared = max(1.0 - square(x.eccentricity), 0.1)  # So that a trial step stays finite.
    return zonal_rates(x.speed, eta_squared, 2.0 / (1.0 + square(x.plane)) - 1.0, gravity)


@inline_subkernel
def frozen_eccentricity(x: State, gravity: Gravity) -> complex:
    """The vector about which J2 and J3 turn the eccentricity."""
    size = gravity.j3_over_j2 * (RADIUS_KM / MU_KM3_S2) * x.speed * x.speed
    return times(-size / (1.0 + square(x.plane)), left(x.plane))


@inline_subkernel
def odd_zonal_push(x: State, rates: Rates, gravity: Gravity) -> float:
    """What J5 and J7 add to the rate at which J3 pushes the eccentricity, as a rate of turning
    about its frozen value (Cook, Planetary and Space Science 14, 1966)."""
    ratio, c2 = (x.speed * x.speed * RADIUS_KM / MU_KM3_S2) ** 2, rates.cos_inclination**2
    fifth = -1.25 * gravity.j5_over_j3 * (1.0 - c2 * (14.0 - 21.0 * c2))
    seventh = (35.0 / 128.0) * gravity.j7_over_j3 * (c2 * (135.0 - c2 * (495.0 - 429.0 * c2)) - 5.0)
    return float(rates.oblateness * ratio * (fifth + ratio * seventh))


@inline_subkernel
def apsides(x: State) -> tuple[float, float]:
    """The radii of perigee and apogee."""
    a, e = MU_KM3_S2 / (x.speed * x.speed), math.sqrt(square(x.eccentricity))
    return a * (1.0 - e), a * (1.0 + e)
