"""Seeded problems, against the optimality conditions, a linear programme and a flight."""

import math
from typing import get_args

import numpy as np
import pytest

from rephase.planning.out_of_plane import solve_out_of_plane
from rephase.solvers.out_of_plane.cases import Case
from tests.planning.out_of_plane import oracle
from tests.planning.out_of_plane.oracle import assert_certified, rendezvous


@pytest.fixture(scope="module")
def solved():
    return [(each, solve_out_of_plane(each)) for each in oracle.random_requests(10_000, seed=1)]


def some(solved, case, count):
    """Problems of one case, leaving out the nearly parabolic ones that grids do not resolve."""
    chosen = [each for each in solved if each[1].case == case and each[0].eccentricity < 0.95]
    assert len(chosen) >= count
    return chosen[:count]


def test_every_plan_is_certified_and_reaches_the_final_state(solved):
    for request, plan in solved:
        assert_certified(request, plan)
        if plan.two_impulse_delta_v_m_s is not None:
            assert plan.delta_v_m_s <= plan.two_impulse_delta_v_m_s * (1 + 1e-9) + 1e-12
    assert {plan.case for _, plan in solved} == set(get_args(Case))


def test_the_case_says_where_the_impulses_fall(solved):
    for request, plan in solved:
        e, start, end = request.eccentricity, request.initial_anomaly_rad, request.final_anomaly_rad
        at = [impulse.anomaly_rad for impulse in plan.impulses]
        match plan.case:
            case "A":
                assert np.cos(at) == pytest.approx([-e, -e], abs=1e-9)
            case "B1" | "B2":
                (node,) = at
                assert start < node < end
                assert (max(node - start, end - node) > math.pi - 1e-12) == (plan.case == "B2")
            case "C1" | "C3":
                assert at[0] == start
                assert (at[1] - start > math.pi) == (plan.case == "C3")
            case "C2" | "C4":
                assert at[1] == end
                assert (end - at[0] > math.pi) == (plan.case == "C4")
            case "D":
                assert at == [start, end]
            case "boundary":
                assert at in ([start], [end])
            case _:
                assert at == []


@pytest.mark.parametrize("case", [case for case in get_args(Case) if case != "coast"])
def test_a_linear_programme_agrees(solved, case):
    for request, plan in some(solved, case, 10):
        # The grid can only cost more, but for the programme's own tolerance.
        assert -1e-6 < oracle.linear_programme(request) / plan.delta_v_m_s - 1 < 1e-4


@pytest.mark.parametrize("case", get_args(Case))
def test_plans_fly_to_the_final_state(solved, case):
    for request, plan in some(solved, case, 5):
        assert_flies(request, plan)


def assert_flies(request, plan):
    anomalies, position_m, velocity_m_s = oracle.fly(request, plan)
    planned = [*(impulse.anomaly_rad for impulse in plan.impulses), request.final_anomaly_rad]
    assert anomalies == pytest.approx(planned, abs=1e-7)
    assert position_m == pytest.approx(request.final_state.position_m, abs=1e-3)
    assert velocity_m_s == pytest.approx(request.final_state.velocity_m_s, abs=1e-6)


@pytest.mark.parametrize("e", [0, 0.3, 0.8])
@pytest.mark.parametrize("initial", [(4000, 0.1), (100, 2), (0, 1)])
def test_a_capped_plan_costs_the_same_and_flies(e, initial):
    problem = (40000, e, 1, 1 + 4.2 * math.tau, initial)
    free = solve_out_of_plane(rendezvous(*problem))
    cap = max(abs(impulse.delta_v_m_s) for impulse in free.impulses) / 3.5
    request = rendezvous(*problem, max_impulse_m_s=cap)
    plan = solve_out_of_plane(request)
    assert max(abs(impulse.delta_v_m_s) for impulse in plan.impulses) <= cap
    assert plan.delta_v_m_s == free.delta_v_m_s
    assert_certified(request, plan)
    assert_flies(request, plan)


@pytest.mark.parametrize("sweep", [1e-8, 1e-4, 2, math.pi, 5, math.tau, 9e8])
@pytest.mark.parametrize("e", [0, 1e-300, 1 - 1e-6, 1 - 1e-12, math.nextafter(1, 0)])
def test_extreme_windows_are_certified(e, sweep):
    for start in (0, 2, math.pi, 4):
        plan = solve_out_of_plane(rendezvous(1e5, e, start, start + sweep, (100, 1), (-3, 0.2)))
        assert plan.primer.peak == pytest.approx(1, abs=1e-6)
        times = [0, *(impulse.time_s for impulse in plan.impulses), plan.time_of_flight_s]
        assert times == sorted(times)


def test_time_near_a_parabola_follows_barkers_equation():
    e, periapsis_km = 1 - 2.0**-40, 0.5
    request = rendezvous(periapsis_km / (1 - e), e, 0, math.pi / 2, (1, 0), mu_km3_s2=1)
    barker_s = math.sqrt(2 * periapsis_km**3) * (1 + 1 / 3)
    assert solve_out_of_plane(request).time_of_flight_s == pytest.approx(barker_s, rel=1e-10)
