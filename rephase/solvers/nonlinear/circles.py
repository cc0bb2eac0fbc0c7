"""The boundary conditions of a transfer from the unit circle out to that of radius 1 + Δr.

The final longitude is free, so H = 0 at the end. Turning the whole flight changes nothing, which
conserves H + g λf − f λg, and so H = 0 on the first circle too. That gives λt outright. The other
costates have an arbitrary scale. Their length fixes it, since each alone is zero for some transfer.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.dynamics import Engine, State, angle, primer
from rephase.solvers.nonlinear.integrator import StepTolerances
from rephase.solvers.nonlinear.jets import Number
from rephase.solvers.nonlinear.polar import Polar, pack, unpack


class InitialPoint(NamedTuple):
    """The initial state, and the value of the independent variable there."""

    state: State
    start: Number


@subkernel
def departure(engine: Engine, costates: list[Number], length: Number) -> InitialPoint:
    """The start of a flight with these λp, λf and λg.

    The eccentricity is steered for the sake of the outer circle, where thrust disturbs it most.
    In a spiral L = 0 is put there, so that λf and λg hardly move when the length does.
    """
    lambda_p, lambda_f, lambda_g = costates
    zero = 0.0 * length
    start = zero if engine.polar else -length
    circle = State(zero, zero, zero, zero, zero, lambda_p, lambda_f, lambda_g, zero, zero)
    direction = primer(circle, angle(start))
    if engine.polar:
        lambda_r, lambda_u, lambda_h = -lambda_f, direction.radial, direction.transverse
        polar = Polar(zero, zero, zero, zero, zero, lambda_r, lambda_u, lambda_h)
        return InitialPoint(pack(polar), start)
    return InitialPoint(State(*circle[:8], engine.a_max * direction.size, zero), start)


@subkernel
def primer_size(delta_l: float) -> float:
    """Roughly, for costates of unit length. In a short flight they nearly cancel in the primer."""
    return min(1.0, 0.25 * delta_l)


@subkernel
def transfer_accuracy(delta_r: float, delta_l: float, tolerance: float) -> StepTolerances:
    """The errors allowed in a step."""
    return StepTolerances(
        elements=tolerance * delta_r / (1.0 + delta_r),
        time=tolerance * delta_l,
        costates=tolerance * primer_size(delta_l),
    )


@subkernel
def transfer_residuals(
    engine: Engine, delta_r: float, costates: list[Number], final: State
) -> list[Number]:
    """The costates' length less 1, and the miss at arrival as a share of the transfer."""
    lambda_p, lambda_f, lambda_g = costates
    scale = math.sqrt(lambda_p * lambda_p + lambda_f * lambda_f + lambda_g * lambda_g) - 1.0
    radius = 1.0 + delta_r
    if not engine.polar:
        size = delta_r / radius
        return [scale, final.delta_p / delta_r - 1.0, final.f / size, final.g / size]
    x = unpack(final)
    speed = math.sqrt(engine.a_max * delta_r)  # The peak, without gravity.
    return [
        scale,
        x.delta_r / delta_r - 1.0,
        x.u / speed,
        (x.delta_h - delta_r / (1.0 + math.sqrt(radius))) / (radius * speed),
    ]
