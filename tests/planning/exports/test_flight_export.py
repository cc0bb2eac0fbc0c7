"""A flight plan's files, read by independent parsers and flown in satkit."""

import csv
import io
import json
import math
from datetime import datetime

import ccsds_ndm
import numpy as np
import pytest

import rephase
from rephase import FlightPlan, FlightRequest, InvalidRequestError, export_flight
from tests import satkit_flight
from tests.planning.exports.reading import delta_v_km_s, open_oem, state_of

START = datetime(2025, 3, 10)
CRAFT = {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500, "drag_area_m2": 4, "solar_area_m2": 6}
LEO = {
    "start": {"orbit": {"epoch": f"{START}Z", "altitude_km": 550, "inclination_deg": 53}},
    "target": {"offset_deg": 2, "free": ["node"]},
    "spacecraft": CRAFT | {"drag_coefficient": 2.4, "reflectivity_coefficient": 1.5},
    "time_of_flight_days": 2,
    "constraints": {"thrust_in_eclipse": False},
}
GEO = {
    "start": {"longitude_deg": 10, "epoch": f"{START}Z"},
    "target": {"longitude_deg": 11},
    "spacecraft": {"acceleration_m_s2": 1.25e-4},
    "time_of_flight_days": 4,
}
FORMATS = ("opm", "oem", "ocm", "csv")


@pytest.fixture(scope="module")
def plan():
    """As a client holds it: after a trip through JSON."""
    made = rephase.plan_flight(FlightRequest.model_validate(LEO))
    return FlightPlan.model_validate(json.loads(made.model_dump_json()))


def seconds(label):
    return (datetime.fromisoformat(label.removesuffix("Z")) - START).total_seconds()


def burn(label, duration_s, delta_v_m_s, vector):
    direction = np.divide(vector, np.linalg.norm(vector))
    return {
        "start_s": seconds(label),
        "duration_s": duration_s,
        "delta_v_m_s": delta_v_m_s,
        "direction_rtn": direction,
    }


def miss_m(state, plan):
    return 1e3 * math.dist(state[:3], plan.final_state.position_km)


def read_ocm(flight, **options):
    return ccsds_ndm.Ocm.from_str(export_flight(flight, "ocm", **options).text).segment


def ocm_burns(data):
    (block,) = data.man
    assert block.man_ref_frame == "RSW_ROTATING"
    names = block.man_composition.split(", ")
    assert len(block.man_units.split(",")) == len(names) - 1
    return [dict(zip(names, [line.epoch, *line.values], strict=True)) for line in block.man_lines]


def test_the_opms_own_numbers_arrive_in_satkit_with_drag(plan):
    opm = ccsds_ndm.Opm.from_str(export_flight(plan, "opm", frame="GCRF").text)
    craft, manoeuvres = opm.segment.data.spacecraft_parameters, opm.segment.data.maneuver_parameters
    burns = [
        burn(each.man_epoch_ignition, each.man_duration, 1e3 * np.linalg.norm(vector), vector)
        for each, vector in zip(manoeuvres, map(delta_v_km_s, manoeuvres), strict=True)
    ]
    left = 1.0 + sum(each.man_delta_mass for each in manoeuvres) / craft.mass
    numbers = {
        "mass_kg": craft.mass,
        "isp_s": -sum(each["delta_v_m_s"] for each in burns) / math.log(left) / 9.80665,
        "drag_area_m2": craft.drag_area,
        "drag_coefficient": craft.drag_coeff,
        "solar_area_m2": craft.solar_rad_area,
        "reflectivity_coefficient": craft.solar_rad_coeff,
    }
    assert numbers == pytest.approx({name: LEO["spacecraft"][name] for name in numbers})
    flight = opm.segment.data.state_vector.epoch, state_of(opm), plan.time_of_flight_s, burns
    miss = miss_m(satkit_flight.fly(*flight, **numbers)[0], plan)
    without_drag = miss_m(satkit_flight.fly(*flight, **numbers | {"drag_area_m2": 0})[0], plan)
    print(f"OPM: {len(burns)} burns miss by {miss:.1f} m, and by {without_drag:.0f} m without drag")
    assert miss < 100 < 5000 < without_drag


