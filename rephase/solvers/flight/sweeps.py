"""The forward sweep that flies the mean model, and the backward one that gives its derivatives.

A path is a sequence of steps, each a coast to an angle and an impulse there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import (
    Anomaly,
    MeanModel,
    MeanState,
    Surroundings,
    apply_impulse,
    coast,
    natural_impulse,
    place,
    solve_kepler,
    surroundings,
)
from rephase.solvers.jit import compiled_kernel, inline_subkernel
from rephase.solvers.mean.legs import Gravity
from rephase.solvers.nonlinear.jets import LANES, partial, variable

ANGLE, SPREAD, SPAN, IMPULSE = 0, 1, 2, 3
"""A step's columns: its angle, the `spread` of its impulse, the angle over which it gathers the
natural forces, and from there the impulse's radial, transverse and normal parts."""

STATES = 7
SPEED, TIME, PRECESSION = 0, 5, 6
ARRIVAL_TIME = STATES
"""A path's row has the state after the impulse, the time before it, and then its surroundings."""

_ANOMALY, _SURROUNDINGS, _COLUMNS = STATES + 1, STATES + 4, STATES + 8
_CONTROL, _INPUTS = STATES, STATES + 3


@inline_subkernel
def state_of(row: Array) -> MeanState:
    return MeanState(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@compiled_kernel
def forward(
    model: MeanModel,
    initial: Array,
    steps: Array,
    spent: float,
    jump_steps: NDArray[np.int64],
    jumps: Array,
) -> Array:
    """A row for the start, at the first step's angle, and for each later step.

    `spent` is the ΔV before the start. Each of `jumps` is added to the state after the step that
    `jump_steps` names.
    """
    path = np.zeros((len(steps), _COLUMNS))
    x, jump = state_of(initial), 0
    for j in range(len(steps)):
        angle, span = steps[j, ANGLE], steps[j, SPAN]
        x = coast(x, angle - steps[max(j - 1, 0), ANGLE], model.gravity)
        path[j, ARRIVAL_TIME] = x.time
        anomaly = solve_kepler(x.f, x.g, angle)
        at, near = place(x, anomaly), Surroundings(0.0, 1.0, 0.0, 0.0)
        if span > 0.0:
            near = surroundings(x, at, angle, spent, model)
        radial, transverse = natural_impulse(x, at, near, angle, span)
        r, t, n = steps[j, IMPULSE], steps[j, IMPULSE + 1], steps[j, IMPULSE + 2]
        spent += math.sqrt(r * r + t * t + n * n)
        x = apply_impulse(x, at, (radial + r, transverse + t, n), steps[j, SPREAD], model.gravity)
        for i in range(STATES):
            path[j, i] = x[i]
        while jump < len(jump_steps) and jump_steps[jump] == j:
            for i in range(STATES):
                path[j, i] += jumps[jump, i]
            x, jump = state_of(path[j]), jump + 1
        for i in range(3):
            path[j, _ANOMALY + i] = anomaly[i]
        for i in range(4):
            path[j, _SURROUNDINGS + i] = near[i]
    return path


@compiled_kernel
def backward(gravity: Gravity, steps: Array, path: Array) -> tuple[Array, Array]:
    """The derivatives of the final state by each step's impulse.

    The second array has those of the final speed, f and g by the same three after each step.
    """
    influence, transition = np.zeros((len(steps), STATES, 3)), np.zeros((len(steps), 3, 3))
    later, step = np.zeros((STATES, STATES)), np.zeros((STATES, 3 * LANES))
    product = np.zeros(3 * LANES)
    for i in range(STATES):
        later[i, i] = 1.0
    for j in range(len(steps) - 1, 0, -1):
        for first in range(0, _INPUTS, LANES):
            after = _step(gravity, steps, path, j, first)
            for i in range(STATES):
                for lane in range(LANES):
                    step[i, first + lane] = partial(after[i], lane)
        for i in range(3):
            for column in range(3):
                transition[j, i, column] = later[i, column]
        for i in range(STATES):
            for column in range(3 * LANES):
                total = 0.0
                for inner in range(STATES):
                    total += later[i, inner] * step[inner, column]
                product[column] = total
            for column in range(STATES):
                later[i, column] = product[column]
            for axis in range(3):
                influence[j, i, axis] = product[_CONTROL + axis]
    return influence, transition


@inline_subkernel
def _step(gravity: Gravity, steps: Array, path: Array, j: int, first: int) -> MeanState:
    """Step j on jets, whose lanes are the inputs from `first` on."""
    x = MeanState(
        variable(path[j - 1, 0], 0 - first),
        variable(path[j - 1, 1], 1 - first),
        variable(path[j - 1, 2], 2 - first),
        variable(path[j - 1, 3], 3 - first),
        variable(path[j - 1, 4], 4 - first),
        variable(path[j - 1, 5], 5 - first),
        variable(path[j - 1, 6], 6 - first),
    )
    angle = steps[j, ANGLE]
    x = coast(x, angle - steps[j - 1, ANGLE], gravity)
    at = place(x, Anomaly(path[j, _ANOMALY], path[j, _ANOMALY + 1], path[j, _ANOMALY + 2]))
    near = Surroundings(
        path[j, _SURROUNDINGS],
        path[j, _SURROUNDINGS + 1],
        path[j, _SURROUNDINGS + 2],
        path[j, _SURROUNDINGS + 3],
    )
    radial, transverse = natural_impulse(x, at, near, angle, steps[j, SPAN])
    impulse = (
        radial + variable(steps[j, IMPULSE], _CONTROL - first),
        transverse + variable(steps[j, IMPULSE + 1], _CONTROL + 1 - first),
        variable(steps[j, IMPULSE + 2], _CONTROL + 2 - first),
    )
    return apply_impulse(x, at, impulse, steps[j, SPREAD], gravity)
