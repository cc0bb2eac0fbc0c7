"""Epochs are read as people write them, and states are in the frame that the file names."""

from datetime import datetime, timedelta, timezone

import erfa
import numpy as np
import pytest
from astropy.time import Time
from pydantic import ValidationError

from rephase import InvalidRequestError, OutOfRangeError, export
from rephase.formats import utc
from rephase.solvers.propagation.frames import to_gcrf
from tests.planning.exports.reading import MU, move, open_oem, read_arcs, read_opm, slot, state_of

JULIAN_DATE = 2461465.75
ECLIPTIC_POLE = erfa.ecm06(2451545.0, 0.0)[2]
PLANETS = ["mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune"]


@pytest.mark.parametrize(
    ("epoch", "written"),
    [
        ("2027-03-01", "2027-03-01T00:00:00.000000"),
        (" 2027-03-01t08:30z ", "2027-03-01T08:30:00.000000"),
        ("2027-03-01 08:30:15 UTC", "2027-03-01T08:30:15.000000"),
        ("2027-03-01T00:30:00,25+01:00", "2027-02-28T23:30:00.250000"),
        ("20270301T083000-0530", "2027-03-01T14:00:00.000000"),
        ("2028-366T08:30:00.123456789Z", "2028-12-31T08:30:00.123457"),
        ("2027-03-01T23:59:59.9999999", "2027-03-02T00:00:00.000000"),
        ("2017-01-01T00:59:60.5+01", "2016-12-31T23:59:60.500000"),
        ("1972-01-01", "1972-01-01T00:00:00.000000"),
        (datetime(2027, 3, 1, tzinfo=timezone(timedelta(hours=-2))), "2027-03-01T02:00:00.000000"),
    ],
)
def test_epochs_as_people_write_them(epoch, written):
    assert read_opm(move(phase_deg=0, epoch=epoch)).segment.data.state_vector.epoch == written


@pytest.mark.parametrize(
    "epoch",
    [
        "",
        "01/03/2027",
        "2027-02-29",
        "2027-366",
        "2027-03-01T12:30.5",
        "2027-03-01T23:59:60",
        "2016-12-31T23:59:61",
        "2027-03-01T12:00+01:00Z",
        "1971-12-31",
        "9999-12-31T23:00-05:00",
        2461465.5,
    ],
)
def test_what_is_not_an_epoch_is_refused(epoch):
    with pytest.raises(ValidationError, match="epoch"):
        move(epoch=epoch)


def test_labels_agree_with_astropy_through_a_leap_second():
    start, elapsed = "2015-06-30T23:59:58", np.arange(16) * 250_000
    first = Time(start, precision=6)
    for microseconds, label in zip(elapsed, utc.labels(utc.parse(start) + elapsed), strict=True):
        assert label == (first + timedelta(microseconds=int(microseconds))).isot


def test_a_move_across_a_leap_second_keeps_its_duration(tmp_path):
    text = export(move(epoch="2016-12-25", time_of_flight_days=14), "oem").text
    start, stop = open_oem(text, tmp_path).span
    assert stop.isot == "2017-01-07T23:59:59.000000"
    assert (stop - start).sec == pytest.approx(14 * 86400, abs=1e-6)


def test_refusals_name_the_field():
    with pytest.raises(InvalidRequestError, match="epoch is missing"):
        export(move(epoch=None), "opm")
    with pytest.raises(InvalidRequestError, match="oem, opm, csv"):
        export(move(), "xml")
    with pytest.raises(OutOfRangeError, match="9999"):
        export(move(epoch="9999-12-31"), "oem")
    with pytest.raises(ValidationError, match="leave frame out"):
        move({"body": "mars", "altitude_km": 400}, frame="TEME")
    with pytest.raises(ValidationError, match="leave center_name out"):
        move(center_name="CERES")


