import math

import numpy as np
import pytest

from rephase.errors import InfeasibleError, InvalidRequestError, OutOfRangeError
from rephase.solvers.costates import linear_costates
from rephase.solvers.linear.min_propellant import solve
from rephase.solvers.linear.min_time import solve_from_delta_l
from tests.reference import cases
from tests.solvers.linear.oracle import primer_size, shooting_integrals

MAX_ETA = 1 - 1e-6


def chi_at(delta_l, eta):
    return (1 - eta) * (1 + eta) * solve_from_delta_l(delta_l).chi


def awkward_points(seed, count):
    """Points that crowd towards whole turns and both ends of η."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        turn = math.tau * int(10 ** rng.uniform(0, 4)) + rng.normal() * 10 ** rng.uniform(-7, -1)
        delta_l = rng.choice([10 ** rng.uniform(-3, 6), rng.uniform(1, 40), turn])
        small = 10 ** rng.uniform(-6, 0)
        eta = rng.choice([0.0, 0.1 * small, rng.uniform(0, MAX_ETA), 1 - small, MAX_ETA])
        yield delta_l, chi_at(delta_l, eta), (10 ** rng.uniform(-8, 8), rng.uniform(-9, 9))


@pytest.mark.parametrize("case", cases("linear_min_propellant"), ids=lambda c: str(c["delta_l"]))
def test_matches_the_reference(case):
    solution = solve(case["delta_l"], case["chi"])
    assert solution.burn_fraction == pytest.approx(case["burn_fraction"], rel=1e-7)
    assert len(solution.burns) == case["burn_arcs"]


@pytest.mark.parametrize(
    ("delta_l", "chi", "costates", "smoothed", "bang_bang", "burns"),
    [
        (0.5, 5.21e-2, (3.82819, -5.05125, 0.37921, 10.20851), 0.61117, 0.6111564, 2),
        (8, 27.3, (0.64131, 0.16178, -0.03302, 0.10688), 0.36119, 0.3608694, 4),
        (50, 677, (0.59019, 0.00417, -0.08094, 0.01574), 0.20261, 0.2025622, 4),
    ],
)
def test_reproduces_the_linear_rows_of_table_4(delta_l, chi, costates, smoothed, bang_bang, burns):
    solution = solve(delta_l, chi, smoothing=0.01)
    found = linear_costates(delta_l, solution.lambda_0, solution.lambda_1)
    assert found == pytest.approx(costates, abs=5e-6)
    assert solution.burn_fraction == pytest.approx(smoothed, abs=5e-6)
    exact = solve(delta_l, chi)
    assert exact.burn_fraction == pytest.approx(bang_bang, abs=5e-8)
    assert len(exact.burns) == burns


@pytest.mark.parametrize("eta", [0.02, 0.4, 0.9, 0.999, MAX_ETA])
@pytest.mark.parametrize("delta_l", [0.2, 3.0, 6.3, 21.0, 43.873, 900.0])
def test_burns_reach_the_target_and_are_where_the_primer_is_largest(delta_l, eta):
    chi = chi_at(delta_l, eta)
    lambda_0, lambda_1, burn_fraction, burns, _, _ = solve(delta_l, chi)
    cost, eccentricity, reached = sum(shooting_integrals(a, a + n, lambda_1) for a, n in burns)
    assert cost == pytest.approx(burn_fraction * delta_l, rel=1e-8, abs=0)
    assert reached == pytest.approx(chi, rel=1e-7, abs=0)
    assert abs(eccentricity) < 1e-7 * cost

    longitudes = np.linspace(-delta_l / 2, delta_l / 2, 200_001)
    switching = 1 - lambda_0 * primer_size(longitudes, lambda_1)
    since_start = longitudes[:, None] - burns[:, 0]
    burning = ((since_start >= 0) & (since_start <= burns[:, 1] + 1e-12)).any(axis=1)
    assert np.all(np.where(burning, switching, -switching) < 1e-10)


@pytest.mark.parametrize(
    ("delta_l", "eta", "smoothing"),
    [(0.5, 0.4, 0.1), (8, 0.6, 1.0), (21, 0.38, 0.01), (60, 0.999, 0.01), (3000, 0.6, 0.3)],
)
def test_smoothed_solutions_satisfy_equation_36(delta_l, eta, smoothing):
    chi = chi_at(delta_l, eta)
    solution = solve(delta_l, chi, smoothing)

    def throttle(longitude):
        switching = 1 - solution.lambda_0 * primer_size(longitude, solution.lambda_1)
        return (1 + math.tanh(-switching / smoothing)) / 2

    cost, eccentricity, reached = 2 * shooting_integrals(
        0, delta_l / 2, solution.lambda_1, throttle
    )
    assert cost == pytest.approx(solution.burn_fraction * delta_l, rel=1e-9)
    assert reached == pytest.approx(chi, rel=1e-9)
    assert abs(eccentricity) < 1e-9 * cost
    for start, _ in solution.burns[1:]:
        assert throttle(start) == pytest.approx(0.5, abs=1e-9)


def test_smoothing_costs_less_and_less_as_it_shrinks():
    chi = chi_at(21, 0.7)
    costs = [solve(21, chi, smoothing).burn_fraction for smoothing in (0.1, 1e-2, 1e-4, 1e-6)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(solve(21, chi).burn_fraction, rel=1e-9)


@pytest.mark.parametrize(("smoothing", "count"), [(0.0, 4000), (0.01, 200), (0.1, 200), (1e-6, 40)])
def test_any_seed_gives_the_same_certified_cost(smoothing, count):
    for delta_l, chi, seed in awkward_points(1, count):
        cold, seeded = solve(delta_l, chi, smoothing), solve(delta_l, chi, smoothing, seed)
        assert seeded.burn_fraction == pytest.approx(cold.burn_fraction, rel=1e-7, abs=0)
        assert max(cold.duality_gap, seeded.duality_gap) < 1e-8


@pytest.mark.parametrize(
    ("delta_l", "chi"),
    [
        (150.79434679646621, 0.034124172979305645),
        (395.84010943262075, 0.23503226682799364),
        (515.2210091145631, 0.39819789780184367),
    ],
)
def test_a_primer_that_is_flat_to_rounding_still_gives_burns_that_reach_chi(delta_l, chi):
    """These end near a whole turn with |λ1| = 3/2, where |q| has a level inflection."""
    rng = np.random.default_rng(0)
    for _ in range(50):
        solution = solve(delta_l, chi, seed=(10 ** rng.uniform(-8, 8), rng.uniform(-6, 6)))
        arcs = [shooting_integrals(a, a + n, solution.lambda_1) for a, n in solution.burns]
        assert sum(arcs)[2] == pytest.approx(chi, rel=1e-6)


def test_a_solution_is_its_own_seed():
    chi = chi_at(2800, 0.97)
    cold = solve(2800, chi)
    assert solve(2800, chi, seed=(cold.lambda_0, cold.lambda_1)).iterations == 1 < cold.iterations


def test_the_largest_chi_burns_throughout_and_more_is_infeasible():
    fastest = solve_from_delta_l(10)
    solution = solve(10, fastest.chi)
    assert solution.burn_fraction == pytest.approx(1, abs=1e-12)
    assert solution.lambda_1 == pytest.approx(fastest.lambda_1, abs=1e-9)
    for smoothing in (0, 0.01):
        with pytest.raises(InfeasibleError) as caught:
            solve(10, fastest.chi * (1 + 1e-9), smoothing)
        assert caught.value.facts == {"max_chi": fastest.chi}


def test_a_smoothing_that_idles_above_the_need_is_refused_with_the_widest_that_works():
    chi = chi_at(10, 0.999)
    with pytest.raises(OutOfRangeError) as caught:
        solve(10, chi, smoothing=1.0)
    assert solve(10, chi, 0.99 * caught.value.facts["valid_max"]).duality_gap < 1e-8


@pytest.mark.parametrize(
    "arguments",
    [(0, 1), (1, 0), (math.nan, 1), (9, 1, -0.1), (9, 1, 0, (0, 1)), (9, 1, 0, (1, math.nan))],
)
def test_refuses_meaningless_input(arguments):
    with pytest.raises(InvalidRequestError):
        solve(*arguments)
