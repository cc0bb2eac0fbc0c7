"""How long a step may be, and how many nodes it needs.

Both follow from the frequencies that the forces are known to hold. An estimate of the error would
instead make the flight a rough function of its burns.
"""

import math

import numpy as np

from rephase.solvers.jit import subkernel
from rephase.solvers.propagation.atmosphere import density
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.equinoctial import Elements, keplerian_rate
from rephase.solvers.propagation.forces import Craft
from rephase.solvers.propagation.frames import EARTH_ROTATION_RAD_S
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM
from rephase.solvers.propagation.quadrature import MAX_NODES, MIN_NODES, PHASE_LIMITS
from rephase.solvers.propagation.vectors import Vector, dot

_LEAST_HARMONIC = 12.0
"""Steps resolve this multiple of the orbital rate at least, and so span under a third of a turn."""

_FAINTEST_HARMONIC = 16.0
"""A harmonic of degree n weakens as (R / r)ⁿ, and need not be resolved under exp(−this)."""

_MAX_RATE_RAD_S = 2e-3
"""No bound orbit turns faster above the ground, whatever it would do at a perigee under it."""

_MILD_DRAG_PER_M = 2e-14
"""The product of density and drag area over mass at which plain steps err by a metre a month."""

_MAX_DRAG_REFINEMENT = 3.0

_MAX_THRUST_SHARE = 0.1
"""The share of the transverse speed, or of the mass, that the thrust may change in a step."""


@subkernel
def plan_step(t: float, edge_s: float, frequency: float) -> tuple[float, int]:
    """The end and the number of nodes of the first of the equal steps that reach `edge_s`."""
    pieces = np.ceil(abs(edge_s - t) * frequency / PHASE_LIMITS[MAX_NODES])
    next_s = edge_s if pieces <= 1.0 else t + (edge_s - t) / pieces
    count = MIN_NODES
    while count < MAX_NODES and PHASE_LIMITS[count] < abs(next_s - t) * frequency:
        count += 1
    return next_s, count


@subkernel
def highest_frequency(
    environment: Environment,
    craft: Craft,
    elements: Elements,
    thrust: Vector,
    mass: float,
    mass_rate: float,
) -> float:
    """The frequency in rad/s that the next step must resolve. It is NaN without an orbit."""
    p, f, g, _, _, longitude = elements
    e = math.sqrt(f * f + g * g)
    perigee_rate = keplerian_rate(p, 1.0 + e)
    if not perigee_rate > 0.0:
        return math.nan
    perigee = p / (1.0 + e)
    order, degree = environment.harmonics.shape[0] - 1, environment.harmonics.shape[1] - 1
    felt = min(float(degree), _FAINTEST_HARMONIC / math.log(max(perigee / RADIUS_KM, 1.01)))
    # Gauss's equations and the field's gradient add up to three harmonics to the degree.
    harmonic = max(felt + 3.0, _LEAST_HARMONIC)
    if craft.drag_m2_kg != 0.0:
        harmonic = max(harmonic, _drag_harmonic(environment, craft.drag_m2_kg / mass, perigee, e))
    orbital = harmonic * min(perigee_rate, _MAX_RATE_RAD_S)
    spin = min(float(order), felt) * EARTH_ROTATION_RAD_S
    w = 1.0 + f * math.cos(longitude) + g * math.sin(longitude)
    transverse_speed = w * math.sqrt(MU_KM3_S2 / p)
    burning = (math.sqrt(dot(thrust, thrust)) / transverse_speed - mass_rate) / mass
    frequency: float = orbital + spin + burning * PHASE_LIMITS[MAX_NODES] / _MAX_THRUST_SHARE
    return frequency


@subkernel
def _drag_harmonic(environment: Environment, drag_m2_kg: float, perigee: float, e: float) -> float:
    """The multiple of the orbital rate that resolves drag, from a typical density at perigee."""
    air, scale_height = density(environment.atmosphere, perigee - RADIUS_KM, 0.0, 0.0, 0.0, 1.0)
    # Drag peaks at perigee as a Gaussian in the anomaly, whose width is the inverse of this.
    sharpness = math.sqrt(perigee * e / ((1.0 + e) * scale_height))
    # The density is a quadratic spline, so the error falls only as the cube of the nodes' spacing.
    refinement = math.pow(drag_m2_kg * air / _MILD_DRAG_PER_M, 1.0 / 3.0)
    return (_LEAST_HARMONIC + 3.0 * sharpness) * min(max(refinement, 1.0), _MAX_DRAG_REFINEMENT)
