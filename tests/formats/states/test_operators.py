"""Every format gives the states that were written in it, or says why it cannot."""

from datetime import timedelta

import ccsds_ndm
import numpy as np
import pytest

from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats import utc
from rephase.formats.elements import MAX_BYTES, read_sets
from rephase.formats.elements.detect import file_text
from rephase.formats.states import read_segments, state_at
from rephase.formats.states.segments import Properties
from tests.formats.states.operators import (
    CSV_HEADER,
    OCM_META,
    STATES,
    TIMES,
    block,
    instants,
    intelsat,
    meme,
    ocm_kvn,
    ocm_xml,
    separation,
    sp3,
    stk,
    table,
)
from tests.formats.states.samples import EPOCH, circle, date, oem_kvn, opm_xml, segment, tags

HIGHER = np.array([circle(each, 7000) for each in TIMES])
COLUMNS = "Time (UTCG)   x (km)   y (km)   z (km)   vx (km/sec)   vy (km/sec)   vz (km/sec)"
BARE = "epoch,x,y,z,vx,vy,vz"


def gregorian(ahead_s=0):
    return lambda _, when: f"{when + timedelta(seconds=ahead_s):%d %b %Y %H:%M:%S.%f}"


def mjd(time_s, _):
    return f"60744{f'{time_s / 86400:.14f}'[1:]}"


SAME = {
    "MEME": meme(),
    "MEME without its header": meme().partition("UVW\n")[2],
    "OCM": ocm_kvn(),
    "OCM in XML": ocm_xml(),
    "OCM in metres": ocm_kvn(scale=1e3, TRAJ_UNITS="[m, m, m, m/s, m/s, m/s]"),
    "OCM with accelerations": ocm_kvn(width=9, TRAJ_TYPE="CARTPVA") + block("COV", {}, ["0 1 2"]),
    "STK": stk(),
    "STK in km": stk(scale=1, DistanceUnit="Kilometers", width=9),
    "STK in feet": stk(scale=1e3 / 0.3048, DistanceUnit="Feet"),
    "STK fixed": stk(frame="ITRF", CoordinateSystem="Fixed"),
    "STK of date": stk(frame="TEME", CoordinateSystem="TEMEOfDate"),
    "STK of epoch": stk(
        CoordinateSystem="MeanOfEpoch", CoordinateSystemEpoch="1 Jan 2000 11:58:55.816"
    ),
    "STK in minutes": stk(TimeFormat="EpMin", tag=lambda time_s, _: time_s / 60),
    "STK in UTCG": stk(TimeFormat="UTCG", tag=gregorian(), ScenarioEpoch=None),
    "STK in TAIG": stk(TimeFormat="TAIG", tag=gregorian(37)),
    "STK in ISO": stk(TimeFormat="ISO-YMD", tag=lambda time_s, _: date(time_s)),
    "STK in JD": stk(
        TimeFormat="JDate", tag=lambda time_s, _: f"2460744.{5e14 + time_s / 864e-13:.0f}"
    ),
    "STK with covariance": stk().replace("END", "CovarianceTimePos\n0 1 0 1 0 0 1\nEND"),
    "STK from an element set": stk().replace("A comment", "Mean motion 15.05"),
    "SP3 in BeiDou's frame": sp3().replace("IGS20", " BDCS"),
    "SP3 in IGS's frame of no year": sp3().replace("IGS20", "  IGS"),
    "SP3 with another format's word": sp3().replace("A comment", "MISS_DISTANCE"),
    "SP3-a": sp3(version="a", system="ccc"),
    "SP3-b": sp3(version="b", system="ccc"),
    "SP3-c in UTC": sp3(version="c", system="UTC", ahead_s=0),
    "SP3-d in BDT": sp3(system="BDT", ahead_s=4),
    "SP3 with second 60": sp3(system="UTC", ahead_s=0).replace(" 5  0.0", " 4 60.0"),
    "CSV": table(),
    "CSV in Europe": table(header=CSV_HEADER.replace(",", ";"), between=";").replace(".", ","),
    "CSV with zones": table(
        header="# Frame: ECEF\n# Units: m\n" + BARE, scale=1e3, tag=lambda s, _: f"{date(s)}Z"
    ),
    "CSV with a line of units": table(
        header=f"Earth-fixed states, time system: GPS\n{BARE}\n,km,km,km,km/s,km/s,km/s",
        tag=gregorian(18),
    ),
    "CSV in MJD": table(header=CSV_HEADER.replace("time", "mjd"), tag=mjd),
    "CSV with two columns of time": table(
        header=f"Date,{CSV_HEADER}", tag=lambda _, when: f"{when:%Y-%m-%d},{when.hour}:{when:%M:%S}"
    ),
    "CSV with another date": table(
        header=f"launch_date,{CSV_HEADER}", tag=lambda s, _: f"{date(-3600)},{date(s)}"
    ),
    "CSV in camel case": table(
        header="TimeUTC,PosX_EarthFixed_km,PosY_km,PosZ_km,VelX_km_s,VelY_km_s,VelZ_km_s"
    ),
    "CSV of date": table(header=CSV_HEADER.replace("itrf", "true_of_date"), frame="TOD"),
    "CSV joined": table(TIMES[:3], STATES[:3]) + table(TIMES[3:], STATES[3:]),
    "STK's report": table(
        header=f"Satellite-A: Fixed Position & Velocity\n{COLUMNS}", between="  ", tag=gregorian()
    ),
    "columns": table(
        header=f"GPS 12: J2000 Position & Velocity\n{COLUMNS}\n------  ------",
        frame="EME2000",
        between="   ",
        tag=gregorian(),
    ),
}


