"""The convex step as a cone programme, solved by Clarabel, for when an altitude floor binds.

A floor binds along whole arcs, so the dual would need a multiplier for every revolution. Here each
checkpoint has three states instead, and a cone that holds the perigee above the floor.
"""

from typing import NamedTuple

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.convex import ConvexStep, Subproblem, whitening
from rephase.solvers.flight.path import Floor, sizes
from rephase.solvers.propagation.gravity import MU_KM3_S2

_SOLVED = ("Solved", "AlmostSolved")

_LEAST_DEPTH_KM = 1.0
"""Lets a thrust ratio relax a floor that lies at the very altitude of the start."""


class Checkpoints(NamedTuple):
    """Points of a path at which the perigee is held, with its speed, f and g made linear.

    Those three are `states` + `from_final` · Σ `influence`_j (v_j − v̄_j), where the sum runs over
    the cells up to the checkpoint's own, `cells`.
    """

    floor: Floor
    cells: NDArray[np.intp]
    states: Array
    from_final: Array
    influence: Array

    def shortfall(self, change: Array, thrust_ratio: float) -> float:
        """How far under the floor, in km, a `change` of the impulses would take the perigee."""
        moved = np.cumsum(np.einsum("jik,jk->ji", self.influence, change[: len(self.influence)]), 0)
        speed, f, g = (self.states + np.einsum("cik,ck->ci", self.from_final, moved[self.cells])).T
        perigee = MU_KM3_S2 / speed**2 * (1.0 - np.hypot(f, g))
        return float(self.floor.radius - max(thrust_ratio - 1.0, 0.0) * self.give - perigee.min())

    @property
    def give(self) -> float:
        """How far the floor sinks for each unit of thrust ratio, to scale as the thrust does."""
        return max(self.floor.depth, _LEAST_DEPTH_KM)


def solve_conic(
    problem: Subproblem,
    checkpoints: Checkpoints | None,
    thrust_ratio: float,
    solver_budget: SolverBudget,
) -> ConvexStep | None:
    """The optimum, if there is one, with the caps and the floor relaxed by `thrust_ratio`."""
    programme = _Programme(problem, checkpoints)
    return programme.cheapest(thrust_ratio, solver_budget)


def least_conic_ratio(
    problem: Subproblem, checkpoints: Checkpoints, solver_budget: SolverBudget
) -> float:
    """The least `thrust_ratio` for which `solve_conic` has a solution."""
    return _Programme(problem, checkpoints).least_thrust_ratio(solver_budget)


