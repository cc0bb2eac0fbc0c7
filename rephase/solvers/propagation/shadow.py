"""The conical shadow of a spherical Earth."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rephase.solvers.elementwise import Array, Real
from rephase.solvers.jit import subkernel
from rephase.solvers.propagation.environment import Environment, sun_positions
from rephase.solvers.propagation.gravity import RADIUS_KM
from rephase.solvers.propagation.quadrature import NODES, WEIGHTS, combine, lagrange_basis
from rephase.solvers.propagation.vectors import Vector, dot, plus

SUN_RADIUS_KM = 695700.0

GEOMETRY_ROWS = 5
_PENUMBRA, _UMBRA, _COS_SEPARATION, _SIN_SUN, _SIN_EARTH = range(GEOMETRY_ROWS)
"""The first two are differences of cosines, which are smooth, and negative inside the cone."""

_MARGIN = 0.03
"""The most by which those differences can pass their values at the nearest node."""

_EDGE_TOLERANCE = 1e-9
"""As a share of the step, and so some microseconds."""

_PENUMBRA_NODES = 10
_GOLDEN_SECTION = (3.0 - math.sqrt(5.0)) / 2.0


def shadow_clearance(environment: Environment, times_s: ArrayLike, positions_km: Array) -> Array:
    """Each position's distance in km outside the penumbra, which is negative inside it.

    On the day side it is the height over the sphere, with which it is continuous.
    """
    sun = sun_positions(environment, times_s)
    return np.asarray(penumbra_clearance(tuple(positions_km.T), tuple(sun.T)))


@subkernel
def penumbra_clearance(position: tuple[Real, ...], sun: tuple[Real, ...]) -> Real:
    """`shadow_clearance` for the components of the two positions, as floats or as arrays."""
    x, y, z = position
    distance = np.sqrt(sun[0] ** 2 + sun[1] ** 2 + sun[2] ** 2)
    radius = np.sqrt(x * x + y * y + z * z)
    behind = -(x * sun[0] + y * sun[1] + z * sun[2]) / distance
    off_axis = np.sqrt(np.maximum(radius * radius - behind * behind, 0.0))
    sin = (SUN_RADIUS_KM + RADIUS_KM) / distance
    cos = np.sqrt(1.0 - sin * sin)
    past_terminator = behind * cos + off_axis * sin > 0.0
    return radius + past_terminator * (off_axis * cos - behind * sin - radius) - RADIUS_KM


@subkernel
def visible_share(separation: float, sun_radius: float, earth_radius: float) -> float:
    """The share of the Sun's disc that Earth's larger disc leaves uncovered. Angles are in rad."""
    if separation >= earth_radius + sun_radius:
        return 1.0
    if separation <= earth_radius - sun_radius:
        return 0.0
    to_chord = (separation**2 + sun_radius**2 - earth_radius**2) / (2.0 * separation)
    half_chord = math.sqrt(max(sun_radius**2 - to_chord**2, 0.0))
    covered = (
        sun_radius**2 * math.atan2(half_chord, to_chord)
        + earth_radius**2 * math.atan2(half_chord, separation - to_chord)
        - separation * half_chord
    )
    return 1.0 - covered / (math.pi * sun_radius**2)


@subkernel
def record_geometry(geometry: Array, node: int, sun: Vector, position: Vector) -> None:
    """Fill a node's column of `geometry` with how the two discs look from `position`."""
    from_sun = plus(position, -1.0, sun)
    inverse_d = 1.0 / math.sqrt(dot(from_sun, from_sun))
    inverse_r = 1.0 / math.sqrt(dot(position, position))
    sin_sun, sin_earth = SUN_RADIUS_KM * inverse_d, RADIUS_KM * inverse_r
    cos_separation = dot(position, from_sun) * inverse_r * inverse_d
    cosines = math.sqrt((1.0 - sin_sun * sin_sun) * (1.0 - sin_earth * sin_earth))
    geometry[_PENUMBRA, node] = cosines - sin_sun * sin_earth - cos_separation
    geometry[_UMBRA, node] = cosines + sin_sun * sin_earth - cos_separation
    geometry[_COS_SEPARATION, node] = cos_separation
    geometry[_SIN_SUN, node] = sin_sun
    geometry[_SIN_EARTH, node] = sin_earth