def assert_gives(segments, time_s, radius=6928.0):
    found = state_at(segments, EPOCH + time_s * utc.SECOND)
    assert found.instant == EPOCH + time_s * utc.SECOND
    assert (np.abs(found.state - circle(time_s, radius)) < np.repeat([2e-5, 2e-8], 3)).all()


def codes(text):
    return [each.code for each in read_segments(text)[0].cautions]


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_states_at_both_ends_and_between(form):
    for text in (SAME[form], SAME[form].replace("\n", "\r\n").rstrip()):
        segments = read_segments(text)
        assert state_at(segments).instant == EPOCH
        for time_s in (0, 150, 300):
            assert_gives(segments, time_s)
        assert codes(text) == []


@pytest.mark.parametrize("write", [ocm_kvn, ocm_xml])
def test_an_ocm_reads_as_in_another_parser(write):
    (ours,) = read_segments(text := write())
    (theirs,) = ccsds_ndm.from_str(text).segment.data.traj
    assert ours.states.tolist() == [list(line.values) for line in theirs.traj_lines]
    assert (ours.name, ours.object_id, ours.catalog_number) == ("DEMO A", "2025-901A", 90001)


def test_a_number_in_another_catalogue_is_no_catalogue_number():
    assert (
        read_segments(ocm_kvn(meta=OCM_META | {"CATALOG_NAME": "ISON"}))[0].catalog_number is None
    )


def test_seconds_since_an_epoch_count_a_leap_second():
    (read,) = read_segments(stk(ScenarioEpoch="31 Dec 2016 23:59:00"))
    assert utc.labels(read.instants[1:3]) == [
        "2016-12-31T23:59:60.000000",
        "2017-01-01T00:00:59.000000",
    ]


def test_an_ocm_gives_its_spacecraft_and_counts_the_burns_that_its_states_lack():
    physical = {"DRAG_CONST_AREA": 2, "DRAG_COEFF_NOM": 2.1, "WET_MASS": 300, "SOLAR_RAD_COEFF": 0}
    columns = {"MAN_COMPOSITION": "TIME_RELATIVE, MAN_DURA, THR_X"}
    burns = ["-50 10 1", "100 200 1", "290 20 1", "300 0 1", f"{date(400)} 10 1"]
    lines = "".join(f"<manLine>{each}</manLine>" for each in burns)
    in_xml = tags("phys", physical) + tags("man", columns).replace("</man>", f"{lines}</man>")
    in_kvn = block("PHYS", physical) + block("MAN", columns, burns)
    for text in (ocm_kvn() + in_kvn, ocm_xml(more=in_xml)):
        (read,) = read_segments(text)
        assert (read.properties, read.manoeuvres) == (Properties(300, 2, 2.1), 3)


