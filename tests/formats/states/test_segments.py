import ccsds_ndm
import erfa
import numpy as np
import pytest
import satkit
from astropy.time import Time
from astropy.utils import iers

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.formats.states import read_segments, state_at
from rephase.formats.states.segments import Properties
from tests.formats.states.samples import (
    COMPONENTS,
    EPOCH,
    circle,
    date,
    oem_kvn,
    oem_xml,
    opm_kvn,
    opm_xml,
    segment,
)
from tests.satkit_flight import satkit_time

TWO = segment([0, 60, 120]), segment([120, 180], radius=7000, REF_FRAME="TOD")
OEM = oem_kvn(*TWO)


def numbers(vector):
    return [getattr(vector, key.lower()) for key in COMPONENTS]


@pytest.mark.parametrize("write", [opm_kvn, opm_xml])
def test_an_opm_reads_as_in_another_parser(write):
    (ours,) = read_segments(text := write(90.5))
    theirs = ccsds_ndm.from_str(text).segment.data.state_vector
    assert ours.states.tolist() == [numbers(theirs)]
    assert (ours.name, ours.object_id, ours.first) == ("DEMO A", "2025-901A", EPOCH + 90_500_000)


@pytest.mark.parametrize("write", [oem_kvn, oem_xml])
def test_an_oem_reads_as_in_another_parser(write):
    text = write(*TWO)
    for ours, theirs in zip(read_segments(text), ccsds_ndm.from_str(text).segments, strict=True):
        vectors = theirs.data.state_vector
        assert ours.states.tolist() == [numbers(each) for each in vectors]
        assert utc.labels(ours.instants) == [each.epoch for each in vectors]
        assert ours.frame == theirs.metadata.ref_frame


def test_an_ndm_holds_several_messages():
    other = "<omm><OBJECT_NAME>OTHER</OBJECT_NAME></omm>"
    text = f'<ndm xmlns="urn:ccsds">{opm_xml(OBJECT_NAME="B")}{other}{oem_xml(*TWO)}</ndm>'
    assert [each.name for each in read_segments(text)] == ["B", "DEMO A", "DEMO A"]


def test_a_comment_does_not_make_an_ephemeris_of_another_file():
    assert read_segments("CCSDS_OMM_VERS = 2.0\nCOMMENT START_TIME = 5\nEPOCH = 2025-001\n") == []


def test_accelerations_and_covariances_are_passed_over():
    covariance = f"COVARIANCE_START\nEPOCH = {date(5)}\n1\n1 2\nCOVARIANCE_STOP\n"
    in_xml = f"<covarianceMatrix><EPOCH>{date(5)}</EPOCH></covarianceMatrix></data>"
    for text in (f"{OEM.rstrip()} 0 0 0\n{covariance}", oem_xml(*TWO).replace("</data>", in_xml)):
        assert read_segments(text)[1].states[-1] == pytest.approx(circle(180, 7000), abs=1e-11)


@pytest.mark.parametrize("year", [1999, 2025])
@pytest.mark.parametrize(
    ("system", "scale", "later_s"), [("TAI", "tai", 0), ("tt", "tt", 0), ("GPS", "tai", 19)]
)
def test_time_systems_agree_with_astropy(year, system, scale, later_s):
    (read,) = read_segments(opm_kvn(TIME_SYSTEM=system, EPOCH=f"{year}-001T00:00:00"))
    theirs = Time(f"{year}-01-01T00:00:{later_s:02}", scale=scale, precision=6)
    assert utc.label(read.first) == theirs.utc.isot


@pytest.mark.parametrize("year", [1999, 2024])
@pytest.mark.parametrize(
    ("system", "within_s"), [("TDB", 2e-6), ("TCG", 2e-6), ("TCB", 2e-6), ("UT1", 2e-3)]
)
def test_drifting_time_systems_agree_with_astropy(year, system, within_s):
    (read,) = read_segments(opm_kvn(TIME_SYSTEM=system, EPOCH=f"{year}-04-01T00:00:00"))
    with iers.conf.set_temp("auto_download", False):
        theirs = Time(f"{year}-04-01T00:00:00", scale=system.lower(), precision=6).utc
    assert abs(read.first - utc.parse(theirs.isot)) <= within_s * utc.SECOND


