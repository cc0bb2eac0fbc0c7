import math

import numpy as np
import pytest

from rephase.errors import InvalidRequestError
from rephase.solvers.costates import linear_costates
from rephase.solvers.linear.min_time import solve_from_chi, solve_from_delta_l
from tests.reference import cases
from tests.solvers.linear.oracle import shooting_integrals


@pytest.mark.parametrize("case", cases("linear_min_time"), ids=lambda case: f"chi={case['chi']}")
def test_matches_the_reference(case):
    solution = solve_from_chi(case["chi"])
    assert solution.delta_l == pytest.approx(case["delta_l"], rel=1e-9, abs=0)
    assert solution.lambda_1 == pytest.approx(case["lambda_1"], abs=1e-7)


@pytest.mark.parametrize(
    ("chi", "costates", "delta_l"),
    [
        (0.05, (0.33650, -0.44491, 0.04464), 0.44866),
        (10, (3.75470, -1.19191, 3.70636), 5.00627),
        (1000, (27.30648, 1.20278, -1.06349), 36.40864),
    ],
)
def test_reproduces_the_linear_rows_of_table_2(chi, costates, delta_l):
    solution = solve_from_chi(chi)
    assert solution.delta_l == pytest.approx(delta_l, abs=5e-6)
    found = linear_costates(solution.delta_l, 1.0, solution.lambda_1)
    assert found[:3] == pytest.approx(costates, abs=5e-6)


@pytest.mark.parametrize("delta_l", [0.1, 1.0, 4.0, math.tau, 17.0, 125.0, 3000.0])
def test_satisfies_equation_19(delta_l):
    solution = solve_from_delta_l(delta_l)
    _, eccentricity, chi = 2 * shooting_integrals(0, delta_l / 2, solution.lambda_1)
    assert abs(eccentricity) < 1e-9
    assert chi == pytest.approx(solution.chi, rel=1e-11, abs=0)


def test_the_two_directions_are_inverses_from_any_seed():
    rng = np.random.default_rng(0)
    for delta_l in 10 ** rng.uniform(-3, 6, 500):
        chi = solve_from_delta_l(delta_l, seed=rng.uniform(-20, 20)).chi
        for seed in (None, (10 ** rng.uniform(-6, 9), rng.uniform(-20, 20))):
            assert solve_from_chi(chi, seed).delta_l == pytest.approx(delta_l, rel=1e-12, abs=0)


@pytest.mark.parametrize("solve", [solve_from_chi, solve_from_delta_l])
@pytest.mark.parametrize("value", [0.0, -1.0, math.nan, math.inf])
def test_refuses_meaningless_input(solve, value):
    with pytest.raises(InvalidRequestError, match="positive and finite"):
        solve(value)
