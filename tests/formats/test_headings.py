"""A heading's unit and side are honoured, and no hint leads to a wrong unit or sign."""

import pytest

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude
from rephase.formats.headings import suggestion
from rephase.formats.numbers import parse_number
from rephase.formats.table import read_table
from rephase.planning.batch import estimate_batch
from rephase.planning.batch.from_csv import HEADINGS


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Thrust (mN)", "250", "thrust_n", 0.25),
        ("THRUST_MN", "250", "thrust_n", 0.25),
        ("Thrust in µN", "350", "thrust_n", 0.00035),
        ("Thrust [lbf]", "2", "thrust_n", 8.896443230521),
        ("thrust_n", "250 mN", "thrust_n", 0.25),
        ("Thrust (mN)", "1,5 N", "thrust_n", 1.5),
        ("Mass (t)", "1,2345", "mass_kg", 1234.5),
        ("Mass (g)", "1 234", "mass_kg", 1.234),
        ("altitude_m", "550000", "altitude_km", 550),
        ("Time of flight (hours)", "2", "time_of_flight_s", 7200),
        ("Time of flight (w)", "1", "time_of_flight_s", 604800),
        ("ΔV budget (km/s)", "0.02", "delta_v_budget_m_s", 20),
        ("Acceleration (mm/s²)", "0.1", "acceleration_m_s2", 1e-4),
        ("Duty cycle (%)", "0.5", "duty_cycle", 0.005),
        ("Phase (°)", "30", "phase_deg", 30),
        ("Phase (deg west)", "30", "phase_deg", -30),
        ("phase_rad", "3.141592653589793", "phase_deg", 180),
        ("To longitude (°W)", "40", "to_longitude", -40),
        ("To longitude (°W)", "-40", "to_longitude", 40),
        ("To longitude (°W)", "40 W", "to_longitude", -40),
        ("To longitude (°W)", "E 40", "to_longitude", 40),
        ("To longitude west", "40° 30'", "to_longitude", -40.5),
        ("To longitude (deg E)", "40", "to_longitude", 40),
        ("To longitude (rev)", "0.25", "to_longitude", 90),
    ],
)
def test_a_value_comes_in_its_fields_unit(heading, cell, field, value):
    table = read_table(f"name;{heading}\nA;{cell}\n", HEADINGS)
    read = parse_longitude if "longitude" in field else table.number
    assert read(next(table.rows())[field]) == pytest.approx(value, rel=1e-14)


HEADER = "name,from_longitude,to_longitude,mass_kg,thrust_n\n"


@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (HEADER.replace(",", ";"), "A;10.5 W;40 W;2.000;0,25\n"),
        (HEADER.replace("thrust_n", "Thrust (mN)"), "A,10.5W,40W,2000,250\n"),
        (HEADER.replace("_longitude", " longitude (°W)"), "A,10.5,40,2000,0.25\n"),
    ],
)
def test_a_batch_gives_the_result_of_the_plain_file(header, row, count):
    plain = estimate_batch(HEADER + "A,-10.5,-40,2000,0.25\n" * count)
    assert not plain.failed
    assert estimate_batch(header + row * count).to_json() == plain.to_json()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name;Mass (t);from_longitude\nA;2.000;19.2 E\n", "ambiguous"),
        ("name;Thrust (mN)\nA;2 kg\n", "not a number"),
        (HEADER + "A,1,2,2000,0.25\nB,1,2,20", "Line 3 is shorter"),
    ],
)
def test_a_doubtful_row_is_refused(text, cause):
    assert cause in estimate_batch(text)[-1].error.detail


@pytest.mark.parametrize("heading", ["Thrust (MN)", "Thrust (kg)", "Thrust", "Mass (1000 kg)"])
def test_a_doubtful_unit_is_not_guessed(heading):
    with pytest.raises(InvalidRequestError, match=r"not a known column.* is in (N|kg)"):
        estimate_batch(f"name,{heading}\nA,1\n")


def test_digits_are_grouped_by_one_mark():
    assert parse_number("42 164,170") == parse_number("42 164.170", ",") == 42164.17


@pytest.mark.parametrize(
    ("unknown", "hint"),
    [
        ("thrust_mn", "thrust_n, which is in N, not mN: multiply the value by 0.001."),
        ("mass_t", "mass_kg, which is in kg, not t: multiply the value by 1000."),
        ("altitude_m", "altitude_km, which is in km, not m: multiply the value by 0.001."),
        ("phase_rad", "multiply the value by 57.2957795131."),
        ("time_of_flight_h", "time_of_flight_s, which is in s, not h"),
        ("time_of_flight_months", "convert the value"),
        ("duty_cycle_pct", "multiply the value by 0.01."),
        ("phase_west_deg", "positive east or ahead: change the value's sign."),
        ("from_lon_w", "change the value's sign."),
        ("wet_mass_kg", "is mass_kg"),
        ("thrust", "Did you mean thrust_n? It is in N."),
        ("time_of_flihgt_days", "Did you mean time_of_flight_days?"),
    ],
)
def test_a_hint_says_how_the_value_must_change(unknown, hint):
    assert hint in suggestion(unknown, HEADINGS)
