"""From free steering to burns: gather the thrust, cut it into windows, and solve on those."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.burns import Pricing, Schedule, Windows
from rephase.solvers.flight.iteration import Outcome, Stopping, optimise
from rephase.solvers.flight.path import sizes
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import SPEED


class _Compromise(NamedTuple):
    """How much ΔV is given up for fewer burns."""

    pricing: Pricing
    turning_loss: float
    """The share of a burn's ΔV that holding one direction may waste."""


_COMPROMISES = (
    _Compromise(Pricing(0.03, 0.04), 0.01),
    _Compromise(Pricing(0.01, 0.008), 0.004),
    _Compromise(Pricing(0.002, 0.001), 0.001),
)

FAIR_EXCESS = 0.024
"""Burns that cost more than this over free steering are made again, with more of them."""

_GATHERING = Stopping(tolerance=1e-4, first_weight=1e-3, last_weight=1e-3, iterations=15)
SETTLING = Stopping(
    tolerance=3e-4,
    first_weight=0.3,
    last_weight=0.1,
    least_weight=0.02,
    accuracy_km=1.0,
    may_overload=False,
)

_LONGEST_IDLE = math.radians(40.0)
"""A window ends once its cells' unused thrust adds up to this, as one burn would displace it."""

_LEAST_SLACK, _LONGEST_PIECE, _SPARE_WIDTH = map(math.radians, (15.0, 30.0, 80.0))
_SPARES = 5
"""Empty windows at each end and in the middle, which can mend an error in any direction."""

_LEFTOVER, _ALIKE = 0.25, math.cos(math.radians(35.0))

_LARGEST_PIECE = 0.01
"""As a share of the orbital speed."""

_HIGHEST_WEIGHT = 4.0
"""A saturated cell's loss counts by its primer, up to this."""


def commandable(
    steered: Outcome[Steering], shadow_margin: float, excess: float, solver_budget: SolverBudget
) -> Outcome[Schedule] | None:
    """The first burns that cost at most `excess` more than `steered`, or else nearly the least."""
    found: list[Outcome[Schedule]] = []
    for pricing, turning_loss in _COMPROMISES:
        biased = replace(
            steered.iterate, midway_premium=pricing.midway_premium, shadow_margin=shadow_margin
        )
        gathered = optimise(biased, steered.arrival, _GATHERING, solver_budget, steered)
        if not gathered.is_feasible:
            if gathered.load < math.inf:
                break
            gathered = replace(steered, iterate=biased)
        schedule = _schedule(gathered, pricing, turning_loss)
        outcome = optimise(schedule, steered.arrival, SETTLING, solver_budget, gathered)
        if outcome.is_feasible:
            found.append(outcome)
            if outcome.delta_v <= (1.0 + excess) * steered.delta_v + 1e-6:
                return outcome
    least = min((outcome.delta_v for outcome in found), default=0.0)
    return next((each for each in found if each.delta_v <= (1.0 + 0.2 * excess) * least), None)


def _schedule(gathered: Outcome[Steering], pricing: Pricing, turning_loss: float) -> Schedule:
    steering, path = gathered.iterate, gathered.iterate.path
    edges, centres, size = steering.edges, path.angles[1:-1], sizes(steering.controls)
    allowed = steering.allowed()
    cells = np.flatnonzero(size > 1e-7 * size.sum())
    stretch = intervals.nearest(allowed, centres[cells])
    firsts = _first_cells(gathered, cells, stretch, turning_loss)

    bounds, impulses, middles = np.zeros((0, 2)), np.zeros((0, 3)), np.zeros(0)
    if len(cells):
        lasts = np.append(firsts[1:], len(cells)) - 1
        totals = np.add.reduceat(size[cells], firsts)
        impulses = np.add.reduceat(steering.controls[cells], firsts)
        impulses *= (totals / sizes(impulses))[:, None]
        middles = np.add.reduceat((size * centres)[cells], firsts) / totals
        limits = allowed[stretch[firsts]]
        bounds = np.column_stack([edges[cells[firsts]], edges[cells[lasts] + 1]])
        bounds = np.clip(bounds, limits[:, :1], limits[:, 1:])
    anchors, bounds = bounds.mean(axis=1), _widened(bounds)

    spares = _spare_windows(bounds, allowed)
    order = np.argsort(np.append(anchors, spares.mean(axis=1)))
    bounds = np.concatenate([bounds, spares])[order]
    impulses = np.concatenate([impulses, np.zeros((len(spares), 3))])[order]
    anchors, middles = (np.append(each, spares.mean(axis=1))[order] for each in (anchors, middles))
    pieces = np.maximum(
        (bounds[:, 1] - bounds[:, 0]) / _LONGEST_PIECE,
        sizes(impulses) / (_LARGEST_PIECE * path.rows[:, SPEED].min()),
    )
    windows = Windows(bounds, anchors, pieces.astype(np.intp) + 1)
    return Schedule.along(path, windows, impulses, middles, pricing, steering.shadow_margin)


