"""Every format gives the same set, and a damaged file a message that names the place."""

import csv
import json
import math
import random

import pytest
from sgp4.api import Satrec
from sgp4.conveniences import sat_epoch_datetime

from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats.elements import MAX_SETS, read_sets
from rephase.planning.common.given_orbits import OrbitSource
from rephase.planning.flight.places import FlightStart
from rephase.planning.satellites import SatelliteMove, plane_ring, read_elements, resolve_move
from tests.planning.satellites.samples import (
    CONSTELLATION,
    LINE_1,
    LINE_2,
    OMM,
    WRITERS,
    as_csv,
    as_json,
    as_kvn,
    as_xml,
    demo,
    sealed,
)

TLE = f"{'DEMO (A)':<24}\r\n{LINE_1}\r\n{LINE_2}\r\n"
COMMAS = {key.lower(): value.replace(".", ",") for key, value in OMM.items()}
SAME = [
    *(write(OMM) for write in WRITERS),
    f"My satellites\n\n0 DEMO (A)\r  {LINE_1}  \r\r{LINE_2}",
    as_json(OMM | {"EPOCH": "2027-060T12:00:00Z", "DECAY_DATE": None, "INCLINATION": 86.4})[1:-1],
    as_kvn(OMM | {"INCLINATION": "86.4 [deg]", "MEAN_ELEMENT_THEORY": "SGP/SGP4"}),
    f"```json\n{as_json(OMM | {'NORAD_CAT_ID': 270288.0, 'EPHEMERIS_TYPE': 0.0})}\n```",
    as_csv(OMM, quoting=csv.QUOTE_ALL),
    "Our fleet\n\n" + as_csv(COMMAS, delimiter=";"),
    TLE + "/EX\n",
    as_kvn(OMM | {"NORAD_CAT_ID": "+0270288", "EPHEMERIS_TYPE": "+0"}) + "\nEND\n",
    json.dumps([{"tle0": "0 DEMO (A)", "tle1": LINE_1, "tle2": LINE_2, "norad_cat_id": 270288}]),
    json.dumps({"count": 1, "member": [{"name": "DEMO (A)", "line2": LINE_2, "line1": LINE_1}]}),
    json.dumps({"satname": "DEMO (A)", "tle": f"{LINE_1}\r\n{LINE_2}"}),
    f"Name,Line 1,Line 2\nDEMO (A),{LINE_1},{LINE_2}\n",
    f"DEMO (A)\n{LINE_1[:-1]}\n{LINE_2[:-1]}\n",
    f"DEMO (A)\n\n{LINE_1}\n\n{LINE_2}\n",
]


def contents(data):
    return [each._replace(place="") for each in read_sets(data).sets]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", SAME, ids=range(len(SAME)))
def test_every_form_gives_the_same_set(text, encoding):
    assert contents(text.encode(encoding)) == contents(TLE)


def test_xml_is_read_in_the_code_page_that_it_declares():
    text = as_xml(OMM | {"OBJECT_NAME": "Демо"}).replace("UTF-8", "windows-1251")
    assert read_sets(text.encode("cp1251")).sets[0].name == "Демо"


def test_columns_are_read_as_the_sgp4_library_reads_them():
    lines = CONSTELLATION.decode().splitlines()
    for ours, *pair in zip(read_sets(CONSTELLATION).sets, lines[1::3], lines[2::3], strict=True):
        theirs = Satrec.twoline2rv(*pair)
        angles = map(math.degrees, (theirs.inclo, theirs.nodeo, theirs.argpo, theirs.mo))
        expected = (theirs.no_kozai * 1440 / math.tau, theirs.ecco, *angles, theirs.bstar)
        assert ours[5:] == pytest.approx(expected, rel=1e-12)
        assert ours.catalog_number == theirs.satnum
        gap = ours.epoch - sat_epoch_datetime(theirs).replace(tzinfo=None)
        assert abs(gap.total_seconds()) < 1e-5


