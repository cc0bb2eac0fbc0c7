"""A real satellite's files start where SGP4 puts it, and arrive when satkit flies them."""

import csv
import io
from datetime import datetime, timedelta
from functools import cache, partial

import ccsds_ndm
import numpy as np
import pytest
import satkit
from astropy import units
from scipy.integrate import trapezoid

import rephase
from rephase import ExportRequest, SatelliteMove, export, read_elements, resolve_move
from rephase.planning.common.trajectory import Trajectory
from tests.planning.exports.reading import COMSAT, SMALLSAT, delta_v_km_s, open_oem, state_of
from tests.planning.satellites.samples import GEO, as_json, demo
from tests.satkit_flight import STANDARD_GRAVITY_M_S2, fly, satkit_time

EPOCH = "2025-03-10T12:00:00"
DAY_S, SIDEREAL_DAY_S = 86400.0, 86164.0905
LOW = {"EPOCH": EPOCH, "INCLINATION": 53, "MEAN_MOTION": 15.05}
HIGH = {"EPOCH": EPOCH, "INCLINATION": 0.05, "MEAN_MOTION": 1.0027, "MEAN_ANOMALY": 100}
SETS = {
    1: demo(1, **LOW),
    2: demo(2, **LOW, RA_OF_ASC_NODE=40.5, MEAN_ANOMALY=266),
    3: demo(3, **HIGH),
    4: demo(4, **HIGH | {"MEAN_MOTION": 1.0042}),  # It drifts half a degree a day.
}
CATALOG = read_elements(as_json(*SETS.values()))


def resolve(satellite, spacecraft, **wish):
    return resolve_move(CATALOG, SatelliteMove(satellite=satellite, spacecraft=spacecraft, **wish))


@cache
def slot_change(kind):
    move = resolve(1, SMALLSAT | {"duty_cycle": 0.8}, offset_deg=5, time_of_flight_days=2)
    request = ExportRequest.model_validate_json(move.request.model_dump_json())
    return export(request.model_copy(update={"frame": "GCRF"}), kind)


def sgp4_state(number, time_s=0.0):
    """In GCRF, by satkit's SGP4 and its frames."""
    elements, time = SETS[number], satkit_time(EPOCH)
    tle = satkit.TLE.from_lines(GEO.decode().splitlines()[:3])
    tle = tle[0] if isinstance(tle, list) else tle
    tle.epoch = time
    for name, keyword in {
        "inclination": "INCLINATION",
        "eccen": "ECCENTRICITY",
        "raan": "RA_OF_ASC_NODE",
        "arg_of_perigee": "ARG_OF_PERICENTER",
        "mean_anomaly": "MEAN_ANOMALY",
        "mean_motion": "MEAN_MOTION",
        "bstar": "BSTAR",
    }.items():
        setattr(tle, name, float(elements[keyword]))
    time += satkit.duration(seconds=time_s)
    rotation = satkit.frametransform.qteme2gcrf(time)
    return np.concatenate([rotation * np.ravel(part) for part in satkit.sgp4(tle, time)]) / 1e3


def elapsed_s(label):
    return (datetime.fromisoformat(label) - datetime.fromisoformat(EPOCH)).total_seconds()


def fly_opm(text, times_s):
    """From the numbers of an OPM in GCRF, and nothing else."""
    opm = ccsds_ndm.Opm.from_str(text)
    craft, entries = opm.segment.data.spacecraft_parameters, opm.segment.data.maneuver_parameters
    burns = [
        {
            "start_s": elapsed_s(entry.man_epoch_ignition),
            "duration_s": entry.man_duration,
            "delta_v_m_s": 1e3 * np.linalg.norm(delta_v_km_s(entry)),
            "direction_rtn": delta_v_km_s(entry) / np.linalg.norm(delta_v_km_s(entry)),
        }
        for entry in entries
    ]
    exhaust_m_s = -burns[0]["delta_v_m_s"] / np.log1p(entries[0].man_delta_mass / craft.mass)
    surfaces = {}
    if craft.solar_rad_area is not None:
        surfaces = {
            "solar_area_m2": craft.solar_rad_area,
            "reflectivity_coefficient": craft.solar_rad_coeff,
        }
    isp_s = exhaust_m_s / STANDARD_GRAVITY_M_S2
    return fly(EPOCH, state_of(opm), times_s, burns, mass_kg=craft.mass, isp_s=isp_s, **surfaces)


