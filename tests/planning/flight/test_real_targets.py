"""Targets that manoeuvre, decay or lead the way, and the start's own orbit at another height."""

import numpy as np
import pytest
import satkit

from rephase import FlightStart, InvalidRequestError, plan_flight
from rephase.planning.common.given_orbits import OrbitSource
from tests.planning.flight import judge
from tests.planning.flight.cases import EPOCH, STATE, flight, longitude, orbit
from tests.planning.flight.orbit_texts import oem, opm, tle
from tests.satkit_flight import fly, satkit_time

GCRF = np.array(STATE["position_km"] + STATE["velocity_km_s"], dtype=float)
CRAFT = {"mass_kg": 300, "thrust_n": 0.05, "drag_area_m2": 1}
DEBRIS = tle(1, revolutions=14.8) + tle(2, 1.0, revolutions=14.8, bstar=2e-3)


def codes(plan):
    return [each.code for each in plan.warnings]


def manoeuvring(hours):
    """An ephemeris of `GCRF`, which gains half a metre a second after three hours, and where
    that puts it after twelve."""
    times = np.arange(0.0, 3600.0 * hours + 1.0, 300.0)
    before = fly(EPOCH, GCRF, times[:37])
    kicked = before[-1] * np.repeat([1.0, 1.0 + 0.5 / 7585.0], 3)
    states = np.vstack([before, fly("2025-03-10T03:00:00Z", kicked, times[37:] - times[36])])
    return oem(times, states), fly("2025-03-10T03:00:00Z", kicked, [9 * 3600.0])[0]


@pytest.mark.parametrize(("hours", "is_short"), [(12, False), (15, False), (6, True)])
def test_a_targets_ephemeris_is_read_at_the_arrival_or_as_near_as_it_goes(hours, is_short):
    text, there = manoeuvring(hours)
    request = flight({"elements": text}, 0.5, thrust=5e-3)
    plan = plan_flight(request)
    assert np.linalg.norm(judge.flown(request, plan)[0, :3] - there[:3]) < 0.1
    assert ("outside_ephemeris" in codes(plan)) == is_short


def test_a_target_that_decays_is_warned_of_or_else_met():
    start = {"elements": DEBRIS, "satellite": 1}
    later = FlightStart(elements=DEBRIS, satellite=2, epoch="2025-03-30T00:00:00Z")
    there = OrbitSource.of(later, "target").at().given.orbit[:3]
    kept, passive = (
        plan_flight(flight({"satellite": 2, "passive": each}, 20, start=start))
        for each in (None, True)
    )
    missed_km = np.linalg.norm(kept.final_state.position_km - there)
    (warning,) = (each for each in kept.warnings if each.code == "target_decays")
    figures = {part.name: part.value for part in warning.parts}
    assert missed_km > 500.0
    assert figures["distance_km"] == pytest.approx(missed_km, rel=0.1)
    assert np.linalg.norm(passive.final_state.position_km - there) < 0.01 * missed_km
    assert "target_decays" not in codes(passive)


def test_a_passive_target_needs_something_to_decay_by():
    with pytest.raises(InvalidRequestError, match=r"target\.passive needs an element set"):
        plan_flight(flight({"state": STATE, "passive": True}))


def test_a_delayed_target_is_followed_over_its_ground_track():
    sets = "".join(
        tle(number, anomaly, revolutions=12.81, tilt_deg=66.0, node_deg=node)
        for number, anomaly, node in ((1, 40.0, 40.0), (2, 36.0, 40.1253))
    )
    start, craft = {"elements": sets, "satellite": 2}, {"mass_kg": 1000, "thrust_n": 10}
    request = flight({"satellite": 1, "delay_s": 30}, 5, start=start, thrust=craft)
    plan = plan_flight(request)
    assert 0.5 < plan.delta_v_m_s < 0.7  # The drift of 2.4° takes 0.50, and its node the rest.

    def over_the_earth(state, time_s):
        date = satkit_time(EPOCH) + satkit.duration(seconds=time_s)
        return satkit.frametransform.qgcrf2itrf(date) * state[:3]

    arrival_s = plan.time_of_flight_s
    leader = fly(EPOCH, judge.vector(plan.target.state), [arrival_s - 30.0])[0]
    gap = over_the_earth(judge.flown(request, plan)[0], arrival_s)
    assert np.linalg.norm(gap - over_the_earth(leader, arrival_s - 30.0)) < 0.1
    in_its_plane = flight(
        {"satellite": 1, "delay_s": 30, "node_offset_deg": 0}, 5, start=start, thrust=craft
    )
    assert plan_flight(in_its_plane).delta_v_m_s > 10.0


