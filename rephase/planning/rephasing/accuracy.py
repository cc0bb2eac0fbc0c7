"""How far an estimate may be from the nonlinear optimum, and the warnings that say so.

The numbers in the bounds are envelopes of the errors that benchmarks/estimate_accuracy.py measures.
"""

import math

from rephase.planning.common.base import PlanWarning
from rephase.planning.common.limits import Objective
from rephase.planning.common.warnings import (
    DELTA_V_TOLERANCE,
    TIME_TOLERANCE,
    WarningRule,
    warnings_of,
)
from rephase.planning.rephasing.equivalent import ScaledMove
from rephase.planning.rephasing.models import Scaled
from rephase.solvers.elementwise import Real, namespace

_MAX_CHI_ERROR = 1e-5  # A generous bound on the atlas's relative error in χ_max.
_BURN_FRACTION_ERROR = 1e-4  # The atlas's relative error, except at a few kinks.
_SENSITIVE = 2.0  # d ln ΔV/d ln χ is 1 far from the minimum time, and passes this close to it.
_TINY = 1e-300  # Stands in for a slope of zero, in the branch that is not taken.

_OFF_BY, _REFINE = "may be off by up to {error:.1%}.", "Refine the move for exact figures."
_STRONG = "The thrust, the change of radius or the loss of mass is large for an estimate"
_STRONG_TIME = "strong_nonlinearity", f"{_STRONG}: the time of flight {_OFF_BY}", _REFINE
_STRONG_DELTA_V = "strong_nonlinearity", f"{_STRONG}: the ΔV {_OFF_BY}", _REFINE
_SENSITIVE_TO_BUDGET = (
    "sensitive_to_budget",
    f"Near this budget a little ΔV buys a lot of time: the time of flight {_OFF_BY}",
    _REFINE,
)
_NEAR_MINIMUM_TIME = (
    "near_minimum_time",
    f"The deadline is close to the minimum time, where ΔV changes steeply: the ΔV {_OFF_BY}",
    _REFINE,
)


def accuracy_warnings(
    move: ScaledMove, scaled: Scaled, inverse_exhaust_speed: float, objective: Objective
) -> list[PlanWarning]:
    """A warning, with its cause, if the estimate may miss the tolerances."""
    return warnings_of(accuracy_rules(move, scaled, inverse_exhaust_speed, objective))


def accuracy_rules(
    move: ScaledMove, scaled: Scaled, inverse_exhaust_speed: Real, objective: Objective
) -> list[WarningRule]:
    """The rules of `accuracy_warnings`, for floats or arrays. At most one applies to a move."""
    xp = namespace(move.delta_l)
    gain_error = _gain_error(xp, move, scaled.delta_t_f, inverse_exhaust_speed)
    sweep_per_time = move.delta_l / move.time_of_flight
    time_error = 0.5 * gain_error * sweep_per_time  # χ_max goes as ΔL².
    strong_time = (time_error > TIME_TOLERANCE, *_STRONG_TIME, {"error": time_error})
    if objective == "min_time":
        return [strong_time]

    # λ0 is the marginal cost of χ. Near the minimum time it soars, but ΔV goes as 1 − η and χ
    # as 1 − η², so the error in ΔV never exceeds the root of that in χ.
    assert scaled.costates is not None
    sensitivity = abs(scaled.costates.t) * scaled.chi / (move.burn_fraction * move.delta_l)
    delta_v_error = xp.minimum(sensitivity * gain_error, xp.sqrt(gain_error))

    if objective == "min_time_within_budget":
        # ΔV falls with time in steps, one a revolution. Between steps the time is ill-determined,
        # though never by more than a part of that revolution.
        delta_v_error += _BURN_FRACTION_ERROR
        on_slope = delta_v_error / xp.maximum(move.budget_slope, _TINY)
        error = xp.minimum(on_slope, delta_v_error + math.pi / move.delta_l) * sweep_per_time
        sensitive = (time_error <= TIME_TOLERANCE) & (error > TIME_TOLERANCE)
        return [strong_time, (sensitive, *_SENSITIVE_TO_BUDGET, {"error": error})]
    missed = delta_v_error > DELTA_V_TOLERANCE
    steep = missed & (sensitivity > _SENSITIVE) & (_SENSITIVE * gain_error <= DELTA_V_TOLERANCE)
    return [
        (steep, *_NEAR_MINIMUM_TIME, {"error": delta_v_error}),
        (missed ^ steep, *_STRONG_DELTA_V, {"error": delta_v_error}),
    ]


def _gain_error(xp: Real, move: ScaledMove, delta_t_f: Real, inverse_exhaust_speed: Real) -> Real:
    """A bound on the relative error of the equivalent problem's χ."""
    stretch = abs(xp.log1p(delta_t_f / move.delta_l))
    delta_l, coast = move.delta_l, 1.0 - move.burn_fraction
    arc = 0.5 * move.burn_fraction * delta_l
    # The fitted periodic terms are worst between one and two revolutions, with some coasting,
    # and wherever the burns are short enough to leave the orbit eccentric.
    nearness = xp.minimum(xp.minimum(1.0, 0.25 + (delta_l / 9.0) ** 3), (15.0 / delta_l) ** 1.5)
    transition = nearness * (0.15 + 0.28 * xp.minimum(1.0, 10.0 * coast))
    impulsive = xp.minimum(xp.minimum(0.2, 0.03 * delta_l), 6.0 / delta_l + 0.07 * abs(delta_t_f))
    eccentric = impulsive * coast / (1.0 + (arc / 6.0) ** 2)
    second_order = 0.5 * stretch**2 * xp.minimum(1.0, 20.0 / delta_l)
    falling_mass_error = (0.05 + 0.1 * nearness) * (inverse_exhaust_speed * move.delta_v) ** 2
    return (
        _MAX_CHI_ERROR
        + xp.maximum(transition, eccentric) * stretch
        + second_order
        + falling_mass_error
    )