def mean_lead_deg(text, states_at, arrival_s):
    """Over the revolution after arrival, the angle ahead of another satellite."""
    times_s = arrival_s + DAY_S / 15.05 * (np.arange(24) + 0.5) / 24
    own, other = fly_opm(text, times_s)[:, :3], np.array(states_at(times_s))
    normal = np.cross(other[:, :3], other[:, 3:])
    forward = np.cross(normal / np.linalg.norm(normal, axis=1)[:, None], other[:, :3])
    return np.degrees(np.arctan2((own * forward).sum(1), (own * other[:, :3]).sum(1))).mean()


def mean_longitude_deg(text, start_s):
    times_s = start_s + SIDEREAL_DAY_S * (np.arange(24) + 0.5) / 24
    origin, longitudes = datetime.fromisoformat(EPOCH), []
    for time_s, state in zip(times_s, fly_opm(text, times_s), strict=True):
        time = satkit_time((origin + timedelta(seconds=time_s)).isoformat())
        x, y, _ = satkit.frametransform.qgcrf2itrf(time) * state[:3]
        longitudes.append(np.degrees(np.arctan2(y, x)))
    return np.mean(longitudes)


def codes(file):
    return {warning.code for warning in file.warnings}


def test_a_slot_change_starts_at_the_true_state_and_arrives():
    file = slot_change("opm")
    start = state_of(ccsds_ndm.Opm.from_str(file.text))
    theirs = sgp4_state(1)[:3]
    scale = np.linalg.norm(start[:3]) / np.linalg.norm(theirs)  # For the set's own rate.
    assert scale == pytest.approx(1.0, abs=3e-5)
    assert np.linalg.norm(start[:3] - scale * theirs) < 0.02
    lead_deg = mean_lead_deg(file.text, partial(fly, EPOCH, start), 2 * DAY_S)
    assert lead_deg == pytest.approx(5, abs=0.01)
    assert lead_deg == pytest.approx(file.arrival.ahead_deg, abs=1e-3)
    assert "mean_thrust" in codes(file)
    assert "cost_differs" not in codes(file)


def test_the_oem_is_the_path_of_the_opm_on_both_sides_of_every_edge(tmp_path):
    times_s, found = [], []
    for segment in open_oem(slot_change("oem").text, tmp_path):
        first, last = segment.useable_start_time, segment.useable_stop_time
        length_s = (last - first).sec
        for offset_s in np.round([min(20, 0.1 * length_s), length_s - min(20, 0.1 * length_s)], 3):
            state = segment(first + offset_s * units.s)
            times_s.append(elapsed_s(first.isot) + offset_s)
            found.append(np.append(state.position, state.velocity))
    error = np.array(found) - fly_opm(slot_change("opm").text, times_s)
    assert np.linalg.norm(error[:, :3], axis=1).max() < 0.01
    assert np.linalg.norm(error[:, 3:], axis=1).max() < 1e-5


def test_the_csv_is_the_same_flight_and_keeps_the_columns_of_an_ideal_one():
    file = slot_change("csv")
    rows = list(csv.DictReader(io.StringIO(file.text)))
    assert list(rows[0])[:6] == [*Trajectory.model_fields, "epoch_utc"]
    assert len(rows) == 2000

    def columns(*names):
        return np.array([[float(row[name]) for name in names] for row in rows])

    time_s, phase_deg = columns("time_s", "phase_deg").T
    assert (np.diff(time_s) > 0).all()
    assert phase_deg[-1] == pytest.approx(5, abs=0.03)
    flown = fly_opm(slot_change("opm").text, time_s)[:, :3]
    assert np.abs(columns("x_km", "y_km", "z_km") - flown).max() < 0.01
    thrust = columns(*(f"acceleration_{axis}_m_s2" for axis in ("radial", "transverse", "normal")))
    delta_v_m_s = trapezoid(np.linalg.norm(thrust, axis=1), time_s)
    assert delta_v_m_s == pytest.approx(file.arrival.delta_v_m_s, rel=1e-6)
    assert np.linalg.norm(thrust, axis=1).max() == pytest.approx(0.8 * 0.015 / 260, rel=1e-3)


