"""Least ΔV in a fixed time, from the concave dual g(m) = m·demand − ∫max(|p| − 1, 0)dτ.

Every g(m) is a lower bound on the ΔV. The dual has a corner wherever the optimal throttle is not
unique, and nearly one wherever burns are short, so it is maximised with a smoothed throttle, by
continuation to ever less smoothing. The plan is then made exact, and the unsmoothed g certifies it.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.ascent import Penalty, ascend
from rephase.solvers.relative.burns import RelativeFlight, gather, trim
from rephase.solvers.relative.min_time import (
    ThrustRatio,
    at_full_thrust,
    exact_primer,
    least_thrust_ratio,
)
from rephase.solvers.relative.primer import RelativePrimer, steering, turning_points
from rephase.solvers.relative.quadrature import throttled
from rephase.solvers.relative.transfer import TOLERANCE, RelativeTransfer

MAX_GAP = 1e-5
"""The largest duality gap of a plan."""

_CLOSED_GAP = 1e-10
_SMOOTHING_RATIO = 4.0
_SHARP = 1e-5
_SHARPEST = 1e-10
"""The smoothing from which burns are read off, and that at which rounding blurs the throttle."""

_TIE_BREAK = 1e-6
"""If smoothing this small still leaves the throttle undecided, many plans cost nearly the same.
Thrust at the ends is then made cheaper by this share, which picks a plan with few burns."""

_LEAST_THRUST_RATIO = 1e-10
"""Shorter burns are impulses to rounding: they are found with less thrust, and then shortened."""

_FULL_THRUST_MARGIN = 0.2 * TOLERANCE
"""A thrust ratio this near 1 leaves no time to coast."""


class SmoothedOptimum(NamedTuple):
    """The maximum of the dual for one smoothing."""

    smoothing: float
    primer: RelativePrimer
    value: float


def cheapest(transfer: RelativeTransfer, solver_budget: SolverBudget) -> RelativeFlight | None:
    """The flight of least ΔV, or None if there is no flight of this duration."""
    if transfer.size == 0.0:
        return RelativeFlight.coast(transfer.duration, gap=0.0)
    thrust_ratio = least_thrust_ratio(transfer, solver_budget)
    if thrust_ratio.value >= 1.0 - _FULL_THRUST_MARGIN:
        if transfer.residual(transfer.demand / thrust_ratio.value) > _FULL_THRUST_MARGIN:
            return None
        one_burn = _without_coasting(transfer, thrust_ratio)
        if one_burn.gap is not None and one_burn.gap <= MAX_GAP:
            return one_burn

    plans: list[RelativeFlight] = []
    bound = 0.0
    for stage in smoothing_continuation(transfer, thrust_ratio, solver_budget):
        if stage.smoothing > _SHARP:
            continue
        bound = max(bound, _lower_bound(transfer, stage.primer.multiplier))
        flight = _exact_flight(transfer, thrust_ratio, stage, solver_budget)
        if flight is None:
            continue
        bound = max(bound, _lower_bound(transfer, flight.primer.multiplier))
        plans.append(flight)
        if _gap(flight, bound) <= _CLOSED_GAP and _is_decided(flight):
            return flight._replace(gap=_gap(flight, bound))
    least = min((_gap(flight, bound) for flight in plans), default=math.inf)
    if least > MAX_GAP:
        raise NotConvergedError(
            Message(
                "No plan was proved to be within {gap:g} of the least ΔV.",
                "Change the time of flight slightly.",
                gap=MAX_GAP,
            )
        )
    tied = [plan for plan in plans if _gap(plan, bound) <= min(least + _TIE_BREAK, MAX_GAP)]
    flight = min(tied, key=lambda plan: (len(plan.burns.starts), plan.delta_v))
    return flight._replace(gap=_gap(flight, bound))


def smoothing_continuation(
    transfer: RelativeTransfer, thrust_ratio: ThrustRatio, solver_budget: SolverBudget
) -> Iterator[SmoothedOptimum]:
    """The maxima for ever less smoothing, each found from the two before."""
    log_ratio = math.log(_demand_scale(thrust_ratio) * thrust_ratio.value)
    smoothing = 0.3 / (1.0 - log_ratio)
    guess = (
        thrust_ratio.multiplier
        * (1.0 + smoothing * log_ratio)
        / _peak(transfer, thrust_ratio.multiplier)
    )
    previous = None
    while smoothing >= _SHARPEST:
        stage = maximise_dual(transfer, thrust_ratio, smoothing, guess, solver_budget)
        yield stage
        latest = stage.primer.multiplier
        guess = latest if previous is None else latest + (latest - previous) / _SMOOTHING_RATIO
        previous, smoothing = latest, smoothing / _SMOOTHING_RATIO


def maximise_dual(
    transfer: RelativeTransfer,
    thrust_ratio: ThrustRatio,
    smoothing: float,
    guess: Array,
    solver_budget: SolverBudget,
) -> SmoothedOptimum:
    """The maximum for one smoothing, as closely as the next stage needs it and rounding allows."""
    demand_scale = _demand_scale(thrust_ratio)
    transfer = transfer._replace(
        demand=demand_scale * transfer.demand, size=demand_scale * transfer.size
    )
    tilt = 8.0 * _TIE_BREAK / transfer.duration**2 if smoothing < _TIE_BREAK else 0.0
    penalty = functools.partial(_smoothed, transfer, smoothing, tilt)
    tolerance = max(1e-3 * smoothing, 1e-11, 1e-15 / smoothing)
    multiplier, maximum = ascend(transfer, penalty, guess, tolerance, solver_budget)
    value = float(multiplier @ transfer.demand - maximum.value) / demand_scale
    return SmoothedOptimum(smoothing, RelativePrimer(multiplier, smoothing, tilt), value)


def _demand_scale(thrust_ratio: ThrustRatio) -> float:
    return max(_LEAST_THRUST_RATIO / thrust_ratio.value, 1.0)


def _smoothed(
    transfer: RelativeTransfer, smoothing: float, tilt: float, multiplier: Array
) -> Penalty:
    primer = RelativePrimer(multiplier, smoothing, tilt)
    sums = throttled(primer, turning_points(primer, *transfer.span), smoothing)
    copies = transfer.copies
    return Penalty(copies * sums.surplus[0], copies * sums.reach.sum(0), copies * sums.hessian)


def _exact_flight(
    transfer: RelativeTransfer,
    thrust_ratio: ThrustRatio,
    stage: SmoothedOptimum,
    solver_budget: SolverBudget,
) -> RelativeFlight | None:
    turns = turning_points(stage.primer, *transfer.span)
    amounts = throttled(stage.primer, turns, stage.smoothing).burn / _demand_scale(thrust_ratio)
    if transfer.halved:
        turns, amounts = np.append(-turns[:0:-1], turns), np.append(amounts[::-1], amounts)
    if not amounts.any():
        return None
    primer = exact_primer(transfer, stage.primer.multiplier)
    for negligible, regularisation in ((1e-7, 1e-6), (1e-12, 1e-2)):
        burns = gather(stage.primer, turns, amounts, negligible)
        if flight := trim(transfer.whole(), primer, burns, regularisation, solver_budget):
            return flight
    return None


def _is_decided(flight: RelativeFlight) -> bool:
    """Whether the primer, and not the smoothing, has set the switches."""
    edges = np.append(flight.burns.starts, flight.burns.ends)
    return bool(np.abs(steering(flight.primer, edges).slope).max() > _TIE_BREAK)


def _without_coasting(transfer: RelativeTransfer, thrust_ratio: ThrustRatio) -> RelativeFlight:
    """At the minimum time the dual has its maximum at, or towards, an infinite multiplier."""
    flight = at_full_thrust(transfer, thrust_ratio)
    sizes = transfer.duration * np.geomspace(1.0, 1e8, 17)
    bound = max(_dual(transfer, size * thrust_ratio.multiplier) for size in sizes)
    return flight._replace(gap=_gap(flight, min(bound, transfer.duration)))


def _peak(transfer: RelativeTransfer, multiplier: Array) -> float:
    primer = exact_primer(transfer, multiplier)
    return float(steering(primer, turning_points(primer, *transfer.span)).strength.max())


def _dual(transfer: RelativeTransfer, multiplier: Array) -> float:
    primer = exact_primer(transfer, multiplier)
    turns = turning_points(primer, -0.5 * transfer.duration, 0.5 * transfer.duration)
    return float(multiplier @ transfer.demand - throttled(primer, turns, 0.0).surplus[0])


def _lower_bound(transfer: RelativeTransfer, multiplier: Array) -> float:
    """The better of g(m) and the bound for impulses, which is g where the primer peaks at 1."""
    impulsive = float(multiplier @ transfer.demand) / _peak(transfer.whole(), multiplier)
    return max(_dual(transfer, multiplier), impulsive)


def _gap(flight: RelativeFlight, bound: float) -> float:
    """A flight that misses by its residual can undercut the bound by about as much."""
    return abs(1.0 - bound / flight.delta_v)