def test_an_ocms_constant_area_is_not_taken_for_the_whole():
    physical = {"WET_MASS": 300, "DRAG_CONST_AREA": 0.1, "AREA_ALONG_OEB_MAX": 5}
    text = ocm_kvn() + block("PHYS", physical)
    assert (read_segments(text)[0].properties, codes(text)) == (
        Properties(300),
        ["text_passed_over"],
    )


def test_an_ocms_cartesian_trajectory_is_read_beside_another():
    text = ocm_kvn() + block("TRAJ", {"TRAJ_TYPE": "KEPLERIAN"}, ["0 7000 0 1 2 3 4"])
    assert_gives(read_segments(text), 150)
    assert codes(text) == ["text_passed_over"]


@pytest.mark.parametrize("write", [meme, ocm_kvn, ocm_xml, stk, sp3, separation, table])
def test_every_format_has_the_limit_of_an_oem(write):
    with pytest.raises(OutOfRangeError, match=f"more than {MAX_BYTES:,} bytes"):
        file_text(write().ljust(MAX_BYTES + 1))


@pytest.mark.parametrize("boundary_s", [120, 150])
def test_no_interpolation_crosses_an_stk_boundary(boundary_s):
    marked = f"BEGIN SegmentBoundaryTimes\n0\n{boundary_s}\n300\nEND SegmentBoundaryTimes\n"
    before, after = read_segments(stk().replace("EphemerisTime", f"{marked}EphemerisTime"))
    assert before.instants.tolist() == instants(TIMES[boundary_s >= TIMES]).tolist()
    assert after.instants.tolist() == instants(TIMES[boundary_s <= TIMES]).tolist()


def test_the_state_after_an_impulse_holds():
    segments = read_segments(stk([*TIMES[:3], *TIMES[2:]], np.vstack([STATES[:3], HIGHER[2:]])))
    assert_gives(segments, 60)
    assert_gives(segments, 120, 7000)


def test_each_satellite_of_a_file_has_its_own_segments():
    rows = (table(header="").splitlines()[1:], table(states=HIGHER).splitlines()[1:])
    mixed = "".join(f"A,{a}\nB,{b}\n" for a, b in zip(*rows, strict=True))
    for text, names in (
        (sp3(G07=HIGHER), ["L01", "G07"]),
        (f"Satellite,{CSV_HEADER}\n{mixed}", ["A", "B"]),
        (separation([300, 300], [STATES[-1], HIGHER[-1]]), ["001", "002"]),
    ):
        first, second = read_segments(text)
        assert [first.name, second.name] == names
        assert_gives([first], 300)
        assert_gives([second], 300, 7000)


def test_sp3_drops_bad_records_and_breaks_at_a_manoeuvre():
    lines = sp3().splitlines()
    records = [at for at, line in enumerate(lines) if line.startswith("P")]
    lines[records[0]] = "PL01" + 4 * f"{0:14.6f}"
    lines[records[5]] = "PL01" + 4 * f"{999999.999999:14.6f}"
    lines[records[3]] = lines[records[3]].ljust(78) + "M"
    before, after = read_segments("\n".join(lines))
    assert [before.first, before.last, after.first, after.last] == list(instants(TIMES[1:5]))
    assert_gives([before, after], 240)


def test_a_separation_report_may_give_a_mass():
    text = separation() + "  a: 1.234\n  b: 5.678\n  mass_kg: 1e2\n  mean_motion: 15"
    assert read_segments(text)[0].properties == Properties(100)


