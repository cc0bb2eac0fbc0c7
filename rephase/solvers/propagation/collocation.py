"""One step of a flight: Gauss-Legendre collocation of the equinoctial elements.

This is the implicit Runge-Kutta method of order 2n on n nodes, solved by Picard iteration. The
elements change slowly, so each iteration gains two or three digits. Only J2 and the thrust, which
are large and cheap, are evaluated in every iteration. The remainder of the force is held at the
nodes, and two evaluations of it are usually enough.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.propagation.environment import Environment, earth_axes, sun_position
from rephase.solvers.propagation.equinoctial import (
    Elements,
    gauss_rates,
    keplerian_rate,
    orbit_axes,
    to_cartesian,
)
from rephase.solvers.propagation.forces import Craft, geodetic, perturbation
from rephase.solvers.propagation.gravity import MU_KM3_S2, oblateness
from rephase.solvers.propagation.quadrature import (
    INTEGRALS,
    MAX_NODES,
    NODES,
    WEIGHTS,
    lagrange_basis,
)
from rephase.solvers.propagation.shadow import GEOMETRY_ROWS, project_sunlight, record_geometry
from rephase.solvers.propagation.vectors import Vector, dot, into_axes, plus

REENTRY_HEIGHT_KM = 100.0

_FIRST_TOLERANCE = 1e-5
"""The remainder moves the elements by about this, so J2's path need be no better before it."""

_REMAINDER_TOLERANCE = 1e-13
"""The change of velocity, over the speed, that one more evaluation may be expected to make."""

_LAST_TOLERANCE = 2e-13
"""The last iteration's change of the elements. The error that remains is near rounding's."""

_MAX_ITERATIONS = 30
_MAX_EVALUATIONS = 6


class Step(NamedTuple):
    """A span of time over which the thrust is steady, and the state at its start."""

    start_s: float
    length_s: float
    node_count: int
    elements: Elements
    sense: float
    thrust: Vector
    """In the RTN frame, over the initial mass, in km/s²."""
    mass: float
    """Over the initial mass."""
    mass_rate: float


class Workspace(NamedTuple):
    """Values at a step's nodes, which run along the last axis."""

    changes: Array
    """The elements less those at the step's start."""
    rates: Array
    remainder: Array
    """The RTN acceleration beyond J2's and the thrust's."""
    phase: Array
    """The cosine and sine of L."""
    geometry: Array
    sunlight: Array
    basis: Array


@subkernel
def new_workspace() -> Workspace:
    return Workspace(
        np.empty((6, MAX_NODES)),
        np.empty((6, MAX_NODES)),
        np.empty((3, MAX_NODES)),
        np.empty((2, MAX_NODES)),
        np.empty((GEOMETRY_ROWS, MAX_NODES)),
        np.empty(MAX_NODES),
        np.empty(MAX_NODES),
    )


@subkernel
def solve_step(environment: Environment, craft: Craft, step: Step, work: Workspace) -> bool:
    """Fill `work` with the step's path. False if the step is too long, or meets the re-entry."""
    p, f, g, _, _, longitude = step.elements
    rate = keplerian_rate(p, 1.0 + f * math.cos(longitude) + g * math.sin(longitude))
    for j in range(step.node_count):
        for i in range(5):
            work.changes[i, j] = 0.0
        work.changes[5, j] = rate * step.length_s * NODES[step.node_count, j]
        for i in range(3):
            work.remainder[i, j] = 0.0
    pole = earth_axes(environment, step.start_s)[2]
    tolerance, last_change = _FIRST_TOLERANCE, 0.0
    for _ in range(_MAX_EVALUATIONS):
        if not _iterate(environment.j2, pole, step, work, tolerance):
            return False
        change = _update_remainder(environment, craft, pole, step, work)
        if math.isnan(change):
            return False
        # The changes fall geometrically, so the next would be change² / last_change.
        if change * change <= _REMAINDER_TOLERANCE * last_change:
            return _iterate(environment.j2, pole, step, work, _LAST_TOLERANCE)
        tolerance, last_change = max(1e-4 * change, _LAST_TOLERANCE), change
    return False


@subkernel
def elements_at_end(step: Step, work: Workspace) -> Elements:
    """The elements that a solved step ends with, where the method has its full order."""
    for j in range(step.node_count):
        work.basis[j] = step.length_s * WEIGHTS[step.node_count, j]
    p, f, g, h, k, longitude = _advanced(step, work.basis, work.rates)
    return p, f, g, h, k, longitude - math.tau * math.floor(longitude / math.tau + 0.5)


@subkernel
def elements_within(step: Step, work: Workspace, t: float) -> Elements:
    """The elements at a time within a solved step, from the collocation polynomial."""
    x = (t - step.start_s) / step.length_s
    lagrange_basis(step.node_count, x, work.basis)
    for j in range(step.node_count):
        work.basis[j] *= x / NODES[step.node_count, j]
    return _advanced(step, work.basis, work.changes)


