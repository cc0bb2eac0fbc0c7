"""Whatever is done to a file, its reader gives finite figures or one of our own errors."""

import json
import math
import os
import random
import re

import pytest

from rephase.errors import InvalidRequestError, RephaseError
from rephase.formats import utc
from rephase.formats.angles import parse_longitude
from rephase.formats.elements.detect import file_text
from rephase.formats.numbers import parse_number
from rephase.formats.states import read_segments, state_at
from rephase.formats.table import read_table
from rephase.planning.batch import estimate_batch
from rephase.planning.satellites import read_elements
from tests.formats.states import operators
from tests.formats.states import samples as states
from tests.planning.batch import cases
from tests.planning.satellites import samples

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "300"))
HOSTILE = [
    *(bytes([each]) for each in b"\x00\xff\r\n\t \"',;|<>&[]{}\\=-+.:eEWZT09"),
    *b"nan NaN -inf Infinity null true [] {} 0 -0 -1 60 366 0000 9999 1e999 1e308 1e-320".split(),
    *(each.encode() for each in ("٣", "²", "°", "−", "\ufeff", "\u2028", "İ", "ſ", "\xa0")),
    *(rb"\ud800", b"&#0;", b"&a;", b"<!DOCTYPE a>", b"sep=\r", b"9" * 30, b"9" * 5000),
]


def mutated(data, generator):
    for _ in range(generator.choice([1, 1, 2, 4])):
        start = generator.randrange(len(data) + 1)
        end = start + generator.choice([0, 1, 1, 3, 20])
        if generator.random() < 0.5 and (numbers := list(re.finditer(rb"[\d.]+", data))):
            start, end = generator.choice(numbers).span()
        digits = bytes(generator.choices(b"0123456789", k=end - start))
        hostile = generator.choice(HOSTILE)
        patch = generator.choice([hostile, hostile, digits, b"", data[start:end] * 2])
        data = data[:start] + patch + data[end:]
    return data


def elements(data):
    read_elements(data).model_dump_json()


def resealed_elements(data):
    """With its checksums put right, a damaged TLE gets further."""
    lines = data.decode("ascii", errors="ignore").split("\n")
    elements("\n".join(samples.sealed(line) if len(line) > 67 else line for line in lines))


def state(data):
    if segments := read_segments(file_text(data.decode(errors="replace"))):
        assert all(map(math.isfinite, state_at(segments, states.EPOCH + 10**8).state))


def batch(data):
    answers = estimate_batch(data)
    answers.to_csv().encode()
    for row in json.loads(b"".join(answers.json_chunks()), parse_constant=pytest.fail)["results"]:
        assert row["error"] or row["result"]["delta_v_m_s"] >= 0


def table(data):
    read = read_table(data, ["name", "mass_kg"])
    for row in read.rows():
        assert math.isfinite(read.number(row.get("mass_kg", "0")))


def longitude(data):
    assert abs(parse_longitude(data.decode(errors="replace"))) <= 360


def number(data):
    assert math.isfinite(parse_number(data.decode(errors="replace")))


def epoch(data):
    try:
        instant = utc.parse(data.decode(errors="replace"))
    except ValueError as reason:  # Its callers name the field.
        raise InvalidRequestError(str(reason)) from None
    assert utc.parse(utc.label(instant)) == instant


RECORDS = [samples.demo(1), samples.demo(2, MEAN_ANOMALY="10")]
TLE = f"DEMO\n{samples.LINE_1}\n{samples.LINE_2}\n"
SEGMENT = states.segment(range(0, 300, 60))
FOUR = operators.TIMES[:4], [states.circle(each, 42164) for each in operators.TIMES[:4]]
BURNS = operators.block("MAN", {"MAN_COMPOSITION": "TIME_RELATIVE, MAN_DURA"}, ["9 5"])
SEEDS = [
    (elements, TLE),
    (resealed_elements, TLE),
    *((elements, write(*RECORDS)) for write in samples.WRITERS),
    *((state, write()) for write in (states.opm_kvn, states.opm_xml)),
    *((state, write(SEGMENT)) for write in (states.oem_kvn, states.oem_xml)),
    (
        state,
        states.opm_kvn(TIME_SYSTEM="UT1", REF_FRAME="TDR", MASS=5, MAN_EPOCH_IGNITION="2025-001"),
    ),
    (state, operators.ocm_kvn(*FOUR, TRAJ_UNITS="[km,km,km,km/s,km/s,km/s]") + BURNS),
    (state, operators.stk(*FOUR, width=3)),
    (state, operators.stk(*FOUR, TimeFormat="ModJDate", tag=lambda s, _: 60744 + s / 86400)),
    *(
        (state, getattr(operators, name)(*FOUR))
        for name in ("meme", "ocm_xml", "stk", "sp3", "separation", "intelsat", "table")
    ),
    (batch, json.dumps(cases.bodies(3))),
    (batch, cases.as_csv(cases.bodies(3))),
    (batch, "name,from_longitude,to_longitude,mass_kg,thrust_n\nA,105 W,137 W,2000,0.25\n"),
    (table, 'sep=;\nName;Mass (kg)\n"A; B";1,5\nC;2000\n'),
    (longitude, "W 75° 30'"),
    (longitude, "19,2°E"),
    (number, "-1,234.5e3"),
    (epoch, "2016-12-31T23:59:60.5Z"),
    (epoch, "2027-060T12:00:00+05:30"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("read", "text"), SEEDS, ids=[read.__name__ for read, _ in SEEDS])
def test_a_damaged_input_is_read_or_refused(read, text):
    read(text.encode())
    generator, refusals = random.Random(text), []
    for _ in range(ROUNDS):
        data = mutated(text.encode(), generator)
        try:
            read(data)
        except RephaseError as error:
            refusals.append(len(error.detail.encode()))
        except Exception as error:
            error.add_note(f"The input was {data[:2000]!r}")
            raise
    assert 0 < len(refusals) < ROUNDS
    assert max(refusals) < 1000


@pytest.mark.parametrize(
    ("read", "start", "repeated", "times", "says"),
    [
        (batch, b"name,phase_deg\n", b"ab,", 5_000_100, "cells"),
        (batch, b"name,phase_deg\n", b"\n", 1_100_000, "lines"),
        (elements, b"OBJECT_NAME;EPOCH\n", b"ab;", 5_000_100, "cells"),
        (elements, b"<omm ", b'a="" ', 30_000, "a tag"),
        (state, b"deployments:\n", b"- ", 1_000_000, "nested"),
        (state, operators.CSV_HEADER.encode() + b"\n", b"12,", 1_000_000, "headings"),
        (state, b"CCSDS_OCM_VERS=3\nEPOCH_TZERO=2025-001\n", b"TRAJ_START\n", 100_001, "segments"),
    ],
)
def test_a_file_that_would_swell_in_memory_is_refused(read, start, repeated, times, says):
    with pytest.raises(RephaseError, match=says):
        read(start + repeated * times + b"a")


def test_the_empty_rows_at_the_end_of_a_spreadsheet_do_not_count():
    assert read_table(b"name\nA\n" + b",,,,,,\r\n" * 1_100_000, ["name"]).columns == {"name": ["A"]}
