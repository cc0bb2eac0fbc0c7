import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers
from sgp4.api import Satrec

from rephase import FlightStart, FlightTarget
from rephase.errors import RephaseError
from rephase.formats import kvn, oem, opm, utc
from rephase.planning.flight.inputs import given_state
from tests.formats.states.samples import EPOCH, circle, date, oem_kvn, opm_kvn, segment
from tests.planning.satellites import samples
from tests.planning.satellites.samples import OMM, as_json, demo

TLE = f"{samples.LINE_1}\n{samples.LINE_2}\n"
DECAYING = as_json(demo(1, MEAN_MOTION="16", BSTAR=".01"))
PAIR = as_json(demo(1), demo(2, MEAN_ANOMALY="10"))


def start(text, **fields):
    return given_state(FlightStart(elements=text, **fields), None, None)


def codes(given):
    return [each.code for each in given.warnings]


@pytest.mark.parametrize("text", [TLE, *(write(OMM) for write in samples.WRITERS)], ids=range(5))
def test_an_element_set_gives_sgp4s_state_as_astropy_turns_it(text):
    time = Time("2027-03-02T18:00:00")
    _, position, velocity = Satrec.twoline2rv(*TLE.splitlines()).sgp4(time.jd1, time.jd2)
    teme = coordinates.TEME(
        coordinates.CartesianRepresentation([position, velocity] * units.km, xyz_axis=1),
        obstime=time,
    )
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        theirs = teme.transform_to(coordinates.GCRS(obstime=time)).cartesian.xyz.value.T
    given = start(text, epoch=time.isot)
    assert given.state == pytest.approx(theirs.ravel(), abs=1e-5)
    assert (given.epoch, given.is_sgp4, given.warnings) == (utc.parse(time.isot), True, [])


def test_a_history_gives_the_set_nearest_the_epoch():
    sets = [OMM | {"EPOCH": f"2027-03-{day:02}T00:00:00"} for day in (1, 20, 10)]
    history, epoch = as_json(*sets), "2027-03-12"
    assert start(history).epoch == utc.parse("2027-03-20")
    nearest = start(as_json(sets[2]), epoch=epoch)
    assert np.array_equal(start(history, epoch=epoch).state, nearest.state)
    assert codes(start(history, epoch="2027-03-28")) == ["stale_elements"]


def test_a_target_takes_the_starts_file_and_epoch_unless_it_has_its_own():
    epoch = utc.parse("2027-03-02")
    given = given_state(FlightTarget(satellite=2), epoch, PAIR)
    assert (given.name, given.epoch) == ("DEMO 2", epoch)
    assert np.array_equal(given.state, start(PAIR, satellite="demo 2", epoch="2027-03-02").state)
    own = given_state(FlightTarget(satellite=2, epoch="2027-03-03"), epoch, PAIR)
    assert own.epoch == utc.parse("2027-03-03")


def test_a_point_at_rest_in_itrf_turns_with_the_earth():
    rest = {"frame": "ITRF", "position_km": [42164.17, 0, 0], "velocity_km_s": [0, 0, 0]}
    given = given_state(FlightTarget(state=rest), EPOCH, None)
    assert given.epoch == EPOCH
    assert np.cross(given.state[:3], given.state[3:])[2] / 42164.17 == pytest.approx(3.07466, 1e-5)


def test_other_forms_give_no_state():
    orbit = {"altitude_km": 550, "inclination_deg": 53}
    for target in (None, FlightTarget(), FlightTarget(orbit=orbit), FlightTarget(longitude_deg=0)):
        assert given_state(target, EPOCH, PAIR) is None


@pytest.mark.parametrize(
    ("text", "wanted_s", "time_s", "warnings"),
    [
        (opm_kvn(), 50, 0, []),
        (opm_kvn(), 9e5, 0, ["stale_elements"]),
        (opm_kvn(MAN_EPOCH_IGNITION=date(9)), 0, 0, ["manoeuvres_not_flown"]),
        (oem_kvn(segment(range(0, 601, 60))), 50, 50, []),
        (oem_kvn(segment(range(0, 601, 60))), 700, 600, ["outside_ephemeris"]),
        (oem_kvn(segment(range(0, 36001, 3600))), 4000, 3600, ["sparse_ephemeris"]),
    ],
    ids=range(6),
)
def test_a_state_file_gives_its_state_and_says_what_it_lacks(text, wanted_s, time_s, warnings):
    given = start(text, epoch=date(wanted_s))
    assert (given.epoch, given.name) == (EPOCH + time_s * utc.SECOND, "DEMO A")
    assert given.state == pytest.approx(circle(time_s), abs=1e-7)
    assert (codes(given), given.is_sgp4) == (warnings, False)


def test_the_files_that_we_write_are_read():
    subject, state = kvn.Subject("DEMO", "", "EARTH", "GCRF"), circle(100)
    lone = oem.OemSegment("A note.", np.array([EPOCH]), state[np.newaxis], 0)
    for text in (
        oem.write_oem(subject, ["A note."], [lone]),
        opm.write_opm(subject, ["A note."], opm.Start(EPOCH, state, 260), []),
    ):
        assert start(text).epoch == EPOCH
        assert start(text).state == pytest.approx(state, rel=1e-15)


@pytest.mark.parametrize(
    ("place", "field", "words"),
    [
        (FlightStart(elements="iss.tle"), "start.elements", "holds no orbit"),
        (FlightStart(elements=TLE[:-5]), "start.elements", "start.elements, line 2: "),
        (FlightStart(elements=PAIR), "start.satellite", "name one of DEMO 1 (1), DEMO 2 (2)"),
        (FlightStart(elements=opm_kvn(), satellite=7), "start.satellite", "It has DEMO A"),
        (FlightStart(elements=opm_kvn(EPOCH="2200-001")), "start.elements", "1972 to 2099"),
        (FlightStart(elements=as_json(demo(1, EPOCH="2200-001"))), "start.elements", "to 2099"),
        (FlightTarget(satellite="demo"), "target.satellite", "is ambiguous"),
        (FlightTarget(elements=opm_kvn(CENTER_NAME="MARS")), "target.elements", "'MARS'"),
        (
            FlightTarget(elements=DECAYING, epoch="2028-001"),
            "target.elements",
            "cannot be propagated",
        ),
    ],
)
def test_a_refusal_names_the_field(place, field, words):
    with pytest.raises(RephaseError) as refusal:
        given_state(place, None, PAIR)
    assert refusal.value.field == field
    assert field in refusal.value.detail
    assert words in refusal.value.detail


@pytest.mark.parametrize("satellite", [None, 7, "object a", "DEMO 7"])
def test_one_number_under_two_names_is_one_object(satellite):
    older = demo(7, OBJECT_NAME="OBJECT A", EPOCH="2027-02-28T12:00:00")
    start = FlightStart(elements=as_json(older, demo(7)), satellite=satellite)
    assert given_state(start, None, None).name == "DEMO 7"
