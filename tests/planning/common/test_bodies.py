"""Each body's constants, as an estimate shows them, against the figures commonly quoted."""

import math

import pytest

from rephase import RephasingRequest, estimate


def ask(phase_deg=-1e-3, **orbit):
    craft = {"acceleration_m_s2": 1e-6}
    return estimate(RephasingRequest(orbit=orbit, spacecraft=craft, phase_deg=phase_deg))


@pytest.mark.parametrize(
    ("body", "equator_km", "j2", "j2_reference_km"),
    [
        ("sun", 695700, 2.2e-7, 696000),
        ("mercury", 2440.5, 50.3e-6, 2440),
        ("venus", 6051.8, 4.458e-6, 6051),
        ("earth", 6378.1, 1082.63e-6, 6378.1),
        ("moon", 1738.1, 202.7e-6, 1738),
        ("mars", 3396.2, 1960.45e-6, 3394.2),
        ("jupiter", 71492, 14736e-6, 71398),
        ("saturn", 60268, 16298e-6, 60330),
        ("uranus", 25559, 3343.43e-6, 26200),
        ("neptune", 24764, 3411e-6, 25225),
    ],
)
def test_the_radius_and_the_oblateness(body, equator_km, j2, j2_reference_km):
    radius_km = 10 * equator_km
    result = ask(-1, body=body, radius_km=radius_km, inclination_deg=60)
    surface_km = result.lowest_radius_km - result.lowest_altitude_km
    assert surface_km == pytest.approx(equator_km, abs=0.15)
    # The node regresses at 1.5 J2 (R/a)² n cos i, which goes as n to the power 7/3.
    regression = 1.5 * j2 * (j2_reference_km / radius_km) ** 2 * math.cos(math.radians(60))
    assert result.node_shift_deg == pytest.approx(7 / 3 * regression, rel=5e-3, abs=0)


@pytest.mark.parametrize(
    ("body", "code", "altitude_km"),  # The table in docs/model.md.
    [
        ("earth", "drag", 450),
        ("venus", "drag", 220),
        ("mars", "drag", 200),
        ("earth", "low_altitude", 200),
        ("venus", "low_altitude", 180),
        ("mars", "low_altitude", 150),
        ("moon", "low_altitude", 20),
        ("mercury", "low_altitude", 20),
        *((giant, "low_altitude", 3000) for giant in ("jupiter", "saturn", "uranus", "neptune")),
        ("sun", "low_altitude", 5e6),
    ],
)
def test_a_warning_starts_at_the_documented_altitude(body, code, altitude_km):
    below, above = (ask(body=body, altitude_km=share * altitude_km) for share in (0.99, 1.01))
    assert code in [each.code for each in below.warnings]
    assert code not in [each.code for each in above.warnings]
