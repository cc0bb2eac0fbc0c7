"""Planned burns, flown in satkit."""

import numpy as np
import pytest

from rephase import plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import (
    SMALLSAT,
    STATE,
    SUNLIT,
    flight,
    longitude,
    month,
    orbit,
    relocation,
)
from tests.satkit_flight import fly


def test_a_month_without_drag_arrives_within_a_kilometre_on_sunlit_burns():
    request = month()
    plan = plan_flight(request)
    assert plan.miss.position_km < 0.1
    assert judge.arrival_gap(request, plan, judge.vector(request.start.state)).distance_km < 1.0
    assert judge.least_sun_clearance_deg(request, plan) > 0.0


def test_a_month_matches_all_six_elements_of_another_orbit():
    target = orbit(570, 53.05, raan_deg=0.3, argument_of_latitude_deg=70, eccentricity=0.002)
    request = flight(target, 30, start=orbit(), thrust=SMALLSAT | {"thrust_n": 0.03})
    plan = plan_flight(request)
    error = judge.flown(request, plan)[0] - judge.target_on_arrival(request, plan)
    assert np.linalg.norm(error[:3]) < 1.0
    assert np.linalg.norm(error[3:]) < 1.1e-3  # A kilometre times the mean motion.


def test_a_month_with_drag_arrives_within_two_percent_of_its_effect():
    request = month(drag_area_m2=4)
    plan = plan_flight(request)
    effect_km = judge.drag_effect_km(request, plan)
    assert effect_km > 1000.0
    assert abs(judge.arrival_gap(request, plan).along_track_km) < 0.02 * effect_km


def test_burns_enter_the_shadow_unless_that_is_forbidden():
    free, sunlit = (flight({"offset_deg": 5}, constraints=rule) for rule in ({}, SUNLIT))
    assert judge.least_sun_clearance_deg(free, plan_flight(free)) < 0.0
    assert judge.least_sun_clearance_deg(sunlit, plan_flight(sunlit)) > 0.0


GEO_BUS = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40}


@pytest.mark.parametrize(
    "move",
    [
        relocation(),
        relocation(0.02),
        flight({"longitude_deg": 50}, 60, start=longitude(110), thrust=GEO_BUS, constraints=SUNLIT),
        flight({"longitude_deg": 179.9}, 20, start=orbit(36086, 0.5), thrust=1e-3),
    ],
    ids=["electric", "chemical", "eclipse season", "from the graveyard"],
)
def test_a_geostationary_move_comes_to_rest_at_its_longitude(move):
    plan = plan_flight(move)
    east_deg, drift_deg_day = judge.station(move, plan)
    assert east_deg == pytest.approx(move.target.longitude_deg, abs=0.005)
    assert abs(drift_deg_day) < 0.002
    if not move.constraints.thrust_in_eclipse:
        assert judge.least_sun_clearance_deg(move, plan) > 0.0


def test_a_passive_target_is_met_where_drag_has_taken_it():
    debris = orbit(400, 51.6, argument_of_latitude_deg=10) | {"mass_kg": 100, "drag_area_m2": 2}
    request = flight(debris, 4, start=orbit(405, 51.6))
    plan = plan_flight(request)
    target = judge.target_on_arrival(request, plan)
    kept = fly(STATE["epoch"], judge.vector(plan.target.state), [plan.time_of_flight_s])[0]
    effect_km = abs(judge.gap(request, plan.arrival_utc, target, kept).along_track_km)
    assert effect_km > 500.0
    assert np.linalg.norm((judge.flown(request, plan)[0] - target)[:3]) < 0.02 * effect_km


def test_the_burns_arrive_in_a_users_propagator_whose_forces_differ():
    def thicker_air(leg):
        return fly(
            leg.state.epoch,
            judge.vector(leg.state),
            leg.times_s,
            leg.burns,
            isp_s=leg.exhaust_speed_m_s and leg.exhaust_speed_m_s / 9.80665,
            drag_area_m2=1.5 * leg.drag_m2_kg,
            drag_coefficient=1.0,
        )

    target = orbit(452, argument_of_latitude_deg=3)
    request = flight(
        target, start=orbit(450), thrust=SMALLSAT | {"thrust_n": 0.1, "drag_area_m2": 4}
    )

    def miss_km(plan):
        end = judge.flown(request, plan, drag_area_m2=6.0)[0]
        return np.linalg.norm((end - judge.target_on_arrival(request, plan))[:3])

    assert miss_km(plan_flight(request, propagator=thicker_air)) < 0.1
    assert miss_km(plan_flight(request)) > 10.0
