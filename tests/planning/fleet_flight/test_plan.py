"""Whole fleets, checked on their Cartesian states."""

import csv
import io
import zipfile
from unittest import mock

import numpy as np
import pytest
from pydantic import ValidationError

from rephase import (
    FleetFlightPlan,
    FleetFlightRequest,
    export_fleet,
    export_flight,
    plan_fleet,
    plan_flight,
)
from rephase.errors import NotConvergedError, RephaseError
from rephase.planning.fleet_flight import jobs
from tests.planning.fleet_flight.plane import CRAFT, body


def planned(*without, **fields):
    return plan_fleet(FleetFlightRequest.model_validate(body(without, **fields)), workers=1)


def final_phase(member):
    """The argument of latitude, less the equation of the centre."""
    r, v = member.plan.final_state.position_km, member.plan.final_state.velocity_km_s
    momentum = np.cross(r, v)
    node, size = np.cross([0, 0, 1], momentum), np.linalg.norm(momentum)
    latitude = np.arctan2(np.cross(node, r) @ momentum / size, node @ r)
    return latitude - 2 * np.dot(r, v) * size / np.linalg.norm(r) / 398600.44


def angle_deg(first, second):
    return np.degrees(np.arccos(np.cos(final_phase(first) - final_phase(second))))


@pytest.fixture(scope="module")
def respaced():
    return planned()


def test_the_members_end_evenly_spaced_and_the_middle_one_stays(respaced):
    alpha, bravo, charlie = respaced.members
    for pair in ((alpha, bravo), (bravo, charlie), (charlie, alpha)):
        assert angle_deg(*pair) == pytest.approx(120, abs=0.1)  # J2 swings each by some 0.05°.
    # Drifting 3° in a day, there and back, takes (2/3) a Δu / t with impulses.
    impulsive = 2 / 3 * 7153e3 * np.radians(3) / 86400
    assert impulsive * 0.98 < bravo.plan.delta_v_m_s < impulsive * 1.1
    assert alpha.plan.delta_v_m_s < 0.1
    assert [each.code for each in respaced.warnings] == ["near_the_plane"]


def test_a_member_plans_alone_as_it_did_in_the_fleet(respaced):
    assert plan_flight(respaced.members[1].request) == respaced.members[1].plan


def test_a_node_is_matched_only_when_asked(respaced):
    exact = planned(tolerances={"node_deg": 0})
    turn_m_s = 7465 * np.radians(0.1)
    assert exact.members[1].plan.delta_v_m_s > turn_m_s > respaced.total_delta_v_m_s


def test_a_found_spare_fills_the_gap_and_its_pass_of_the_lost_member_is_reported():
    fleet = planned("CHARLIE", slots="present", find_spares=True, warning_distance_km=50)
    alpha, bravo, lost, spare = fleet.members
    assert (lost.role, lost.plan, spare.name) == ("left_out", None, "SPARE")
    assert fleet.slots_deg[spare.slot] == pytest.approx(lost.from_phase_deg)
    assert alpha.plan.delta_v_m_s + bravo.plan.delta_v_m_s < 0.1
    assert angle_deg(alpha, spare) == pytest.approx(118, abs=0.1)
    assert (fleet.approaches[0].first, fleet.approaches[0].second) == (2, 3)
    assert [each.code for each in fleet.warnings] == ["close_approach"]


def test_the_approaches_are_those_of_densely_sampled_flights(respaced):
    paths = [
        plan_flight(each.request.model_copy(update={"samples": 10_000})).trajectory.position_km
        for each in respaced.members
    ]
    assert len(respaced.approaches) == 3
    for each in respaced.approaches:
        least = np.linalg.norm(np.subtract(paths[each.first], paths[each.second]), axis=1).min()
        assert each.distance_km == pytest.approx(least, abs=0.015)


def test_a_member_that_fails_spoils_no_other():
    weak = CRAFT | {"thrust_n": 1e-3}
    fleet = planned(spacecraft_of={"BRAVO": weak, "CHARLIE": weak})
    failed = [each for each in fleet.members if each.error]
    assert [each.error.code for each in failed] == ["infeasible"] * len(failed) != []
    assert failed[0].error.facts["min_time_of_flight_s"] > 86400
    assert fleet.members[0].plan.miss.position_km < 0.1
    assert fleet.empty_slots == sorted(each.slot for each in failed)
    assert len(fleet.approaches) == 3


def test_the_archive_holds_the_plan_and_each_members_own_files(respaced):
    archive = zipfile.ZipFile(io.BytesIO(export_fleet(respaced, workers=1)))
    assert FleetFlightPlan.model_validate_json(archive.read("fleet.json")) == respaced
    rows = list(csv.DictReader(io.StringIO(archive.read("members.csv").decode())))
    assert sum(float(row["delta_v_m_s"]) for row in rows) == pytest.approx(
        respaced.total_delta_v_m_s
    )
    alone = export_flight(respaced.members[1].plan, "csv", object_name="BRAVO")
    assert archive.read("90002-BRAVO.csv").decode() == alone.text
    assert len(archive.namelist()) == 3 + 2 * 3


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"time_of_flight_days": None}, "no deadline"),
        ({"time_of_flight_days": None, "arrive_by": "2020-01-01"}, "arrive_by is -"),
        ({"time_of_flight_days": 0.01}, "one revolution"),
        ({"spares": ["BRAVO"]}, "member of the plane already"),
        ({"spacecraft_of": {"SPARE": CRAFT}}, "not in the fleet"),
        ({"slots": "present", "slot_count": 3}, "slot_count"),
    ],
)
def test_a_contradiction_is_refused(fields, words):
    with pytest.raises((RephaseError, ValidationError), match=words):
        planned(**fields)


def test_a_price_that_is_lost_is_warned_of_and_a_bug_is_raised():
    with mock.patch.object(jobs, "steered_cost_m_s", side_effect=NotConvergedError("No price.")):
        assert "moves_not_priced" in [each.code for each in plan_fleet(body(), workers=1).warnings]
    with (
        mock.patch.object(jobs, "steered_cost_m_s", side_effect=ZeroDivisionError),
        pytest.raises(ZeroDivisionError),
    ):
        plan_fleet(body(), workers=1)
