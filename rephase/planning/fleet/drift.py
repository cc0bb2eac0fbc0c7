"""Least times for satellites that drift, whose moves depend on how long they are given."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import brentq

from rephase.planning.fleet.costs import Costs
from rephase.planning.fleet.slot_costs import SlotCosts
from rephase.solvers.elementwise import Array, Real

_RESOLUTION = 1e-6  # Relative, and far below the error of an estimated time.
_DOUBLINGS = 40  # These span the atlas's range of times.
_BISECTIONS = 30


def sufficient_time(needed: Callable[[float], float]) -> float:
    """A time t just long enough for the moves that remain after drifting for t, or infinity.

    `needed(t)` is how long those moves take.
    """
    shortfalls: dict[float, float] = {}

    def shortfall(time: float) -> float:
        if time not in shortfalls:
            shortfalls[time] = needed(time) - time
        return shortfalls[time]

    short, enough = 0.0, shortfall(0.0)
    if not 0.0 < enough < math.inf:
        return enough
    for _ in range(_DOUBLINGS):
        if shortfall(enough) <= 0.0:
            break
        short, enough = enough, enough + min(2.0 * shortfall(enough), enough)
    else:
        return math.inf
    with suppress(RuntimeError):  # If it does not converge, the times that it tried still serve.
        brentq(lambda time: min(shortfall(time), enough), short, enough, rtol=_RESOLUTION)
    return min(time for time, missing in shortfalls.items() if missing <= 0.0)


def fastest_drifting(times: SlotCosts, who: Real, gap_deg: Array, drift_deg: Array) -> Costs:
    """Each pair's fastest move, where the gap closes by `drift_deg` in each unit of time."""

    def after(time: Array) -> Costs:
        return times.exact(who, gap_deg - drift_deg * time)

    short = np.zeros_like(gap_deg)
    first = after(short).cost
    reachable = np.isfinite(first)
    enough = np.where(reachable, first, 0.0)
    for _ in range(_DOUBLINGS):
        if not (late := reachable & (after(enough).cost > enough)).any():
            break
        short, enough = np.where(late, enough, short), np.where(late, 2.0 * enough, enough)
    for _ in range(_BISECTIONS):
        middle = 0.5 * (short + enough)
        late = after(middle).cost > middle
        short, enough = np.where(late, middle, short), np.where(late, enough, middle)
    return after(enough)
