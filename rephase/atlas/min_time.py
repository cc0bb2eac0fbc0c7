"""Interpolation in the minimum-time table, and its continuation to longer moves.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math

import numpy as np

from rephase.atlas.grid import Axis, Column, linear
from rephase.atlas.tables import MinTimeTable
from rephase.solvers.elementwise import Real, namespace

# The solution repeats when each half of the move gains a revolution.
PERIOD = 2.0 * math.tau


class MinTimeCurve:
    """χ and λ1 against ΔL.

    √χ is nearly proportional to ΔL (Eqs. 29 and 30) and is interpolated linearly, so that
    `max_chi` and `min_delta_l` are exact inverses. Past the table, χ − 3ΔL²/4 (Eq. 30) is held at
    its last value.
    """

    def __init__(self, table: MinTimeTable) -> None:
        root_chi = np.sqrt(table.chi)
        self._by_delta_l, self._by_root_chi = Axis(table.delta_l), Axis(root_chi)
        self._delta_l, self._root_chi = Column(table.delta_l), Column(root_chi)
        self._lambda_1 = Column(table.lambda_1)
        self.last_delta_l, self._last_chi = self._by_delta_l.last, float(table.chi[-1])
        self._offset = self._last_chi - 0.75 * self.last_delta_l**2
        self._lambda_1_range = float(
            np.ptp(table.lambda_1[table.delta_l >= self.last_delta_l - PERIOD])
        )

    def max_chi(self, delta_l: Real) -> Real:
        """The largest χ that ΔL allows."""
        xp = namespace(delta_l)
        root = linear(self._root_chi, *self._by_delta_l.locate(delta_l))
        is_past_table = delta_l > self.last_delta_l
        if not xp.any(is_past_table):
            return root * root
        return xp.where(is_past_table, 0.75 * delta_l * delta_l + self._offset, root * root)

    def min_delta_l(self, chi: Real) -> Real:
        """The least ΔL that achieves χ."""
        xp = namespace(chi)
        tabulated = linear(self._delta_l, *self._by_root_chi.locate(xp.sqrt(chi)))
        return xp.where(chi > self._last_chi, xp.sqrt(abs(chi - self._offset) / 0.75), tabulated)

    def lambda_1(self, delta_l: Real) -> Real:
        """λ1. Past the table it is that of the last period, scaled down.

        Eq. 20 gains the term 2 cos(ΔL/2), which moves λ1 over `_lambda_1_range`, and the term
        λ1 ln(ΔL)/6, which attenuates that oscillation.
        """
        xp = namespace(delta_l)
        if not xp.any(delta_l > self.last_delta_l):
            return linear(self._lambda_1, *self._by_delta_l.locate(delta_l))
        folded = delta_l - PERIOD * periods_beyond(delta_l, self.last_delta_l)
        attenuation = 1.0 + xp.log(delta_l / folded) * (self._lambda_1_range / 24.0)
        return linear(self._lambda_1, *self._by_delta_l.locate(folded)) / attenuation


def periods_beyond(delta_l: Real, last: float) -> Real:
    """The fewest whole periods that bring ΔL down to `last` or below."""
    xp = namespace(delta_l)
    return xp.maximum(-xp.floor((last - delta_l) / PERIOD), 0.0)
