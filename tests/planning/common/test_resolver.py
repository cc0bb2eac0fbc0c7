"""One element set gives one state everywhere, and keeps pace with SGP4."""

import numpy as np
import pytest

import rephase
from rephase.formats import utc
from rephase.planning.common.given_orbits import OrbitSource
from rephase.planning.common.resolver import resolve
from rephase.planning.flight.forces import ForceModel
from rephase.solvers.flight.numerical import KEPT
from tests.planning.flight import judge
from tests.planning.flight.cases import EPOCH, flight, orbit
from tests.planning.flight.orbit_texts import tle
from tests.satkit_flight import fly

CRAFT = {"mass_kg": 500, "thrust_n": 1, "isp_s": 1500}
JASON_LIKE = """TESTSAT 1
1 90001U 26900A   26061.25000000  .00000000  00000-0  00000+0 0  9998
2 90001  66.0000 310.0000 0000800 270.0000  40.0000 12.81000000    12
"""


def given(**place):
    return OrbitSource.of(rephase.FlightStart(**place), "start").at().given


def kept():
    return ForceModel(utc.parse(EPOCH), rephase.FlightForces(), None, lambda: None).numerical(KEPT)


def test_a_flight_of_nothing_ends_where_the_element_set_does():
    """SGP4's own state at the start, flown for these two weeks, ends 121 km from there."""
    plan = rephase.plan_flight(flight(None, 14, start={"elements": JASON_LIKE}, thrust=CRAFT))
    assert plan.final_state.position_km == pytest.approx([3407.9, -2542.4, 6431.5], abs=3.0)


@pytest.mark.parametrize("seed", range(4))
def test_a_state_keeps_pace_with_its_element_set_in_satkit(seed):
    anomaly, node, tilt, revolutions = np.random.default_rng(seed).uniform(
        [0, 0, 30, 12.0], [360, 360, 100, 14.5]
    )
    text = tle(1, anomaly, revolutions=revolutions, tilt_deg=tilt, node_deg=node)
    state, _ = resolve([given(elements=text)], kept()).row(0)
    later = given(elements=text, epoch="2025-03-17T00:00:00Z").orbit
    assert np.linalg.norm(fly(EPOCH, state, [7 * 86400.0])[0, :3] - later[:3]) < 6.0


def test_a_start_a_target_a_fleet_and_an_export_share_one_state():
    sets = tle(1) + tle(2, 179)
    place = {"elements": sets, "satellite": 2}
    plan = rephase.plan_flight(flight(place | {"offset_deg": 0.1}, 0.2, start=place, thrust=CRAFT))
    fleet = rephase.plan_fleet(
        {
            "elements": {"text": sets, "plane_of": 1},
            "spacecraft": CRAFT,
            "time_of_flight_days": 0.3,
        },
        workers=1,
    )
    (member,) = (each for each in fleet.members if each.catalog_number == 2)
    wish = rephase.SatelliteMove(
        satellite=2, offset_deg=0.1, spacecraft=CRAFT, time_of_flight_days=0.2
    )
    request = rephase.resolve_move(rephase.read_elements(sets), wish).request
    exported = given(elements=rephase.export(request, "opm").text).orbit
    for state in (*map(judge.vector, (plan.target.state, member.plan.initial_state)), exported):
        assert state == pytest.approx(judge.vector(plan.initial_state), abs=2e-6)


def test_a_catalogue_is_resolved_as_its_members_are_and_a_bad_one_spoils_no_other():
    places = [{"elements": tle(1)}, orbit(100), orbit(700), {"elements": tle(2, revolutions=2.0)}]
    orbits, numerical = [given(**each) for each in places], kept()
    together = resolve(orbits, numerical)
    assert together.states.shape == (4, 6)
    assert list(together.errors) == [1]
    assert np.isnan(together.states[1]).all()
    with pytest.raises(rephase.OutOfRangeError, match=r"altitude of start\.orbit is 100 km"):
        together.row(1)
    for index in (0, 2, 3):
        state, mean = resolve([orbits[index]], numerical).row(0)
        assert together.row(index)[0].tolist() == state.tolist()
        assert together.row(index)[1] == mean
    assert together.row(2)[1].semi_major_axis == pytest.approx(7078.137, abs=1e-3)