@subkernel
def project_sunlight(count: int, geometry: Array, basis: Array, sunlight: Array) -> None:
    """Fill `sunlight` with the share of the Sun that each node of a step stands for.

    Sampling the share at the nodes would miss the shadow's edges. So the edges are located, and
    the share is integrated between them against each node's Lagrange polynomial. The step's rule
    then integrates its product with any smooth function as if the step had stopped at each edge.
    """
    deepest, brightest = 0, -math.inf
    for j in range(count):
        brightest = max(brightest, geometry[_UMBRA, j])
        if geometry[_PENUMBRA, j] < geometry[_PENUMBRA, deepest]:
            deepest = j
    dark = brightest < -_MARGIN
    for j in range(count):
        sunlight[j] = 0.0 if dark else 1.0
    if dark or geometry[_PENUMBRA, deepest] > _MARGIN:
        return
    middle = _deepest_point(count, geometry, deepest, basis)
    for end in (0.0, 1.0):
        umbra = _edge(count, geometry, _UMBRA, middle, end, basis)
        penumbra = _edge(count, geometry, _PENUMBRA, middle, end, basis)
        for k in range(count if umbra != middle else 0):
            lagrange_basis(count, middle + (umbra - middle) * NODES[count, k], basis)
            _shade(count, abs(umbra - middle) * WEIGHTS[count, k], basis, sunlight)
        for k in range(_PENUMBRA_NODES if penumbra != umbra else 0):
            # The share goes as the 3/2 power of the time from an edge, and is smooth in this x.
            x, width = NODES[_PENUMBRA_NODES, k], penumbra - umbra
            lagrange_basis(count, umbra + width * x * x * (3.0 - 2.0 * x), basis)
            share = visible_share(
                math.acos(min(combine(count, basis, geometry, _COS_SEPARATION), 1.0)),
                math.asin(combine(count, basis, geometry, _SIN_SUN)),
                math.asin(combine(count, basis, geometry, _SIN_EARTH)),
            )
            weight = abs(width) * 6.0 * x * (1.0 - x) * WEIGHTS[_PENUMBRA_NODES, k]
            _shade(count, weight * (1.0 - share), basis, sunlight)


@subkernel
def _shade(count: int, weight: float, basis: Array, sunlight: Array) -> None:
    for j in range(count):
        sunlight[j] -= weight * basis[j] / WEIGHTS[count, j]


@subkernel
def _clearance(count: int, geometry: Array, cone: int, x: float, basis: Array) -> float:
    lagrange_basis(count, x, basis)
    return combine(count, basis, geometry, cone)


@subkernel
def _deepest_point(count: int, geometry: Array, node: int, basis: Array) -> float:
    """A point of the step in the umbra, or else the nearest to it, by golden-section search."""
    best, least = float(NODES[count, node]), geometry[_UMBRA, node]
    low = NODES[count, node - 1] if node > 0 else 0.0
    high = NODES[count, node + 1] if node < count - 1 else 1.0
    while least >= 0.0 and high - low > 1e-5:
        far = low if best - low > high - best else high
        x = best + _GOLDEN_SECTION * (far - best)
        value = _clearance(count, geometry, _UMBRA, x, basis)
        if value < least:
            best, least, x = x, value, best
        low, high = (x, high) if x < best else (low, x)
    return best


@subkernel
def _edge(
    count: int, geometry: Array, cone: int, inner: float, outer: float, basis: Array
) -> float:
    """How far from `inner` towards `outer` the path stays in a cone, by the Illinois method."""
    at_inner = _clearance(count, geometry, cone, inner, basis)
    if at_inner >= 0.0:
        return inner
    at_outer = _clearance(count, geometry, cone, outer, basis)
    if at_outer <= 0.0:
        return outer
    while abs(outer - inner) > _EDGE_TOLERANCE and at_outer != 0.0:
        x = outer - at_outer * (outer - inner) / (at_outer - at_inner)
        value = _clearance(count, geometry, cone, x, basis)
        inner, at_inner = (outer, at_outer) if value * at_outer < 0.0 else (inner, 0.5 * at_inner)
        outer, at_outer = x, value
    return outer
