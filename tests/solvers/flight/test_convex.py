"""The convex step by its dual, against Clarabel."""

import numpy as np
import pytest

from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.conic import solve_conic
from rephase.solvers.flight.convex import Subproblem, least_thrust_ratio, solve_dual
from rephase.solvers.flight.iteration import Stopping, optimise
from tests.planning.flight.cases import REFERENCES, relocation, seed_of


def cost(problem, impulses):
    is_open = problem.cap > 0.0
    moved = np.sum((impulses - problem.previous)[is_open] ** 2, axis=1)
    proximal = np.sum(moved / (2.0 * problem.scale[is_open]))
    return problem.price @ np.linalg.norm(impulses, axis=1) + proximal


def random_problem(seed, cells=60):
    rng = np.random.default_rng(seed)
    influence = rng.normal(size=(cells, 6, 3)) * 10.0 ** rng.uniform(-2, 3, (6, 1))
    cap = rng.uniform(1e-4, 1e-3, cells) * (rng.random(cells) > 0.2)
    previous, reachable = rng.uniform(-0.5, 0.5, (2, cells, 3)) * cap[:, None]
    demand = np.einsum("jik,jk->i", influence, reachable)
    scale = cap * 10.0 ** rng.uniform(-1, 2)
    price = rng.uniform(1.0, 1.2, cells)
    return Subproblem(influence, demand, previous, cap, price, scale, np.zeros(cells))


def check_against_clarabel(problem, step):
    assert np.all(np.linalg.norm(step.impulses, axis=1) <= problem.cap * (1.0 + 1e-12))
    theirs = solve_conic(problem, None, 1.0, SolverBudget())
    assert cost(problem, step.impulses) == pytest.approx(cost(problem, theirs.impulses), rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_random_subproblems_agree_with_clarabel(seed):
    problem = random_problem(seed)
    step = solve_dual(problem, None, 1e-12)
    met = np.einsum("jik,jk->i", problem.influence, step.impulses)
    assert met == pytest.approx(problem.demand, rel=1e-6)
    check_against_clarabel(problem, step)


@pytest.mark.parametrize("seed", range(5))
def test_the_least_thrust_ratio_parts_the_feasible_from_the_infeasible(seed):
    problem = random_problem(seed)
    thrust_ratio = least_thrust_ratio(problem.influence, problem.demand, problem.cap)
    for factor in (0.99, 1.01):
        scaled = problem._replace(cap=factor * thrust_ratio * problem.cap)
        assert (solve_dual(scaled, None, 1e-12) is None) == (factor < 1.0)
        assert (solve_conic(scaled, None, 1.0, SolverBudget()) is None) == (factor < 1.0)


@pytest.mark.parametrize("seed", range(5))
def test_least_sizes_along_track_agree_with_clarabel(seed):
    problem = random_problem(seed)
    influence, previous = problem.influence * [0, 1, 0], problem.previous * [0, 1, 0]
    demand = 1.2 * np.einsum("jik,jk->i", influence, previous)
    least = 0.9 * np.abs(previous[:, 1])
    problem = problem._replace(influence=influence, previous=previous, demand=demand, least=least)
    step = solve_dual(problem, None, 1e-12)
    assert np.all(step.impulses[:, 1] * np.sign(previous[:, 1]) >= least * (1.0 - 1e-12))
    check_against_clarabel(problem, step)


@pytest.mark.parametrize(
    "move", [REFERENCES["450 km"].request, relocation()], ids=["low orbit", "geostationary"]
)
def test_the_subproblems_of_a_flight_agree_with_clarabel(move):
    solved = []

    def recorded(problem, guess, tolerance):
        solved.append((problem, solve_dual(problem, guess, tolerance)))
        return solved[-1][1]

    steering, arrival, _ = seed_of(move)
    assert optimise(steering, arrival, Stopping(), SolverBudget(), solve=recorded).is_feasible
    assert len(solved) > 1
    for problem, step in solved[::2]:
        check_against_clarabel(problem, step)
