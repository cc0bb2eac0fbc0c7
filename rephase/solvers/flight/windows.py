"""Steered thrust cut into burns of one direction, each with a window to change in."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.burns import Windows
from rephase.solvers.flight.iteration import Outcome
from rephase.solvers.flight.path import sizes
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import SPEED
from rephase.solvers.flight.timetable import place

_MOST_BURNS = 30_000
"""Limits that would take more are treated as impossible."""


_LONGEST_IDLE, _LONGEST_RULED_IDLE = math.radians(40.0), math.radians(95.0)
"""A window ends once its cells' unused thrust adds up to this, as one burn would displace it."""

_LEAST_SLACK, _LONGEST_PIECE, _SPARE_WIDTH = map(math.radians, (15.0, 30.0, 80.0))
_SPARES = 5
"""Empty windows at each end and in the middle, which can mend an error in any direction."""

_LEFTOVER, _ALIKE = 0.25, math.cos(math.radians(35.0))

_LARGEST_PIECE = 0.01
"""As a share of the orbital speed."""

_HIGHEST_WEIGHT = 4.0
"""A saturated cell's loss counts by its primer, up to this."""


class WantedBurns(NamedTuple):
    """Runs of thrusting cells, each with one direction. Places are angles."""

    bounds: Array
    impulses: Array
    centres: Array


def wanted_burns(gathered: Outcome[Steering], turning_loss: float) -> WantedBurns:
    steering = gathered.iterate
    edges, centres, size = steering.edges, steering.path.angles[1:-1], sizes(steering.controls)
    allowed, cells = steering.allowed(), np.flatnonzero(size > 1e-7 * size.sum())
    if not len(cells):
        return WantedBurns(np.zeros((0, 2)), np.zeros((0, 3)), np.zeros(0))
    stretch = intervals.nearest(allowed, centres[cells])
    firsts = _first_cells(gathered, cells, stretch, turning_loss)
    lasts = np.append(firsts[1:], len(cells)) - 1
    totals = np.add.reduceat(size[cells], firsts)
    impulses = np.add.reduceat(steering.controls[cells], firsts)
    bounds = np.column_stack([edges[cells[firsts]], edges[cells[lasts] + 1]])
    limits = allowed[stretch[firsts]]
    return WantedBurns(
        np.clip(bounds, limits[:, :1], limits[:, 1:]),
        impulses * (totals / sizes(impulses))[:, None],
        np.add.reduceat((size * centres)[cells], firsts) / totals,
    )


def windows_for(
    steering: Steering, wanted: WantedBurns, solver_budget: SolverBudget
) -> tuple[Windows, Array, Array]:
    """A window around each wanted burn and some spare ones, with their impulses and centres."""
    if steering.path.departure.rules.limits_timing:
        return ruled_windows(steering, wanted, solver_budget)
    return _free_windows(steering, wanted)


def _free_windows(steering: Steering, wanted: WantedBurns) -> tuple[Windows, Array, Array]:
    bounds = _widened(wanted.bounds)
    spares = _spare_windows(bounds, steering.allowed())
    anchors = np.concatenate([wanted.bounds, spares]).mean(axis=1)
    order = np.argsort(anchors)
    impulses = np.concatenate([wanted.impulses, np.zeros((len(spares), 3))])[order]
    windows = _windows(steering, np.concatenate([bounds, spares])[order], anchors[order], impulses)
    return windows, impulses, np.append(wanted.centres, spares.mean(axis=1))[order]


