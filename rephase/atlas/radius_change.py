"""Interpolation in the radius-change table, and its continuation to longer transfers.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

from rephase.atlas.grid import Axis, Column, linear
from rephase.atlas.ranges import MAX_DELTA_L, MIN_DELTA_L
from rephase.atlas.tables import RadiusChangeTable
from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.radius_change.approximations import long_solution, refined_long_time


class RadiusChangeCurve:
    """Δτ and A against χ.

    Δτ is interpolated linearly against √(4χ + χ²/4), which it equals in both limits (Eqs. 27 and
    32), so that `chi` and `delta_tau` are exact inverses. Past the table
    they follow Eqs. 34 to 36.
    """

    def __init__(self, table: RadiusChangeTable) -> None:
        blend = _blend(table.chi)
        self._by_delta_tau, self._by_blend = Axis(table.delta_tau), Axis(blend)
        self._delta_tau, self._blend = Column(table.delta_tau), Column(blend)
        self._amplitude = Column(table.amplitude)
        self.last_delta_tau, self._last_chi = self._by_delta_tau.last, float(table.chi[-1])
        self.min_chi, self.max_chi = self.chi(MIN_DELTA_L), self.chi(MAX_DELTA_L)

    def delta_tau(self, chi: Real) -> Real:
        """The least time that achieves χ."""
        xp = namespace(chi)
        time = linear(self._delta_tau, *self._by_blend.locate(_blend(chi)))
        if xp.any(chi > self._last_chi):
            beyond = refined_long_time(xp.maximum(chi, self._last_chi))
            time = xp.where(chi > self._last_chi, beyond, time)
        return xp.clip(time, MIN_DELTA_L, MAX_DELTA_L)

    def chi(self, delta_tau: Real) -> Real:
        """The largest χ that a time allows."""
        xp = namespace(delta_tau)
        blend = linear(self._blend, *self._by_delta_tau.locate(delta_tau))
        tabulated = 2.0 * blend * blend / (4.0 + xp.hypot(4.0, blend))
        return xp.where(delta_tau > self.last_delta_tau, long_solution(delta_tau).chi, tabulated)

    def amplitude(self, delta_tau: Real) -> Real:
        tabulated = linear(self._amplitude, *self._by_delta_tau.locate(delta_tau))
        beyond = long_solution(delta_tau).amplitude
        return namespace(delta_tau).where(delta_tau > self.last_delta_tau, beyond, tabulated)


def _blend(chi: Real) -> Real:
    return namespace(chi).sqrt(chi * (4.0 + 0.25 * chi))