@subkernel
def _advanced(step: Step, weights: Array, values: Array) -> Elements:
    p = f = g = h = k = longitude = 0.0
    for j in range(step.node_count):
        p += weights[j] * values[0, j]
        f += weights[j] * values[1, j]
        g += weights[j] * values[2, j]
        h += weights[j] * values[3, j]
        k += weights[j] * values[4, j]
        longitude += weights[j] * values[5, j]
    e = step.elements
    return e[0] + p, e[1] + f, e[2] + g, e[3] + h, e[4] + k, e[5] + longitude


@inline_subkernel
def _at_node(e: Elements, changes: Array, j: int) -> Elements:
    return (
        e[0] + changes[0, j],
        e[1] + changes[1, j],
        e[2] + changes[2, j],
        e[3] + changes[3, j],
        e[4] + changes[4, j],
        e[5] + changes[5, j],
    )


@subkernel
def _iterate(j2: float, pole: Vector, step: Step, work: Workspace, tolerance: float) -> bool:
    """Picard iteration with the remainder held, until no element changes by `tolerance`."""
    changes, rates, remainder, phase = work.changes, work.rates, work.remainder, work.phase
    for _iteration in range(_MAX_ITERATIONS):
        for j in range(step.node_count):
            elements = _at_node(step.elements, changes, j)
            p, f, g, h, k, longitude = elements
            cos, sin = math.cos(longitude), math.sin(longitude)
            phase[0, j], phase[1, j] = cos, sin
            local_pole = into_axes(orbit_axes(h, k, cos, sin, step.sense), pole)
            mass = step.mass + step.mass_rate * step.length_s * NODES[step.node_count, j]
            held = (remainder[0, j], remainder[1, j], remainder[2, j])
            flattening = oblateness(j2, p / (1.0 + f * cos + g * sin), local_pole)
            acceleration = plus(plus(held, 1.0, flattening), 1.0 / mass, step.thrust)
            rates[0, j], rates[1, j], rates[2, j], rates[3, j], rates[4, j], rates[5, j] = (
                gauss_rates(elements, cos, sin, acceleration)
            )
        change = 0.0
        for i in range(6):
            if i == 5:
                # L's rate takes the new shape of the orbit, which speeds convergence.
                for j in range(step.node_count):
                    p, f, g, _, _, _ = _at_node(step.elements, changes, j)
                    rates[5, j] += keplerian_rate(p, 1.0 + f * phase[0, j] + g * phase[1, j])
            scale = step.elements[0] if i == 0 else 1.0
            change += (
                _integrate(step.node_count, step.length_s, rates, changes, i, work.basis) / scale
            )
        if change <= tolerance * step.node_count:
            return True
    return False


@inline_subkernel
def _integrate(
    count: int, length_s: float, rates: Array, changes: Array, row: int, sums: Array
) -> float:
    """Integrate a row of `rates` into `changes`, and return the sum of how far its values moved."""
    for i in range(MAX_NODES):
        sums[i] = 0.0
    for j in range(count):
        increment = length_s * rates[row, j]
        for i in range(MAX_NODES):
            sums[i] += INTEGRALS[count, j, i] * increment
    moved = 0.0
    for i in range(count):
        moved += abs(sums[i] - changes[row, i])
        changes[row, i] = sums[i]
    return moved


@subkernel
def _update_remainder(
    environment: Environment, craft: Craft, pole: Vector, step: Step, work: Workspace
) -> float:
    """Evaluate the forces along the path, and return the relative change of velocity that is new.

    That is NaN if the path is under the re-entry height.
    """
    for j in range(step.node_count):
        work.sunlight[j] = 0.0
    if craft.solar_m2_kg != 0.0:
        for j in range(step.node_count):
            position = to_cartesian(_at_node(step.elements, work.changes, j), step.sense)[0]
            sun = sun_position(
                environment, step.start_s + step.length_s * NODES[step.node_count, j]
            )
            record_geometry(work.geometry, j, sun, position)
        project_sunlight(step.node_count, work.geometry, work.basis, work.sunlight)
    change = 0.0
    for j in range(step.node_count):
        position, velocity, axes = to_cartesian(
            _at_node(step.elements, work.changes, j), step.sense
        )
        r, local_pole = dot(position, axes[0]), into_axes(axes, pole)
        if not geodetic(r, local_pole[0])[0] >= REENTRY_HEIGHT_KM or r < 0.0:
            return math.nan
        elapsed = step.length_s * NODES[step.node_count, j]
        mass = step.mass + step.mass_rate * elapsed
        total = perturbation(
            environment,
            step.start_s + elapsed,
            position,
            velocity,
            craft.drag_m2_kg / mass,
            craft.solar_m2_kg * work.sunlight[j] / mass,
        )
        remainder = plus(into_axes(axes, total), -1.0, oblateness(environment.j2, r, local_pole))
        for i in range(3):
            change += WEIGHTS[step.node_count, j] * abs(remainder[i] - work.remainder[i, j])
            work.remainder[i, j] = remainder[i]
    return change * abs(step.length_s) * math.sqrt(step.elements[0] / MU_KM3_S2)
