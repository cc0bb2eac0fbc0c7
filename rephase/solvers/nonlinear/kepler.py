"""Coasts in closed form, so that a plan costs the same however long it coasts.

The elements are constant on a coast. Its duration T(p, f, g) follows from Kepler's equation, and
the costates change by −λt ∇T. Nothing here is singular at zero eccentricity.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.dynamics import State, cube_excess
from rephase.solvers.nonlinear.jets import Number


class _Periodic(NamedTuple):
    """The parts of T and ∇T that repeat every revolution."""

    mean_less_true: Number
    along_f: Number
    along_g: Number


@subkernel
def _periodic(y: State, beta: Number, longitude: Number) -> _Periodic:
    cos, sin = math.cos(longitude), math.sin(longitude)
    w = 1.0 + y.f * cos + y.g * sin
    e_sin = y.f * sin - y.g * cos
    return _Periodic(
        mean_less_true=-2.0 * math.atan(e_sin / (w + beta)) - beta * e_sin / w,
        along_f=((1.0 + w) * sin + y.g) / (w * w),
        along_g=-((1.0 + w) * cos + y.f) / (w * w),
    )


@subkernel
def coast(y: State, start: Number, length: Number) -> State:
    """The state after coasting through `length` of longitude; NaN unless the orbit is closed."""
    p = 1.0 + y.delta_p
    e2 = y.f * y.f + y.g * y.g
    beta2 = 1.0 - e2
    beta = math.sqrt(beta2)
    first, last = _periodic(y, beta, start), _periodic(y, beta, start + length)

    axis_excess = (y.delta_p + e2) / beta2
    period_excess = cube_excess(math.sqrt(1.0 + axis_excess), axis_excess)
    mean_less_true = last.mean_less_true - first.mean_less_true
    lag = period_excess * (length + mean_less_true) + mean_less_true
    duration = length + lag

    p_cubed_root = p * math.sqrt(p)
    duration_by_f = (3.0 * y.f * duration - p_cubed_root * (last.along_f - first.along_f)) / beta2
    duration_by_g = (3.0 * y.g * duration - p_cubed_root * (last.along_g - first.along_g)) / beta2
    return State(
        delta_p=y.delta_p,
        f=y.f,
        g=y.g,
        delta_t=y.delta_t + lag,
        impulse=y.impulse,
        lambda_p=y.lambda_p - y.lambda_t * 1.5 * duration / p,
        lambda_f=y.lambda_f - y.lambda_t * duration_by_f,
        lambda_g=y.lambda_g - y.lambda_t * duration_by_g,
        lambda_t=y.lambda_t,
        switching_threshold=y.switching_threshold,
    )