@pytest.mark.parametrize("write", WRITERS)
def test_every_message_of_a_file_is_read(write):
    numbers = [5, 799_500_001, 340_000]
    assert [s.catalog_number for s in read_sets(write(*map(demo, numbers))).sets] == numbers


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TLE + TLE.replace("86.4", "86.5"), "line 6: the checksum"),
        (f"{LINE_1}\n", "line 1: the file ends"),
        (f"{LINE_2}\n{TLE}", "line 1: a set's line 1"),
        (f"{TLE}LOST\n{TLE}", "line 4: no element set follows 'LOST'"),
        (f"{LINE_1}\n{LINE_2[:-1]}", "line 2: it has 68 characters"),
        (f"{LINE_1}\n{sealed(LINE_2.replace('T0288', 'T0289'))}", "not one number"),
        (f"{LINE_1}\n{sealed(LINE_2.replace('86.4000', '    nan'))}", "inclination in columns"),
        (as_json(OMM, OMM | {"ECCENTRICITY": 1.5}), "record 2: eccentricity is 1.5"),
        (as_json(OMM | {"BSTAR": math.nan}), "BSTAR is 'NaN'"),
        (as_json(OMM | {"MEAN_MOTION": None}), "has no MEAN_MOTION"),
        (as_json(OMM | {"OBJECT_NAME": "\ud800"}), "unprintable"),
        (as_kvn(OMM | {"MEAN_ELEMENT_THEORY": "DSST"}), "made for SGP4"),
        (as_kvn(OMM | {"INCLINATION": "1.5 [rad]"}), "standard's unit"),
        (as_csv(OMM | {"EPOCH": "01/03/2027"}), "line 2: EPOCH"),
        (as_xml(OMM)[:-3], "XML is broken"),
        ('<!DOCTYPE omm [<!ENTITY a "b">]><omm>&a;</omm>', "DTD"),
        pytest.param("<a>" * 1000, "nested", id="deep XML"),
        pytest.param("[" * 100_000, "nested", id="deep JSON"),
        (f"{TLE}NEXT\n{LINE_1[:12]}", "line 5: the line is cut short"),
        (f"{LINE_1[:-1]}\n{LINE_2[:20]}{LINE_2[21:]}", "line 2: the columns"),
        (as_csv(OMM | {"EXTRA": 0}).rstrip()[:-3], "line 2: the row has fewer cells"),
        ("No GP data found", "no element set"),
        ("", "no element set"),
        (b"PK\x03\x04\0\0\xff", "not text"),
        ("OBJECT_NAME,EPOCH,EPOCH\n", "two columns named EPOCH"),
        (as_kvn(OMM | {"BSTAR": "{0} `a`"}), r"BSTAR is '\{0} `a`'"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(text, words):
    with pytest.raises(InvalidRequestError, match=words) as refusal:
        read_sets(text)
    error = refusal.value.renamed("elements", "start.elements")
    assert [part.field for part in error.message.parts if part.field] == [error.field]
    assert error.cause.startswith("start.elements")
    assert error.remedy


def test_a_flood_of_values_is_refused_before_it_is_parsed():
    with pytest.raises(OutOfRangeError, match="lines or values"):
        read_sets("[" + "{}," * (41 * MAX_SETS))


@pytest.mark.parametrize("text", [TLE, *(write(OMM, demo(2)) for write in WRITERS)], ids=range(5))
def test_a_mutated_file_is_read_or_refused(text):
    rng, outcomes = random.Random(1), set()
    for _ in range(400):
        data = bytearray(text.encode())
        at = rng.randrange(len(data))
        piece = rng.choice([b"", b"9", b"e99", b"-", b"\n", b'"', b",", rng.randbytes(1)])
        data[at : at + rng.randrange(3)] = piece
        try:
            assert read_elements(bytes(data)).satellites
            outcomes.add("read")
        except RephaseError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


PAIR = f"{LINE_1}\n{LINE_2}\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Fleet elements, 1 March\n\n" + PAIR, [None]),
        ("FLEET\n\n" + PAIR * 2, [None] * 2),
        ("FLEET\n=====\n" + PAIR * 2, [None] * 2),
        ("Fleet\n" + PAIR * 3, [None] * 3),
        (f"Plane 1\n\n{PAIR}\nPlane 2\n\n{PAIR * 2}", [None] * 3),
        (f"A\n\n{PAIR}B\n\n{PAIR}", ["A", "B"]),
        (f"0 A\n{PAIR * 3}", ["A", None, None]),
        (f"Week 1\n\nA\n{PAIR}/EX\nWeek 2\n\nB\n{PAIR}", ["A", "B"]),
    ],
)
def test_a_title_names_no_satellite(text, names):
    assert [each.name for each in read_sets(text).sets] == names


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (TLE + "/EX\n", []),
        (TLE + "DEMO (B)\n", ["text_passed_over"]),
        (f"{LINE_1[:-1]}\n{LINE_2[:-1]}\n", ["no_checksum"]),
    ],
)
def test_a_doubt_about_the_file_is_a_warning_on_all_that_comes_of_it(text, codes):
    catalog = read_elements(text)
    move = resolve_move(catalog, SatelliteMove(satellite=270288, offset_deg=5))
    reading = OrbitSource.of(FlightStart(elements=text), "start").at()
    for result in (catalog, plane_ring(catalog, 1), move, reading):
        assert [each.code for each in result.warnings if "differ" not in each.code] == codes


XP = sealed(LINE_1[:62] + "4" + LINE_1[63:]).replace("T0288", "T0297")


@pytest.mark.parametrize(
    "text",
    [
        f"{TLE}OTHER\n{XP}\n{LINE_2.replace('T0288', 'T0297')}",
        as_json(OMM, demo(9) | {"OBJECT_NAME": "OTHER", "EPHEMERIS_TYPE": 4, "BSTAR": None}),
    ],
    ids=["TLE", "OMM"],
)
def test_a_set_of_another_theory_is_set_aside_and_never_flown(text):
    catalog = read_elements(text)
    assert [each.name for each in catalog.satellites] == ["DEMO (A)"]
    assert [each.name for each in catalog.set_aside] == ["OTHER"]
    assert (
        OrbitSource.of(FlightStart(elements=text, satellite="DEMO (A)"), "start").at().element_set
    )
    with pytest.raises(InvalidRequestError, match="made for SGP4"):
        catalog.find("OTHER")
    with pytest.raises(InvalidRequestError, match=r"start\.elements, .* made for SGP4"):
        OrbitSource.of(FlightStart(elements=text, satellite="OTHER"), "start").at()
