"""The linear minimum-propellant problem (Eq. 36), bang-bang or smoothed.

Eq. 36 is the gradient of a concave dual function of (λ0, λ0λ1). It is solved as two nested
problems in one unknown, each with a single change of sign and each bracketed, so that no start
can fail: the inner one sets λ0 so that the thrust reaches χ, and the outer one sets λ1 so that it
leaves no eccentricity.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError, OutOfRangeError
from rephase.messages import Message
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.linear import min_time
from rephase.solvers.linear.bang_bang import bang_bang_trial
from rephase.solvers.linear.checks import (
    require_finite,
    require_positive,
    require_smoothing,
    unreachable,
)
from rephase.solvers.linear.primer import EPSILON, LAMBDA_1_BOUND, primer_at
from rephase.solvers.linear.smoothed import half_throttle_edges, smoothed_trial
from rephase.solvers.linear.trial import Trial

# The eccentricity left at the end, as a part of what the burns could make. The cost is stationary
# in it, so this sets the accuracy of the costates and the switches.
_MISS_TOLERANCE = 1e-11
# A switch is placed only to the rounding of its longitude, which limits a very short burn.
_SWITCH_ROUNDING = 32.0 * EPSILON
# The accuracy promised for the cost. The gap is nearly always below 1e-10.
_GAP_TOLERANCE = 1e-6
# The rounding of χ, which is left out of the gap: λ0 has no bound as η → 0, and would magnify it.
_CHI_ROUNDING = 32.0 * EPSILON
# χ may exceed χ_max by this much, which is the accuracy of χ_max.
_REACH_TOLERANCE = 1e-11
# After this many steps, every other one is a bisection, which bounds the total.
_NEWTON_ITERATIONS = 14
_MAX_ITERATIONS = 150


class LinearMinPropellant(NamedTuple):
    """A solution of Eq. 36, with λ0 > 0."""

    lambda_0: float
    lambda_1: float
    burn_fraction: float
    """J/(a_max ΔL)."""
    burns: Array
    """A row (start longitude, length) for each arc of [−ΔL/2, ΔL/2] at over half throttle."""
    duality_gap: float
    """The distance from J to the dual's lower bound, plus the rise left in that bound, over J."""
    iterations: int
    """The number of values of λ1 that were tried."""


class _Bound(NamedTuple):
    """An end of the bracket on λ1, with the cost there and its slope."""

    lambda_1: float
    burn: float
    slope: float


def solve(
    delta_l: float, chi: float, smoothing: float = 0.0, seed: tuple[float, float] | None = None
) -> LinearMinPropellant:
    """The cheapest thrust that achieves χ within ΔL. `seed` is a guess at (λ0, λ1).

    `smoothing` is the ε of Eq. 35, or 0 for exact bang-bang thrust.
    """
    require_positive("delta_l", delta_l)
    require_positive("chi", chi)
    require_smoothing(smoothing)
    half, chi = 0.5 * float(delta_l), float(chi)
    if seed is None:
        level, lambda_1 = _first_guess(half, chi)
    else:
        lambda_0, lambda_1 = seed
        require_positive("seed", lambda_0)
        require_finite("seed", lambda_1)
        level = 1.0 / float(lambda_0)
    solution, shortfall = _solve(half, chi, float(smoothing), level, float(lambda_1))
    # The gap weighs the shortfall by λ0, which falls to zero when a wide smoothing overshoots χ.
    converged = solution.duality_gap <= _GAP_TOLERANCE and abs(shortfall) <= _GAP_TOLERANCE
    if not converged or abs(shortfall) > _REACH_TOLERANCE:
        _refuse_impossible(delta_l, chi, smoothing)
    if not converged:
        raise NotConvergedError(
            Message(
                "The linear minimum-propellant problem did not converge for `delta_l` = "
                "{delta_l!r}, `chi` = {chi!r} and `smoothing` = {smoothing!r}: the duality gap is "
                "{gap:.1e}.",
                "Keep within the ranges of the atlas.",
                delta_l=delta_l,
                chi=chi,
                smoothing=smoothing,
                gap=solution.duality_gap,
            )
        )
    return solution


def _refuse_impossible(delta_l: float, chi: float, smoothing: float) -> None:
    """Raise the reason why there is no solution, if there is one."""
    chi_max = min_time.solve_from_delta_l(delta_l).chi
    if chi > chi_max * (1.0 + _REACH_TOLERANCE):
        raise unreachable(chi, delta_l, chi_max, digits=12)
    # Eq. 35 never shuts the engine off: its least throttle is 1/(1 + exp(2/ε)).
    widest = 2.0 / math.log(chi_max / chi - 1.0) if chi < 0.5 * chi_max else math.inf
    if smoothing >= widest:
        message = Message(
            "`smoothing` = {smoothing:g} keeps the engine on for more than this move needs.",
            "Use less than {widest:.6g}.",
            smoothing=smoothing,
            widest=widest,
        )
        raise OutOfRangeError(message, field="smoothing", valid_min=0.0, valid_max=widest)


