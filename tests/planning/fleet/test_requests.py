"""Fleets as users give them: edge cases, refusals, element sets and the routes."""

import json
import math
from contextlib import suppress

import pytest
from pydantic import ValidationError

from rephase import RephasingRequest, estimate
from rephase.errors import InfeasibleError, InvalidRequestError, NotConvergedError, OutOfRangeError
from rephase.planning.fleet import FleetRequest, assign, cost_matrix
from tests.planning.fleet.oracle import random_fleet, slots_at

CRAFT = {"mass_kg": 200, "thrust_n": 0.02, "isp_s": 1500}


def fleet(*phases_deg, **fields):
    satellites = [{"name": n, "phase_deg": p} for n, p in zip("ABCDEFG", phases_deg, strict=False)]
    return random_fleet(0, 1, **{"satellites": satellites} | fields)


@pytest.mark.parametrize("days", [None, 1e-9, 10])
def test_a_ring_that_is_even_already_costs_nothing(days):
    result = assign(fleet(*(13.7 + k * 360 / 7 for k in range(7)), time_of_flight_days=days))
    assert (result.total_delta_v_m_s, result.time_of_flight_s) == (0, 0)
    assert result.slot_offset_deg == pytest.approx(13.7)


def test_a_move_under_the_range_of_the_atlas_is_still_made():
    (move,) = assign(fleet(0, slots=slots_at(2e-11))).moves
    assert 0 < move.time_of_flight_s < 2


@pytest.mark.parametrize(
    ("reason", "fields"),
    [
        ("too_soon", {}),
        ("propellant", {"spacecraft": CRAFT | {"thrust_n": 20, "dry_mass_kg": 199.9}}),
        ("impact", {"spacecraft": {"acceleration_m_s2": 5e-2}, "orbit": {"altitude_km": 120}}),
    ],
)
def test_an_unreachable_pair_is_marked_with_its_reason(reason, fields):
    matrix = cost_matrix(fleet(0, slots=slots_at(0, 60), time_of_flight_days=0.2, **fields))
    assert matrix.unreachable == [[None, reason]]
    assert matrix.delta_v_m_s == matrix.phase_deg == matrix.time_of_flight_s == [[0, None]]


def test_the_long_way_is_taken_where_the_short_one_meets_the_surface():
    low = {"spacecraft": {"acceleration_m_s2": 2e-2}, "orbit": {"altitude_km": 200}}
    (move,) = assign(fleet(0, slots=slots_at(170), time_of_flight_days=0.5, **low)).moves
    assert move.phase_deg == -190


def test_an_impossible_fleet_names_those_who_compete():
    with pytest.raises(InfeasibleError, match=r"2 satellites \(A, B\) can reach only 1 slot \(1°"):
        assign(fleet(0, 2, 180, slots=slots_at(1, 179, 181), time_of_flight_days=2))
    with pytest.raises(InfeasibleError, match=r"1 slot \(90°\) can be reached by no satellite"):
        assign(fleet(0, 2, 180, slots=slots_at(1, 90), time_of_flight_days=2))


def test_empty_tanks_fix_the_offset_or_rule_the_fleet_out():
    dry = CRAFT | {"dry_mass_kg": 200}
    with pytest.raises(InfeasibleError, match="No deadline"):
        assign(fleet(0, 10, spacecraft=dry))
    stuck = [{"name": "A", "phase_deg": 0}, {"name": "B", "phase_deg": 33.3, "spacecraft": dry}]
    for days in (None, 20):
        assert assign(fleet(satellites=stuck, time_of_flight_days=days)).moves[1].phase_deg == 0


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"slots": slots_at(0), "slot_count": 2}, "slots and slot_count"),
        ({"spacecraft": None}, r"satellites.0 \(A\).*no thrust"),
        ({"orbit": None}, "incomplete"),
        ({"slot_count": 10**9}, "less than or equal"),
    ],
)
def test_a_bad_request_is_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        fleet(0, **fields)


def test_limits_of_range_and_time():
    with pytest.raises(OutOfRangeError, match="time_of_flight_days"):
        assign(fleet(0, 10, time_of_flight_days=1e9))
    with pytest.raises(NotConvergedError, match="time limit"):
        assign(fleet(0, 10), time_limit_s=0)


