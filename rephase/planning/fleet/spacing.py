"""The best offset for evenly spaced slots.

The fleet's cost against the offset is the least of many curves, one for each matching. Offsets
are sampled over one spacing, and the best of their matchings are followed downhill: shift all the
slots under a fixed matching, match again, and repeat.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rephase.planning.fleet.costs import short_way
from rephase.planning.fleet.slot_costs import SlotCosts
from rephase.solvers.assignment import Matching, bottleneck, least_sum
from rephase.solvers.elementwise import Array, Real

_SCAN = 64  # Offsets sampled for a small fleet, besides those at which a satellite stays put.
_SCAN_PAIRS = 2_000_000  # What a large fleet's scan may evaluate. Its offset matters the less.
_EXACT_PAIRS = 400  # Up to this size, matchings are chosen on exact costs.
_FOLLOWED_MOVES = 200  # Matchings are followed until they add up to this many moves.
_REMATCHED_PAIRS = 250_000  # Beyond this, matching again takes seconds and gains next to nothing.
_TABLE_ERROR = 1e-3  # Interpolated costs are no better than this.
_ROUNDS = 4
_ZOOMS = 14
_ZOOM_GRID = np.array([0.0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4.0  # Centre first, so it wins ties.
_EVENNESS = 8  # The power of time whose sum breaks ties: it spares the next slowest moves too.


class SlotOffset(NamedTuple):
    """An offset, and the fleet's exact cost there under some matching."""

    cost: float
    offset_deg: float


def even_slots(count: int, offset_deg: float) -> Array:
    return offset_deg + np.arange(count) * 360.0 / count


def good_matching(slot_costs: SlotCosts, phases_deg: Array, slots_deg: Array) -> Matching | None:
    """The best matching of a small fleet, and one close to the best for a large fleet."""
    slot_costs.cost_model.solver_budget.check()
    who, gap_deg = np.arange(phases_deg.size)[:, None], slots_deg - phases_deg[:, None]
    small = gap_deg.size <= _EXACT_PAIRS
    cost = (
        slot_costs.exact(who, gap_deg, math.inf).cost if small else slot_costs.rough(who, gap_deg)
    )
    tolerance = 0.0 if small else _TABLE_ERROR
    if slot_costs.deadline is None and 0.0 < (longest := bottleneck(cost, tolerance)) < math.inf:
        cost = np.where(cost <= longest, (cost / longest) ** _EVENNESS, np.inf)
    return least_sum(cost)


def best_offsets(
    slot_costs: SlotCosts, phases_deg: Array, count: int, hints_deg: Sequence[float] = ()
) -> list[SlotOffset]:
    """Locally best offsets of `count` slots, best first. Empty if none was found to work."""
    spacing = 360.0 / count
    affordable = max(_SCAN_PAIRS // (count * phases_deg.size), 2)
    scan = np.linspace(0.0, spacing, min(_SCAN, affordable), endpoint=False)
    staying = np.unique(phases_deg % spacing)
    if affordable < _SCAN + staying.size:  # Then only for satellites that can hardly move.
        hop = slot_costs.rough(np.arange(phases_deg.size), np.full(phases_deg.size, spacing))
        staying = (phases_deg[np.isinf(hop)] % spacing)[: scan.size]
    starts: dict[bytes, tuple[SlotOffset, Matching]] = {}
    for offset_deg in (*hints_deg, *staying, *scan):
        slots_deg = even_slots(count, offset_deg)
        if (matching := good_matching(slot_costs, phases_deg, slots_deg)) is not None:
            gap_deg = slots_deg[matching.columns] - phases_deg[matching.rows]
            candidate = SlotOffset(
                float(_fleet_cost(slot_costs, matching.rows, gap_deg)), offset_deg
            )
            key = np.array(matching).tobytes()
            if key not in starts or candidate < starts[key][0]:
                starts[key] = candidate, matching
    followed = max(_FOLLOWED_MOVES // min(count, phases_deg.size), 2)
    best = sorted(starts.values(), key=lambda start: start[0])[:followed]
    offsets = sorted(_descend(slot_costs, phases_deg, count, *start) for start in best)
    return [
        SlotOffset(cost, float(offset % spacing)) for cost, offset in offsets if cost < math.inf
    ]


def _descend(
    slot_costs: SlotCosts, phases_deg: Array, count: int, candidate: SlotOffset, matching: Matching
) -> SlotOffset:
    for _ in range(_ROUNDS):
        gap_deg = (
            even_slots(count, candidate.offset_deg)[matching.columns] - phases_deg[matching.rows]
        )
        cost, shift_deg = _slide(slot_costs, matching.rows, gap_deg, 360.0 / count)
        if not cost < candidate.cost:
            break
        candidate = SlotOffset(cost, candidate.offset_deg + shift_deg)
        if count * phases_deg.size > _REMATCHED_PAIRS:
            break
        other = good_matching(slot_costs, phases_deg, even_slots(count, candidate.offset_deg))
        if other is None or np.array_equal(other, matching):
            break
        matching = other
    return candidate


def _slide(slot_costs: SlotCosts, who: Real, gap_deg: Array, reach_deg: float) -> SlotOffset:
    """The shift of all slots that costs one matching least, by ever finer grids."""
    shift_deg = 0.0
    for zoom in range(_ZOOMS):
        shifts = shift_deg + reach_deg * _ZOOM_GRID / 4.0**zoom
        shift_deg = shifts[_fleet_cost(slot_costs, who, gap_deg + shifts[:, None]).argmin()]
    # Total ΔV has a corner where a satellite stays put, and the least is usually at one.
    moves_deg = short_way(gap_deg + shift_deg)
    shifts = shift_deg - np.array([moves_deg[abs(moves_deg).argmin()], 0.0])
    costs = _fleet_cost(slot_costs, who, gap_deg + shifts[:, None])
    return SlotOffset(float(costs.min()), float(shifts[costs.argmin()]))


def _fleet_cost(slot_costs: SlotCosts, who: Real, gap_deg: Array) -> Real:
    cost = slot_costs.exact(who, gap_deg).cost
    return cost.max(axis=-1) if slot_costs.deadline is None else cost.sum(axis=-1)
