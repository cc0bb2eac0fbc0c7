import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers
from sgp4.api import Satrec

from rephase import FlightStart, FlightTarget
from rephase.errors import RephaseError
from rephase.formats import kvn, oem, opm, utc
from rephase.planning.common.given_orbits import OrbitSource
from tests.formats.states.samples import EPOCH, circle, date, oem_kvn, opm_kvn, segment
from tests.planning.satellites import samples
from tests.planning.satellites.samples import OMM, as_json, demo

TLE = f"{samples.LINE_1}\n{samples.LINE_2}\n"
DECAYING = as_json(demo(1, MEAN_MOTION="16", BSTAR=".01"))
PAIR = as_json(demo(1), demo(2, MEAN_ANOMALY="10"))


def start(text, **fields):
    return OrbitSource.of(FlightStart(elements=text, **fields), "start").at()


def read(place, epoch=None, arrival=None):
    """A target's lone `satellite` is one of `PAIR`."""
    role = "start" if isinstance(place, FlightStart) else "target"
    return OrbitSource.of(place, role, start=FlightStart(elements=PAIR)).at(epoch, arrival)


def codes(reading):
    return [each.code for each in reading.warnings]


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
    reading = start(text, epoch=time.isot)
    assert reading.given.orbit == pytest.approx(theirs.ravel(), abs=1e-5)
    assert (reading.given.epoch, reading.warnings) == (utc.parse(time.isot), [])


def test_a_history_gives_the_set_nearest_the_epoch():
    sets = [OMM | {"EPOCH": f"2027-03-{day:02}T00:00:00"} for day in (1, 20, 10)]
    history, epoch = as_json(*sets), "2027-03-12"
    assert start(history).given.epoch == utc.parse("2027-03-20")
    nearest = start(as_json(sets[2]), epoch=epoch)
    assert np.array_equal(start(history, epoch=epoch).given.orbit, nearest.given.orbit)
    assert codes(start(history, epoch="2027-03-28")) == ["stale_elements"]


def test_a_target_takes_the_starts_file_and_epoch_unless_it_has_its_own():
    epoch = utc.parse("2027-03-02")
    reading = read(FlightTarget(satellite=2), epoch)
    assert (reading.subject.name, reading.given.epoch) == ("DEMO 2", epoch)
    assert np.array_equal(
        reading.given.orbit, start(PAIR, satellite="demo 2", epoch="2027-03-02").given.orbit
    )
    own = read(FlightTarget(satellite=2, epoch="2027-03-03"), epoch)
    assert own.given.epoch == utc.parse("2027-03-03")


def test_a_point_at_rest_in_itrf_turns_with_the_earth():
    rest = {"frame": "ITRF", "position_km": [42164.17, 0, 0], "velocity_km_s": [0, 0, 0]}
    reading = read(FlightTarget(state=rest), EPOCH)
    assert reading.given.epoch == EPOCH
    assert np.cross(reading.given.orbit[:3], reading.given.orbit[3:])[
        2
    ] / 42164.17 == pytest.approx(3.07466, 1e-5)


def test_a_history_of_a_target_is_read_at_the_set_nearest_the_arrival():
    sets = [OMM | {"EPOCH": f"2027-03-{day:02}T00:00:00"} for day in (1, 10, 20)]
    target, first = FlightTarget(elements=as_json(*sets)), utc.parse("2027-03-02")
    for arrival, day in (("03", "02"), ("08", "08"), ("12", "10"), ("30", "20")):
        reading = read(target, first, utc.parse(f"2027-03-{arrival}"))
        assert reading.given.epoch == utc.parse(f"2027-03-{day}")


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
    reading = start(text, epoch=date(wanted_s))
    assert (reading.given.epoch, reading.subject.name) == (EPOCH + time_s * utc.SECOND, "DEMO A")
    assert reading.given.orbit == pytest.approx(circle(time_s), abs=1e-7)
    assert (codes(reading), reading.given.rates) == (warnings, None)


def test_the_files_that_we_write_are_read():
    subject, state = kvn.Subject("DEMO", "", "EARTH", "GCRF"), circle(100)
    lone = oem.OemSegment("A note.", np.array([EPOCH]), state[np.newaxis], 0)
    for text in (
        oem.write_oem(subject, ["A note."], [lone]),
        opm.write_opm(subject, ["A note."], opm.Start(EPOCH, state, 260), []),
    ):
        assert start(text).given.epoch == EPOCH
        assert start(text).given.orbit == pytest.approx(state, rel=1e-15)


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
        read(place)
    assert refusal.value.field == field
    assert field in refusal.value.detail
    assert words in refusal.value.detail


@pytest.mark.parametrize("satellite", [None, 7, "object a", "DEMO 7"])
def test_one_number_under_two_names_is_one_object(satellite):
    older = demo(7, OBJECT_NAME="OBJECT A", EPOCH="2027-02-28T12:00:00")
    start = FlightStart(elements=as_json(older, demo(7)), satellite=satellite)
    assert read(start).subject.name == "DEMO 7"
