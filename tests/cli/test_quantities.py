import math

import pytest
from typer import BadParameter

from rephase.cli import quantities as q
from tests.planning.satellites.samples import DATA


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (q.FORCE_N, "15mN", 0.015),
        (q.FORCE_N, "350 µN", 0.00035),
        (q.FORCE_N, "2n", 2),
        (q.LENGTH_KM, "550KM", 550),
        (q.LENGTH_KM, "5.5e5m", 550),
        (q.ACCELERATION_M_S2, "0.1mm/s²", 1e-4),
        (q.ACCELERATION_M_S2, "1e-4 m/s^2", 1e-4),
        (q.DURATION_S, "1.5 days", 129600),
        (q.ANGLE_DEG, "−30°", -30),
        (q.ANGLE_DEG, "-30", -30),
        (q.ANOMALY_RAD, "0.5rev", math.pi),
        (q.SPEED_M_S, "0", 0),
        (q.SHARE, "60%", 0.6),
        (q.MASS_KG, "1 200 kg", 1200),
        (q.MASS_KG, "1,200.5kg", 1200.5),
        (q.MASS_KG, "1.200t", 1200),
        (q.MASS_KG, "100 lbs", 45.359237),
        (q.FORCE_N, "0,25N", 0.25),
        (q.FORCE_N, "1lbf", 0.45359237 * 9.80665),
        (q.DURATION_S, "2 weeks", 1209600),
        (q.DURATION_S, "480 hours", 1728000),
        (q.ANGLE_DEG, "30 degrees", 30),
        (q.IMPULSE_S, "1800 sec", 1800),
    ],
)
def test_a_value_is_read_exactly(quantity, text, value):
    assert quantity.read(text) == value


@pytest.mark.parametrize(
    "text", ["15", "15MN", "15mn", "15kg", "1,5,2N", "nan", "1e999N", "", "1 2N"]
)
def test_a_doubtful_thrust_is_refused(text):
    with pytest.raises(BadParameter, match="like 15mN"):
        q.FORCE_N.read(text)


def test_a_vector_shares_only_a_lone_last_unit():
    assert q.LENGTH_M.read_vector("1,-2,3km") == [1000, -2000, 3000]
    assert q.LENGTH_M.read_vector("1m, 0, 3km") == [1, 0, 3000]
    for doubtful in ("1m,2,3km", "1,2,3", "1,2m"):
        with pytest.raises(BadParameter):
            q.LENGTH_M.read_vector(doubtful)


@pytest.mark.parametrize(
    ("quantity", "value", "spellings"),
    [
        (q.LENGTH_KM, 299_195_741.4, "2au 299195741.4km 299195741400m"),
        (q.LENGTH_M, 2500, "2.5km 2500m"),
        (q.MASS_KG, 2500, "2500 2500kg 2.5t 2.5e6g"),
        (q.FORCE_N, 2, "2e6uN 2000mN 2N 0.002kN"),
        (q.ACCELERATION_M_S2, 2, "2e6um/s2 2000mm/s2 2m/s2"),
        (q.SPEED_M_S, 2, "2000mm/s 200cm/s 2m/s 0.002km/s"),
        (q.DURATION_S, 1_209_600, "1209600s 20160min 336h 14d 14day 14days 2w"),
        (q.DURATION_S, 126_230_400, "4yr 1461d"),
        (q.IMPULSE_S, 300, "300 300s"),
        (q.ANGLE_DEG, 90, "90 90deg 90° 1.5707963267949rad 0.25rev"),
        (q.ANOMALY_RAD, math.pi, "180deg 180° 3.14159265358979rad 0.5rev"),
        (q.SHARE, 0.25, "0.25 25%"),
    ],
)
def test_every_unit_has_its_size(quantity, value, spellings):
    for text in spellings.split():
        assert quantity.read(text) == pytest.approx(value, rel=1e-12), text


CRAFT = "--mass 2t --thrust 250mN --json"


def test_a_comma_with_two_readings_names_both():
    with pytest.raises(BadParameter, match=r"Write 1200kg or 1\.2kg"):
        q.MASS_KG.read("1,200kg")


@pytest.mark.parametrize(
    ("orbit", "size", "start_km", "end_km"),
    [
        ("--orbit geo", "--to-altitude +300km", 42164.17, 42464.17),
        ("--orbit geo", "--to-radius -300km", 42164.17, 41864.17),
        ("--altitude 800km", "--to-radius +50km", 7178.137, 7228.137),
        ("--altitude 800km", "--to-altitude 700km", 7178.137, 7078.137),
    ],
)
def test_a_signed_size_is_a_change(cli, orbit, size, start_km, end_km):
    spiral = 1e3 * math.sqrt(398600.4418) * abs(start_km**-0.5 - end_km**-0.5)
    result = cli(f"radius-change {orbit} {size} {CRAFT}").json()
    assert result["delta_v_m_s"] == pytest.approx(spiral, rel=0.03)


def test_a_change_from_an_unknown_size_is_refused(cli):
    outcome = cli(f"plan --elements {DATA}/geo.tle --to-altitude +300km --to-raan 3 {CRAFT}")
    assert "it is a change" in outcome.err


@pytest.mark.parametrize(
    "move",
    ["--orbit geo --phase 3", f"--elements {DATA}/geo.tle --satellite 'DEMOSAT 1' --offset 3"],
)
def test_a_deadline_may_be_in_revolutions(cli, move):
    result = cli(f"estimate {move} --within 5rev {CRAFT}").json()
    assert result["time_of_flight_s"] == pytest.approx(5 * 86164.1, rel=1e-4)


def test_a_hint_about_a_flag_says_what_a_bare_number_is(cli):
    assert "A bare mass is in kg" in cli("estimate --mass-t 2").err
