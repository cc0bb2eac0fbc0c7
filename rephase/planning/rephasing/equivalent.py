"""The scaled core of an estimate: the linear problem that is equivalent to a nonlinear move.

Each objective is one equation in one unknown: χ/gain = (1 − η²) χ_max(ΔL), with the gain from
the averaged model and χ_max and the burn fraction from the atlas. The three functions take
floats, or arrays of one shape, and a phase other than zero. They never raise for a move that
cannot be made, so that one row cannot spoil a batch: they set its `status`.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from rephase.atlas import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L, Atlas
from rephase.planning.common.warnings import TIME_TOLERANCE
from rephase.solvers.averaged import MAX_MASS_SPENT, MAX_STRETCH, averaged_move
from rephase.solvers.costates import Costates, linear_costates
from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.rocket import impulse_for
from rephase.solvers.secant import increasing_root

# A last secant step of this size, in the logarithm of the unknown, leaves an error near 1e-8.
_LAST_STEP = 1e-5
# Within this of χ = χ_max, the fastest move itself decides whether a deadline can be met.
_NEAR_MAX_CHI = 1e-4
# Lets the minimum time come back as a deadline after a round trip through seconds or days.
_ROUNDING = 1e-12


class MoveStatus(IntEnum):
    OK = 0
    TOO_SOON = 1
    """The deadline is shorter than the fastest move."""
    TOO_SHORT = 2
    """ΔL is under `least_delta_l`."""
    TOO_LONG = 3
    """ΔL is over `MAX_DELTA_L`."""
    MASS_FRACTION_EXCEEDED = 4
    """The move burns more than `MAX_MASS_SPENT` of the mass."""


class ScaledMove(NamedTuple):
    """An estimated move in scaled units. Unless `status` is OK, it is the nearest one in range."""

    status: Real
    time_of_flight: Real
    delta_v: Real
    delta_l: Real
    chi_ratio: Real
    """χ/χ_max = 1 − η² of the equivalent linear problem."""
    eta: Real
    burn_fraction: Real
    drift_speed: Real
    """Circular speed between the burns, less 1."""
    budget_slope: Real
    """−d ln ΔV/d ln ΔL, at its flattest within `TIME_TOLERANCE`, if a budget sets the time."""


def least_delta_l(delta_t_f: Real) -> Real:
    """The shortest sweep that both the atlas and the averaged model cover."""
    xp = namespace(delta_t_f)
    stretched = xp.maximum(delta_t_f, -MAX_STRETCH * delta_t_f) / (MAX_STRETCH - 1.0)
    return xp.maximum(stretched, MIN_DELTA_L)


def fastest(
    atlas: Atlas, a_max: Real, delta_t_f: Real, inverse_exhaust_speed: Real = 0.0
) -> ScaledMove:
    """The minimum-time move."""
    xp = namespace(a_max, delta_t_f)
    chi, least = abs(delta_t_f) / a_max, least_delta_l(delta_t_f)

    def residual(log_delta_l: Real) -> Real:
        delta_l = xp.clip(xp.exp(log_delta_l), least, MAX_DELTA_L)
        gain = averaged_move(a_max, delta_t_f, delta_l, 1.0, inverse_exhaust_speed).gain
        return xp.log(gain * atlas.max_chi(delta_l) / chi)

    guess = xp.maximum(_rough_fastest_sweep(atlas, chi, delta_t_f), least)
    delta_l, status, _ = _solve_for_sweep(residual, guess, 2.0, least)
    full = 1.0 + 0.0 * delta_l
    return _move(status, a_max, delta_t_f, inverse_exhaust_speed, delta_l, full, full, 0.0 * full)


def by_deadline(
    atlas: Atlas, a_max: Real, delta_t_f: Real, deadline: Real, inverse_exhaust_speed: Real = 0.0
) -> ScaledMove:
    """The move of least propellant that takes the time `deadline`."""
    xp = namespace(a_max, delta_t_f, deadline)
    least, swept = least_delta_l(delta_t_f), deadline - delta_t_f
    delta_l = xp.clip(swept, least, MAX_DELTA_L)
    log_linear_ratio = xp.log(abs(delta_t_f) / a_max / atlas.max_chi(delta_l))

    def residual(log_chi_ratio: Real) -> Real:
        burn_fraction = _burn_fraction(atlas, delta_l, xp.exp(log_chi_ratio))
        gain = averaged_move(a_max, delta_t_f, delta_l, burn_fraction, inverse_exhaust_speed).gain
        return log_chi_ratio + xp.log(gain) - log_linear_ratio

    guess = log_linear_ratio - 1.3 * xp.log1p(delta_t_f / delta_l)  # The gain's mid-range exponent.
    chi_ratio = xp.exp(increasing_root(residual, guess, 1.0, -math.inf, 0.0, _LAST_STEP).x)

    too_short = swept < least * (1.0 - _ROUNDING)
    status = xp.where(swept > MAX_DELTA_L * (1.0 + _ROUNDING), MoveStatus.TOO_LONG, MoveStatus.OK)
    status = xp.where(too_short, MoveStatus.TOO_SHORT, status)
    doubtful = too_short | (chi_ratio > 1.0 - _NEAR_MAX_CHI)
    if xp.any(doubtful):
        quickest = fastest(atlas, a_max, delta_t_f, inverse_exhaust_speed)
        too_soon = (quickest.status == MoveStatus.TOO_LONG) | (
            (quickest.status != MoveStatus.TOO_SHORT)
            & (deadline < quickest.time_of_flight * (1.0 - _ROUNDING))
        )
        status = xp.where(doubtful & too_soon, MoveStatus.TOO_SOON, status)
    burn_fraction = _burn_fraction(atlas, delta_l, chi_ratio)
    return _move(
        status,
        a_max,
        delta_t_f,
        inverse_exhaust_speed,
        delta_l,
        chi_ratio,
        burn_fraction,
        0.0 * chi_ratio,
    )


def within_budget(
    atlas: Atlas, a_max: Real, delta_t_f: Real, budget: Real, inverse_exhaust_speed: Real = 0.0
) -> ScaledMove:
    """The fastest move that spends no more ΔV than `budget`."""
    xp = namespace(a_max, delta_t_f, budget)
    chi, least = abs(delta_t_f) / a_max, least_delta_l(delta_t_f)
    burn_time = impulse_for(budget, inverse_exhaust_speed) / a_max

    def chi_ratio_and_allowance(delta_l: Real) -> tuple[Real, Real]:
        """The linear problem's χ/χ_max, and the burn fraction that the budget pays for."""
        share = xp.minimum(burn_time / (delta_l + delta_t_f), 1.0)
        # Turn a share of time into a share of longitude: to first order, then by its own cost.
        rough = share * (1.0 + delta_t_f / delta_l) ** ((1.0 - share) / (2.0 - share))
        rough = xp.minimum(rough, 1.0)
        move = averaged_move(a_max, delta_t_f, delta_l, rough, inverse_exhaust_speed)
        return chi / (move.gain * atlas.max_chi(delta_l)), rough * a_max * burn_time / move.impulse

    def residual(log_delta_l: Real) -> Real:
        delta_l = xp.clip(xp.exp(log_delta_l), least, MAX_DELTA_L)
        chi_ratio, allowance = chi_ratio_and_allowance(delta_l)
        # Continued past χ_max, so that a budget with ΔV to spare has its root there.
        needed = _burn_fraction(atlas, delta_l, xp.minimum(chi_ratio, 1.0)) * xp.maximum(
            chi_ratio, 1.0
        )
        return xp.log(allowance / needed)

    # The long-term limit χ = 3b(ΔL − b), for two burns of length b, with its first correction.
    arc = xp.minimum(0.5 * burn_time, xp.sqrt(chi / 3.0))
    guess = xp.maximum(chi / (3.0 * arc) + arc - 2.0 / 3.0 * delta_t_f, least)
    guess = xp.maximum(guess, _rough_fastest_sweep(atlas, chi, delta_t_f))
    delta_l, status, slope = _solve_for_sweep(residual, guess, 1.0, least)
    chi_ratio, allowance = chi_ratio_and_allowance(delta_l)
    spare = chi_ratio >= 1.0
    # Burns under a revolution.
    stepped = (allowance * delta_l < 2.0 * math.tau) & (chi_ratio < 1.0)
    if xp.any(stepped):
        # ΔV then falls in steps, one a revolution, and a tangent says little of the slope nearby.
        middle, span = xp.log(delta_l), TIME_TOLERANCE * (1.0 + delta_t_f / delta_l)
        flatter = xp.minimum(residual(middle + span), -residual(middle - span)) / span
        slope = xp.where(stepped, xp.maximum(flatter, 0.0), slope)
    chi_ratio, allowance = xp.minimum(chi_ratio, 1.0), xp.minimum(allowance, 1.0)
    move = _move(
        status, a_max, delta_t_f, inverse_exhaust_speed, delta_l, chi_ratio, allowance, slope
    )
    move = move._replace(delta_v=budget)
    if not xp.any(spare):
        return move
    quickest = fastest(atlas, a_max, delta_t_f, inverse_exhaust_speed)
    # A budget a hair under the fastest move's cost can land here too, and is never exceeded.
    quickest = quickest._replace(delta_v=xp.minimum(quickest.delta_v, budget))
    return ScaledMove(*(xp.where(spare, *pair) for pair in zip(quickest, move, strict=True)))


