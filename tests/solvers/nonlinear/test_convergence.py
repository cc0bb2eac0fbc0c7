"""Refinement converges with no guess, and to the best extremal, on moves that make it hard."""

import math

import numpy as np
import pytest

import rephase
from benchmarks.convergence import request_for
from benchmarks.missions import mission
from benchmarks.rivals import savings
from rephase.atlas import default_atlas
from rephase.planning.atlas_queries.refine import ScaledRefineRequest, refine_scaled
from rephase.planning.rephasing import solution
from tests.requests import request

GEO = 42164.17

# Radius, acceleration, phase, Isp and deadline.
HARD_MOVES = {
    "nearly singular 1": (GEO, 0.00708146373, -280.314717669, None, 916834.880069),
    "nearly singular 2": (GEO, 0.00543899695, -41.6292911649, None, 1326109.1355),
    "saddle 1": (GEO, 0.00245965148, -73.2898339818, 925.2805205, 30728672.6191),
    "saddle 2": (GEO, 0.00438005879, -294.885734914, 634.8273030, 8152221.41754),
    "saddle 3": (29600, 0.00118963141, -31.4835873534, None, 23023740.2721),
    "near the minimum 1": (GEO, 0.00613677702, -230.983752715, 1178.343737, 200521.776244),
    "near the minimum 2": (GEO, 0.00891514836, 284.035180901, 1827.934541, 166976.793021),
    "near the minimum 3": (GEO, 0.00914990729, 356.322993644, None, 184217.493607),
    "near the minimum 4": (GEO, 0.00961423406, -351.841380324, 450.4177965, 200995.132005),
    "cheaper mirror image": (GEO, 0.00610527726, -354.082624714, 1130.532932, 766600.836775),
    "highly eccentric": (GEO, 0.009, -117.5, 780, None),
    "a millisecond of thrust in a year": (6928.137, 1e-2, 0.01, None, 365.25 * 86400),
    "whole revolutions": (GEO, 1e-3, 0.01, None, 46 * 86164.0916),
}


def assert_unbeaten(move):
    plan, extremal, _ = solution.solve(move, default_atlas(), math.inf)
    assert plan.residual <= 1e-9
    saved = savings(extremal, np.random.default_rng(0))
    assert saved
    assert max(saved) < 1e-7


@pytest.mark.parametrize("name", HARD_MOVES)
def test_hard_moves(name):
    *move, deadline_s = HARD_MOVES[name]
    assert_unbeaten(request(*move, time_of_flight_s=deadline_s))


@pytest.mark.parametrize("index", range(40))
def test_random_missions(index):
    assert_unbeaten(request_for(mission(2026, index)))


@pytest.mark.parametrize(
    ("a_max", "delta_t_f", "delta_l"),
    [
        (1.2667e-4, 2.9793, 627.57),
        (3.3474e-6, 0.18720, 624.12),
        (2.5525e-4, -0.44840, 453.61),
        (1e-7, -3.0, 1e5),
    ],
)
def test_long_moves_agree_with_the_averaged_model(a_max, delta_t_f, delta_l):
    """In a system whose units are kilometres and seconds, where the estimate is independent."""
    plan = refine_scaled(ScaledRefineRequest(a_max=a_max, delta_t_f=delta_t_f, delta_l=delta_l))
    estimate = rephase.estimate(
        rephase.RephasingRequest(
            orbit={"radius_km": 1, "mu_km3_s2": 1},
            spacecraft={"acceleration_m_s2": 1e3 * a_max},
            phase_deg=-math.degrees(delta_t_f),
            time_of_flight_s=delta_l + delta_t_f,
        )
    )
    assert 1e3 * plan.burn_fraction * a_max * delta_l == pytest.approx(estimate.delta_v_m_s, 1e-3)


def test_thrusting_through_1e5_radians():
    plan = refine_scaled(ScaledRefineRequest(a_max=4e-10, delta_t_f=-3.0))
    assert plan.delta_l == pytest.approx(1e5 + 3.0 * 7 / 9, abs=0.05)


@pytest.mark.parametrize("phase_deg", [-1e-6, 1e-9])
def test_a_tiny_move_is_the_linear_one(phase_deg):
    plan = rephase.refine(request(GEO, 1e-9, phase_deg))
    linear = default_atlas().min_time(chi=plan.scaled.chi, exact=True)
    assert plan.scaled.delta_l == pytest.approx(linear.delta_l, rel=1e-7)


def test_a_sweep_under_the_least_is_refused_with_the_least():
    with pytest.raises(rephase.InfeasibleError) as refusal:
        refine_scaled(ScaledRefineRequest(a_max=0.1, delta_t_f=-1.0, delta_l=5.5))
    assert refusal.value.facts["min_delta_l"] == pytest.approx(5.55308, abs=1e-5)


def test_a_throttle_that_never_reaches_half_has_no_burns():
    move = ScaledRefineRequest(a_max=0.0028, delta_t_f=0.0565, delta_l=15.186, smoothing=0.1)
    plan = refine_scaled(move)
    assert plan.burns == []
    assert 0 < plan.burn_fraction < 0.5
