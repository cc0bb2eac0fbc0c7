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
