"""How far an estimate may be from the nonlinear optimum, and the warnings that say so.

The numbers in the bounds are envelopes of the errors that benchmarks/estimate_accuracy.py measures.
"""

import math

from rephase.planning.base import PlanWarning
from rephase.planning.equivalent import DELTA_V_TOLERANCE, TIME_TOLERANCE, Move
from rephase.planning.rephasing import Objective, Scaled

_MAX_CHI_ERROR = 1e-5  # A generous bound on the atlas's relative error in χ_max.
_BURN_FRACTION_ERROR = 1e-4  # The atlas's relative error, except at a few kinks.
_SENSITIVE = 2.0  # d ln ΔV/d ln χ is 1 far from the minimum time, and passes this close to it.
_REMEDY = "Refine the move for exact figures."


def accuracy_warnings(
    move: Move, scaled: Scaled, mass_loss: float, objective: Objective
) -> list[PlanWarning]:
    """A warning, with its cause, if the estimate may miss the tolerances."""
    gain_error = _gain_error(move, scaled.delta_t_f, mass_loss)
    sweep_per_time = move.delta_l / move.time_of_flight
    time_error = 0.5 * gain_error * sweep_per_time  # χ_max goes as ΔL².
    if objective == "min_time":
        return _strong("time of flight", time_error, TIME_TOLERANCE)

    # λ0 is the marginal cost of χ. Near the minimum time it soars, but ΔV goes as 1 − η and χ
    # as 1 − η², so the error in ΔV never exceeds the root of that in χ.
    assert scaled.costates is not None
    sensitivity = abs(scaled.costates.t) * scaled.chi / (move.burn_fraction * move.delta_l)
    delta_v_error = min(sensitivity * gain_error, math.sqrt(gain_error))

    if objective == "min_time_within_budget":
        if time_error > TIME_TOLERANCE:
            return _strong("time of flight", time_error, TIME_TOLERANCE)
        # ΔV falls with time in steps, one a revolution. On a tread the time is ill-determined,
        # though never by more than a part of that revolution.
        delta_v_error += _BURN_FRACTION_ERROR
        sweep_error = delta_v_error + math.pi / move.delta_l
        if delta_v_error < move.budget_slope * sweep_error:
            sweep_error = delta_v_error / move.budget_slope
        return _warning(
            "sensitive_to_budget",
            "Near this budget a little ΔV buys a lot of time",
            "time of flight",
            sweep_error * sweep_per_time,
            TIME_TOLERANCE,
        )
    if sensitivity > _SENSITIVE and _SENSITIVE * gain_error <= DELTA_V_TOLERANCE:
        cause = "The deadline is close to the minimum time, where ΔV changes steeply"
        return _warning("near_minimum_time", cause, "ΔV", delta_v_error, DELTA_V_TOLERANCE)
    return _strong("ΔV", delta_v_error, DELTA_V_TOLERANCE)


def _gain_error(move: Move, delta_t_f: float, mass_loss: float) -> float:
    """A bound on the relative error of the equivalent problem's χ."""
    stretch = abs(math.log1p(delta_t_f / move.delta_l))
    delta_l, coast = move.delta_l, 1.0 - move.burn_fraction
    arc = 0.5 * move.burn_fraction * delta_l
    # The fitted periodic terms are worst between one and two revolutions, with some coasting,
    # and wherever the burns are short enough to leave the orbit eccentric.
    nearness = min(1.0, 0.25 + (delta_l / 9.0) ** 3, (15.0 / delta_l) ** 1.5)
    transition = nearness * (0.15 + 0.28 * min(1.0, 10.0 * coast))
    impulsive = min(0.2, 0.03 * delta_l, 6.0 / delta_l + 0.07 * abs(delta_t_f))
    eccentric = impulsive * coast / (1.0 + (arc / 6.0) ** 2)
    second_order = 0.5 * stretch**2 * min(1.0, 20.0 / delta_l)
    lightening = (0.05 + 0.1 * nearness) * (mass_loss * move.delta_v) ** 2
    return float(_MAX_CHI_ERROR + max(transition, eccentric) * stretch + second_order + lightening)


def _strong(figure: str, error: float, tolerance: float) -> list[PlanWarning]:
    cause = "The thrust, the change of radius or the loss of mass is large for an estimate"
    return _warning("strong_nonlinearity", cause, figure, error, tolerance)


def _warning(
    code: str, cause: str, figure: str, error: float, tolerance: float
) -> list[PlanWarning]:
    if error <= tolerance:
        return []
    message = f"{cause}: the {figure} may be off by up to {error:.1%}. {_REMEDY}"
    return [PlanWarning(code=code, message=message)]
