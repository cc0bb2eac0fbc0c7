"""The convex step: the least ΔV that meets linear conditions at arrival, by Newton on its dual.

Each cell j has an impulse v_j with an influence G_j on the conditions. The problem is

    minimise  Σ price_j |v_j| + |v_j − v̄_j|² / (2 scale_j)
    such that Σ G_j v_j = demand  and  least_j ≤ |v_j| ≤ cap_j,

whose proximal term keeps the step near the last iterate v̄. The dual has one unknown for each
condition. Given these multipliers y, the primer vector of a cell is G_jᵀy, and its impulse is a
soft threshold of that. So a pass over the cells gives the dual's gradient and Hessian. A least size
is not convex. An impulse that can turn is left to the proximal term, and one that is held along
track keeps its sign.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import compiled_kernel, inline_subkernel

_MAX_NEWTON_STEPS = 60
_MAX_LINE_STEPS = 30

_UNMET_TOLERANCES = 100.0
"""Least sizes may put the demand out of reach with no proof of it. This much unmet shows that."""

_SMOOTHING = 0.01
"""Of the primer's kink at zero, as a share of its mean size. It adds under 0.1% to a ratio."""

_Slopes: TypeAlias = tuple[Array, Array]
"""The gradient of a concave function, and minus its Hessian."""


class Subproblem(NamedTuple):
    """The problem above. `influence` has the shape (cells, conditions, 3)."""

    influence: Array
    demand: Array
    previous: Array
    cap: Array
    price: Array
    scale: Array
    least: Array


class ConvexStep(NamedTuple):
    impulses: Array
    multipliers: Array


class _InfeasibleDemandError(Exception):
    """The multipliers prove that the demand cannot be met."""


def solve_dual(problem: Subproblem, guess: Array | None, tolerance: float) -> ConvexStep | None:
    """The optimum, or None if there is none.

    What is left unmet could be supplied by a ΔV of about `tolerance`.
    """
    influence, demand, previous, cap, price, scale, least = problem
    impulses = np.zeros_like(previous)
    whiten, total = whitening(influence, scale), float(scale.sum())

    def slopes(point: Array) -> _Slopes:
        multipliers = whiten.T @ point
        met, hessian, reach = _threshold_pass(
            influence, previous, cap, price, scale, least, multipliers, impulses
        )
        if multipliers @ demand > reach * (1.0 + 1e-12) > 0.0:
            raise _InfeasibleDemandError
        return whiten @ (demand - met), whiten @ hessian @ whiten.T

    start = (
        np.zeros(len(demand))
        if guess is None
        else np.asarray(np.linalg.solve(whiten.T, guess), np.float64)
    )
    try:
        point = _maximise(slopes, start, math.sqrt(total), tolerance / math.sqrt(total))
    except _InfeasibleDemandError:
        return None
    unmet = np.linalg.norm(slopes(point)[0]) * math.sqrt(total) if least.any() else 0.0
    if unmet > _UNMET_TOLERANCES * tolerance:
        return None
    return ConvexStep(impulses, whiten.T @ point)


def least_thrust_ratio(influence: Array, demand: Array, cap: Array) -> float:
    """The least factor on the caps with which the demand can be met.

    It is the value of S = Σ cap_j |G_jᵀy| where y·demand − S²/2 is greatest.
    """
    whiten = whitening(influence, cap * cap.sum())
    wanted = whiten @ demand
    size = float(np.linalg.norm(wanted))
    if size == 0.0:
        return 0.0
    smoothing = _SMOOTHING * size / float(cap.sum())
    ratios = []

    def slopes(point: Array) -> _Slopes:
        thrust_ratio, gradient, hessian = _reach_pass(influence, cap, whiten.T @ point, smoothing)
        ratios.append(thrust_ratio)
        gradient = whiten @ gradient
        curvature = np.outer(gradient, gradient) + thrust_ratio * (whiten @ hessian @ whiten.T)
        return wanted - thrust_ratio * gradient, curvature

    _maximise(slopes, wanted, size, 1e-6 * size)
    return float(ratios[-1])


def whitening(influence: Array, weights: Array, least: float = 1e-150) -> Array:
    """The matrix that turns the conditions into ones with Σ weight_j G_j G_jᵀ = I.

    A condition that no cell reaches is taken to have the influence `least`.
    """
    gram = gramian(influence, weights) + least**2 * np.eye(influence.shape[1])
    spread = np.sqrt(np.diag(gram))
    values, vectors = np.linalg.eigh(gram / np.outer(spread, spread))
    return np.asarray((vectors / np.sqrt(np.maximum(values, 1e-13))).T / spread)


def _maximise(
    slopes: Callable[[Array], _Slopes], point: Array, radius: float, tolerance: float
) -> Array:
    """Damped Newton steps on a concave function. The last call of `slopes` is at the result."""
    gradient, curvature = slopes(point)
    for _ in range(_MAX_NEWTON_STEPS):
        size = math.sqrt(gradient @ gradient)
        if not size > tolerance:
            break
        # Where no cell responds the curvature is zero, and the damping sets the step's length.
        damping = size / max(radius, math.sqrt(point @ point)) + 1e-13 * np.trace(curvature)
        step = np.asarray(
            np.linalg.solve(curvature + damping * np.eye(len(point)), gradient), np.float64
        )
        point, (gradient, curvature) = _line_search(slopes, point, step, float(gradient @ step))
    return point