@pytest.mark.parametrize("kind", ["opm", "oem", "csv"])
def test_every_warning_and_the_arrival_are_in_the_file(kind):
    file = slot_change(kind)
    assert {"no_drag_area", "mean_thrust"} <= codes(file)
    assert all(f"WARNING {code}:" in file.text for code in codes(file))
    assert "Arrives 4.99" in file.text


def test_a_move_to_a_satellite_in_a_nearby_plane_ends_along_the_track_from_it():
    move = resolve(1, SMALLSAT, to_satellite=2, offset_deg=1, time_of_flight_days=2)
    file = export(move.request.model_copy(update={"frame": "GCRF"}), "opm")
    lead_deg = mean_lead_deg(file.text, lambda times: [sgp4_state(2, t) for t in times], 2 * DAY_S)
    assert lead_deg == pytest.approx(1, abs=0.01)
    assert file.arrival.plane_difference_deg == pytest.approx(
        0.5 * np.sin(np.radians(53)), abs=0.01
    )
    assert file.arrival.delta_v_m_s == pytest.approx(move.estimate.delta_v_m_s, rel=0.05)
    assert "plane_difference" in codes(file)


@pytest.mark.parametrize("number", [3, 4])
def test_a_relocation_ends_at_rest_at_its_longitude(number):
    goal_deg = round(CATALOG.find(number).longitude_deg) - 8
    move = resolve(number, COMSAT, to_longitude_deg=goal_deg, time_of_flight_days=10)
    file = export(move.request.model_copy(update={"frame": "GCRF"}), "opm")
    assert mean_longitude_deg(file.text, 10 * DAY_S) == pytest.approx(goal_deg, abs=1e-3)
    assert mean_longitude_deg(file.text, 11 * DAY_S) == pytest.approx(goal_deg, abs=0.01)
    assert file.arrival.longitude_deg == pytest.approx(goal_deg, abs=1e-3)
    assert ("cost_differs" in codes(file)) == ("goal_drifts" in codes(file)) == (number == 4)


def test_the_time_of_the_fastest_estimate_gives_a_flight_that_says_it_is_late():
    move = resolve(3, COMSAT, offset_deg=-3)
    deadline = {"time_of_flight_s": move.estimate.time_of_flight_s}
    file = export(move.request.model_copy(update=deadline), "opm")
    assert "late_arrival" in codes(file)
    assert file.arrival.ahead_deg == pytest.approx(-3, abs=1e-3)
    assert "= EME2000" in file.text
    with pytest.raises(rephase.InfeasibleError, match="too short"):
        export(move.request.model_copy(update={"time_of_flight_days": 1.1}), "opm")


def test_a_changed_phase_is_flown_and_a_changed_epoch_is_refused():
    goal_deg = CATALOG.find(3).longitude_deg + 6
    request = resolve(3, COMSAT, to_longitude_deg=goal_deg, time_of_flight_days=10).request
    further = request.model_copy(update={"phase_deg": request.phase_deg - 2})
    assert export(further, "csv").arrival.longitude_deg == pytest.approx(goal_deg - 2, abs=1e-3)
    with pytest.raises(rephase.InvalidRequestError, match="resolve the move again"):
        export(request.model_copy(update={"epoch": "2025-03-11"}))


def test_a_flight_plan_s_opm_holds_the_surfaces_that_it_was_planned_with():
    request = rephase.FlightRequest(
        start={"longitude_deg": 10, "epoch": EPOCH},
        target={"longitude_deg": 12},
        spacecraft=COMSAT | {"solar_area_m2": 60},
        time_of_flight_days=5,
    )
    plan = rephase.plan_flight(request)
    file = rephase.export_flight(plan, "opm", frame="GCRF")
    final = fly_opm(file.text, [plan.time_of_flight_s])[0]
    assert np.linalg.norm(final[:3] - plan.final_state.position_km) < 0.1
