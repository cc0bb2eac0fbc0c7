from datetime import UTC, datetime

import numpy as np
import pytest
from pydantic import ValidationError

from rephase import FlightForces, FlightRequest, FlightTarget, StateVector
from rephase.planning.common.validation import describe, summary

EXAMPLES = FlightRequest.model_json_schema()["examples"]
EPOCH = "2025-03-10T00:00:00Z"
STATE = EXAMPLES[0]["start"]["state"]
ORBIT = {"altitude_km": 550, "inclination_deg": 53}
BASE = {"start": {"state": STATE}, "spacecraft": {"acceleration_m_s2": 1e-4}}


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_request_survives_json(example):
    request = FlightRequest(**example)
    assert FlightRequest.model_validate_json(request.model_dump_json()) == request


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"state": {**STATE, "epoch": None}, "mass_kg": 900, "drag_area_m2": 8},
        {"orbit": ORBIT, "free": ("phase", "node"), "tolerances": {"eccentricity": 1e-4}},
        {"elements": "text", "satellite": 25544, "epoch": EPOCH, "direction": "behind"},
        {"satellite": "25544", "offset_deg": -360},
        {"longitude_deg": "137 W"},
    ],
)
def test_a_target_survives_json(given):
    target = FlightTarget(**given)
    assert FlightTarget.model_validate_json(target.model_dump_json()) == target
    assert FlightTarget(**target.model_dump()) == target


def test_python_dates_and_vectors_are_taken():
    state = StateVector(
        epoch=datetime(2025, 3, 10, tzinfo=UTC),
        position_km=np.array([7000, 0, 0]),
        velocity_km_s=(0, np.float32(7.5), np.int64(1)),
    )
    assert state.epoch == "2025-03-10T00:00:00+00:00"
    assert state.position_km + state.velocity_km_s == [7000, 0, 0, 0, 7.5, 1]


@pytest.mark.parametrize(
    ("limit", "objective", "seconds"),
    [
        ({}, "min_time", None),
        ({"time_of_flight_s": 9000}, "min_propellant", 9000),
        ({"time_of_flight_days": 2}, "min_propellant", 172800),
        ({"arrive_by": "2025-03-11T01:00+01:00"}, "min_propellant", 86400),
        ({"delta_v_budget_m_s": 5}, "min_time_within_budget", None),
    ],
)
def test_the_limit_sets_the_objective(limit, objective, seconds):
    request = FlightRequest(**BASE, **limit)
    assert (request.objective, request.limit_field) == (objective, next(iter(limit), None))
    assert request.allowed_time_s(request.start.instant) == seconds


def test_the_order_of_gravity_follows_a_low_degree():
    assert [FlightForces(gravity_degree=n).gravity_order for n in (0, 4, 20)] == [0, 4, 8]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"start": {}}, "The start has no orbit"),
        ({"start": {"orbit": ORBIT}}, "give start.orbit.epoch"),
        ({"start": {"longitude_deg": 10}}, "give start.epoch"),
        ({"start": {"longitude_deg": 10, "epoch": "2100-01-01"}}, "after 2099"),
        ({"start": {"state": STATE, "longitude_deg": 10}}, "state and longitude_deg each"),
        ({"start": {"state": STATE, "epoch": EPOCH}}, "as state.epoch"),
        ({"start": {"state": STATE, "satellite": 5}}, "satellite chooses among elements"),
        ({"start": {"state": {**STATE, "epoch": "soon"}}}, "start.state.epoch: epoch cannot be"),
        ({"start": {"state": {**STATE, "position_km": [550, 0, 0]}}}, "inside the Earth"),
        ({"start": {"state": {**STATE, "position_km": [7000, 0]}}}, "at least 3 items, not 2"),
        ({"start": {"state": {**STATE, "velocity_km_s": [np.nan, 0, 0]}}}, "velocity_km_s.0"),
        ({"target": {"orbit": {**ORBIT, "radius_km": 7000}}}, "both set the orbit's size"),
        ({"target": {"satellite": 5}}, "add target.elements"),
        ({"target": {"epoch": EPOCH}}, "use arrive_by"),
        ({"target": {"free": ["phase"], "offset_deg": 5}}, "offset_deg sets the phase"),
        ({"target": {"free": ["node"], "tolerances": {"node_deg": 1}}}, "tolerances.node_deg"),
        ({"target": {"drag_area_m2": 3}}, "add mass_kg"),
        ({"target": {"longitude_deg": 3, "mass_kg": 5}}, "kept slot"),
        ({"spacecraft": {"acceleration_m_s2": 1, "solar_area_m2": 3}}, "add mass_kg"),
        ({"spacecraft": {"acceleration_m_s2": 1, "duty_cycle": 0.5}}, "in constraints"),
        ({"spacecraft": {"mass_kg": 1}}, "has no thrust"),
        ({"forces": {"gravity_order": 9}}, "exceeds gravity_degree (8)"),
        ({"constraints": {"no_burn": [{"start": EPOCH, "end": EPOCH}]}}, "not after its start"),
        ({"arrive_by": EPOCH}, "not after the start"),
        ({"arrive_by": "2026-01-01", "time_of_flight_s": 5}, "each set the move's limit"),
    ],
)
def test_contradictions_are_explained(change, words):
    with pytest.raises(ValidationError) as refusal:
        FlightRequest(**BASE | change)
    assert words in summary(describe(refusal.value.errors(), FlightRequest))
