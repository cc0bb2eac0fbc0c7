"""Checking an atlas against fresh solutions, at its nodes and between them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from build_atlas import tasks
from build_atlas.build import Stages, look_up_errors, relative_errors
from rephase.atlas import Atlas
from rephase.atlas.results import Accuracy
from rephase.atlas.tables import MinPropellantTable, MinTimeTable, Table
from rephase.solvers.elementwise import Array

# χ is solved to 1e-11; this leaves room for another processor's rounding.
_CHI_TOLERANCE = 1e-9
# The solver finds the cost to 1e-6, and it is stored in single precision.
_COST_TOLERANCE = 2e-6
# The optimum is stationary in the costates, which are thus less sharply defined.
_COSTATE_TOLERANCE = 1e-4
# The chance that a correct atlas fails a check of its stated accuracy.
_SIGNIFICANCE_LEVEL = 1e-9


class Check(NamedTuple):
    """An error that was found, and the most that it may be."""

    name: str
    error: float
    limit: float

    @property
    def passed(self) -> bool:
        """Whether the error is within the limit, which NaN is not."""
        return self.error <= self.limit


def verify(atlas: Atlas, samples: int, seed: int) -> Iterator[Check]:
    """Solve `samples` random nodes of each table, and as many points between nodes."""
    rng = np.random.default_rng(seed)
    for group, table in atlas.contents.tables().items():
        for check in _check_nodes(table, rng, samples):
            yield check._replace(name=f"{group}/{check.name} at nodes")
    for name, errors in look_up_errors(Stages(), atlas, rng, samples).items():
        if stated := atlas.info.accuracy.get(name):
            yield from _check_accuracy(f"{name} between nodes", errors, stated)


def _check_nodes(table: Table, rng: np.random.Generator, samples: int) -> Iterator[Check]:
    shape = [getattr(table, axis).size for axis in table.AXES]
    nodes = np.unravel_index(rng.permutation(int(np.prod(shape)))[:samples], shape)
    if isinstance(table, MinPropellantTable):
        yield from _check_min_propellant(table, *nodes)
        return
    if isinstance(table, MinTimeTable):
        name, (chi, costate) = "lambda_1", tasks.min_time_nodes(table.delta_l[nodes]).T
    else:
        name, (chi, costate) = "amplitude", tasks.radius_change_nodes(table.delta_tau[nodes]).T
    yield Check("chi", relative_errors(table.chi[nodes], chi).max(), _CHI_TOLERANCE)
    yield Check(name, np.abs(getattr(table, name)[nodes] - costate).max(), _COSTATE_TOLERANCE)


def _check_min_propellant(table: MinPropellantTable, *nodes: NDArray[np.intp]) -> Iterator[Check]:
    row, column = nodes
    points = np.column_stack([table.delta_l[row], table.eta[column]])
    cost, lambda_0, lambda_1, _ = tasks.min_propellant_nodes(points, table.smoothing).T
    errors = relative_errors(table.burn_fraction[nodes], cost)
    yield Check("burn_fraction", errors.max(), _COST_TOLERANCE)
    # At η = 0 the engine never stops, so that any large λ0 will do.
    coasts = table.eta[column] > 0.0
    errors = relative_errors(table.lambda_0[nodes], lambda_0)
    yield Check("lambda_0", errors[coasts].max(initial=0.0), _COSTATE_TOLERANCE)
    errors = np.abs(table.lambda_1[nodes] - lambda_1)
    yield Check("lambda_1", errors[coasts].max(initial=0.0), _COSTATE_TOLERANCE)


def _check_accuracy(name: str, errors: Array, stated: Accuracy) -> Iterator[Check]:
    """Compare with the stated worst error, which a few new points may exceed by chance.

    Whatever the distribution, the k largest of m new errors all exceed the worst of n old ones
    with the chance ∏ (m − i)/(m + n − i), over i < k. With very few points no k is significant.
    """
    remaining = np.arange(errors.size, 0, -1)
    is_significant = np.cumprod(remaining / (remaining + stated.samples)) <= _SIGNIFICANCE_LEVEL
    if is_significant.any():
        yield Check(name, np.sort(errors)[::-1][is_significant][0], stated.worst)
