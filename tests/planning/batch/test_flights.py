"""Each row of `estimate_flights` is what `estimate_flight` gives."""

import csv
import io
import json
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import rephase
from benchmarks.flight_missions import limited_mission, mission
from rephase import FlightRequest, estimate_flight, estimate_flights
from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats.table import write_csv
from rephase.planning.batch import holds_flights, run
from rephase.planning.batch.flights.legs import Fields
from rephase.planning.batch.layout import FLIGHTS

EXAMPLES = Path(__file__).parents[3] / "examples"
EPOCH = "2025-03-10T00:00:00Z"
ORBIT = {"epoch": EPOCH, "altitude_km": 550, "inclination_deg": 53}
GOAL = {"altitude_km": 560, "inclination_deg": 53}
CRAFT = {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500}
LOW = {
    "start": {"orbit": ORBIT},
    "target": {"offset_deg": 10, "free": ["node"]},
    "spacecraft": CRAFT,
    "time_of_flight_days": 4,
}
GEO = LOW | {"start": {"longitude_deg": "101 W", "epoch": EPOCH}, "target": {"longitude_deg": -103}}
FLAT = {"epoch": EPOCH, "start_altitude_km": 550, "start_inclination_deg": 53, **CRAFT}
FLAT |= {"offset_deg": 10, "free": "node", "time_of_flight_days": 4}
NO_DEADLINE = {"time_of_flight_days": None}
FALLING = {"orbit": GOAL | {"altitude_km": 300}, "mass_kg": 10, "drag_area_m2": 1}


def windows(*spans):
    dates = [{"start": f"2025-03-{a}", "end": f"2025-03-{b}"} for a, b in spans]
    return {"constraints": {"no_burn": dates}}


