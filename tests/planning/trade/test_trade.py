"""The trade curve agrees with single estimates, and its impulses with Vallado."""

import numpy as np
import pytest

from rephase import estimate
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.planning.trade import TradeRequest, trade

GEO = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25},
    "phase_deg": 30,
}
SMALL_TANK = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "dry_mass_kg": 1998}


def test_the_ends_are_the_nonlinear_optima():
    curve = trade(TradeRequest(**GEO, max_time_of_flight_days=14, points=25))
    first, last = curve.points[0], curve.points[-1]
    assert len(curve.points) == 25
    assert first.time_of_flight_s / 86400 == pytest.approx(5.58388, rel=2e-3)
    assert first.delta_v_m_s == pytest.approx(60.306, rel=5e-3)
    assert last.time_of_flight_s == 14 * 86400
    assert last.delta_v_m_s == pytest.approx(12.8685, rel=5e-3)


@pytest.mark.parametrize("phase_deg", [-360, -100, 1e-3, 30, 360])
def test_each_point_is_an_estimate_and_time_saves_delta_v(phase_deg):
    request = TradeRequest(**GEO | {"phase_deg": phase_deg})
    curve = trade(request)
    for point in curve.points[1:]:
        assert point.delta_v_m_s == estimate(request.move(point.time_of_flight_s)).delta_v_m_s
    assert (np.diff([point.time_of_flight_s for point in curve.points]) > 0).all()
    assert curve.points[-1].delta_v_m_s < 0.1 * curve.points[0].delta_v_m_s
    assert 0 < len(curve.impulsive) <= request.points


def test_impulsive_phasing_is_vallados_example_6_8():
    request = TradeRequest(**GEO | {"orbit": {"radius_km": 12756.274}, "phase_deg": 20})
    one, two = trade(request.model_copy(update={"points": 2000})).impulsive[:2]
    assert (one.delta_v_m_s, two.delta_v_m_s) == pytest.approx((219.27, 106.48), abs=5e-3)
    times_min = (one.time_of_flight_s / 60, two.time_of_flight_s / 60)
    assert times_min == pytest.approx((225.695, 464.666), abs=5e-4)


def test_moves_through_the_surface_are_left_out():
    low = {"orbit": {"altitude_km": 300}, "spacecraft": {"acceleration_m_s2": 2e-2}}
    curve = trade(TradeRequest(**low, phase_deg=120))
    assert [warning.code for warning in curve.warnings] == ["points_left_out"]
    assert 0 <= curve.points[0].lowest_altitude_km < 1
    assert curve.impulsive[0].revolutions == 10  # The first whose perigee is under 300 km down.


def test_the_curve_starts_where_the_tank_suffices():
    curve = trade(TradeRequest(**GEO | {"spacecraft": SMALL_TANK}))
    assert 1.999 < curve.points[0].propellant_kg <= 2
    assert "dry_mass_kg" in curve.warnings[0].message


def test_no_move_is_one_free_point():
    (point,) = trade(TradeRequest(**GEO | {"phase_deg": 0})).points
    assert point.delta_v_m_s == point.time_of_flight_s == 0


@pytest.mark.parametrize(("days", "error"), [(1, InfeasibleError), (1e12, OutOfRangeError)])
def test_an_end_out_of_reach_is_refused(days, error):
    with pytest.raises(error, match="max_time_of_flight_days"):
        trade(TradeRequest(**GEO, max_time_of_flight_days=days))


def test_the_route_gives_the_librarys_curve(service):
    reply = service.post("/v1/rephasing/trade", json=GEO)
    assert reply.json() == trade(TradeRequest(**GEO)).model_dump()
