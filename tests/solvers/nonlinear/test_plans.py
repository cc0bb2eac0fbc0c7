"""Refined plans do what they say."""

import cmath
import math

import numpy as np
import pytest

import rephase
from rephase import estimate, refine
from tests.cartesian import MU_EARTH, fly
from tests.requests import request

GEO, LEO = 42164.17, 6928.137
MOVES = {
    "fastest": request(GEO, 1.25e-4, 30),
    "deadline": request(GEO, 1.25e-4, 30, time_of_flight_days=14),
    "budget": request(GEO, 1.25e-4, -30, isp_s=1800, delta_v_budget_m_s=20),
    "low orbit": request(LEO, 2e-4, -8, isp_s=1500, time_of_flight_days=2),
    "under a revolution": request(GEO, 1e-2, 0.1),
    "low Isp and fastest": request(GEO, 5e-3, -200, isp_s=220),
    "low Isp by a deadline": request(GEO, 5e-3, 250, isp_s=220, time_of_flight_days=3.5),
    "near impulsive": request(GEO, 1e-2, 2, time_of_flight_days=20),
}


@pytest.mark.parametrize("name", MOVES)
def test_flying_the_samples_reaches_the_slot(name):
    move = MOVES[name].model_copy(update={"samples": 2000})
    plan = refine(move)
    flown = fly(plan, move.orbit.radius_km)

    phase = math.radians(move.phase_deg)
    slot = cmath.exp(1j * (flown.time + phase))
    speed = 1e3 * math.sqrt(MU_EARTH / move.orbit.radius_km)
    assert abs(flown.position - slot) < 1e-4 * abs(phase)
    assert abs(flown.velocity - 1j * slot) < 1e-4 * max(abs(phase), plan.delta_v_m_s / speed)
    assert "coarse_trajectory" not in [warning.code for warning in plan.warnings]

    radii = np.array([plan.lowest_radius_km, plan.highest_radius_km]) / move.orbit.radius_km
    flown_radii = [flown.lowest_radius, flown.highest_radius]
    assert flown_radii == pytest.approx(radii, abs=1e-3 * np.ptp(radii))


@pytest.mark.parametrize("name", MOVES)
def test_the_trajectory_agrees_with_the_burns(name):
    move = MOVES[name].model_copy(update={"samples": 500})
    plan = refine(move)
    columns = {key: np.array(column) for key, column in plan.trajectory.model_dump().items()}
    time = columns["time_s"]
    thrust = np.hypot(columns["acceleration_radial_m_s2"], columns["acceleration_transverse_m_s2"])

    assert {len(column) for column in columns.values()} == {500}
    assert (np.diff(time) > 0).all()
    assert [time[0], time[-1]] == pytest.approx([0, plan.time_of_flight_s])
    assert columns["phase_deg"][[0, -1]] == pytest.approx([0, move.phase_deg])
    assert np.trapezoid(thrust, time) == pytest.approx(plan.delta_v_m_s, rel=1e-4)
    assert sum(burn.delta_v_m_s for burn in plan.burns) == pytest.approx(plan.delta_v_m_s)
    for burn in plan.burns:
        for edge in (burn.start_s, burn.start_s + burn.duration_s):
            nearest = np.abs(time - edge).argmin()
            assert time[nearest] == pytest.approx(edge, abs=1e-6)
            assert thrust[nearest] >= move.spacecraft.acceleration_m_s2 * (1 - 1e-12)


def test_too_few_samples_warn_and_the_advice_works():
    plan = refine(request(GEO, 1.25e-4, 30, samples=20))
    (warning,) = plan.warnings
    assert warning.code == "coarse_trajectory"
    enough = int(warning.message.split()[-2])
    assert refine(request(GEO, 1.25e-4, 30, samples=enough)).warnings == []