AS_ARRAYS = [
    LOW,
    GEO,
    LOW | {"target": None, "samples": 5, "forces": {}},
    LOW | NO_DEADLINE | {"arrive_by": "2025-073T12:00+02:00"},
    LOW | NO_DEADLINE | {"time_of_flight_s": 400_000.1234567},
    LOW | {"time_of_flight_days": 400},
    LOW | {"start": {"orbit": ORBIT | {"epoch": "2016-12-31T23:59:60.5Z"}}},
    LOW | {"start": {"orbit": ORBIT | {"epoch": "2080-01-01"}}},
    LOW | {"target": {"altitude_km": 555, "free": ["phase", "node"], "offset_deg": 0}},
    LOW | {"target": {"altitude_change_km": -5, "free": ("phase", "node")}},
    LOW | {"target": {"node_offset_deg": 0.01, "delay_s": 0}},
    LOW | {"target": {"orbit": GOAL | {"epoch": EPOCH}, "free": ["phase", "node"]}},
    LOW | {"target": {"passive": True, "mass_kg": 500, "drag_area_m2": 4, "drag_coefficient": 2}},
    LOW | {"spacecraft": {"acceleration_m_s2": 1e-3}},
    LOW | {"spacecraft": rephase.FlightSpacecraft(**CRAFT, dry_mass_kg=200, drag_area_m2=0)},
    LOW | {"forces": {"gravity_degree": 0, "sun_and_moon": False}},
    LOW | {"forces": {"f107_sfu": 220, "ap": 15}, "spacecraft": CRAFT | {"drag_area_m2": 4}},
    LOW | {"constraints": {"max_duty": {"burn_s": 60, "in_any_s": 60}, "min_burn_s": 100}},
    LOW | windows(("11T06", "11T18"), ("10T01", "10T03"), ("11T18", "12"), ("11T07", "11T08")),
    LOW | windows(("20", "21"), ("01", "10"), ("11", "12")),
    LOW | windows(),
    GEO | {"target": {"offset_deg": -2, "direction": "behind"}},
    GEO | {"target": {"longitude_deg": -103, "eccentricity_vector": [2e-4, -1e-4]}},
    GEO | {"target": {"longitude_deg": -103, "tolerances": {"eccentricity": 0}}},
    GEO | {"target": {"longitude_deg": -103, "tolerances": {"inclination_deg": 0.1}}},
    GEO | {"forces": {"gravity_degree": 3, "gravity_order": 2}},
]
ALONE = [
    LOW | NO_DEADLINE,
    LOW | NO_DEADLINE | {"delta_v_budget_m_s": 2},
    GEO | NO_DEADLINE | {"max_drift_deg_day": 0.5},
    LOW | {"target": {"delay_s": 5}},
    LOW | {"target": {"orbit": ORBIT | {"epoch": "2025-03-09T23:59Z"}}},
    GEO | {"target": {"altitude_change_km": 50, "free": ["phase"]}},
    GEO
    | {"target": {"orbit": {"radius_km": 42200, "inclination_deg": 0}}, "time_of_flight_days": 90},
    FlightRequest.model_json_schema()["examples"][0],
    LOW | {"start": {"elements": EXAMPLES / "data/constellation.tle", "satellite": 90101}},
]
REFUSED = [
    5,
    {},
    LOW | {"time_of_flight_days": 0.01},
    LOW | {"time_of_flight_days": 4000},
    LOW | {"time_of_flight_days": float("nan")},
    LOW | {"time_of_flight_s": 4e5},
    LOW | {"delta_v_budget_m_s": 2},
    LOW | NO_DEADLINE | {"arrive_by": "2025-03-01"},
    LOW | {"phase": 1},
    LOW | {"forces": None},
    LOW | {"forces": {"gravity_order": 9}},
    LOW | {"forces": {"sun_and_moon": 1}},
    LOW | {"start": {"orbit": ORBIT | {"epoch": "2025-02-30T00:00:00Z"}}},
    LOW | {"start": {"orbit": ORBIT | {"epoch": "2100-01-01"}}},
    LOW | {"start": {"orbit": ORBIT | {"altitude_km": 100}}},
    LOW | {"start": {"orbit": ORBIT | {"radius_km": 7000}}},
    LOW | {"start": {"orbit": ORBIT | {"raan_deg": None}}},
    LOW | {"start": {"orbit": ORBIT, "epoch": EPOCH}},
    LOW | {"target": []},
    LOW | {"target": {"orbit": {}}},
    LOW | {"target": {"orbit": {"altitude_km": 560}}},
    LOW | {"target": {"orbit": GOAL | {"eccentricity": 0.2}}},
    LOW | {"target": {"altitude_change_km": -1e5}},
    LOW | {"target": {"free": "node"}},
    LOW | {"target": {"altitude_km": 555, "free": ["phase", "node"], "offset_deg": 1}},
    LOW | {"target": {"free": ["node"], "tolerances": {"node_deg": 1}}},
    LOW | {"target": {"passive": True}},
    LOW | {"target": {"mass_kg": 5}},
    LOW | {"target": FALLING, "time_of_flight_days": 100},
    LOW | {"target": FALLING, "time_of_flight_days": 1},
    LOW | {"spacecraft": CRAFT | {"drag_coefficient": 2}},
    LOW | {"spacecraft": CRAFT | {"duty_cycle": 0.5}},
    LOW | {"spacecraft": CRAFT | {"dry_mass_kg": 260}},
    LOW | {"spacecraft": CRAFT | {"dry_mass_kg": 261}},
    LOW | {"constraints": {"altitude_floor_km": 600}},
    LOW | {"constraints": {"min_burn_s": 100, "max_burn_s": 50}},
    LOW | {"constraints": {"max_duty": {"burn_s": 100, "in_any_s": 50}}},
    LOW | {"constraints": {"no_burn": [{"start": EPOCH}]}},
    LOW | windows(("12", "11")),
    GEO | {"start": {"orbit": ORBIT | {"inclination_deg": 98}}},
    GEO | {"target": {"longitude_deg": 400}},
    GEO | {"target": {"longitude_deg": -103, "eccentricity_vector": [0.5, 0]}},
]


@pytest.fixture
def alone(monkeypatch):
    """The rows that have been estimated one by one."""
    bodies, estimate = [], run._flight
    monkeypatch.setattr(run, "_flight", lambda body: bodies.append(body) or estimate(body))
    return bodies


def assert_as_alone(batch, bodies):
    for (_, result, error), body in zip(batch, bodies, strict=True):
        try:
            expected = estimate_flight(body)
        except (RephaseError, ValidationError) as refusal:
            code = getattr(refusal, "code", "invalid_request")
        else:
            assert error is None, body
            for name, value in expected.model_dump(exclude={"warnings"}).items():
                is_figure = isinstance(value, float)
                near = pytest.approx(value, rel=1e-7, abs=1e-9) if is_figure else value
                assert getattr(result, name) == near, body
            said = [[(w.code, w.message) for w in each.warnings] for each in (result, expected)]
            assert said[0] == said[1], body
            continue
        assert (result, error and error.code) == (None, code), body


