"""A time that an estimate, a trade curve or a refusal returns is accepted by `refine`."""

import re

import pytest

import rephase
from benchmarks.missions import mission
from rephase import estimate, refine


def is_late(plan):
    return "late_arrival" in {warning.code for warning in plan.warnings}


def test_the_estimated_minimum_time_gives_a_plan_that_says_if_it_is_late():
    late = 0
    for index in range(30):
        move = mission(3, index)
        time_s = estimate(move.request()).time_of_flight_s
        least_s = refine(move.request()).time_of_flight_s
        plan = refine(move.request(time_of_flight_days=time_s / 86400))
        assert plan.time_of_flight_s == pytest.approx(max(time_s, least_s), rel=1e-8)
        assert is_late(plan) == (least_s > time_s * (1 + 1e-8))
        late += is_late(plan)
    assert 0 < late < 30


@pytest.mark.parametrize("phase_deg", [30, 100, -100])
@pytest.mark.parametrize(
    ("altitude_km", "craft"),
    [
        (35786, {"acceleration_m_s2": 2e-3}),
        (300, {"acceleration_m_s2": 0.05}),
        (35786, {"mass_kg": 500, "thrust_n": 0.2, "isp_s": 1500, "dry_mass_kg": 499.2}),
    ],
    ids=["thrust", "surface", "tank"],
)
def test_the_start_of_a_trade_curve_and_a_refusals_time_are_refined(altitude_km, craft, phase_deg):
    request = rephase.TradeRequest(
        orbit={"altitude_km": altitude_km}, spacecraft=craft, phase_deg=phase_deg
    )
    with pytest.raises(rephase.InfeasibleError) as refusal:
        estimate(request.move(60))
    times_s = [point.time_of_flight_s for point in rephase.trade(request).points[:3]]
    for time_s in [refusal.value.facts["min_time_of_flight_s"], *times_s]:
        plan = refine(request.move(time_s))
        assert plan.time_of_flight_s == pytest.approx(time_s, rel=0.03)
        assert is_late(plan) == (plan.time_of_flight_s > time_s)
        assert plan.lowest_altitude_km >= 0
        assert (plan.propellant_kg or 0) <= 0.8 + 1e-12


@pytest.mark.parametrize("index", range(10))
def test_the_figures_in_a_refusals_words_are_accepted(index):
    move = mission(3, index)
    with pytest.raises(rephase.InfeasibleError) as refusal:
        estimate(move.request(time_of_flight_s=1))
    seconds, days = re.search(r"about (\S+) s \((\S+) days", refusal.value.detail).groups()
    least_s = refusal.value.facts["min_time_of_flight_s"]
    for deadline in ({"time_of_flight_s": float(seconds)}, {"time_of_flight_days": float(days)}):
        assert estimate(move.request(**deadline)).time_of_flight_s == pytest.approx(least_s, 2e-5)