def _line_search(
    slopes: Callable[[Array], _Slopes], point: Array, step: Array, first_slope: float
) -> tuple[Array, _Slopes]:
    """A point along `step` at which the slope has at least halved, by safeguarded Newton steps."""
    low, high, length = 0.0, math.inf, 1.0
    for _ in range(_MAX_LINE_STEPS):
        trial = point + length * step
        found = slopes(trial)
        slope, bend = float(found[0] @ step), float(step @ found[1] @ step)
        if not abs(slope) > 0.5 * first_slope:
            break
        low, high = (length, high) if slope > 0.0 else (low, length)
        newton = length + slope / bend if bend > 0.0 else math.inf
        if high == math.inf:
            length = min(newton, 4.0 * length)
        else:
            length = newton if low < newton < high else low + 0.3 * (high - low)
    return trial, found


@compiled_kernel
def gramian(influence: Array, weights: Array) -> Array:
    """Σ weight_j G_j G_jᵀ."""
    rows = influence.shape[1]
    gram = np.zeros((rows, rows))
    for j in range(len(influence)):
        for i in range(rows):
            for k in range(i + 1):
                gram[i, k] += weights[j] * _inner(influence, j, i, k)
    return _mirrored(gram)


@compiled_kernel
def projected(matrix: Array, influence: Array) -> Array:
    """`matrix` times each cell's influence. BLAS is slow on so many small products."""
    result = np.empty((len(influence), len(matrix), 3))
    for j in range(len(influence)):
        for i in range(len(matrix)):
            result[j, i, 0], result[j, i, 1], result[j, i, 2] = _primer(influence, j, matrix[i])
    return result


@inline_subkernel
def _inner(influence: Array, j: int, i: int, k: int) -> float:
    """An element of G_j G_jᵀ."""
    return float(
        influence[j, i, 0] * influence[j, k, 0]
        + influence[j, i, 1] * influence[j, k, 1]
        + influence[j, i, 2] * influence[j, k, 2]
    )


@inline_subkernel
def _mirrored(lower: Array) -> Array:
    """The symmetric matrix with this lower triangle."""
    for i in range(len(lower)):
        for k in range(i):
            lower[k, i] = lower[i, k]
    return lower


@inline_subkernel
def _primer(influence: Array, j: int, multipliers: Array) -> tuple[float, float, float]:
    r = t = n = 0.0
    for i in range(len(multipliers)):
        r += multipliers[i] * influence[j, i, 0]
        t += multipliers[i] * influence[j, i, 1]
        n += multipliers[i] * influence[j, i, 2]
    return r, t, n


@inline_subkernel
def _add_curvature(
    hessian: Array, influence: Array, j: int, along: Array, across: float, extra: float
) -> None:
    """Add across · G_j G_jᵀ + extra · along alongᵀ to the lower triangle."""
    for i in range(len(along)):
        for k in range(i + 1):
            hessian[i, k] += across * _inner(influence, j, i, k) + extra * along[i] * along[k]


@compiled_kernel
def _threshold_pass(
    influence: Array,
    previous: Array,
    cap: Array,
    price: Array,
    scale: Array,
    least: Array,
    multipliers: Array,
    impulses: Array,
) -> tuple[Array, Array, float]:
    """Fill `impulses`. Gives Σ G_j v_j, its derivative, and the most that y·Σ G_j v_j can be."""
    rows = len(multipliers)
    met, hessian, along, reach = np.zeros(rows), np.zeros((rows, rows)), np.zeros(rows), 0.0
    for j in range(len(influence)):
        r, t, n = _primer(influence, j, multipliers)
        reach += cap[j] * math.sqrt(r * r + t * t + n * n)
        r = previous[j, 0] + scale[j] * r
        t = previous[j, 1] + scale[j] * t
        n = previous[j, 2] + scale[j] * n
        if least[j] > 0.0 and r == 0.0 and n == 0.0 and t * previous[j, 1] <= 0.0:
            t = 1e-9 * previous[j, 1]
        pull = math.sqrt(r * r + t * t + n * n)
        size = min(max(pull - scale[j] * price[j], least[j]), cap[j])
        share = size / pull if size > 0.0 and pull > 0.0 else 0.0
        impulses[j, 0], impulses[j, 1], impulses[j, 2] = share * r, share * t, share * n
        if share > 0.0:
            for i in range(rows):
                along[i] = influence[j, i, 0] * r + influence[j, i, 1] * t + influence[j, i, 2] * n
                met[i] += share * along[i]
            lengthwise = (1.0 if least[j] < size < cap[j] else 0.0) - share
            _add_curvature(
                hessian, influence, j, along, scale[j] * share, scale[j] * lengthwise / pull**2
            )
    return met, _mirrored(hessian), reach


@compiled_kernel
def _reach_pass(
    influence: Array, cap: Array, multipliers: Array, smoothing: float
) -> tuple[float, Array, Array]:
    """Σ cap_j √(|G_jᵀy|² + smoothing²), with its gradient and Hessian."""
    rows = len(multipliers)
    gradient, hessian, along, reach = np.zeros(rows), np.zeros((rows, rows)), np.zeros(rows), 0.0
    for j in range(len(influence)):
        r, t, n = _primer(influence, j, multipliers)
        size = math.sqrt(r * r + t * t + n * n + smoothing * smoothing)
        reach += cap[j] * size
        for i in range(rows):
            along[i] = influence[j, i, 0] * r + influence[j, i, 1] * t + influence[j, i, 2] * n
            gradient[i] += cap[j] * along[i] / size
        _add_curvature(hessian, influence, j, along, cap[j] / size, -cap[j] / size**3)
    return reach, gradient, _mirrored(hessian)