def made_up_elements():
    """Five satellites evenly round one plane, and one in another."""
    places = [(40, 72 * k) for k in range(5)] + [(130, 0)]
    common = {"EPOCH": "2026-01-01T00:00:00", "MEAN_MOTION": 14.3, "ECCENTRICITY": 1e-4}
    common |= {"INCLINATION": 80, "ARG_OF_PERICENTER": 0, "BSTAR": 0}
    common |= {"MEAN_MOTION_DOT": 0, "MEAN_MOTION_DDOT": 0}
    names = ("OBJECT_NAME", "NORAD_CAT_ID", "RA_OF_ASC_NODE", "MEAN_ANOMALY")
    rows = [(f"DEMO {k}", 90000 + k, *place) for k, place in enumerate(places)]
    return json.dumps([common | dict(zip(names, row, strict=True)) for row in rows])


def test_a_plane_of_element_sets_is_respaced_after_a_loss(service):
    elements = {"text": made_up_elements(), "plane_of": "demo 2", "without": [90002]}
    body = {"elements": elements, "spacecraft": CRAFT}
    result = service.post("/v1/fleet/assign", json=body).json()
    assert result == assign(FleetRequest(**body)).model_dump()
    moves = {move["satellite"]: move["phase_deg"] for move in result["moves"]}
    closing_the_gap = {"DEMO 0": 9, "DEMO 1": 27, "DEMO 3": -27, "DEMO 4": -9}
    assert moves == pytest.approx(closing_the_gap, abs=0.1)
    assert service.post("/v1/fleet/cost-matrix", json=body).json()["slots"] == result["slots"]


@pytest.mark.parametrize("without", [["DEMO 5"], ["NOBODY"], list(range(90000, 90005))])
def test_only_some_members_of_the_plane_can_be_left_out(without):
    elements = {"text": made_up_elements(), "plane_of": "DEMO 0", "without": without}
    with pytest.raises(InvalidRequestError) as refusal:
        assign(FleetRequest(elements=elements, spacecraft=CRAFT))
    assert refusal.value.field == "elements.without"


def test_the_totals_add_up_and_the_spare_slots_are_listed():
    result = assign(fleet(0, 100, slots=slots_at(-10, 50, 120, 200), time_of_flight_days=20))
    assert ([move.slot for move in result.moves], result.empty_slots) == ([0, 2], [1, 3])
    burnt_kg = [200 * -math.expm1(-move.delta_v_m_s / (1500 * 9.80665)) for move in result.moves]
    assert result.total_propellant_kg == pytest.approx(sum(burnt_kg))


@pytest.mark.parametrize("days", [None, 0.3, 20])
def test_each_pair_of_the_matrix_has_the_warnings_of_its_estimate(days):
    common = {"orbit": {"altitude_km": 460}, "spacecraft": {"acceleration_m_s2": 2e-2}}
    slots = slots_at(0, 1, 40, 170, 200, 300)
    matrix = cost_matrix(fleet(0, 20, slots=slots, time_of_flight_days=days, **common))
    seen = set()
    for row in zip(matrix.phase_deg, matrix.time_of_flight_s, matrix.pair_warnings, strict=True):
        for phase_deg, time_s, codes in zip(*row, strict=True):
            request = RephasingRequest(**common, phase_deg=phase_deg or 0.0)
            single = estimate(request.model_copy(update={"time_of_flight_s": time_s or None}))
            if days is None:
                with suppress(InfeasibleError):
                    single = estimate(request)
            assert set(codes) == {each.code for each in single.warnings} - {"long_way_round"}
            seen |= set(codes)
    assert {each.code for each in matrix.warnings} == seen != set()


@pytest.mark.parametrize("phases_deg", [(0, 70, 100), (0, 120, 240)])
def test_the_earliest_finish_is_accepted_when_it_is_sent_back(phases_deg):
    common = {"orbit": {"radius_km": 42164.17}, "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25}}
    result = assign(fleet(*phases_deg, **common))
    again = assign(fleet(*phases_deg, **common, time_of_flight_s=result.time_of_flight_s))
    assert again.total_delta_v_m_s == pytest.approx(result.total_delta_v_m_s, rel=1e-3)
    for move in result.moves:
        request = RephasingRequest(
            **common, phase_deg=move.phase_deg, time_of_flight_s=move.time_of_flight_s
        )
        assert estimate(request).delta_v_m_s == move.delta_v_m_s
