"""The optimum of one route, by sequential convex programming with a proximal term.

The term's weight is that of a trust region (Nocedal and Wright, Numerical Optimization, chapter 4).
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import convex, linear
from rephase.solvers.mean.conditions import CONE, Goal, laps_the_resonance
from rephase.solvers.mean.convex import FULLEST, Pass, Proximity
from rephase.solvers.mean.legs import Forces, Record
from rephase.solvers.mean.steps import take_step
from rephase.solvers.mean.workspace import Workspace

_LEAST_DELTA_V = 2e-6
"""In km/s. Tolerances are shares of the cost, or of this if the cost is less."""

_MAX_STEPS, _PATIENCE = 80, 26
"""After the second, the weight only rises, so that the path settles."""

_LAPPING_STEPS, _VAST_STEPS = 4, 10
"""The fewest where a small saving shows little: among the dips of the resonance, and on a transfer
of over a tenth of the speed, for which a circle is a saddle."""

_FIRST_WEIGHT, _LIGHT, _LEAST_WEIGHT = 0.12, 0.03, 0.005
"""Until the weight is light, a small saving does not show convergence."""

_WIDEST = 0.125
"""A cell's proximal term is scaled to its cap, or to this share of the move if that is less."""

_GAP, _MISS = 4.0, 15.0
"""In tolerances: the duality gap that shows convergence, as the cost is then far nearer to the
optimum than its bound is, and the miss that the multipliers can price."""

_HOPELESS_RATIO = 3.0
"""Nonlinearity does not make up for a thrust that is this many times too weak."""

_SHORTEST_STEP = 1e-4
"""If no more than this share of a step can be taken, the iteration has diverged."""


class Outcome(NamedTuple):
    """A cost is infinite if the thrust falls short, and both are NaN if nothing converged."""

    delta_v: float
    thrust_ratio: float


AT_THE_FLOOR = Outcome(math.inf, -1.0)


class _Weight(NamedTuple):
    value: float
    least: float
    is_held_back: bool
    """Whether nonlinearity has kept it from falling."""


class _Review(NamedTuple):
    """How the last step turned out. Each is a share of the cost."""

    saving: float
    surprise: float
    """What the multipliers would pay to mend the miss."""
    gap: float
    miss: float


@subkernel
def optimise(
    work: Workspace,
    count: int,
    leg: Record,
    forces: Forces,
    goal: Goal,
    tolerance: float,
    may_wait: bool,
    answer: Record,
) -> Outcome:
    """From the iterate in `work`, to within about the share `tolerance` of the cost.

    It stops early once the cost is sure to be over that in `answer`. If it `may_wait`, it also
    stops at the floor, which is slow to impose, and gives `AT_THE_FLOOR`.
    """
    rows, floor = work.rows, answer["floor"]
    weight, found = _Weight(_FIRST_WEIGHT, _LEAST_WEIGHT, False), Pass(1.0, 0.0, 0.0)
    fewest = _LAPPING_STEPS if laps_the_resonance(work.nodes, count, goal) else 1
    cost = size = share = overdrag = 0.0
    ratio, miss, was_feasible = math.inf, math.inf, False
    for step in range(_MAX_STEPS):
        spent, defect = linear.linearise(work, count, leg, forces, 6.0 / (2.0 + step), size)
        size = max(spent, _LEAST_DELTA_V)
        if step == 0:
            overdrag = linear.drag_over_thrust(work, count)
        used = linear.fill_rows(
            work, count, leg, forces, goal, floor, weight.value / (count * size)
        )
        if may_wait and used.rows > used.at_arrival and rows[used.at_arrival]["kind"] == CONE:
            return AT_THE_FLOOR
        convex.prepare(work, used, leg["duration"])
        shortfall, worth = convex.centre_slacks(work, used)
        if not shortfall + defect + abs(worth) < math.inf:
            break
        if spent + shortfall + defect < 0.1 * _LEAST_DELTA_V:
            return Outcome(spent, 0.0)

        saving, cost, miss = (
            abs(cost - spent),
            max(spent + worth, 0.0),
            max(shortfall, defect) / size,
        )
        if share == 1.0:
            review = _Review(
                saving / size, abs(worth) / size, (cost - found.least_cost) / size, miss
            )
            is_early = step < (_VAST_STEPS if size > 0.1 * goal.speed else fewest)
            if found.ratio > 1.0:
                before, ratio = ratio, 0.5 * (found.ratio + found.needed)
                slop = max(3.0 * tolerance, 0.1 * (1.0 - 1.0 / ratio))
                if abs(ratio / before - 1.0) < slop and miss < 3.0 * slop:
                    return Outcome(math.inf, max(ratio, 1.0 + 1e-9))
            elif _has_converged(review, weight, tolerance) and not is_early:
                return Outcome(cost - linear.timing_saving(work, count), found.needed)
            weight = _reweighted(weight, review, tolerance, step)
        if step > _PATIENCE:
            weight = _Weight(1.3 * weight.value, 1.3 * weight.value, True)

        # Another number of revolutions is near enough to linear for its bound to hold at once.
        is_linear = miss < 0.1 if step > 0 else not goal.phase_is_free
        doubt = _MISS * tolerance + 4.0 * answer["delta_v"] / goal.speed
        ceiling = (1.0 + doubt) * answer["delta_v"] if is_linear else math.inf
        size, hopeless = max(size, shortfall), _HOPELESS_RATIO * (1.0 if step > 0 else 4.0)
        convex.set_compliance(work, used, size / (_WIDEST * weight.value))
        found, passes = convex.solve(
            work,
            used,
            Proximity(_WIDEST * size, 1.0 / weight.value),
            max(found.needed / FULLEST**1.5, 1.0),
            0.01 * min(shortfall, size) + 0.2 * tolerance * size,
            ceiling,
            hopeless,
        )
        answer["steps"], answer["passes"] = answer["steps"] + 1, answer["passes"] + passes
        if found.needed >= hopeless:
            return Outcome(math.inf, found.needed)
        if math.isnan(found.least_cost):
            break
        was_feasible = was_feasible or found.ratio == 1.0
        linear.keep_multipliers(work, used)
        if found.least_cost > ceiling:
            return Outcome(found.least_cost, found.needed)
        share = take_step(work, count, leg, forces, size, floor)
        if share < _SHORTEST_STEP:
            break
    if overdrag > 1.0 or (found.ratio > 1.0 and not was_feasible):
        return Outcome(math.inf, max(overdrag, found.ratio))
    if miss < 1.0:
        answer["unsettled"] = min(answer["unsettled"], spent)
    return Outcome(math.nan, math.nan)


@inline_subkernel
def _has_converged(review: _Review, weight: _Weight, tolerance: float) -> bool:
    is_light = weight.value <= _LIGHT or weight.is_held_back
    is_least = review.gap < _GAP * tolerance or (is_light and review.saving < tolerance)
    return is_least and review.surprise < tolerance and review.miss < _MISS * tolerance


@inline_subkernel
def _reweighted(weight: _Weight, review: _Review, tolerance: float, step: int) -> _Weight:
    """The ratio test. The first step mends the first guess, and so says nothing of the weight."""
    if step > 1 and review.surprise > 0.5 * max(review.saving, tolerance):
        return _Weight(3.0 * weight.value, 1.5 * weight.value, True)
    if review.surprise < max(0.2 * review.saving, 0.1 * tolerance):
        lighter = (0.5 if weight.is_held_back else 0.15) * weight.value
        return _Weight(max(lighter, weight.least), weight.least, weight.is_held_back)
    return weight
