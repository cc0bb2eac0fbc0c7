"""Keep satellites in their order round the ring, unless passing saves more than the costs' error.

Slow moves cost in proportion to their length, so many matchings all but tie, and the cheapest may
have satellites pass each other for nothing.
"""

import numpy as np

from rephase.planning.common.warnings import DELTA_V_TOLERANCE
from rephase.solvers.assignment import Indices, Matching
from rephase.solvers.elementwise import Array

_SWEEPS = 8  # Each lets every satellite trade slots once. Later ones find next to nothing.


def keep_order(best: Matching, cost: Array, starts_deg: Array, travel_deg: Array) -> Matching:
    """A matching of the same satellites and slots as `best`, with less passing at a like cost.

    `cost` and `travel_deg` have a row for each satellite and a column for each slot.
    """
    by_start = np.argsort(starts_deg[best.rows] % 360.0, kind="stable")
    rows, columns = best.rows[by_start], best.columns[by_start]
    starts = starts_deg[rows] % 360.0
    if first_to_pass(starts, travel_deg[rows, columns]) is None:
        return best
    limit = cost[best].sum() * (1.0 + DELTA_V_TOLERANCE)
    by_end = columns[np.argsort((starts + travel_deg[rows, columns]) % 360.0)]
    totals = np.array([cost[rows, np.roll(by_end, turn)].sum() for turn in range(rows.size)])
    for turn in np.argsort(totals)[: np.count_nonzero(totals <= limit)]:
        turned = np.roll(by_end, turn)
        if first_to_pass(starts, travel_deg[rows, turned]) is None:
            return Matching(rows, turned)
    return Matching(rows, _traded(columns, cost[rows], starts, travel_deg[rows], limit))


def first_to_pass(starts_deg: Array, travel_deg: Array) -> tuple[int, int] | None:
    """Two neighbours that end in the other order, if any do."""
    ends = starts_deg % 360.0 + travel_deg
    ring = np.lexsort((ends, starts_deg % 360.0))
    passing = np.flatnonzero(np.diff(ends[ring], append=ends[ring[0]] + 360.0) < -1e-9)
    if not passing.size:
        return None
    return int(ring[passing[0]]), int(ring[(passing[0] + 1) % ring.size])


def _traded(columns: Indices, cost: Array, starts: Array, travel: Array, limit: float) -> Indices:
    """Some passing pays. Let the pairs for which it does not trade slots, up to a total `limit`."""
    everyone = np.arange(columns.size)
    own_cost, own_travel = cost[everyone, columns], travel[everyone, columns]
    for _ in range(_SWEEPS):
        before = columns.copy()
        for one in range(columns.size):
            lead, pair_cost = starts - starts[one], own_cost + own_cost[one]
            passes = lead // 360.0 != (lead + own_travel - own_travel[one]) // 360.0
            others = np.flatnonzero(passes)
            taken, given = (one, columns[others]), (others, columns[one])
            extra = cost[taken] + cost[given] - pair_cost[others]
            # Undoing a pass evens the two moves out, so the sum of their squares falls.
            squares = own_travel[one] ** 2 + own_travel[others] ** 2
            evens = travel[taken] ** 2 + travel[given] ** 2 < squares
            allowed = np.minimum(DELTA_V_TOLERANCE * pair_cost[others], limit - own_cost.sum())
            if (worthwhile := evens & (extra <= allowed)).any():
                pair = np.array([one, others[np.where(worthwhile, extra, np.inf).argmin()]])
                columns[pair] = columns[pair[::-1]]
                own_cost[pair] = cost[pair, columns[pair]]
                own_travel[pair] = travel[pair, columns[pair]]
        if np.array_equal(before, columns):
            break
    return columns
