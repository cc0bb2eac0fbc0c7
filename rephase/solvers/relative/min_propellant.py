"""Least ΔV in a fixed time, from the concave dual g(m) = m·demand − ∫max(|p| − 1, 0)dτ.

Every g(m) is a lower bound on the ΔV. The dual has a corner wherever the optimal throttle is not
unique, and nearly one wherever burns are short, so it is climbed with a smoothed throttle, on a
ladder of ever less smoothing. The plan is then made exact, and the unsmoothed g certifies it.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.ascent import Penalty, ascend
from rephase.solvers.relative.burns import Flight, gather, trim
from rephase.solvers.relative.min_time import Load, at_full_thrust, exact_primer, least_load
from rephase.solvers.relative.primer import Primer, steering, turning_points
from rephase.solvers.relative.quadrature import throttled
from rephase.solvers.relative.transfer import TOLERANCE, Transfer

MAX_GAP = 1e-5
"""The largest duality gap of a plan."""

_CLOSED_GAP = 1e-10
_RUNG_RATIO = 4.0
_SHARP = 1e-5
_SHARPEST = 1e-10
"""The smoothing from which burns are read off, and that at which rounding blurs the throttle."""

_TIE_BREAK = 1e-6
"""If smoothing this small still leaves the throttle undecided, many plans cost nearly the same.
Thrust at the ends is then made cheaper by this share, which picks a plan with few burns."""

_LEAST_LOAD = 1e-10
"""Shorter burns are impulses to rounding: they are found with less thrust, and then shortened."""

_FULL_LOAD = 0.2 * TOLERANCE
"""A load this near 1 leaves no time to coast."""


class Rung(NamedTuple):
    """The summit of the dual for one smoothing."""

    smoothing: float
    primer: Primer
    value: float


def cheapest(transfer: Transfer, solver_budget: SolverBudget) -> Flight | None:
    """The flight of least ΔV, or None if there is no flight of this duration."""
    if transfer.size == 0.0:
        return Flight.coast(transfer.duration, gap=0.0)
    load = least_load(transfer, solver_budget)
    if load.value >= 1.0 - _FULL_LOAD:
        if transfer.residual(transfer.demand / load.value) > _FULL_LOAD:
            return None
        one_burn = _without_coasting(transfer, load)
        if one_burn.gap is not None and one_burn.gap <= MAX_GAP:
            return one_burn

    plans: list[Flight] = []
    bound = 0.0
    for rung in ladder(transfer, load, solver_budget):
        if rung.smoothing > _SHARP:
            continue
        bound = max(bound, _lower_bound(transfer, rung.primer.multiplier))
        flight = _exact_flight(transfer, load, rung, solver_budget)
        if flight is None:
            continue
        bound = max(bound, _lower_bound(transfer, flight.primer.multiplier))
        plans.append(flight)
        if _gap(flight, bound) <= _CLOSED_GAP and _is_decided(flight):
            return flight._replace(gap=_gap(flight, bound))
    least = min((_gap(flight, bound) for flight in plans), default=math.inf)
    if least > MAX_GAP:
        raise NotConvergedError(
            f"No plan was proved to be within {MAX_GAP:g} of the least ΔV. "
            "Change the time of flight slightly."
        )
    tied = [plan for plan in plans if _gap(plan, bound) <= min(least + _TIE_BREAK, MAX_GAP)]
    flight = min(tied, key=lambda plan: (len(plan.burns.starts), plan.delta_v))
    return flight._replace(gap=_gap(flight, bound))


def ladder(transfer: Transfer, load: Load, solver_budget: SolverBudget) -> Iterator[Rung]:
    """The summits for ever less smoothing, each found from the two before."""
    log_load = math.log(_boost(load) * load.value)
    smoothing = 0.3 / (1.0 - log_load)
    guess = load.multiplier * (1.0 + smoothing * log_load) / _peak(transfer, load.multiplier)
    previous = None
    while smoothing >= _SHARPEST:
        rung = climb(transfer, load, smoothing, guess, solver_budget)
        yield rung
        latest = rung.primer.multiplier
        guess = latest if previous is None else latest + (latest - previous) / _RUNG_RATIO
        previous, smoothing = latest, smoothing / _RUNG_RATIO


def climb(
    transfer: Transfer, load: Load, smoothing: float, guess: Array, solver_budget: SolverBudget
) -> Rung:
    """The summit for one smoothing, as closely as the next rung needs it and rounding allows."""
    boost = _boost(load)
    transfer = transfer._replace(demand=boost * transfer.demand, size=boost * transfer.size)
    tilt = 8.0 * _TIE_BREAK / transfer.duration**2 if smoothing < _TIE_BREAK else 0.0
    penalty = functools.partial(_smoothed, transfer, smoothing, tilt)
    tolerance = max(1e-3 * smoothing, 1e-11, 1e-15 / smoothing)
    multiplier, summit = ascend(transfer, penalty, guess, tolerance, solver_budget)
    value = float(multiplier @ transfer.demand - summit.value) / boost
    return Rung(smoothing, Primer(multiplier, smoothing, tilt), value)


def _boost(load: Load) -> float:
    return max(_LEAST_LOAD / load.value, 1.0)


def _smoothed(transfer: Transfer, smoothing: float, tilt: float, multiplier: Array) -> Penalty:
    primer = Primer(multiplier, smoothing, tilt)
    sums = throttled(primer, turning_points(primer, *transfer.span), smoothing)
    copies = transfer.copies
    return Penalty(copies * sums.surplus[0], copies * sums.reach.sum(0), copies * sums.stiffness)


def _exact_flight(
    transfer: Transfer, load: Load, rung: Rung, solver_budget: SolverBudget
) -> Flight | None:
    turns = turning_points(rung.primer, *transfer.span)
    amounts = throttled(rung.primer, turns, rung.smoothing).burn / _boost(load)
    if transfer.halved:
        turns, amounts = np.append(-turns[:0:-1], turns), np.append(amounts[::-1], amounts)
    if not amounts.any():
        return None
    primer = exact_primer(transfer, rung.primer.multiplier)
    for negligible, caution in ((1e-7, 1e-6), (1e-12, 1e-2)):
        burns = gather(rung.primer, turns, amounts, negligible)
        if flight := trim(transfer.whole(), primer, burns, caution, solver_budget):
            return flight
    return None


def _is_decided(flight: Flight) -> bool:
    """Whether the primer, and not the smoothing, has set the switches."""
    edges = np.append(flight.burns.starts, flight.burns.ends)
    return bool(np.abs(steering(flight.primer, edges).slope).max() > _TIE_BREAK)


def _without_coasting(transfer: Transfer, load: Load) -> Flight:
    """At the minimum time the dual has its summit at, or towards, an infinite multiplier."""
    flight = at_full_thrust(transfer, load)
    sizes = transfer.duration * np.geomspace(1.0, 1e8, 17)
    bound = max(_dual(transfer, size * load.multiplier) for size in sizes)
    return flight._replace(gap=_gap(flight, min(bound, transfer.duration)))


def _peak(transfer: Transfer, multiplier: Array) -> float:
    primer = exact_primer(transfer, multiplier)
    return float(steering(primer, turning_points(primer, *transfer.span)).strength.max())


def _dual(transfer: Transfer, multiplier: Array) -> float:
    primer = exact_primer(transfer, multiplier)
    turns = turning_points(primer, -0.5 * transfer.duration, 0.5 * transfer.duration)
    return float(multiplier @ transfer.demand - throttled(primer, turns, 0.0).surplus[0])


def _lower_bound(transfer: Transfer, multiplier: Array) -> float:
    """The better of g(m) and the bound for impulses, which is g where the primer peaks at 1."""
    impulsive = float(multiplier @ transfer.demand) / _peak(transfer.whole(), multiplier)
    return max(_dual(transfer, multiplier), impulsive)


def _gap(flight: Flight, bound: float) -> float:
    """A flight that misses by its residual can undercut the bound by about as much."""
    return abs(1.0 - bound / flight.delta_v)
