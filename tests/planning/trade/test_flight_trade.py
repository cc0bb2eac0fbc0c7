"""The points of a flight's trade curves are what whole plans cost."""

import math

import pytest

from rephase import FlightTradeRequest, InfeasibleError, estimate_flight, plan_flight, trade_flight
from tests.planning.flight.cases import SMALLSAT, SUNLIT, longitude, orbit

SLOT = {
    "start": orbit(),
    "target": {"offset_deg": 10},
    "spacecraft": SMALLSAT | {"drag_area_m2": 4},
    "constraints": SUNLIT,
    "max_time_of_flight_days": 6,
    "points": 4,
}
GEO = SLOT | {
    "start": longitude(175),
    "target": {"longitude_deg": -178},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "max_time_of_flight_days": 20,
}


@pytest.mark.parametrize("body", [SLOT, GEO, GEO | {"constraints": {"max_burn_s": 7200}}])
def test_each_point_is_a_plans_cost(body):
    request = FlightTradeRequest.model_validate(body)
    trade = trade_flight(request)
    assert len(trade.node_free or trade.points) == 4
    assert trade.points[-1].time_of_flight_s == 86400 * body["max_time_of_flight_days"]
    assert bool(trade.node_free) == (body is SLOT)
    for node_free, points in ((False, trade.points), (True, trade.node_free)):
        for point in points:
            plan = plan_flight(request.flight(point.time_of_flight_s, node_free=node_free))
            assert point.delta_v_m_s == pytest.approx(plan.delta_v_m_s, rel=0.02)


def test_the_ideal_curve_of_a_slow_relocation_is_a_drift_started_and_stopped():
    last = trade_flight(FlightTradeRequest.model_validate(GEO | {"points": 2})).ideal[-1]
    drift_m_s = 42164e3 * math.radians(7) / last.time_of_flight_s
    assert last.delta_v_m_s == pytest.approx(2 / 3 * drift_m_s, rel=0.02)


def test_a_change_of_altitude_has_no_ideal_curve():
    raised = SLOT | {"target": orbit(570) | {"free": ["phase", "node"]}, "points": 2}
    trade = trade_flight(FlightTradeRequest.model_validate(raised))
    assert (len(trade.points), trade.node_free, trade.ideal) == (2, [], [])


def test_points_that_empty_the_tank_are_left_out():
    small = GEO | {"spacecraft": GEO["spacecraft"] | {"dry_mass_kg": 1999.5}}
    trade = trade_flight(FlightTradeRequest.model_validate(small))
    assert 0 < max(point.propellant_kg for point in trade.points) <= 0.5
    assert [warning.code for warning in trade.warnings] == ["points_left_out"]


def test_a_curve_that_ends_too_soon_is_refused_with_its_start():
    body = GEO | {"max_time_of_flight_days": None}
    with pytest.raises(InfeasibleError) as refusal:
        trade_flight(FlightTradeRequest.model_validate(body | {"max_time_of_flight_s": 9e4}))
    end = {"max_time_of_flight_s": refusal.value.facts["min_time_of_flight_s"]}
    assert len(trade_flight(FlightTradeRequest.model_validate(body | end)).points) == 1


def test_each_other_thrust_has_the_curve_of_a_spacecraft_with_that_thrust():
    trade = trade_flight(GEO | {"thrusts_n": [0.1, 1.0]})
    for thrust_n in (0.1, 1.0):
        points = [each for each in trade.by_thrust if each.thrust_n == thrust_n]
        request = FlightTradeRequest.model_validate(
            GEO | {"spacecraft": GEO["spacecraft"] | {"thrust_n": thrust_n}}
        )
        assert points[0].time_of_flight_s == trade_flight(request).points[0].time_of_flight_s
        for point in points:
            expected = estimate_flight(request.flight(point.time_of_flight_s))
            assert point.delta_v_m_s == pytest.approx(expected.delta_v_m_s, rel=1e-6)
            assert point.acceleration_m_s2 == pytest.approx(thrust_n / 2000)


def test_every_point_lies_where_the_flight_exists():
    """With the node free it exists within days, and with it matched only after a month."""
    target = orbit(600, raan_deg=-8) | {"free": ["phase"]}
    trade = trade_flight(SLOT | {"target": target, "max_time_of_flight_days": 90, "points": 5})
    times_s = [
        [each.time_of_flight_s for each in curve] for curve in (trade.points, trade.node_free)
    ]
    assert len(times_s[0]) == 5
    assert times_s[0] == times_s[1]
