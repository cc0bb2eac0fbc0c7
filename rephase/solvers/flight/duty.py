"""A limit on duty, relaxed to free steering: each block of cells has so much thrust to share out.

The best cells are those of the greatest primer, but giving them everything turns the primer round.
So the preferences move part of the way each time, as in the method of Frank and Wolfe.
"""

import numpy as np

from rephase.solvers.elementwise import Array


def shared(seconds: Array, preference: Array, budget: Array, block: int) -> Array:
    """The part of each cell's allowed `seconds` that it gets of its block's total `budget`."""
    seconds_of, wanted = _blocks(seconds, block), _blocks(seconds * preference, block)
    left = _blocks(budget, block).sum(axis=1, keepdims=True)
    given = np.zeros_like(seconds_of)
    for _ in range(3):  # What a full cell cannot take goes to the others.
        wanted = wanted * (given < seconds_of)
        more = left * wanted / np.maximum(wanted.sum(axis=1, keepdims=True), 1e-300)
        more = np.minimum(more, seconds_of - given)
        given, left = given + more, np.maximum(left - more.sum(axis=1, keepdims=True), 0.0)
    return given.ravel()[: len(seconds)]


def best_cells(seconds: Array, primer: Array, budget: Array, block: int) -> Array:
    """The share of each cell that is used if each block's budget goes to its greatest primers."""
    order = np.argsort(-_blocks(primer, block), axis=1)
    ranked = np.take_along_axis(_blocks(seconds, block), order, axis=1)
    left = _blocks(budget, block).sum(axis=1, keepdims=True) - (np.cumsum(ranked, axis=1) - ranked)
    shares = np.empty_like(ranked)
    np.put_along_axis(shares, order, np.clip(left / np.maximum(ranked, 1e-300), 0.0, 1.0), axis=1)
    return shares.ravel()[: len(seconds)]


def _blocks(values: Array, block: int) -> Array:
    return np.pad(values, (0, -len(values) % block)).reshape(-1, block)
