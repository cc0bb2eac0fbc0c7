"""Modified equinoctial elements p, f, g, h, k and L, in km and rad, and Gauss's equations in them.

They are singular only at an inclination of 180°. So a retrograde orbit takes `sense` = −1, which
refers its elements to GCRF turned half a revolution about the x axis.
"""

import math
from typing import TypeAlias

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.propagation.gravity import MU_KM3_S2
from rephase.solvers.propagation.vectors import Axes, Vector, cross, dot, plus, scaled

Elements: TypeAlias = tuple[float, float, float, float, float, float]


@inline_subkernel
def orbit_axes(h: float, k: float, cos: float, sin: float, sense: float) -> Axes:
    """The radial, transverse and normal axes in GCRF, given the cosine and sine of L."""
    scale = 1.0 / (1.0 + h * h + k * k)
    turned = sense * scale
    f_axis = (scale * (1.0 + h * h - k * k), turned * 2.0 * h * k, -turned * 2.0 * k)
    g_axis = (scale * 2.0 * h * k, turned * (1.0 - h * h + k * k), turned * 2.0 * h)
    normal = (scale * 2.0 * k, -turned * 2.0 * h, turned * (1.0 - h * h - k * k))
    return plus(scaled(cos, f_axis), sin, g_axis), plus(scaled(cos, g_axis), -sin, f_axis), normal


@subkernel
def from_cartesian(position: Vector, velocity: Vector) -> tuple[Elements, float]:
    """The elements of a GCRF state, and their sense."""
    momentum = cross(position, velocity)
    size = math.sqrt(dot(momentum, momentum))
    sense = 1.0 if momentum[2] >= 0.0 else -1.0
    h = -sense * momentum[1] / (size + sense * momentum[2])
    k = momentum[0] / (size + sense * momentum[2])
    f_axis, g_axis, _ = orbit_axes(h, k, 1.0, 0.0, sense)
    eccentricity = plus(
        scaled(1.0 / MU_KM3_S2, cross(velocity, momentum)),
        -1.0 / math.sqrt(dot(position, position)),
        position,
    )
    f, g = dot(eccentricity, f_axis), dot(eccentricity, g_axis)
    longitude = math.atan2(dot(position, g_axis), dot(position, f_axis))
    return (size * size / MU_KM3_S2, f, g, h, k, longitude), sense


@subkernel
def to_cartesian(elements: Elements, sense: float) -> tuple[Vector, Vector, Axes]:
    """The GCRF position and velocity, and the radial, transverse and normal axes."""
    p, f, g, h, k, longitude = elements
    cos, sin = math.cos(longitude), math.sin(longitude)
    axes = orbit_axes(h, k, cos, sin, sense)
    w, speed = 1.0 + f * cos + g * sin, math.sqrt(MU_KM3_S2 / p)
    velocity = plus(scaled(speed * (f * sin - g * cos), axes[0]), speed * w, axes[1])
    return scaled(p / w, axes[0]), velocity, axes


@inline_subkernel
def keplerian_rate(p: float, w: float) -> float:
    """The rate of L in rad/s without perturbations, where w = p / r."""
    return math.sqrt(MU_KM3_S2 * p) * w * w / (p * p)


@inline_subkernel
def gauss_rates(elements: Elements, cos: float, sin: float, acceleration: Vector) -> Elements:
    """The rates that an RTN acceleration in km/s² adds, given the cosine and sine of L."""
    p, f, g, h, k, _ = elements
    w = 1.0 + f * cos + g * sin
    root = math.sqrt(p * (1.0 / MU_KM3_S2))
    radial = root * acceleration[0]
    transverse, normal = root / w * acceleration[1], root / w * acceleration[2]
    turn = (h * sin - k * cos) * normal
    tilt = 0.5 * (1.0 + h * h + k * k) * normal
    return (
        2.0 * p * transverse,
        radial * sin + ((w + 1.0) * cos + f) * transverse - g * turn,
        -radial * cos + ((w + 1.0) * sin + g) * transverse + f * turn,
        tilt * cos,
        tilt * sin,
        turn,
    )