def ruled_windows(
    steering: Steering, wanted: WantedBurns, solver_budget: SolverBudget
) -> tuple[Windows, Array, Array]:
    """Those under limits on timing. A burn that is too long is first cut into equal parts."""
    path, rules = steering.path, steering.path.departure.rules
    acceleration = np.interp(wanted.centres, path.angles[1:-1], steering.accelerations())
    duration = sizes(wanted.impulses) / acceleration
    longest = (1.0 - rules.margin) * (1.0 - steering.reserve) * rules.longest
    parts = np.maximum(np.ceil(duration / longest - 0.02), 1.0).astype(np.intp)
    if parts.sum() > _MOST_BURNS:
        parts = np.zeros_like(parts)
    owner, rank = intervals.parts_of(parts)
    width = wanted.bounds[:, 1] - wanted.bounds[:, 0]
    centres = wanted.centres[owner] + width[owner] * ((rank + 0.5) / parts[owner] - 0.5)
    placed = place(path, steering.allowed(), centres, duration[owner] / parts[owner], solver_budget)
    impulses = np.append(wanted.impulses[owner] / parts[owner, None], np.zeros((1, 3)), axis=0)
    impulses, centres = impulses[placed.source], path.angle_at(placed.centres)
    windows = _windows(steering, path.angle_at(placed.bounds), centres, impulses)
    if rules.duty_span < math.inf:
        windows = windows._replace(seconds=placed.bounds[:, 1] - placed.bounds[:, 0])
    return windows, impulses, centres


def _windows(steering: Steering, bounds: Array, anchors: Array, impulses: Array) -> Windows:
    pieces = np.maximum(
        (bounds[:, 1] - bounds[:, 0]) / _LONGEST_PIECE,
        sizes(impulses) / (_LARGEST_PIECE * steering.path.rows[:, SPEED].min()),
    )
    is_held, seconds = np.zeros(len(bounds), bool), np.full(len(bounds), math.inf)
    return Windows(bounds, anchors, pieces.astype(np.intp) + 1, is_held, seconds)


def _first_cells(
    gathered: Outcome[Steering], cells: NDArray[np.intp], stretch: NDArray[np.intp], loss: float
) -> NDArray[np.intp]:
    """Which of the thrusting `cells` begin a burn. `stretch` names each one's allowed interval."""
    steering = gathered.iterate
    impulses, weights = (
        steering.controls[cells],
        np.clip(gathered.primer[cells], 1.0, _HIGHEST_WEIGHT),
    )
    rules, radian_s = steering.path.departure.rules, steering.seconds_per_radian()[cells]
    size = sizes(impulses)
    busy = size / (steering.accelerations()[cells] * radian_s)
    idle = np.maximum(
        np.diff(intervals.measure_until(steering.allowed(), steering.edges))[cells] - busy, 0.0
    )
    idle /= np.maximum(
        rules.min_coast / radian_s, _LONGEST_RULED_IDLE if rules.duty[0] < 1.0 else _LONGEST_IDLE
    )
    is_apart = (np.diff(cells, prepend=-2) > 1) | (np.diff(stretch, prepend=-1) != 0)
    # A burn may go on while these sums of its cells stay within their limits.
    terms = np.column_stack(
        [weights[:, None] * impulses, (weights - loss) * size, idle, busy * radian_s]
    )
    firsts, sums = [], [0.0] * 6
    for index, (apart, term) in enumerate(zip(is_apart.tolist(), terms.tolist(), strict=True)):
        sums = [total + part for total, part in zip(sums, term, strict=True)]
        is_long = sums[5] - term[5] >= 1.2 * rules.min_burn
        turns = math.hypot(*sums[:3]) < sums[3] * (1.0 if is_long else 0.9)
        if apart or turns or (sums[4] > 1.0 and (is_long or sums[4] > 3.0)):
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
    owner, rank = intervals.parts_of(counts)
    width = ((free[:, 1] - free[:, 0]) / counts)[owner]
    starts = free[owner, 0] + width * rank
    candidates, total = np.column_stack([starts, starts + width]), len(owner)
    chosen = np.add.outer([0, total // 2, total - _SPARES], np.arange(_SPARES)).ravel()
    return np.asarray(candidates[np.unique(chosen[(chosen >= 0) & (chosen < total)])])
