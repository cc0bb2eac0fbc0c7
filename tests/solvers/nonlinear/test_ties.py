"""Short burns a whole number of revolutions apart, where sequences of burns cost the same."""

import cmath
import math

import pytest

import rephase
from rephase import RephasingRequest, refine
from tests import regressions
from tests.cartesian import fly
from tests.requests import request

GEO = 42164.17
REGRESSIONS = regressions.beside(__file__)


@pytest.mark.parametrize(
    ("acceleration_m_s2", "isp_s", "phase_deg", "limit", "delta_v_m_s"),
    [
        (0.022, 220, -20, {"time_of_flight_days": 21}, 5.409),
        (0.005, 290, -49, {"time_of_flight_days": 52}, 5.352),
        (0.022, 220, -48, {"delta_v_budget_m_s": 3}, 3.0),
    ],
)
def test_chemical_moves_in_geo(acceleration_m_s2, isp_s, phase_deg, limit, delta_v_m_s):
    plan = refine(request(GEO, acceleration_m_s2, phase_deg, isp_s, **limit))
    assert plan.delta_v_m_s == pytest.approx(delta_v_m_s, rel=1e-3)


def test_every_two_impulse_time_of_a_trade_curve_costs_about_what_the_impulses_do():
    craft = {"mass_kg": 1000, "thrust_n": 22, "isp_s": 220}
    move = rephase.TradeRequest(
        orbit={"radius_km": GEO}, spacecraft=craft, phase_deg=5, max_time_of_flight_days=30
    )
    points = rephase.trade(move).impulsive
    assert len(points) == 30
    for point in points:
        plan = refine(move.move(point.time_of_flight_s))
        assert plan.delta_v_m_s == pytest.approx(point.delta_v_m_s, rel=2e-3)


@pytest.mark.parametrize("name", [name for name in REGRESSIONS if name.startswith("a tie")])
def test_a_tie_arrives_and_costs_what_a_slightly_later_deadline_does(name):
    move = RephasingRequest(**REGRESSIONS[name])
    plan = refine(move.model_copy(update={"samples": 400}))
    assert plan.time_of_flight_s == move.deadline_s
    later_s = move.deadline_s * (1 + 0.01 / plan.scaled.delta_l)
    later = refine(move.model_copy(update={"time_of_flight_s": later_s}))
    assert plan.delta_v_m_s == pytest.approx(later.delta_v_m_s, rel=1e-6)
    assert plan.trajectory.phase_deg[-1] == pytest.approx(move.phase_deg, rel=1e-8)
    assert plan.trajectory.radius_km[-1] == pytest.approx(move.orbit.radius_km, abs=1e-6)


def test_a_tie_reaches_its_slot_in_cartesian_coordinates():
    plan = refine(request(GEO, 0.022, -20, 220, time_of_flight_days=21, samples=400))
    flown = fly(plan, GEO)
    assert abs(flown.position - cmath.exp(1j * (flown.time + math.radians(-20)))) < 3e-5


def test_a_deadline_far_too_short_is_infeasible_though_the_fastest_move_is_unsolved():
    with pytest.raises(rephase.InfeasibleError) as refusal:
        refine(request(GEO, 0.022, -360, 220, time_of_flight_days=1))
    time_s = refusal.value.facts["min_time_of_flight_s"]
    assert refine(request(GEO, 0.022, -360, 220, time_of_flight_s=time_s)).residual <= 1e-9


def test_a_deadline_is_met_though_the_fastest_move_would_burn_the_whole_spacecraft():
    move = RephasingRequest(**REGRESSIONS["a fastest move that would burn the whole spacecraft"])
    assert refine(move).delta_v_m_s == pytest.approx(rephase.estimate(move).delta_v_m_s, rel=0.2)
