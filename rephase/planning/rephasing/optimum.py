"""The scaled core of a refinement: seeds from the atlas, and the three objectives. Needs Numba."""

import functools
import math

from scipy.optimize import brentq

from rephase.atlas import MAX_DELTA_L, MAX_ETA, Atlas
from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.planning.rephasing import equivalent
from rephase.solvers.budget import SolverBudget
from rephase.solvers.linear import min_propellant
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.rephasing import (
    PropellantSeed,
    TimeSeed,
    solve_min_propellant,
    solve_min_time,
)

_HIGH_CHI_RATIO = 0.7
"""Above this χ/χ_max the estimate may be wrong about feasibility, and the fastest move decides."""

_LEAST_CHI_RATIO = 1.0 - MAX_ETA**2

_SAME_TIME = 3e-9
"""A sweep this near the least is that of the fastest move, to the accuracy of either."""

_BUDGET_TOLERANCE = 1e-9
"""The accuracy of a refined ΔV."""

_BRACKET_STRIDES = 6
"""From 0.1% of the estimated sweep, growing fourfold: enough to reach four times it."""


class Optimiser:
    """The nonlinear optima of one engine for one phase."""

    def __init__(self, atlas: Atlas, engine: Engine, delta_t_f: float, time_limit_s: float) -> None:
        self.atlas, self.engine, self.delta_t_f = atlas, engine, delta_t_f
        self.solver_budget = SolverBudget.validated(time_limit_s)

    @functools.cached_property
    def fastest(self) -> Extremal:
        """The minimum-time move."""
        engine = self.engine._replace(smoothing=0.0)
        return solve_min_time(engine, self.delta_t_f, self.time_seed(), self.solver_budget)

    @functools.cached_property
    def _can_solve_fastest(self) -> bool:
        """The fastest move may burn nearly all of the mass, though a slower one does not."""
        try:
            return self.fastest is not None
        except NotConvergedError:
            self.solver_budget.check()
            return False

    def time_seed(self) -> TimeSeed:
        """The linear optimum that sweeps the estimated least ΔL."""
        move = equivalent.fastest(
            self.atlas, self.engine.a_max, self.delta_t_f, self.engine.inverse_exhaust_speed
        )
        return TimeSeed(*self.atlas.min_time(delta_l=move.delta_l)[:3])

    def cheapest(self, delta_l: float) -> Extremal | None:
        """The minimum-propellant move that sweeps `delta_l`, or None if that is too little."""
        chi_ratio, fastest = self.chi_ratio(delta_l), None
        if chi_ratio >= 1.0 or (chi_ratio > _HIGH_CHI_RATIO and self._can_solve_fastest):
            least = self.fastest.delta_l
            if delta_l <= least * (1.0 + _SAME_TIME):
                return self.fastest if delta_l >= least * (1.0 - _SAME_TIME) else None
            fastest = TimeSeed(*self.atlas.min_time(delta_l=least, exact=True)[:3])
            chi_ratio = fastest.chi / self.atlas.max_chi(delta_l)
        seed = self.propellant_seed(delta_l, chi_ratio)
        return solve_min_propellant(
            self.engine, self.delta_t_f, delta_l, seed, self.solver_budget, fastest
        )

    def is_too_short(self, delta_l: float) -> bool:
        """Whether `delta_l` is under the sweep of the fastest move."""
        is_close = self.chi_ratio(delta_l) > _HIGH_CHI_RATIO and self._can_solve_fastest
        return is_close and delta_l < self.fastest.delta_l

    def chi_ratio(self, delta_l: float) -> float:
        """χ/χ_max of the linear problem that is equivalent to sweeping `delta_l`."""
        a_max, inverse_exhaust_speed = self.engine.a_max, self.engine.inverse_exhaust_speed
        deadline = delta_l + self.delta_t_f
        return float(
            equivalent.by_deadline(
                self.atlas, a_max, self.delta_t_f, deadline, inverse_exhaust_speed
            ).chi_ratio
        )

    def propellant_seed(self, delta_l: float, chi_ratio: float) -> PropellantSeed:
        """The exact linear optimum. Beyond the atlas the burns are impulses, which just shrink."""
        table = self.atlas.min_propellant(
            delta_l, eta=min(math.sqrt(max(1 - chi_ratio, 0)), MAX_ETA)
        )
        chi = chi_ratio * self.atlas.max_chi(delta_l)
        shrink = min(chi_ratio / _LEAST_CHI_RATIO, 1.0)
        seed = table.lambda_0, table.lambda_1
        linear = min_propellant.solve(delta_l, chi / shrink, self.engine.smoothing, seed)
        lengths: list[float] = []
        reached = -0.5 * delta_l
        for index, (start, length) in enumerate(linear.burns.tolist()):
            anchor = 0.0 if index == 0 else 1.0 if index == len(linear.burns) - 1 else 0.5
            start += anchor * (1.0 - shrink) * length
            lengths += [start - reached, shrink * length]
            reached = start + shrink * length
        return PropellantSeed(chi, linear.lambda_0, linear.lambda_1, lengths[1:])

    def within_budget(self, budget: float, estimate: equivalent.ScaledMove) -> Extremal:
        """The fastest move whose ΔV is at most `budget`."""
        if estimate.chi_ratio > _HIGH_CHI_RATIO and self.fastest.delta_v <= budget:
            return self.fastest
        affordable: list[Extremal] = []

        @functools.cache
        def overspend(delta_l: float) -> float:
            move = self.cheapest(delta_l) or self.fastest
            excess = move.delta_v / budget - 1.0
            if excess <= _BUDGET_TOLERANCE:
                affordable.append(move)
            return 0.0 if abs(excess) <= _BUDGET_TOLERANCE else excess

        near, stride = estimate.delta_l, math.copysign(1e-3, overspend(estimate.delta_l))
        for _ in range(_BRACKET_STRIDES):
            if overspend(near) == 0.0:
                break
            far = min(near * math.exp(stride), MAX_DELTA_L)
            if overspend(near) * overspend(far) <= 0.0:
                brentq(overspend, near, far, xtol=1e-12 * near, disp=False)
                break
            near, stride = far, 4.0 * stride
        if not affordable:
            raise NotConvergedError(
                Message(
                    "No move within the atlas's range is cheap enough.",
                    "Raise `delta_v_budget_m_s`.",
                ),
                field="delta_v_budget_m_s",
            )
        return min(affordable, key=lambda move: move.delta_l)