def initial_costates(
    atlas: Atlas, move: ScaledMove, delta_t_f: Real, *, min_time: bool
) -> Costates:
    """The costates of the equivalent linear problem, with |λt| = 1 if `min_time`."""
    xp = namespace(move.delta_l)
    if min_time:
        lambda_0, lambda_1 = 1.0, atlas.min_time(delta_l=move.delta_l).lambda_1
    else:
        linear = atlas.min_propellant(move.delta_l, eta=xp.minimum(move.eta, MAX_ETA))
        lambda_0, lambda_1 = linear.lambda_0, linear.lambda_1
    return linear_costates(move.delta_l, xp.copysign(lambda_0, -delta_t_f), lambda_1)


def _burn_fraction(atlas: Atlas, delta_l: Real, chi_ratio: Real) -> Real:
    """The atlas's burn fraction, continued in proportion to 1 − η into the impulsive limit."""
    xp = namespace(delta_l, chi_ratio)
    slack = xp.sqrt(1.0 - chi_ratio)
    eta = xp.minimum(slack, MAX_ETA)
    one_minus_eta = chi_ratio / (1.0 + slack)  # Keeps its digits as η nears 1.
    return xp.minimum(atlas.burn_fraction(delta_l, eta) * one_minus_eta / (1.0 - eta), 1.0)


