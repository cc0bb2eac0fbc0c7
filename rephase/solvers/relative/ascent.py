"""Newton's method for the concave duals: maximise m·demand − penalty(m) over the multiplier m."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.transfer import RelativeTransfer

_ITERATIONS = 100
_LINE_TRIALS = 40
_RESOLUTION = 1e-15
"""A step this small a share of the multiplier changes only its rounding."""


class Penalty(NamedTuple):
    """A convex function of the multiplier, with its derivatives."""

    value: float
    gradient: Array
    hessian: Array


def solve_definite(matrix: Array, vector: Array, shift: float = 0.0) -> Array:
    """Solve (matrix + shift) x = vector, for a matrix that is semi-definite but for rounding."""
    values, axes = np.linalg.eigh(matrix)
    floor = _RESOLUTION * max(values[-1], 0.0)
    return np.asarray(axes @ (vector @ axes / (np.maximum(values, floor) + shift)))


def ascend(
    transfer: RelativeTransfer,
    penalty: Callable[[Array], Penalty],
    multiplier: Array,
    tolerance: float,
    solver_budget: SolverBudget,
) -> tuple[Array, Penalty]:
    """Ascend until the residual is within `tolerance`, or until rounding hides any further gain.

    The Hessian is shifted by the size of the gradient. That bounds the step where the dual is
    flat, and vanishes fast enough to keep the convergence quadratic.
    """
    unknowns = transfer.unknowns
    scale = transfer.scale[unknowns]
    here = penalty(multiplier)
    for _ in range(_ITERATIONS):
        gradient = scale * (transfer.demand - here.gradient)[unknowns]
        miss, size = np.linalg.norm(gradient), np.linalg.norm(multiplier[unknowns] / scale)
        if miss <= tolerance * transfer.size:
            break
        hessian = here.hessian[unknowns][:, unknowns] * np.outer(scale, scale)
        scaled_step = solve_definite(hessian, gradient, float(0.1 * miss / size))
        shortest = float(_RESOLUTION * size / np.linalg.norm(scaled_step))
        step = np.zeros(6)
        step[unknowns] = scale * scaled_step
        solver_budget.iterations += 1
        found = _line_search(transfer, penalty, multiplier, here, step, shortest, solver_budget)
        if found is None:
            break
        multiplier, here = found
    return multiplier, here


def _line_search(
    transfer: RelativeTransfer,
    penalty: Callable[[Array], Penalty],
    start: Array,
    here: Penalty,
    step: Array,
    shortest: float,
    solver_budget: SolverBudget,
) -> tuple[Array, Penalty] | None:
    """A point along `step` where the slope has about halved. Slopes outlast values in rounding."""
    first_slope = step @ (transfer.demand - here.gradient)
    noise = 1e-13 * (abs(here.value) + transfer.duration)
    low, high, length, best = 0.0, np.inf, 1.0, None
    for _ in range(_LINE_TRIALS):
        if length - low < shortest:
            break
        solver_budget.check()
        trial = start + length * step
        there = penalty(trial)
        slope = step @ (transfer.demand - there.gradient)
        gain = length * step @ transfer.demand - (there.value - here.value)
        if abs(slope) <= 0.6 * first_slope and gain >= -noise:
            return trial, there
        if slope > 0.0:
            low, best = length, (trial, there)
        else:
            high = length
        length = 3.0 * low if high == np.inf else 0.5 * (low + high) if low else 0.2 * high
    return best
