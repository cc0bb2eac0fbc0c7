"""Where a path of the mean model is in Earth's shadow, penumbra included."""

import math

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import MeanModel, coast, covered, place, position, solve_kepler
from rephase.solvers.flight.sweeps import state_of
from rephase.solvers.jit import compiled_kernel, subkernel
from rephase.solvers.propagation.environment import sun_position
from rephase.solvers.propagation.shadow import penumbra_clearance

_QUARTER = 0.5 * math.pi
_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))

_NARROWEST = 4e-3
"""In radians. A shadow that the search misses at this width is some tens of metres deep."""

_LINEAR = 0.02
"""In radians: over this the clearance is a line, to within a kilometre and usually far less."""


@compiled_kernel
def shadow_passes(model: MeanModel, angles: Array, path: Array, margin: float) -> Array:
    """A row for each midnight: the angles of entry, of the deepest point found, and of exit.

    The shadow is widened by `margin` km. Where the path misses it, the three angles are the same.
    """
    passes = np.zeros((int((angles[-1] - angles[0]) / math.pi) + 4, 3))
    count, midnight = 0, angles[0] - math.pi
    midnight += _to_midnight(model, angles, path, midnight)
    while midnight < angles[-1] + math.pi and count < len(passes):
        low, high = midnight - _QUARTER, midnight + _QUARTER
        best, least = midnight, _sight(model, angles, path, midnight)[0]
        while least > margin and high - low > _NARROWEST:  # A golden-section search.
            far = low if best - low > high - best else high
            trial = best + _GOLDEN * (far - best)
            found = _sight(model, angles, path, trial)[0]
            if found < least:
                best, trial, least = trial, best, found
            low, high = (trial, high) if trial < best else (low, trial)
        for column in range(3):
            passes[count, column] = best
        if least <= margin:
            for side in range(2):
                outside = best + (2 * side - 1) * 0.9 * math.pi
                passes[count, 2 * side] = _edge(model, angles, path, margin, best, least, outside)
        count += 1
        midnight += math.tau
        midnight += _to_midnight(model, angles, path, midnight)
    return passes[:count]


@subkernel
def _sight(model: MeanModel, angles: Array, path: Array, angle: float) -> tuple[float, float]:
    """The clearance of the shadow at `angle`, and the cosine of the angle from midnight's side."""
    row = max(int(np.searchsorted(angles, angle)) - 1, 0)
    x = coast(state_of(path[row]), angle - angles[row], model.gravity)
    u, v, w = position(x, place(x, solve_kepler(x.f, x.g, angle)), model)
    sun = sun_position(model.environment, covered(x.time, model))
    nightward = -(u * sun[0] + v * sun[1] + w * sun[2]) / math.sqrt(u * u + v * v + w * w)
    return penumbra_clearance((u, v, w), sun), nightward


@subkernel
def _to_midnight(model: MeanModel, angles: Array, path: Array, angle: float) -> float:
    """The turn from `angle` to about the nearest midnight."""
    here = _sight(model, angles, path, angle)[1]
    ahead = _sight(model, angles, path, angle + _QUARTER)[1]
    behind = _sight(model, angles, path, angle - _QUARTER)[1]
    return math.atan2(0.5 * (ahead - behind), here)


@subkernel
def _edge(
    model: MeanModel,
    angles: Array,
    path: Array,
    margin: float,
    inside: float,
    depth: float,
    outside: float,
) -> float:
    """The edge of the shadow between two angles: bisection, and then a secant."""
    height = math.inf
    while abs(outside - inside) > _LINEAR:
        middle = 0.5 * (inside + outside)
        found = _sight(model, angles, path, middle)[0]
        if found <= margin:
            inside, depth = middle, found
        else:
            outside, height = middle, found
    return inside + (outside - inside) * (margin - depth) / (height - depth)