@kernel
def _first_guess(half: float, chi: float) -> tuple[float, float]:
    """The level and λ1 of one burn at each end, as in the limits of Eqs. 39 and 42."""
    if half < math.pi:
        lambda_1 = 2.0 - 0.25 * half**2 if half < 1.0 else 2.0
        switch = math.sqrt(max(half**2 - chi / max(1.0, half), 0.0))
        return primer_at(switch, lambda_1).size, lambda_1
    switch = math.sqrt(max(half**2 - chi / 3.0, 1.0))
    # Such a burn leaves the eccentricity ∫sin L dL. Splitting it to cancel that needs |λ1| > 3/2.
    return 3.0 * switch, math.copysign(1.9, math.cos(switch) - math.cos(half))


@kernel
def _solve(
    half: float, chi: float, smoothing: float, level: float, lambda_1: float
) -> tuple[LinearMinPropellant, float]:
    """The solution, and the part of χ that was not reached."""
    lambda_1, trial, lambda_1_error, iterations = _solve_lambda_1(
        half, chi, smoothing, level, lambda_1
    )
    edges = trial.edges if smoothing == 0.0 else half_throttle_edges(half, lambda_1, trial.level)
    burn_fraction = min(trial.burn / half, 1.0)
    shortfall = 0.5 * chi - trial.reach
    uncertainty = _REACH_TOLERANCE if burn_fraction > 1.0 - _REACH_TOLERANCE else _CHI_ROUNDING
    # Cost minus dual is λ0 × shortfall, and mending λ1 could add λ0 × miss × its error to the dual.
    rise = abs(trial.miss) * lambda_1_error
    gap = (max(abs(shortfall) - uncertainty * chi, 0.0) + rise) / (trial.level * trial.burn)
    burns = _mirror(edges)
    solution = LinearMinPropellant(
        1.0 / trial.level, lambda_1, burn_fraction, burns, gap, iterations
    )
    return solution, 2.0 * shortfall / chi


@kernel
def _solve_lambda_1(
    half: float, chi: float, smoothing: float, level: float, lambda_1: float
) -> tuple[float, Trial, float, int]:
    """Solve the first row of Eq. 36 for λ1, which maximises the cost of the trials.

    Returns λ1, its trial, how far it may be from the root, and the number of trials.
    """
    low = _Bound(-LAMBDA_1_BOUND, math.nan, math.nan)
    high = _Bound(LAMBDA_1_BOUND, math.nan, math.nan)
    lambda_1 = min(max(lambda_1, low.lambda_1), high.lambda_1)
    iteration = 0
    while True:
        iteration += 1
        if smoothing == 0.0:
            trial = bang_bang_trial(half, chi, lambda_1, level)
        else:
            trial = smoothed_trial(half, chi, smoothing, lambda_1, level)
        here = _Bound(lambda_1, trial.burn, -trial.miss / trial.level)
        if trial.miss < 0.0:
            low = here
        else:
            high = here
        step = -trial.miss / trial.miss_slope
        lambda_1_error = min(high.lambda_1 - low.lambda_1, abs(step))
        tolerance = max(_MISS_TOLERANCE * trial.burn, _SWITCH_ROUNDING * half) * min(half, 1.0)
        if (
            abs(trial.miss) <= tolerance
            or lambda_1_error <= 4.0 * EPSILON
            or iteration == _MAX_ITERATIONS
        ):
            return lambda_1, trial, lambda_1_error, iteration

        proposal = lambda_1 + step
        if not low.lambda_1 < proposal < high.lambda_1:
            # Short burns give the cost a corner where one peak of |q| overtakes another.
            proposal = _tangents_meet(low, high) if smoothing == 0.0 else math.nan
        is_newton = iteration < _NEWTON_ITERATIONS or iteration % 2 == 0
        if not (is_newton and low.lambda_1 < proposal < high.lambda_1):
            proposal = 0.5 * (low.lambda_1 + high.lambda_1)
        level = max(trial.level + trial.level_slope * (proposal - lambda_1), 0.5 * trial.level)
        lambda_1 = proposal


@kernel
def _tangents_meet(low: _Bound, high: _Bound) -> float:
    span = high.lambda_1 - low.lambda_1
    return low.lambda_1 + (high.burn - low.burn - high.slope * span) / (low.slope - high.slope)


@kernel
def _mirror(edges: Array) -> Array:
    """The (start, length) of each burn on [−ΔL/2, ΔL/2], from their edges on L ≥ 0."""
    count = edges.size // 2
    straddles = count > 0 and edges[0] == 0.0
    burns = np.empty((2 * count - straddles, 2))
    for k in range(count):
        start, end = edges[2 * k], edges[2 * k + 1]
        if k == 0 and straddles:
            start = -end
        before, after = count - 1 - k, count - straddles + k
        burns[before, 0], burns[after, 0] = -end, start
        burns[before, 1] = burns[after, 1] = end - start
    return burns