def _first_cells(
    gathered: Outcome[Steering], cells: NDArray[np.intp], stretch: NDArray[np.intp], loss: float
) -> NDArray[np.intp]:
    """Which of the thrusting `cells` begin a burn. `stretch` names each one's allowed interval."""
    steering = gathered.iterate
    impulses, weights = (
        steering.controls[cells],
        np.clip(gathered.primer[cells], 1.0, _HIGHEST_WEIGHT),
    )
    size, cap = sizes(impulses), np.maximum(steering.caps()[cells], 1e-300)
    idle = np.diff(steering.edges)[cells] * np.maximum(1.0 - size / cap, 0.0)
    is_apart = (np.diff(cells, prepend=-2) > 1) | (np.diff(stretch, prepend=-1) != 0)
    # A burn may go on while these sums of its cells stay within their limits.
    terms = np.column_stack([weights[:, None] * impulses, (weights - loss) * size, idle])
    firsts, sums = [], [0.0] * 5
    for index, (apart, term) in enumerate(zip(is_apart.tolist(), terms.tolist(), strict=True)):
        sums = [total + part for total, part in zip(sums, term, strict=True)]
        if apart or math.hypot(*sums[:3]) < sums[3] or sums[4] > _LONGEST_IDLE:
            firsts.append(index)
            sums = term
    starts = np.array(firsts, np.intp)
    if len(starts) < 2:
        return starts
    # What is left over at the end of a run joins the burn before it, if it is small and alike.
    totals = np.add.reduceat(impulses, starts)
    total = sizes(totals)
    is_alike = np.sum(totals[1:] * totals[:-1], axis=1) > _ALIKE * total[1:] * total[:-1]
    is_last = np.append(is_apart[starts[2:]], True)
    joins = is_alike & is_last & ~is_apart[starts[1:]] & (total[1:] < _LEFTOVER * total[:-1])
    return np.asarray(starts[np.append(True, ~joins)])


def _widened(bounds: Array) -> Array:
    """With room for each burn to grow and shift, up to halfway to its neighbours."""
    slack = np.clip(0.25 * (bounds[:, 1] - bounds[:, 0]), _LEAST_SLACK, 4.0 * _LEAST_SLACK)
    halfway = np.concatenate([[0.0], 0.5 * (bounds[:-1, 1] + bounds[1:, 0]), [math.inf]])
    return np.column_stack(
        [
            np.maximum(bounds[:, 0] - slack, halfway[:-1]),
            np.minimum(bounds[:, 1] + slack, halfway[1:]),
        ]
    )


def _spare_windows(taken: Array, allowed: Array) -> Array:
    end = float(allowed[-1, 1])
    free = intervals.gaps(np.concatenate([taken, intervals.gaps(allowed, 0.0, end)]), 0.0, end)
    free = free[free[:, 1] - free[:, 0] > 0.1 * _SPARE_WIDTH]
    counts = np.ceil((free[:, 1] - free[:, 0]) / _SPARE_WIDTH).astype(np.intp)
    owner = np.repeat(np.arange(len(free)), counts)
    width = ((free[:, 1] - free[:, 0]) / counts)[owner]
    starts = free[owner, 0] + width * (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner])
    candidates, total = np.column_stack([starts, starts + width]), len(owner)
    chosen = np.add.outer([0, total // 2, total - _SPARES], np.arange(_SPARES)).ravel()
    return np.asarray(candidates[np.unique(chosen[(chosen >= 0) & (chosen < total)])])