@pytest.mark.parametrize(
    ("body", "obliquity_deg"),
    {
        "sun": 7.25,
        "moon": 1.54,
        "mercury": 0.03,
        "venus": 2.64,
        "mars": 25.19,
        "jupiter": 3.13,
        "saturn": 26.73,
        "uranus": 82.23,
        "neptune": 28.32,
    }.items(),
)
def test_an_equatorial_orbit_is_tilted_by_the_obliquity_of_its_body(body, obliquity_deg):
    """That is to the body's own orbit for a planet, and otherwise to the ecliptic."""
    opm = read_opm(move({"body": body, "altitude_km": 5000}, phase_deg=0))
    metadata = opm.segment.metadata
    assert (metadata.center_name, metadata.ref_frame) == (body.upper(), "ICRF")
    pole, reference = np.cross(*np.split(state_of(opm), 2)), ECLIPTIC_POLE
    if body in PLANETS:
        planet = erfa.plan94(JULIAN_DATE, 0.0, PLANETS.index(body) + 1)
        reference = np.cross(planet["p"], planet["v"])
    assert np.degrees(erfa.sepp(pole, reference)) == pytest.approx(obliquity_deg, abs=0.05)


@pytest.mark.parametrize(
    ("fields", "center_name", "frame"),
    [
        ({}, "EARTH", "EME2000"),
        ({"frame": "TEME"}, "EARTH", "TEME"),
        ({"orbit": {"mu_km3_s2": 62.6, "radius_km": 900}}, "UNKNOWN", "ICRF"),
        ({"orbit": {"mu_km3_s2": 62.6, "radius_km": 900}, "center_name": "CERES"}, "CERES", "ICRF"),
    ],
)
def test_frame_and_centre(fields, center_name, frame):
    opm = read_opm(move(phase_deg=0, **fields))
    metadata = opm.segment.metadata
    assert (metadata.center_name, metadata.ref_frame) == (center_name, frame)
    assert state_of(opm)[2] == state_of(opm)[5] == 0


@pytest.mark.parametrize("frame", ["TOD", "MOD", "TEME"])
def test_an_ideal_path_in_a_frame_of_date_is_two_body_once_it_is_made_inertial(frame):
    wanted = move(time_of_flight_days=14, frame=frame)
    coast = max(read_arcs(export(wanted, "oem").text), key=lambda arc: len(arc.time_s))
    instants = utc.parse(wanted.epoch) + np.rint(1e6 * coast.time_s).astype(np.int64)
    states = to_gcrf(frame, instants, coast.states)
    first = to_gcrf(frame, utc.parse(wanted.epoch), slot(wanted, 0, 0))
    normal = np.cross(first[:3], first[3:])
    assert np.abs(states[:, :3] @ normal).max() / np.linalg.norm(normal) < 1e-6


@pytest.mark.parametrize(
    ("kind", "fields", "codes"),
    [
        ("opm", {"frame": "TEME"}, ["nonstandard_frame"]),
        ("opm", {"frame": "TOD"}, ["frame_not_in_orekit"]),
        ("oem", {"frame": "MOD"}, ["nonstandard_frame"]),
        ("oem", {"frame": "GCRF", "oem_version": "1.0"}, ["frame_not_in_gmat"]),
        ("oem", {"frame": "TOD", "oem_version": "1.0"}, []),
        ("oem", {"orbit": {"mu_km3_s2": 62.6, "radius_km": 900}}, ["custom_body"]),
        ("csv", {"frame": "TEME"}, []),
    ],
)
def test_a_file_that_other_programs_refuse_says_so(kind, fields, codes):
    file = export(move(phase_deg=0, **fields), kind)
    assert [warning.code for warning in file.warnings] == codes
    assert all(f"WARNING {code}" in file.text for code in codes)


@pytest.mark.parametrize("inclination_deg", [0, 63, 180])
def test_an_opm_about_a_custom_body_has_its_gm_and_elements_that_agree(inclination_deg):
    orbit = {"mu_km3_s2": MU, "radius_km": 9000, "inclination_deg": inclination_deg}
    opm = read_opm(move(orbit, phase_deg=1))
    kepler = opm.segment.data.keplerian_elements
    assert (kepler.gm, kepler.eccentricity) == (MU, 0)
    described = move(
        {"radius_km": kepler.semi_major_axis, "inclination_deg": kepler.inclination},
        raan_deg=kepler.ra_of_asc_node,
        argument_of_latitude_deg=kepler.arg_of_pericenter + kepler.true_anomaly,
    )
    assert slot(described, 0, 0) == pytest.approx(state_of(opm), abs=1e-8)