@pytest.mark.parametrize("name", ["TDR", "GRC"])
def test_the_frame_that_turns_about_the_true_pole_agrees_with_satkit(name):
    """It is TEME turned by the mean sidereal time. ITRF is 10 m away."""
    angle = satkit.frametransform.gmst(satkit_time(EPOCH))
    position, velocity = circle(0).reshape(2, 3) @ erfa.rz(angle, np.eye(3)).T
    velocity -= np.cross([0, 0, 7.292115e-5], position)
    text = opm_kvn(REF_FRAME=name, **dict(zip(COMPONENTS, [*position, *velocity], strict=True)))
    ours, theirs = (state_at(read_segments(t)).state for t in (text, opm_kvn(REF_FRAME="TEME")))
    assert (np.abs(ours - theirs) < np.repeat([5e-4, 5e-7], 3)).all()


def test_states_may_be_in_metres():
    units = dict(zip(COMPONENTS, 3 * ["m"] + 3 * ["m/s"], strict=True))
    metres = dict(zip(COMPONENTS, 1e3 * circle(60), strict=True))
    labelled = {key: f"{metres[key]} [{units[key]}]" for key in COMPONENTS}
    meta, (state,) = segment([60])
    in_xml = oem_xml((meta, [state | metres]))
    for key, unit in units.items():
        in_xml = in_xml.replace(f"<{key}>", f'<{key} units="{unit}">')
    for text in (opm_kvn(60, **labelled), oem_kvn((meta, [state | labelled])), in_xml):
        assert read_segments(text)[0].states[0] == pytest.approx(circle(60), rel=1e-15)


def test_an_opm_gives_its_spacecraft_and_a_bad_value_spoils_nothing_else():
    areas = {"DRAG_AREA": "2 [m**2]", "SOLAR_RAD_AREA": 3, "SOLAR_RAD_COEFF": 1.2}
    (read,) = read_segments(opm_kvn(MASS="0.3 [t]", DRAG_COEFF=0, **areas))
    assert (read.properties, read.cautions) == (Properties(300, 2, None, 3, 1.2), ())
    (read,) = read_segments(opm_kvn(MASS="n/a", **areas))
    assert read.properties == Properties(None, 2, None, 3, 1.2)
    assert [each.code for each in read.cautions] == ["text_passed_over"]


@pytest.mark.parametrize(
    ("ignition", "duration_s", "count"),
    [(date(-90), 60, 0), (date(-30), 60, 1), (date(0), 0, 1), (date(9), 0, 1), ("soon", 0, 1)],
)
def test_only_a_manoeuvre_that_the_state_lacks_is_counted(ignition, duration_s, count):
    text = opm_kvn(MAN_EPOCH_IGNITION=ignition, MAN_DURATION=f"{duration_s} [s]")
    assert read_segments(text)[0].manoeuvres == count


@pytest.mark.parametrize(
    ("name", "frame"),
    [("J2000", "EME2000"), ("ITRF-93", "ITRF"), ("itrf2020", "ITRF"), ("True of Date", "TOD")],
)
def test_frames_have_other_names(name, frame):
    assert read_segments(opm_kvn(REF_FRAME=name))[0].frame == frame


def test_numbers_may_have_units_and_fortran_exponents():
    (read,) = read_segments(opm_kvn(X="6.9D+03 [km]", X_DOT="−.5[KM/S]").replace("\n", "\r\n"))
    assert read.states[0, [0, 3]].tolist() == [6900, -0.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (opm_kvn(CENTER_NAME="MOON"), "CENTER_NAME is 'MOON': give states about EARTH"),
        (opm_xml(REF_FRAME="RTN"), "REF_FRAME is 'RTN': use one of GCRF"),
        (opm_kvn(TIME_SYSTEM="MET"), "TIME_SYSTEM is 'MET': use one of UTC, TAI, TT, GPS"),
        (opm_kvn(REF_FRAME=""), "it has no REF_FRAME"),
        (opm_kvn(Z_DOT=""), "the state has no Z_DOT"),
        (opm_kvn(X="6928 [km/s]"), "X is '6928 [km/s]'"),
        (opm_kvn(Y="717,490"), "Y is '717,490'"),
        (opm_kvn(Z="1e999"), "Z is '1e999'"),
        (opm_kvn(TIME_SYSTEM="TAI", EPOCH="2016-12-31T23:59:60"), "has no such second"),
        (opm_kvn() + "X = 5", "X has two values"),
        (OEM[:-40], "line 28: '2025-03-10T00:03"),
        (OEM[: OEM.index("COMMENT")], "the segment from line 4: it has no state"),
        (oem_xml(segment([0, 120, 60])), "state 3 of the message from line 1: its epoch is before"),
        (oem_kvn(segment([0, 60], USEABLE_START_TIME=date(61))), "leave none of its span"),
        (opm_xml()[:-20], "the XML is broken"),
    ],
    ids=lambda text: text[:30],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(text, words):
    with pytest.raises(InvalidRequestError) as refusal:
        read_segments(text)
    assert words in refusal.value.detail