def test_intelsats_title_names_the_satellite():
    text = intelsat(TIMES, STATES).replace("t DEMO", "t\xa0DEMO")
    assert read_segments(text)[0].name == "DEMO-1"


@pytest.mark.parametrize(
    ("text", "code", "frame"),
    [
        (stk(CoordinateSystem=None), "frame_assumed", "ITRF"),
        (ocm_kvn(TRAJ_REF_FRAME=""), "frame_assumed", "ICRF"),
        (sp3().replace("IGS20", "UNDEF"), "frame_assumed", "ITRF"),
        (sp3(system="ccc"), "time_system_assumed", "ITRF"),
        (sp3(system="GLO", ahead_s=0), "time_system_assumed", "ITRF"),
        (ocm_kvn(meta=OCM_META | {"TIME_SYSTEM": ""}), "time_system_assumed", "ITRF"),
    ],
    ids=range(6),
)
def test_a_default_is_never_taken_in_silence(text, code, frame):
    (read,) = read_segments(text)
    assert (codes(text), read.frame, read.first) == ([code], frame, EPOCH)


OFF_BY_THE_EARTHS_TURNING = STATES + np.array([0, 0, 0, 0, 0.5, 0])
REFUSED = {
    "TRAJ_TYPE is 'KEPLERIAN': use CARTP or": ocm_kvn(TRAJ_TYPE="KEPLERIAN"),
    "ORB_AVERAGING is 'BROUWER'": ocm_kvn(ORB_AVERAGING="BROUWER"),
    "TRAJ_UNITS has 'km', which is no unit of speed": ocm_kvn(TRAJ_UNITS="[km,km,km,km,km,km]"),
    "TRAJ_UNITS has 3 units": ocm_kvn(TRAJ_UNITS="[km,km,km]"),
    "does not have 7 columns": ocm_kvn(width=3),
    "the OCM has no trajectory": ocm_kvn().partition("TRAJ_START")[0],
    "it has no EPOCH_TZERO": ocm_kvn(meta={"TIME_SYSTEM": "UTC"}),
    "outside the years": ocm_kvn().replace("\n60.0 ", "\n-9e11 "),
    "its table is 'EphemerisLLATimePosVel'": stk().replace("EphemerisTime", "EphemerisLLATime"),
    "CoordinateSystem is 'B1950'": stk(CoordinateSystem="B1950"),
    "it has no CoordinateSystemEpoch": stk(CoordinateSystem="TrueOfEpoch"),
    "it has no ScenarioEpoch": stk(ScenarioEpoch=None),
    "CentralBody is 'Moon'": stk(CentralBody="Moon"),
    "TimeFormat is 'LCLG'": stk(TimeFormat="LCLG"),
    "TimeScale is 'TDB'": stk(TimeScale="TDB"),
    "DistanceUnit has 'Furlongs'": stk(DistanceUnit="Furlongs"),
    "line 16: a second ephemeris": stk() + stk(),
    "line 30: a second ephemeris": meme() + meme(),
    "line 5: the epoch is '2025069000.000'": meme().replace("069000000", "069000"),
    "the time system is 'XYZ'": sp3(system="XYZ"),
    "47 to 51 is 'ECI'": sp3().replace("IGS20", "  ECI"),
    "is no record of SP3": sp3()[:-25],
    "line 6: the velocities are not the rates": sp3(states=OFF_BY_THE_EARTHS_TURNING),
    "line 2: the velocities are not the rates": table(header=CSV_HEADER.replace("km_s", "m_s")),
    "deployment 1: it has no v_ecef_m_per_s": separation().partition("  v_ecef")[0],
    "aliases": separation() + "a: &a [1]\nb: *a\n",
    "'date' has two values": separation() + f"  date: {date(5)}\n",
    "nested too deeply": separation() + "a: " + 20 * "[",
    "the YAML is broken": separation()[:-5],
    "names no frame": table(header=CSV_HEADER.replace("itrf", "eci")),
    "several frames, EME2000 and ITRF": table(header=f"ECEF, from J2000\n{COLUMNS}", between=" "),
    "both an Earth-fixed frame and an inertial": table(header=f"ECI from ECEF, in km\n{BARE}"),
    "an inertial one: name one": table(header="Frame: ECEF\n" + CSV_HEADER.replace("itrf", "eci")),
    "names the ecliptic": table(header=f"Frame: J2000 ecliptic, in km\n{BARE}"),
    "line 9: a second table begins": table()
    + table(TIMES + 600, header=CSV_HEADER.replace("utc", "gps")),
    "'2025069000000.000' is not a date": table(
        header=CSV_HEADER.replace(",", " "), between=" ", tag=lambda _, at: f"{at:%Y%j%H%M%S}.000"
    ),
    "line 7: the velocities are not the rates": stk(states=OFF_BY_THE_EARTHS_TURNING),
    "no unit for X": table(header=f"ECEF\n{BARE}"),
    "names a time system": table(header="GPS 12\n" + CSV_HEADER.replace("_utc", "")),
    "no column of dates": table(header=CSV_HEADER.replace("utc", "s")),
    "0 columns for Z_DOT": table(header=CSV_HEADER.replace("vz_km_s", "other")),
    "'03/10/2025 00:00' cannot be read": table(tag=lambda _, when: f"{when:%m/%d/%Y %H:%M}"),
    "line 3: the row has the epoch of the one above": table(tag=lambda *_: date(0)),
    "a cell under each of the 7 headings": table().replace(".", ","),
    "as if cut off: complete the row": table()[:-6],
    "the last line: the file ends in": oem_kvn(segment(TIMES))[:-12],
    "', whose last number is shorter": SAME["CSV in Europe"][:-7],
    "whose last number": meme().rsplit("\n", 4)[0][:-5],
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(words):
    with pytest.raises(InvalidRequestError) as refusal:
        read_segments(REFUSED[words])
    assert words in refusal.value.detail
    assert refusal.value.renamed("elements", "start.elements").cause.startswith("start.elements, ")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("CCSDS_CDM_VERS = 1.0\nREF_FRAME = ITRF\nX_DOT = 1", "CDM"),
        (opm_xml().replace("opm", "cdm"), "CDM"),
        ('[{"CDM_ID": "1", "TCA": "2025-03-10T00:00:00"}]', "CDM"),
        ("CCSDS_TDM_VERS = 2.0\nSTART_TIME = 2025-03-10T00:00:00", "TDM"),
        ("CCSDS_AEM_VERS = 1.0\nSTART_TIME = 2025-03-10T00:00:00", "AEM"),
        ("H1 CPF  2 ABC 2025  3 10  0 69 1 demo\nH9\n", "CPF"),
        ("030000000010GIIRV MANY\n1111000001001069000000000000\n", "IIRV"),
        (f"{'3.05           N: GNSS NAV DATA':60}RINEX VERSION / TYPE\n", "RINEX"),
        ("JDTDB, X, Y, Z\n$$SOE\n", "Horizons"),
        ("stk.v.12.0\nBEGIN Attitude\n", "STK attitude"),
        ("UTC time of current state: 069:00:00:00.00\nECEF (X,Y,Z) Position (m):", "second stage"),
    ],
)
@pytest.mark.parametrize("read", [read_segments, read_sets])
def test_another_known_format_is_refused_by_its_name(read, text, name):
    with pytest.raises(InvalidRequestError, match=f"{name}.* does not read: give a TLE"):
        read(text)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (opm_xml, "OPM"),
        (ocm_kvn, "OCM"),
        (meme, "Starlink"),
        (stk, "STK"),
        (sp3, "SP3"),
        (separation, "separation report"),
        (table, "table of positions"),
    ],
)
def test_states_are_refused_by_name_where_only_element_sets_will_do(write, name):
    with pytest.raises(InvalidRequestError, match=f"{name}.* holds state vectors and no element"):
        read_sets(write())