class _Programme:
    """The constraints on the impulses, their sizes, the checkpoints' sums and the thrust ratio."""

    def __init__(self, problem: Subproblem, checkpoints: Checkpoints | None) -> None:
        self._problem, self._open = problem, np.flatnonzero(problem.cap > 0.0)
        count, cap = len(self._open), problem.cap[self._open]
        # Each impulse is measured against what it is likely to be, and each condition is whitened.
        scale = np.where(problem.price > 0.0, problem.scale, 0.0)
        self._total = max(float(np.linalg.norm(problem.previous[scale > 0.0], axis=1).sum()), 1e-5)
        self._units = units = np.minimum(cap, np.maximum(0.01 * self._total, 0.01 * cap))
        influence = np.ascontiguousarray(problem.influence[self._open] * units[:, None, None])
        self._whiten = whitening(influence, np.ones(count))
        arrival = np.einsum("ik,jka->ija", self._whiten, influence).reshape(-1, 3 * count)

        states = 0 if checkpoints is None else 3 * len(checkpoints.cells)
        self._size = 4 * count + states + 1
        impulse = sparse.eye_array(3 * count, self._size, format="csr")
        size = sparse.eye_array(count, self._size, k=3 * count, format="csr")
        self._ratio = sparse.eye_array(1, self._size, k=self._size - 1, format="csr")
        by_cell = np.column_stack([np.arange(count), count + np.arange(3 * count).reshape(-1, 3)])
        self._rows = [
            sparse.csr_array(arrival) @ impulse,
            size - sparse.csr_array((cap / units)[:, None]) @ self._ratio,
            -sparse.vstack([size, impulse], format="csr")[by_cell.ravel()],
        ]
        self._bounds = [self._whiten @ problem.demand, np.zeros(5 * count)]
        self._cones = [
            clarabel.ZeroConeT(len(arrival)),
            clarabel.NonnegativeConeT(count),
            *[clarabel.SecondOrderConeT(4)] * count,
        ]
        if len(held := np.flatnonzero(problem.least[self._open])):
            previous = problem.previous[self._open[held]]
            columns = 3 * held[:, None] + np.arange(3)
            along = (
                (previous / sizes(previous)[:, None]).ravel(),
                columns.ravel(),
                3 * np.arange(len(held) + 1),
            )
            self._rows.append(-sparse.csr_array(along, shape=(len(held), self._size)))
            self._bounds.append(-np.minimum(problem.least[self._open], cap)[held] / units[held])
            self._cones.append(clarabel.NonnegativeConeT(len(held)))
        if checkpoints is not None:
            self._add_floor(checkpoints)

    def cheapest(self, thrust_ratio: float, solver_budget: SolverBudget) -> ConvexStep | None:
        problem, units, count = self._problem, self._units, len(self._open)
        weight = np.repeat(units / problem.scale[self._open], 3)
        quadratic, linear = np.zeros(self._size), np.zeros(self._size)
        quadratic[: 3 * count] = weight * np.repeat(units, 3)
        linear[: 3 * count] = -weight * problem.previous[self._open].ravel()
        linear[3 * count : 4 * count] = problem.price[self._open] * units
        self._rows.append(self._ratio)
        self._bounds.append(np.array([thrust_ratio]))
        self._cones.append(clarabel.ZeroConeT(1))
        unit = 0.01 * self._total
        solution = self._solve(quadratic / unit, linear / unit, solver_budget)
        if str(solution.status) not in _SOLVED:
            return None
        found = np.reshape(solution.x[: 3 * count], (-1, 3))
        impulses = np.zeros_like(problem.previous)
        # An interior-point method leaves a trace of thrust in every cell. Of an impulse and the
        # slack of its dual cone, the smaller is the one that tends to zero.
        arrival, _, cones, _ = np.split(
            solution.z, len(problem.demand) + count * np.array([0, 1, 5])
        )
        slack = cones[::4] - sizes(cones.reshape(-1, 4)[:, 1:])
        is_used = sizes(found) > slack * unit / units
        impulses[self._open] = found * (is_used * units)[:, None]
        return ConvexStep(impulses, -unit * self._whiten.T @ arrival)

    def least_thrust_ratio(self, solver_budget: SolverBudget) -> float:
        solution = self._solve(np.zeros(self._size), self._ratio.toarray()[0], solver_budget)
        return float(solution.x[-1]) if str(solution.status) in _SOLVED else np.inf

    def _add_floor(self, checkpoints: Checkpoints) -> None:
        """Hold |e| ≤ 1 − radius · speed²/μ, made linear in the speed, and all in km."""
        points, count, radius = len(checkpoints.cells), len(self._open), checkpoints.floor.radius
        speed = checkpoints.states[:, 0]
        a = MU_KM3_S2 / speed**2
        to_km = np.array([2.0 * radius / speed.mean(), a.mean(), a.mean()])
        cells = self._open[self._open <= checkpoints.cells[-1]]
        effects = checkpoints.influence[cells] * self._units[: len(cells), None, None]
        block = np.searchsorted(checkpoints.cells, cells)
        gather = sparse.bsr_array(
            (
                effects * to_km[:, None],
                np.arange(len(cells)),
                np.searchsorted(block, np.arange(points + 1)),
            ),
            shape=(3 * points, 3 * count),
        ) @ sparse.eye_array(3 * count, self._size)
        sums = sparse.eye_array(3 * points, self._size, k=4 * count, format="csr")
        self._rows.append(sums - sparse.eye_array(3 * points, k=-3) @ sums - gather)
        self._bounds.append(np.zeros(3 * points))
        self._cones.append(clarabel.ZeroConeT(3 * points))

        previous = self._problem.previous[: len(checkpoints.influence)]
        past = np.cumsum(np.einsum("jik,jk->ji", checkpoints.influence, previous), axis=0)
        slopes = np.column_stack([-2.0 * radius / speed, a, a])[:, :, None] * checkpoints.from_final
        level = np.column_stack(
            [a - radius - checkpoints.give, a[:, None] * checkpoints.states[:, 1:]]
        )
        give = np.tile([checkpoints.give, 0.0, 0.0], points)[:, None]
        diagonal = sparse.bsr_array((slopes / to_km, np.arange(points), np.arange(points + 1)))
        self._rows.append(-(diagonal @ sums) - sparse.csr_array(give) @ self._ratio)
        self._bounds.append(
            (level - np.einsum("cik,ck->ci", slopes, past[checkpoints.cells])).ravel()
        )
        self._cones += [clarabel.SecondOrderConeT(3)] * points

    def _solve(
        self, quadratic: Array, linear: Array, solver_budget: SolverBudget
    ) -> "clarabel.DefaultSolution":
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        solver = clarabel.DefaultSolver(
            sparse.csc_matrix(sparse.diags_array(quadratic)),
            linear,
            sparse.csc_matrix(sparse.vstack(self._rows)),
            np.concatenate(self._bounds),
            self._cones,
            settings,
        )
        stops: list[BaseException] = []

        def should_stop(_: object) -> bool:
            try:
                solver_budget.check()
            except BaseException as stop:  # Clarabel would swallow it, and Ctrl-C too.
                stops.append(stop)
            return bool(stops)

        solver.set_termination_callback(should_stop)
        solution = solver.solve()
        if stops:
            raise stops[0]
        return solution