def test_missions_are_as_alone_and_go_as_arrays(alone):
    bodies = [mission(3, at) for at in range(150)] + [limited_mission(3, at) for at in range(40)]
    batch = estimate_flights(bodies, workers=2)
    assert len(alone) < 4
    assert 0 < batch.failed < 50
    assert_as_alone(batch, bodies)
    assert estimate_flights(bodies, workers=1).to_json() == batch.to_json()


@pytest.mark.parametrize("convert", [dict, FlightRequest.model_validate])
def test_every_field_goes_as_arrays(alone, convert):
    batch = estimate_flights(map(convert, AS_ARRAYS))
    assert (batch.failed, alone) == (0, [])
    assert_as_alone(batch, AS_ARRAYS)


def test_the_arrays_read_every_field_that_can_change_an_estimate(monkeypatch):
    read, given = set(), Fields.given
    monkeypatch.setattr(Fields, "given", lambda own, name: read.add(name) or given(own, name))
    monkeypatch.setattr("rephase.planning.batch.flights.rows._are_valid", lambda _: [True])
    estimate_flights([LOW])
    unread = {name for name, each in FLIGHTS.columns.items() if each.kind != "opaque"} - read
    assert unread == {"target.epoch", "samples", "delta_v_budget_m_s", "max_drift_deg_day"}


@pytest.mark.parametrize("step", [1, -1])
def test_any_request_may_be_in_a_batch_and_spoils_no_other(monkeypatch, step):
    monkeypatch.setattr(run, "_FLIGHTS_AT_ONCE", 50)
    bodies = [*AS_ARRAYS, *REFUSED, *ALONE][::step]
    batch = estimate_flights(bodies)
    assert batch.failed == len(REFUSED)
    assert_as_alone(batch, bodies)
    assert list(batch["warnings"]) == [
        " ".join(each.code for each in row.result.warnings) if row.result else "" for row in batch
    ]


def test_a_least_time_is_sought_only_on_request(alone):
    late = LOW | {"time_of_flight_days": 1}
    brief = estimate_flights([late])[0].error
    assert (brief.code, brief.field, alone) == ("infeasible", "time_of_flight_days", [])
    with pytest.raises(rephase.InfeasibleError) as refusal:
        estimate_flight(late)
    full = estimate_flights([late], least_times=True)[0].error
    assert (full.detail, full.facts) == (refusal.value.detail, refusal.value.facts)


def test_arrays_are_broadcast_under_headings_paths_or_parts(monkeypatch, alone):
    monkeypatch.setattr(run, "_FLIGHTS_AT_ONCE", 4)
    offsets, days = np.array([[5.0], [-8.0]]), [4, 5, 6]
    bodies = [
        LOW | {"target": {"offset_deg": offset, "free": ["node"]}, "time_of_flight_days": day}
        for offset in (5.0, -8.0)
        for day in days
    ]
    paths = {FLIGHTS.name_of(name): value for name, value in FLAT.items()}
    for columns in (
        FLAT | {"offset_deg": offsets, "epoch": np.datetime64("2025-03-10")},
        paths | {"target.offset_deg": offsets, "target.free": [["node"]] * 3},
        LOW | {"target": {"offset_deg": offsets, "free": ["node"]}},
    ):
        assert_as_alone(estimate_flights(columns | {"time_of_flight_days": days}), bodies)
    assert alone == []


def test_a_bad_item_of_an_array_spoils_only_its_row():
    dates = np.array(["2025-03-10", "NaT", "1960-01-01", "2025-03-10"], dtype="datetime64[D]")
    batch = estimate_flights(FLAT | {"epoch": dates, "offset_deg": np.array([9, 9, 9, np.nan])})
    assert list(batch["error_code"]) == ["", *["invalid_request"] * 3]


