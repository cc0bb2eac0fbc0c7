"""What the inner iterations of the minimum-propellant solver hand to the outer one."""

from typing import NamedTuple

from rephase.solvers.elementwise import Array


class Trial(NamedTuple):
    """The cheapest thrust that reaches χ at one λ1. Fields are as in `Integrals`."""

    level: float
    """1/λ0."""
    burn: float
    reach: float
    miss: float
    miss_slope: float
    """d(miss)/dλ1 as the level follows λ1, without a term that vanishes with `miss`."""
    level_slope: float
    """d(level)/dλ1, likewise."""
    edges: Array
    """The starts and ends, in turn, of the bang-bang burns on L ≥ 0."""
