"""Assignments of rows to columns. An infinite cost forbids a pair.

A matching is complete when it leaves nothing out on the smaller side.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from rephase.solvers.elementwise import Array

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class Matching(NamedTuple):
    rows: Indices
    columns: Indices


def least_sum(cost: Array) -> Matching | None:
    """The complete matching of least total cost, if there is one."""
    try:
        return Matching(*linear_sum_assignment(cost))
    except ValueError:  # SciPy's word for "infeasible".
        return None


def bottleneck(cost: Array, tolerance: float = 0.0) -> float:
    """The least that the largest cost in a complete matching can be: infinite if there is none.

    The answer may be too high by the relative `tolerance`.
    """
    lower_bound = cost.min(axis=int(cost.shape[0] <= cost.shape[1])).max()
    levels = np.append(np.sort(cost[(cost >= lower_bound) & (cost < np.inf)]), np.inf)
    low, high = 0, levels.size - 1
    step = max(int(np.searchsorted(levels, lower_bound * (1.0 + tolerance))) - 1, 1)
    # Gallop up from the bound, where the graph is sparse, and then bisect.
    while levels[high] > levels[low] * (1.0 + tolerance):
        middle = min(low + step, (low + high) // 2)
        if np.count_nonzero(_partners(cost <= levels[middle]) >= 0) == min(cost.shape):
            high = middle
        else:
            low, step = middle + 1, 16 * step
    return float(levels[high])


def hall_violator(allowed: Mask) -> Matching:
    """Rows that outnumber all the columns open to them, and those columns (Hall's theorem).

    They are what alternating paths reach from the rows that a largest matching leaves out.
    """
    partners = _partners(allowed)
    rows = frontier = partners < 0
    columns = np.zeros(allowed.shape[1], dtype=bool)
    while frontier.any():
        columns |= allowed[frontier].any(axis=0)
        frontier = ~rows & columns[partners]
        rows = rows | frontier
    return Matching(np.flatnonzero(rows), np.flatnonzero(columns))


def _partners(allowed: Mask) -> Indices:
    """Each row's column in a largest matching, or −1.

    Found as a flow, since SciPy's own bipartite matching can take minutes on a ring's banded graph.
    """
    height, width = allowed.shape
    rows, columns = np.nonzero(allowed)
    source, sink = height + width, height + width + 1
    tails = np.concatenate([np.full(height, source), rows, height + np.arange(width)])
    heads = np.concatenate([np.arange(height), height + columns, np.full(width, sink)])
    capacities = csr_array(
        (np.ones(tails.size, np.int32), (tails, heads)), shape=(sink + 1, sink + 1)
    )
    rows, columns = (
        maximum_flow(capacities, source, sink).flow[:height, height:source] > 0
    ).nonzero()
    partners = np.full(height, -1)
    partners[rows] = columns
    return partners
