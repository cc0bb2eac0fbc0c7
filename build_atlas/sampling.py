"""Random points on which to measure accuracy. Half of them go where interpolation is hardest."""

import math

import numpy as np

from rephase.atlas import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L
from rephase.atlas.tables import MinPropellantTable
from rephase.solvers.elementwise import Array


def delta_l_anywhere(rng: np.random.Generator, count: int, table_end: float) -> Array:
    """ΔL over the whole range, either side of `table_end`, and near whole turns."""
    turns = np.floor(_log_uniform(rng, 1.0, 1e3, count))
    choices = [
        _log_uniform(rng, MIN_DELTA_L, MAX_DELTA_L, count),
        rng.uniform(MIN_DELTA_L, min(2.0 * table_end, MAX_DELTA_L), count),
        math.tau * turns + rng.choice([-1.0, 1.0], count) * _log_uniform(rng, 1e-3, 1.0, count),
    ]
    return np.asarray(np.choose(rng.choice(3, count, p=[0.5, 0.25, 0.25]), choices))


def eta_anywhere(rng: np.random.Generator, count: int) -> Array:
    """η over the whole range, and crowded towards each end of it."""
    near_end = _log_uniform(rng, 1.0 - MAX_ETA, 1.0, count)
    choices = [rng.uniform(0.0, MAX_ETA, count), 1.0 - near_end, near_end * MAX_ETA]
    return np.asarray(np.choose(rng.choice(3, count, p=[0.5, 0.25, 0.25]), choices))


def points_anywhere(rng: np.random.Generator, count: int, table_end: float) -> Array:
    """Rows (ΔL, η) over the whole range."""
    return np.column_stack([delta_l_anywhere(rng, count, table_end), eta_anywhere(rng, count)])


def points_within(rng: np.random.Generator, count: int, table: MinPropellantTable) -> Array:
    """Rows (ΔL, η) spread evenly over a table."""
    axes = table.delta_l, table.eta
    return np.column_stack([rng.uniform(axis[0], axis[-1], count) for axis in axes])


def _log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Array:
    return np.exp(rng.uniform(math.log(low), math.log(high), count))
