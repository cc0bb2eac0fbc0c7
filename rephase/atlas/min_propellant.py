"""Interpolation in a minimum-propellant table, and its continuation to longer moves.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rephase.atlas.grid import Axis, bilinear, interleaved
from rephase.atlas.min_time import PERIOD, periods_beyond
from rephase.atlas.ranges import MAX_ETA, MIN_DELTA_L
from rephase.atlas.tables import MinPropellantTable
from rephase.solvers.elementwise import Real, namespace

# λ1 jumps between clusters, by about 3. Corners of a cell this far apart are never blended.
_JUMP = 1.0
# A table may be continued only if its last period has room for a long burn and a long coast.
_SHORTEST_CONTINUED = 4.0 * PERIOD


class InterpolatedSolution(NamedTuple):
    """An interpolated solution of Eq. 36."""

    lambda_0: Real
    lambda_1: Real
    burn_fraction: Real


class _Place(NamedTuple):
    """A point of the table that stands for a move, which may be longer."""

    corners: tuple[Any, ...]
    down: Real
    across: Real
    excess_scale: Real
    """The move's relative excess over Eq. 43, as a part of that at the point."""
    extra_coast: Real
    """The longitude by which each half of the move coasts longer than at the point."""


class MinPropellantMap:
    """The cost and the costates against (ΔL, η).

    The cost is interpolated as its relative excess over the limit 1 − η (Eqs. 40 and 43), and λ0
    as 1/λ0, which is bilinear in those limits.
    """

    def __init__(self, table: MinPropellantTable) -> None:
        self.smoothing = table.smoothing
        self._by_delta_l, self._by_eta = Axis(table.delta_l), Axis(table.eta)
        columns = interleaved(
            table.burn_fraction / (1.0 - table.eta) - 1.0,
            1.0 / table.lambda_0,
            table.lambda_1,
            _cells_with_jumps(table),
        )
        self._excess, self._level, self._lambda_1, self._jumps = columns
        self._strides = len(columns) * table.eta.size, len(columns)
        self.last_delta_l = self._by_delta_l.last
        self.is_complete = (
            table.smoothing == 0.0
            and self._by_delta_l.first <= MIN_DELTA_L
            and self.last_delta_l >= _SHORTEST_CONTINUED
            and (self._by_eta.first, self._by_eta.last) == (0.0, MAX_ETA)
        )
        """Whether the table and its continuation cover the whole range of the atlas."""

    def covers(self, delta_l: Real, eta: Real) -> bool:
        """Whether every point can be answered without solving."""
        if self.is_complete:
            return True
        rows, columns = self._by_delta_l, self._by_eta
        in_rows = (delta_l >= rows.first) & (delta_l <= rows.last)
        return bool(np.all(in_rows & (eta >= columns.first) & (eta <= columns.last)))

    def burn_fraction(self, delta_l: Real, eta: Real) -> Real:
        """J/(a_max ΔL)."""
        return self._burn_fraction(self._place(delta_l, eta), eta)

    def estimate(self, delta_l: Real, eta: Real) -> InterpolatedSolution:
        """The cost and the costates. In a cell with a jump they are those of the nearest node."""
        xp = namespace(delta_l)
        place = corners, down, across, _, extra_coast = self._place(delta_l, eta)
        jumps = self._jumps.read(corners[0]) > 0.0
        down, across = xp.where(jumps, down > 0.5, down), xp.where(jumps, across > 0.5, across)
        level = bilinear(self._level, corners, down, across)
        lambda_1 = bilinear(self._lambda_1, corners, down, across)
        return InterpolatedSolution(
            1.0 / (level + 3.0 * extra_coast), lambda_1, self._burn_fraction(place, eta)
        )

    def _burn_fraction(self, place: _Place, eta: Real) -> Real:
        excess = bilinear(self._excess, place.corners, place.down, place.across)
        return namespace(eta).minimum((1.0 - eta) * (1.0 + excess * place.excess_scale), 1.0)

    def _place(self, delta_l: Real, eta: Real) -> _Place:
        excess_scale, extra_coast = 1.0, 0.0
        if namespace(delta_l).any(delta_l > self.last_delta_l):
            delta_l, eta, excess_scale, extra_coast = _fold(delta_l, eta, self.last_delta_l)
        row, down = self._by_delta_l.locate(delta_l)
        column, across = self._by_eta.locate(eta)
        next_row, next_column = self._strides
        upper = row * next_row + column * next_column
        lower = upper + next_row
        corners = upper, upper + next_column, lower, lower + next_column
        return _Place(corners, down, across, excess_scale, extra_coast)


def _fold(delta_l: Real, eta: Real, last: float) -> tuple[Real, Real, Real, Real]:
    """Map a long move onto the table's last period: (ΔL, η, excess scale, extra coast).

    Each half of the move coasts for about ηΔL/2 and then burns. Taking whole revolutions out of
    either keeps the phase of every switch, and with it λ1 and the χ that is lost in splitting
    the burn. They come out of the burn first, down to the last one, which brings
    the move to where the table is finest. Making up that loss takes an extra length of burn
    in inverse proportion to the coast, since |q| ≈ 3L at the switch (Eq. 41).
    """
    xp = namespace(delta_l)
    revolutions = periods_beyond(delta_l, last)
    half = 0.5 * delta_l
    short_half = half - math.tau * revolutions
    coast = eta * half
    burn = half - coast
    from_burn = xp.clip(xp.floor(burn / math.tau) - 1.0, 0.0, revolutions)
    extra_coast = math.tau * (revolutions - from_burn)
    short_eta = xp.maximum(coast - extra_coast, 0.0) / short_half
    # The floor on the coast acts only where nothing was taken from it.
    excess_scale = (1.0 - math.tau * from_burn / burn) * (
        1.0 - extra_coast / xp.maximum(coast, 1.0)
    )
    return 2.0 * short_half, short_eta, excess_scale, extra_coast


def _cells_with_jumps(table: MinPropellantTable) -> Any:
    """For each node, whether λ1 jumps within the cell of which it is the first corner."""
    values = table.lambda_1
    corners = [values[:-1, :-1], values[:-1, 1:], values[1:, :-1], values[1:, 1:]]
    return np.pad(np.ptp(corners, axis=0) > _JUMP, ((0, 1), (0, 1)))
