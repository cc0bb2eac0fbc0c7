"""What a flight does about its slot and its floor, on the way and afterwards."""

import numpy as np
import pytest

from rephase import InfeasibleError, plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import SMALLSAT, flight, longitude, orbit
from tests.satkit_flight import fly

COMSAT = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40}
ECCENTRIC = orbit(35787, 0.3, eccentricity=0.002, argument_of_latitude_deg=200)


def codes(plan):
    return [each.code for each in plan.warnings]


def day_after(request, plan):
    times = plan.time_of_flight_s + np.linspace(0.0, judge.SIDEREAL_DAY_S, 49)
    states = judge.flown(request, plan, times)
    return judge.longitudes_deg(plan.initial_state.epoch, times, states), states


def test_a_daily_swing_is_warned_of_as_it_is_flown():
    request = flight({"longitude_deg": 33}, 20, start=ECCENTRIC, thrust=COMSAT)
    plan = plan_flight(request)
    track, _ = day_after(request, plan)
    (warning,) = (each for each in plan.warnings if each.code == "daily_swing")
    assert f"from {track.min():.2f}°E to {track.max():.2f}°E" in warning.message


def test_tolerances_at_a_longitude_are_honoured():
    box = {"eccentricity": 1e-4, "inclination_deg": 0.05}
    request = flight({"longitude_deg": 33, "tolerances": box}, 20, start=ECCENTRIC, thrust=COMSAT)
    plan = plan_flight(request)
    track, states = day_after(request, plan)
    assert np.ptp(track) < 0.05
    assert "daily_swing" not in codes(plan)
    _, ex, ey, tilt, _, _ = judge.mean_elements(request, plan.arrival_utc, states[0])
    assert np.hypot(ex, ey) < 1.5e-4
    assert np.degrees(tilt) == pytest.approx(0.05, abs=0.005)


def test_a_move_of_nothing_gives_its_range_and_says_that_it_strays():
    request = flight({"longitude_deg": 36}, 200, start=longitude(36), thrust=COMSAT)
    plan = plan_flight(request)
    times = np.linspace(0.0, plan.time_of_flight_s, 400)
    track = judge.longitudes_deg(plan.initial_state.epoch, times, judge.flown(request, plan, times))
    assert np.ptp(track) > 5.0
    assert plan.longitude_range_deg == pytest.approx([track.min(), track.max()], abs=0.1)
    assert "strays_from_slot" in codes(plan)


def test_a_plain_move_stays_between_its_ends():
    plan = plan_flight(flight({"offset_deg": 10, "free": ["node"]}))
    assert plan.phase_range_deg == pytest.approx([-10.0, 0.0], abs=0.05)
    assert "strays_from_slot" not in codes(plan)


@pytest.mark.parametrize(
    ("start", "target"),
    [(orbit(), {"offset_deg": 20}), (longitude(10), {"longitude_deg": 12})],
    ids=["low", "GEO"],
)
def test_a_flight_is_still_in_its_slot_a_day_later(start, target):
    request = flight(target, 4, start=start, thrust=1e-3)
    plan = plan_flight(request)
    assert plan.miss_a_day_later.position_km < 0.1
    if "longitude_deg" in target:
        assert abs(judge.station(request, plan)[1]) * 736.0 < 0.1  # km for each degree.
        return
    later_s, date = 5 * 86400.0, "2025-03-15T00:00:00Z"
    slot = fly(plan.initial_state.epoch, judge.vector(plan.target.state), [later_s])[0]
    gap = judge.gap(request, date, judge.flown(request, plan, [later_s])[0], slot, 20)
    assert abs(gap.along_track_km) < 1.0


@pytest.mark.parametrize("floor_km", [441.6, 442.0])
def test_a_floor_that_binds_is_kept_to_the_metre(floor_km):
    target, rules = {"offset_deg": 20, "free": ["node"]}, {"altitude_floor_km": floor_km}
    plan = plan_flight(flight(target, 3, start=orbit(450), thrust=SMALLSAT, constraints=rules))
    assert floor_km <= plan.lowest_altitude_km < floor_km + 0.3


@pytest.mark.parametrize("tilt_deg", [0, 53])
def test_drag_that_no_propellant_could_cancel_is_refused(tilt_deg):
    craft = SMALLSAT | {"drag_area_m2": 400}
    with pytest.raises(InfeasibleError, match="drag"):
        plan_flight(flight({"offset_deg": 90}, 0.5, start=orbit(220, tilt_deg), thrust=craft))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("year", "is_warned"), [(2026, False), (2040, True)])
def test_a_flight_after_the_earth_orientation_table_says_so_in_our_words(year, is_warned):
    plan = plan_flight(flight({"offset_deg": 1}, start=orbit(epoch=f"{year}-01-01")))
    assert ("outside_earth_orientation" in codes(plan)) == is_warned