def _rough_fastest_sweep(atlas: Atlas, chi: Real, delta_t_f: Real) -> Real:
    """A first guess: the linear ΔL, with the first-order correction of a long move."""
    covered = atlas.info.ranges["chi"]
    nearest_chi = namespace(chi).clip(chi, covered.min, covered.max)
    return atlas.min_delta_l(nearest_chi) - 7.0 / 9.0 * delta_t_f


def _solve_for_sweep(
    residual: Callable[[Real], Real], guess: Real, slope: float, least: Real
) -> tuple[Real, Real, Real]:
    """The ΔL at whose logarithm `residual` vanishes, its status, and the slope there."""
    xp = namespace(guess)
    low, high = xp.log(least), math.log(MAX_DELTA_L)
    root = increasing_root(residual, xp.log(guess), slope, low, high, _LAST_STEP)
    status = xp.where(root.x >= high, MoveStatus.TOO_LONG, MoveStatus.OK)
    status = xp.where(root.x <= low, MoveStatus.TOO_SHORT, status)
    return xp.clip(xp.exp(root.x), least, MAX_DELTA_L), status, root.slope


def _move(
    status: Real,
    a_max: Real,
    delta_t_f: Real,
    inverse_exhaust_speed: Real,
    delta_l: Real,
    chi_ratio: Real,
    burn_fraction: Real,
    budget_slope: Real,
) -> ScaledMove:
    xp = namespace(delta_l)
    averaged = averaged_move(a_max, delta_t_f, delta_l, burn_fraction, inverse_exhaust_speed)
    burns_too_much = (status == MoveStatus.OK) & (
        inverse_exhaust_speed * averaged.impulse > MAX_MASS_SPENT
    )
    return ScaledMove(
        status=xp.where(burns_too_much, MoveStatus.MASS_FRACTION_EXCEEDED, status),
        time_of_flight=delta_l + delta_t_f,
        delta_v=averaged.delta_v,
        delta_l=delta_l,
        chi_ratio=chi_ratio,
        eta=xp.sqrt(1.0 - chi_ratio),
        burn_fraction=burn_fraction,
        drift_speed=averaged.drift_speed,
        budget_slope=budget_slope,
    )
