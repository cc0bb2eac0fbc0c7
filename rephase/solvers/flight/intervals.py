"""Sets of intervals, as rows of start and end."""

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array


def gaps(taken: Array, start: float, end: float) -> Array:
    """What the `taken` intervals, in any order and perhaps overlapping, leave of a span."""
    taken = taken[taken[:, 1] > taken[:, 0]]
    taken = taken[np.argsort(taken[:, 0])]
    starts = np.maximum.accumulate(np.append(start, taken[:, 1]))
    ends = np.minimum(np.append(taken[:, 0], end), end)
    return np.asarray(np.column_stack([starts, ends])[ends > starts])


def measure_until(intervals: Array, points: Array) -> Array:
    """The total length of the ordered `intervals` that lies before each point."""
    if not len(intervals):
        return np.zeros_like(points)
    totals = np.cumsum(np.append(0.0, intervals[:, 1] - intervals[:, 0]))
    return np.asarray(np.interp(points, intervals.ravel(), np.repeat(totals, 2)[1:-1]))


def nearest(intervals: Array, points: Array) -> NDArray[np.intp]:
    """The index of the ordered interval that holds each point, or else lies nearest to it."""
    return np.searchsorted(0.5 * (intervals[:-1, 1] + intervals[1:, 0]), points)


def parts_of(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For things cut into so many parts each: every part's owner, and its rank there."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
