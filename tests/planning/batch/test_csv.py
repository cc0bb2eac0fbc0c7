"""CSV as people save it gives the clean file's result, or a message that names the cause."""

import pytest

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude
from rephase.formats.text import decode
from rephase.planning.batch import estimate_batch
from tests.planning.batch.cases import as_csv

HEADER = "name,from_longitude,to_longitude,mass_kg,thrust_n\n"
CLEAN = HEADER + "Télé,170.5,-137,2000.5,0.25\n" * 20
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "semicolons": EUROPEAN,
    "grouped": EUROPEAN.replace("2000", "2.000"),
    "tabs": EUROPEAN.replace(";", "\t"),
    "sep": "sep=;\r\n" + EUROPEAN,
    "title": "[Draft] Moves, 2027\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\r,,,,\r\r"),
    "headings": CLEAN.replace("mass_kg", "Mass (kg)").replace("name", " NAME "),
    "notes": CLEAN.replace("thrust_n", "thrust_n,Notes").replace("0.25", "0.25,spare"),
    "sides": CLEAN.replace("-137", "137 W").replace("170.5", "170° 30' e"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_clean_result(variant):
    assert estimate_batch(VARIANTS[variant]).to_json() == estimate_batch(CLEAN).to_json()


@pytest.mark.parametrize("count", [1, 20])
def test_longitudes_move_the_short_way_in_geo(count):
    craft = {"mass_kg": 2000.5, "thrust_n": 0.25}
    same = [{"orbit": {"radius_km": 42164.17}, "spacecraft": craft, "phase_deg": 52.5}] * count
    row = estimate_batch(HEADER + "Télé,170.5,-137,2000.5,0.25\n" * count)[-1]
    assert (row.name, row.result) == ("Télé", estimate_batch(as_csv(same))[-1].result)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x,1,2,heavy,0.25", 'Line 22, mass_kg: "heavy" is not a number'),
        ("x,1,2,nan,0.25", "is not a number"),
        ("x,1,-2 W,2000,0.25", "ambiguous"),
        ("x,1,400,2000,0.25", "out of range"),
        ("Total,1,2,2000,0.25", "looks like a total"),
        ("x,1,,2000,0.25", "to_longitude"),
        ("x,1,2,2000,0,25", "Line 22 has a cell under no heading"),
    ],
)
def test_a_bad_line_spoils_no_other(line, cause):
    batch = estimate_batch(CLEAN + line)
    assert batch.failed == 1
    assert cause in batch[-1].error.detail


def test_a_mark_that_may_group_thousands_is_not_guessed():
    batch = estimate_batch("altitude_km;phase_deg;mass_kg;thrust_n\n" + "800;5;2.000;1\n" * 20)
    assert all("write 2000, or 2.0000" in row.error.detail for row in batch)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("mass_kg", "mas_kg"), "Did you mean mass_kg"),
        (CLEAN.replace("mass_kg", "NAME"), "two columns named name"),
        (CLEAN.replace("Télé", '"Télé', 1), "Line 2 .* quotation mark"),
    ],
    ids=["misspelt", "repeated", "open quote"],
)
def test_a_fault_of_the_whole_file_is_named(text, cause):
    with pytest.raises(InvalidRequestError, match=cause):
        estimate_batch(text)


@pytest.mark.parametrize("name", ["Экспресс".encode("cp1251"), "Télé".encode() + b" \xe9"])
def test_a_code_page_that_cannot_be_told_is_named(name):
    with pytest.raises(InvalidRequestError, match="line 2 is ambiguous"):
        decode(b"name\n" + name)


@pytest.mark.parametrize("text", ["137.5 W", "w137,5", "137°30'W", "−137.5", "137.5 deg west"])
def test_longitudes_as_people_write_them(text):
    assert parse_longitude(text) == -137.5
