"""Fleets from element sets: longitudes, drift, repeats and loose planes."""

from datetime import datetime, timedelta

import pytest
from pydantic import ValidationError

from rephase.errors import InfeasibleError, InvalidRequestError
from rephase.planning.fleet import FleetRequest, assign, cost_matrix
from rephase.planning.satellites import plane_ring, read_elements
from tests.planning.satellites.samples import as_json, demo

CRAFT = {"mass_kg": 260, "thrust_n": 0.015}
GEO = {"INCLINATION": 0.02, "RA_OF_ASC_NODE": 0, "ARG_OF_PERICENTER": 0, "MEAN_MOTION": 1.00272}
LONGITUDES = [{"longitude_deg": each} for each in ("100 W", -90, 280)]


def ring(**third):
    leo = {"INCLINATION": 53.05, "MEAN_MOTION": 15.06, "BSTAR": 0}
    return [
        demo(k + 1, **leo | {"MEAN_ANOMALY": 90 * k} | (third if k == 2 else {})) for k in range(4)
    ]


def belt(*mean_motions):
    """At 100°W, 90°W and 80°W."""
    return [
        demo(k + 1, **GEO | {"MEAN_ANOMALY": 239.0682 + 10 * k, "MEAN_MOTION": mean_motion})
        for k, mean_motion in enumerate(mean_motions)
    ]


def fleet(records, days=30, options=None, **fields):
    elements = {"text": as_json(*records), "plane_of": 1} | (options or {})
    return FleetRequest(elements=elements, spacecraft=CRAFT, time_of_flight_days=days, **fields)


def codes(result):
    return [each.code for each in result.warnings]


def test_satellites_at_their_longitudes_stay(service):
    request = fleet(belt(*[1.00272] * 3), slots=LONGITUDES)
    result = assign(request)
    assert [move.phase_deg for move in result.moves] == pytest.approx([0, 0, 0], abs=1e-3)
    assert assign(request.model_copy(update={"slots": result.slots})) == result
    for body in (request.model_dump(), request.model_dump() | {"slots": LONGITUDES}):
        assert service.post("/v1/fleet/assign", json=body).json() == result.model_dump()


def test_longitudes_stand_still_though_the_whole_fleet_drifts():
    moves = assign(fleet(belt(*[1.00322] * 3), slots=LONGITUDES)).moves
    assert [move.phase_deg for move in moves] == pytest.approx([-0.0005 * 360 * 30] * 3, abs=0.05)


def test_longitudes_need_geo_and_do_not_mix_with_phases():
    with pytest.raises(InvalidRequestError, match="for GEO"):
        assign(fleet(ring(), slots=LONGITUDES))
    for slot in ({"phase_deg": 5}, {}, {"phase_deg": 5, "longitude_deg": 6}):
        with pytest.raises(ValidationError, match="slot"):
            fleet(belt(1.00272), slots=[*LONGITUDES, slot])


@pytest.mark.parametrize("change", [{"MEAN_MOTION": 15.066}, {"INCLINATION": 53.4}])
def test_a_member_is_moved_back_from_where_sgp4_would_take_it(change):
    deadline = datetime(2027, 3, 1, 12) + timedelta(days=30)
    then = read_elements(as_json(*ring(**change)), epoch=deadline, plane_tolerance_deg=5)
    off_deg = plane_ring(then, 1).members[2].phase_deg - 180
    result = assign(fleet(ring(**change)))
    assert abs(off_deg) > 2
    assert [move.phase_deg for move in result.moves] == pytest.approx([0, 0, -off_deg, 0], abs=0.1)
    assert "members_drift" in codes(result)


def test_the_earliest_finish_allows_for_the_drift_until_then():
    def by(days):
        return fleet(ring(MEAN_MOTION=15.07), days, slots=[{"phase_deg": 220}])

    result = assign(by(None))
    days, move = result.time_of_flight_s / 86400, result.moves[2]
    assert move.phase_deg == pytest.approx(40 - 3.6 * days, abs=0.02)
    assert assign(by(days)).total_delta_v_m_s == pytest.approx(result.total_delta_v_m_s, rel=1e-4)
    assert cost_matrix(by(None)).time_of_flight_s[2][0] == pytest.approx(days * 86400, rel=1e-5)
    with pytest.raises(InfeasibleError) as refusal:
        assign(by(0.999 * days))
    assert refusal.value.facts["min_time_of_flight_s"] == pytest.approx(days * 86400)


def test_one_number_is_one_satellite_under_any_name():
    older = ring()[0] | {"OBJECT_NAME": "OBJECT A", "EPOCH": "2027-02-28T12:00:00"}
    result = assign(fleet([older, *ring()], options={"plane_of": "object a"}))
    assert [move.satellite for move in result.moves] == [f"DEMO {k}" for k in (1, 2, 3, 4)]
    assert (result.total_delta_v_m_s, codes(result)) == (0, ["repeated_elements"])


def test_a_placeholder_number_does_not_merge_satellites():
    records = [each | {"NORAD_CAT_ID": 99999} for each in ring()]
    assert len(assign(fleet(records, options={"plane_of": "DEMO 1"})).moves) == 4


def test_a_fleet_of_one_and_a_near_miss_are_never_quiet():
    records = ring(MEAN_MOTION=15.12)
    with pytest.raises(InvalidRequestError, match=r"alone.* 18\.\d km in radius"):
        assign(fleet(records, options={"plane_of": 3}))
    alone = assign(fleet(records, options={"plane_of": 3}, slots=[{"phase_deg": 5}]))
    assert "fleet_of_one" in codes(alone)
    assert "near_the_plane" in codes(assign(fleet(records)))
    assert len(assign(fleet(records, options={"radius_tolerance_km": 30})).moves) == 4


def test_a_navigation_plane_is_one_fleet_with_its_differences():
    gps = {"INCLINATION": 55, "MEAN_MOTION": 2.0056}
    records = [demo(k + 1, **gps, RA_OF_ASC_NODE=88 + 3 * k, MEAN_ANOMALY=50 * k) for k in range(3)]
    tilts = [move.differences[0].size for move in assign(fleet(records)).moves]
    assert tilts == pytest.approx([2.457, 0, 2.457], abs=0.03)  # 3° sin 55°.