def test_the_ocms_own_numbers_follow_its_path_in_satkit(plan):
    data = read_ocm(plan, frame="GCRF").data
    craft, rows, burns = data.phys, ocm_burns(data), []
    mass_kg = craft.wet_mass
    for row in rows:
        thrust_n = [float(row[f"THR_{axis}"]) for axis in "XYZ"]
        duration_s, exhaust_m_s = float(row["MAN_DURA"]), 9.80665 * float(row["THR_ISP"])
        spent_kg = math.hypot(*thrust_n) * duration_s / exhaust_m_s
        assert float(row["DELTA_MASS"]) == pytest.approx(-spent_kg)
        gain_m_s = -exhaust_m_s * math.log1p(-spent_kg / mass_kg)
        burns.append(burn(row["TIME_ABSOLUTE"], duration_s, gain_m_s, thrust_n))
        mass_kg -= spent_kg
    assert data.pert.gravity_model == "EGM-2008: 8D 8O"
    assert (data.pert.n_body_perturbations, data.pert.fixed_f10p7) == ("MOON, SUN", 150)
    lines = [line for arc in data.traj for line in arc.traj_lines]
    flown = satkit_flight.fly(
        lines[0].epoch,
        lines[0].values,
        [seconds(line.epoch) for line in lines],
        burns,
        mass_kg=craft.wet_mass,
        isp_s=float(rows[0]["THR_ISP"]),
        drag_area_m2=craft.drag_const_area,
        drag_coefficient=craft.drag_coeff_nom,
        solar_area_m2=craft.srp_const_area,
        reflectivity_coefficient=craft.solar_rad_coeff,
    )
    gaps_m = 1e3 * np.linalg.norm((flown - [line.values for line in lines])[:, :3], axis=1)
    print(f"OCM: {len(lines)} states are within {gaps_m.max():.1f} m")
    assert gaps_m.max() < 100
    assert miss_m(lines[-1].values, plan) < 1


def test_without_a_mass_the_ocm_has_accelerations_and_the_table_no_propellant():
    plan = rephase.plan_flight(FlightRequest.model_validate(GEO))
    data, burns = read_ocm(plan, frame="GCRF").data, []
    assert data.phys is None
    assert data.pert.atmospheric_model is None
    for row in ocm_burns(data):
        duration_s, vector = float(row["MAN_DURA"]), [float(row[f"ACC_{x}"]) for x in "XYZ"]
        gain_m_s = 1e3 * math.hypot(*vector) * duration_s
        burns.append(burn(row["TIME_ABSOLUTE"], duration_s, gain_m_s, vector))
    first = data.traj[0].traj_lines[0]
    miss = miss_m(satkit_flight.fly(first.epoch, first.values, 4 * 86400, burns)[0], plan)
    print(f"OCM in GEO: {miss:.2f} m")
    assert miss < 10
    table = export_flight(FlightRequest.model_validate(GEO), "csv").text
    assert [row["propellant_kg"] for row in csv.DictReader(io.StringIO(table))] == len(burns) * [""]


def test_the_oem_ends_at_the_final_state(plan, tmp_path):
    message = open_oem(export_flight(plan, "oem", frame="GCRF").text, tmp_path)
    assert miss_m(list(message.segments[-1].states)[-1].position, plan) < 1


def test_the_table_has_the_plans_burns(plan):
    rows = list(csv.DictReader(io.StringIO(export_flight(plan, "csv").text)))
    for row, each in zip(rows, plan.burns, strict=True):
        times_s = seconds(row["start_utc"]), seconds(row["end_utc"]), float(row["duration_s"])
        expected_s = each.start_s, each.start_s + each.duration_s, each.duration_s
        assert times_s == pytest.approx(expected_s, abs=2e-6)
        assert float(row["delta_v_m_s"]) == each.delta_v_m_s
        direction = [float(row[f"direction_{x}"]) for x in ("radial", "transverse", "normal")]
        assert direction == each.direction_rtn
    assert sum(float(row["propellant_kg"]) for row in rows) == pytest.approx(plan.propellant_kg)