@pytest.mark.parametrize("form", ["frame", "csv", "json"])
def test_tables(alone, form):
    span = "2025-03-11T06:00Z/2025-03-11T18:00Z"
    rows = [
        FLAT | {"name": "=1+1", "thrust_in_eclipse": False, "no_burn": span},
        FLAT | {"offset_deg": None, "target_altitude_km": 555, "free": "phase, node"},
        FLAT | {"target_altitude_km": 552, "target_inclination_deg": 53},
        {"epoch": EPOCH, "start_longitude_deg": "101 W", "target_longitude_deg": -103, **CRAFT}
        | {"time_of_flight_days": 4},
        FLAT | {"mass_kg": -1},
    ]
    no_burn = [dict(zip(("start", "end"), span.split("/"), strict=True))]
    bodies = [
        LOW | {"constraints": {"thrust_in_eclipse": False, "no_burn": no_burn}},
        LOW | {"target": {"altitude_km": 555, "free": ["phase", "node"]}},
        LOW | {"target": LOW["target"] | {"orbit": GOAL | {"altitude_km": 552}}},
        GEO,
        LOW | {"spacecraft": CRAFT | {"mass_kg": -1}},
    ]
    frame = pd.DataFrame(rows, index=list("abcde"))
    table = {
        "frame": frame.assign(epoch=pd.to_datetime(frame["epoch"]).dt.tz_convert("Asia/Tokyo")),
        "csv": frame.to_csv(index=False),
        "json": json.dumps([bodies[0] | {"name": "=1+1"}, *bodies[1:]]),
    }[form]
    batch = estimate_flights(table)
    assert (batch.failed, len(alone)) == (1, 1)
    assert_as_alone(batch, bodies)

    first, *_, last = csv.DictReader(io.StringIO(batch.to_csv()))
    assert (first["name"], first["arrival_utc"]) == ("'=1+1", batch[0].result.arrival_utc)
    assert float(first["delta_v_m_s"]) == batch["delta_v_m_s"][0]
    assert (last["arrival_utc"], last["error_code"]) == ("", "invalid_request")
    results = json.loads(batch.to_json())["results"]
    assert results[0]["result"] == json.loads(batch[0].result.model_dump_json())
    assert results[-1]["error"]["field"] == "spacecraft.mass_kg"
    assert list(batch.to_frame().columns) == list(first)


def test_a_heading_may_have_its_own_unit():
    columns = {name: [value] for name, value in FLAT.items() if name != "thrust_n"}
    assert_as_alone(estimate_flights(write_csv(columns | {"Thrust (mN)": [15]})), [LOW])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"altitude_km": 500}, "is unknown"),
        ({"start": {"epoch": EPOCH}}, "given twice"),
        ({"offset_deg": [1, 2], "mass_kg": [1, 2, 3]}, "do not match"),
        ({"offset_deg": np.ones((10_000, 1)), "mass_kg": np.ones(10_000)}, "split it"),
    ],
)
def test_columns_that_cannot_be_read_are_refused(columns, words):
    with pytest.raises(InvalidRequestError, match=words):
        estimate_flights(FLAT | columns)


@pytest.mark.parametrize("workers", [0, -1, 1.5])
def test_workers_are_counted(workers):
    with pytest.raises(InvalidRequestError, match="workers"):
        estimate_flights(FLAT, workers=workers)


def test_an_empty_batch_has_no_rows():
    for requests in ([], FLAT | {"offset_deg": np.zeros(0)}):
        assert json.loads(estimate_flights(requests).to_json())["results"] == []


def test_progress_and_the_time_limit():
    many, calls = FLAT | {"offset_deg": np.linspace(1, 10, 300)}, []
    estimate_flights(many, progress=lambda *counts: calls.append(counts))
    assert calls[-1] == (300, 300)
    with pytest.raises(OutOfRangeError, match="time limit"):
        estimate_flights(many, workers=2, time_limit_s=1e-9)
    assert not [each for each in threading.enumerate() if each.name.startswith("rephase-flights")]


def test_a_file_shows_its_kind():
    move = {"orbit": {}, "phase_deg": 1, "name": "start"}
    assert holds_flights((EXAMPLES / "flights.csv").read_text().encode("utf-16"))
    assert holds_flights("[Study]\nStart altitude (km);Mass (kg)\n")
    assert holds_flights(json.dumps({"requests": [5, LOW]}))
    assert not holds_flights(json.dumps([move | {"start": 1}]))
    assert not holds_flights("name,phase_deg,start_altitude_km\n")
    assert not holds_flights("start")
