"""Finding and reading the cells of a table, for a float or an array of them."""

import bisect
import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array, Real

# Holds an axis's index to half a megabyte, so that it stays in cache.
_MAX_BUCKETS = 2**16


class Column:
    """One quantity of a table, read by the flat index of a node."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._array = np.ascontiguousarray(values).ravel()

    def read(self, index: Any) -> Real:
        """The float at an int, or the array at an array."""
        if type(index) is int:
            return self._array.item(index)
        return self._array.take(index).astype(np.float64, copy=False)


class _Buckets(NamedTuple):
    """An index of an axis by equal steps of √x, which suits axes that are finest near zero."""

    scale: float
    first_cell: NDArray[np.intp]
    most_nodes: int
    """The most nodes that share a bucket."""


class Axis:
    """Increasing nodes, from zero up, with any spacing."""

    def __init__(self, nodes: Array) -> None:
        self.first, self.last = float(nodes[0]), float(nodes[-1])
        self._nodes = nodes
        self._floats: Any = nodes.data  # Indexing a memoryview gives plain floats, and quickly.
        self._last_cell = nodes.size - 2
        self._cell_ends = np.append(nodes[1:-1], np.inf)
        self._widths = np.diff(nodes)

    def locate(self, x: Real) -> tuple[Any, Real]:
        """The cell that holds `x`, and how far across it `x` lies, from 0 to 1."""
        if not isinstance(x, np.ndarray):
            nodes = self._floats
            cell = bisect.bisect_right(nodes, x, 1, self._last_cell + 1) - 1
            return cell, (x - nodes[cell]) / (nodes[cell + 1] - nodes[cell])
        # A binary search mispredicts a branch at every step, and would take most of a look-up.
        scale, first_cell, most_nodes = self._buckets
        cells = first_cell.take((np.sqrt(x) * scale).astype(np.intp), mode="clip")
        for _ in range(most_nodes):
            cells += x >= self._cell_ends.take(cells)
        return cells, (x - self._nodes.take(cells)) / self._widths.take(cells)

    @functools.cached_property
    def _buckets(self) -> _Buckets:
        roots = np.sqrt(self._nodes)
        scale = min(1.01 / np.diff(roots).min(), _MAX_BUCKETS / roots[-1])
        nodes_in = np.bincount((roots * scale).astype(np.intp))
        nodes_before = np.cumsum(nodes_in) - nodes_in
        return _Buckets(scale, np.clip(nodes_before - 1, 0, self._last_cell), nodes_in.max())


def interleaved(*quantities: NDArray[Any]) -> list[Column]:
    """Columns stored node by node, so that reading one brings the others into cache.

    They are in single precision, and a node's index is multiplied by the number of quantities.
    """
    values = np.stack(quantities, axis=-1, dtype=np.float32).ravel()
    return [Column(values[offset:]) for offset in range(len(quantities))]


def linear(column: Column, cell: Any, across: Real) -> Real:
    """Interpolate along one axis."""
    start = column.read(cell)
    return start + across * (column.read(cell + 1) - start)


def bilinear(column: Column, corners: tuple[Any, ...], down: Real, across: Real) -> Real:
    """Interpolate within a cell, given the indices of its corners row by row."""
    upper_left, upper_right, lower_left, lower_right = map(column.read, corners)
    upper = upper_left + across * (upper_right - upper_left)
    return upper + down * (lower_left + across * (lower_right - lower_left) - upper)