@pytest.mark.parametrize(
    "start", [{"elements": tle(1)}, {"state": STATE}, orbit()], ids=["elements", "state", "orbit"]
)
def test_a_change_of_altitude_is_from_any_start(start):
    request = flight({"altitude_change_km": 10, "free": ["phase", "node"]}, 5, start=start)
    plan = plan_flight(request)
    first = judge.mean_elements(request, EPOCH, judge.vector(plan.initial_state))
    last = judge.mean_elements(request, plan.arrival_utc, judge.flown(request, plan)[0])
    assert last[0] - first[0] == pytest.approx(10.0, abs=0.2)
    assert plan.delta_v_m_s == pytest.approx(5.47, rel=0.01)  # Hohmann's.


def test_an_altitude_keeps_the_starts_plane_and_a_longitude_may_climb():
    free = {"free": ["phase", "node"]}
    request = flight({"altitude_km": 560} | free, start=orbit(550, 70, raan_deg=100))
    plan = plan_flight(request)
    a, *_, tilt, _, _ = judge.mean_elements(
        request, plan.arrival_utc, judge.flown(request, plan)[0]
    )
    assert (a - 6378.137, np.degrees(tilt)) == pytest.approx((560.0, 70.0), abs=0.15)
    graveyard = plan_flight(flight({"altitude_change_km": 300} | free, 5, start=longitude(30)))
    assert graveyard.delta_v_m_s == pytest.approx(10.88, rel=0.01)


def test_a_files_mass_and_areas_serve_where_none_are_given():
    start = {"elements": opm(GCRF, MASS=300, DRAG_AREA=1, DRAG_COEFF=2.2)}
    typed, filed, mixed = (
        plan_flight(flight({"offset_deg": 1}, start=start, thrust=craft))
        for craft in (
            CRAFT | {"drag_coefficient": 2.2},
            {"thrust_n": 0.05},
            CRAFT | {"mass_kg": 200},
        )
    )
    assert filed.burns == typed.burns
    assert "properties_from_file" not in codes(typed)
    (warning,) = (each for each in filed.warnings if each.code == "properties_from_file")
    assert "spacecraft.mass_kg 300, spacecraft.drag_area_m2 1" in warning.message
    assert mixed.spacecraft.mass_kg == 200
    with pytest.raises(ValueError, match="mass_kg"):
        flight(None, start={"elements": opm(GCRF)}, thrust={"thrust_n": 0.05})


@pytest.mark.parametrize(
    ("angles", "free", "is_warned"),
    [
        ({}, [], True),
        ({}, ["phase", "node"], False),
        ({"argument_of_latitude_deg": 0}, ["node"], False),
    ],
)
def test_default_angles_beside_a_real_start_are_warned_of(angles, free, is_warned):
    target = orbit(550, 53, **angles) | {"free": free}
    assert ("default_angles" in codes(plan_flight(flight(target, thrust=3e-3)))) == is_warned


def test_a_set_that_gains_height_is_given_no_drag_with_a_warning():
    target = {"elements": tle(2, 1.0, bstar=-5e-3), "passive": True}
    plan = plan_flight(flight(target, start={"elements": tle(1)}))
    assert (plan.target.drag_area_m2, "decay_not_matched" in codes(plan)) == (0.0, True)
