"""A plan's history, against its own numerical trajectory and against what was asked for."""

import numpy as np
import pytest

from rephase import plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import EPOCH, SUNLIT, flight, longitude, orbit


def test_a_low_flight_closes_on_its_slot_and_burns_between_its_shadows():
    target = orbit(560, 53.02, raan_deg=0.03, argument_of_latitude_deg=3) | {"offset_deg": 1}
    plan = plan_flight(flight(target, start=orbit(), constraints=SUNLIT, samples=2000))
    history = plan.history
    for values, first, last, tolerance in (
        (history.altitude_km, 550, 560, 0.1),
        (history.phase_deg, -4, 0, 0.02),
        (history.node_offset_deg, -0.03, 0, 0.002),
        (history.inclination_offset_deg, -0.02, 0, 0.002),
    ):
        assert [values[0], values[-1]] == pytest.approx([first, last], abs=tolerance)
    assert min(history.perigee_altitude_km) == pytest.approx(plan.lowest_altitude_km, abs=0.2)
    assert history.longitude_deg is None

    entry, leaving = np.transpose(history.shadows_s)
    for burn in plan.burns:
        assert not np.any((entry < burn.start_s + burn.duration_s) & (leaving > burn.start_s))
    # A cylinder of shadow, with the Sun where the almanac has it on 11 March.
    times, positions = np.array(history.time_s)[:, None], np.array(plan.trajectory.position_km)
    sunward = positions @ [0.9863, -0.1513, -0.0656]
    is_dark = (sunward < 0) & (np.sum(positions**2, axis=1) - sunward**2 < 6378.0**2)
    assert np.mean(is_dark == np.any((entry <= times) & (times <= leaving), axis=1)) > 0.98


def test_the_plane_does_not_jump_in_a_coast():
    plan = plan_flight(flight({"offset_deg": 2, "free": ["node"]}, 4, start=orbit(), samples=400))
    assert np.abs(np.diff(plan.history.inclination_deg)).max() < 2e-4


def test_a_relocation_follows_its_ground_track_across_the_date_line():
    plan = plan_flight(flight({"longitude_deg": -179}, 5, start=longitude(179), samples=50))
    history, path = plan.history, plan.trajectory
    states = np.hstack([path.position_km, path.velocity_km_s])
    track = judge.longitudes_deg(EPOCH, np.array(path.time_s), states)
    gap = (np.array(history.longitude_deg) - track + 180) % 360 - 180
    assert np.abs(gap).max() < np.degrees(2 * max(history.eccentricity)) + 0.01
    assert history.longitude_deg[0] == pytest.approx(-181, abs=0.02)
    assert [history.phase_deg[0], history.phase_deg[-1]] == pytest.approx([-2, 0], abs=0.02)
    assert history.node_offset_deg is None