def test_a_falling_mass_obeys_the_rocket_equation():
    craft = rephase.Spacecraft(mass_kg=500, thrust_n=1.0, isp_s=250, duty_cycle=0.5)
    move = request(GEO, 1, 120, time_of_flight_days=5, samples=50)
    plan = refine(move.model_copy(update={"spacecraft": craft}))
    burnt_kg = 0.5 * sum(burn.duration_s for burn in plan.burns) / (250 * 9.80665)
    assert plan.propellant_kg == pytest.approx(burnt_kg, rel=1e-12)
    last = (
        plan.trajectory.acceleration_radial_m_s2[-1],
        plan.trajectory.acceleration_transverse_m_s2[-1],
    )
    assert math.hypot(*last) == pytest.approx(0.5 / (500 - burnt_kg), rel=1e-9)


def test_peak_drift_is_the_slope_of_the_phase_on_a_long_coast():
    plan = refine(request(LEO, 1e-4, 90, time_of_flight_days=40, samples=400))
    time, phase = plan.trajectory.time_s, plan.trajectory.phase_deg
    start, end = np.interp([5 * 86400, 35 * 86400], time, phase)
    assert plan.peak_drift_deg_day == pytest.approx((end - start) / 30, rel=1e-3)


@pytest.mark.parametrize("phase_deg", [120, -120])
def test_the_nonlinear_problem_decides_feasibility(phase_deg):
    fastest = refine(request(GEO, 2e-3, phase_deg))
    least_s = fastest.time_of_flight_s
    estimated_s = estimate(request(GEO, 2e-3, phase_deg)).time_of_flight_s
    assert estimated_s != pytest.approx(least_s, 1e-5)

    with pytest.raises(rephase.InfeasibleError) as refusal:
        refine(request(GEO, 2e-3, phase_deg, time_of_flight_s=least_s * (1 - 1e-6)))
    assert refusal.value.facts["min_time_of_flight_s"] == pytest.approx(least_s, rel=1e-12)
    costs = [
        refine(request(GEO, 2e-3, phase_deg, time_of_flight_s=least_s * (1 + spare))).delta_v_m_s
        for spare in (0, 1e-7, 1e-5, 1e-3)
    ]
    assert costs[0] == pytest.approx(fastest.delta_v_m_s)
    assert costs == sorted(set(costs), reverse=True)


def test_the_quoted_deadline_clears_the_surface():
    with pytest.raises(rephase.ImpactError):
        refine(request(6778, 1e-2, 300))
    with pytest.raises(rephase.InfeasibleError) as refusal:
        refine(request(6778, 1e-2, 300, time_of_flight_s=1000))
    plan = refine(
        request(6778, 1e-2, 300, time_of_flight_s=refusal.value.facts["min_time_of_flight_s"])
    )
    assert 0 <= plan.lowest_altitude_km < 1


def test_a_budget_is_the_inverse_of_a_deadline():
    by_deadline = refine(request(LEO, 1e-4, -45, isp_s=1500, time_of_flight_days=6))
    by_budget = refine(request(LEO, 1e-4, -45, 1500, delta_v_budget_m_s=by_deadline.delta_v_m_s))
    assert by_budget.time_of_flight_s == pytest.approx(6 * 86400, rel=1e-7)


def test_a_generous_budget_buys_the_fastest_move():
    plan = refine(request(GEO, 1.25e-4, 30, delta_v_budget_m_s=1000))
    assert plan.time_of_flight_s == refine(MOVES["fastest"]).time_of_flight_s


def test_an_empty_tank_refuses_the_move():
    craft = rephase.Spacecraft(mass_kg=2000, thrust_n=0.25, isp_s=1800, dry_mass_kg=1999)
    with pytest.raises(rephase.InfeasibleError, match="dry_mass_kg"):
        refine(MOVES["deadline"].model_copy(update={"spacecraft": craft}))


def test_no_phase_gives_an_empty_plan():
    plan = refine(request(GEO, 1e-4, 0, samples=10))
    assert (plan.burns, plan.delta_v_m_s, plan.trajectory.time_s) == ([], 0, [0])


def test_the_time_limit_stops_a_refinement_and_says_so():
    with pytest.raises(rephase.NotConvergedError, match="time limit"):
        refine(MOVES["fastest"], time_limit_s=1e-9)
    with pytest.raises(rephase.InvalidRequestError, match="time_limit_s"):
        refine(MOVES["fastest"], time_limit_s=math.nan)