def test_names_stay_text(plan):
    names = {"object_name": '=1+1,"é"\nMAN_START', "object_id": "@A1 [km]"}
    file = export_flight(plan, "csv", **names)
    row = next(csv.DictReader(io.StringIO(file.text)))
    assert (row["object_name"], row["object_id"]) == ('\'=1+1,"e" MAN_START', "'@A1 (km)")
    assert file.name == "1-1-MAN-START.csv"
    assert read_ocm(plan, **names).metadata.object_name == '=1+1,"e" MAN_START'


def test_a_coast_has_files_without_burns():
    stay = LEO | {"target": None, "spacecraft": {"acceleration_m_s2": 1e-4}}
    coast = rephase.plan_flight(FlightRequest.model_validate(stay | {"time_of_flight_days": 0.2}))
    assert export_flight(coast, "csv").text.count("\n") == 1
    data = read_ocm(coast, frame="TOD").data
    assert not data.man
    assert data.traj[0].traj_ref_frame == "TOD_EARTH"


def test_a_plan_is_not_planned_again(plan, monkeypatch):
    monkeypatch.delattr("rephase.planning.flight.solution.solve")
    assert [export_flight(plan, each).name[-3:] for each in FORMATS] == list(FORMATS)


@pytest.mark.parametrize(
    ("place", "value", "field"),
    [
        ("time_of_flight_s", 1e300, None),
        ("arrival_utc", "2025-03-13T00:00:00Z", None),
        ("delta_v_m_s", 99.0, None),
        ("initial_state.epoch", None, None),
        ("initial_state.frame", "TEME", None),
        ("initial_state.velocity_km_s", [0, 99, 0], "initial_state"),
        ("target.state", None, "target"),
        ("burns.1.start_s", -1.0, None),
        ("burns.0.start_utc", "soon", None),
        ("burns.0.duration_s", 1e300, None),
        ("burns.0.duration_s", 0.0, None),
        ("burns.0.delta_v_m_s", 9.0, None),
        ("burns.0.direction_rtn", [0, 0, 0], None),
        ("burns.0.direction_rtn", [0, 0, 1], "final_state"),
        ("spacecraft.thrust_n", 0.03, "burns.0.delta_v_m_s"),
        ("spacecraft.drag_area_m2", 8, "final_state"),
        ("warnings", 300 * [{"code": "a", "message": "b"}], None),
    ],
)
def test_a_plan_that_contradicts_itself_is_refused(plan, place, value, field):
    member = body = plan.model_dump(mode="json")
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("."))
    for key in parents:
        member = member[key]
    member[last] = value
    with pytest.raises(rephase.RephaseError, match=rf"^plan\.{field or place} "):
        export_flight(FlightPlan.model_validate(body), "csv")


@pytest.mark.parametrize("option", ["format", "frame", "oem_version"])
def test_an_unknown_option_is_refused(plan, option):
    with pytest.raises(InvalidRequestError, match=f"{option} 'RTN' is unknown"):
        export_flight(plan, **{option: "RTN"})


def test_a_users_propagator_flies_the_plan(plan):
    def in_a_vacuum(leg):
        state = leg.state.position_km + leg.state.velocity_km_s
        return satkit_flight.fly(leg.state.epoch, state, leg.times_s, leg.burns)

    with pytest.raises(InvalidRequestError, match=r"final_state is 1\d\.?\d* km from"):
        export_flight(plan, propagator=in_a_vacuum)


@pytest.mark.parametrize("frame", ["EME2000", "GCRF", "ICRF", "MOD", "TEME", "TOD"])
def test_an_ocm_that_orekit_refuses_says_so(plan, frame):
    text = export_flight(plan, "ocm", frame=frame).text
    assert ("WARNING frame_not_in_orekit" in text) == (frame not in ("EME2000", "GCRF"))
