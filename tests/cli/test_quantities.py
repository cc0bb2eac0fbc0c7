import math

import pytest
from typer import BadParameter

from rephase.cli import quantities as q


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
    ],
)
def test_a_value_is_read_exactly(quantity, text, value):
    assert quantity.read(text) == value


@pytest.mark.parametrize(
    "text", ["15", "15MN", "15mn", "15kg", "1,5N", "nan", "1e999N", "", "1 2N"]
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
