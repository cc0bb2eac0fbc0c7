"""Finding and reading the cells of a table, for a float or an array of them."""

import bisect
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array, Real

# Holds an axis's index to half a megabyte, so that it stays in cache.
_MAX_BUCKETS = 2**16


class Column:
    """Tabulated values, read by flat index."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._array = np.ascontiguousarray(values, dtype=np.float64).ravel()

    def reader(self, index: Any) -> Callable[[Any], Real]:
        """A function from indices like `index` to values: arrays to arrays, an int to a float."""
        return self._array.take if isinstance(index, np.ndarray) else self._array.item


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
        self._floats = memoryview(nodes)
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


def linear(column: Column, cell: Any, across: Real) -> Real:
    """Interpolate along one axis."""
    read = column.reader(cell)
    start = read(cell)
    return start + across * (read(cell + 1) - start)


def bilinear(column: Column, corner: Any, row_length: int, down: Real, across: Real) -> Real:
    """Interpolate within the cell whose first corner has the flat index `corner`."""
    upper = linear(column, corner, across)
    return upper + down * (linear(column, corner + row_length, across) - upper)
