"""Each force by itself: the difference that it makes to our flight, and to satkit's."""

import functools

import erfa
import numpy as np
import pytest
import satkit

from rephase.solvers.propagation import forces, gravity
from tests.solvers.propagation.flights import (
    DAY_S,
    INERT,
    SMALLSAT,
    at_perigee,
    distance_m,
    ours,
    random_burns,
    satkits,
)

LOW, GEO = at_perigee(550, 53), at_perigee(35786, 0)
POINT_MASS = {"degree": 0, "sun_and_moon": False}
TIMES_S = np.linspace(0.0, 3 * DAY_S, 13)
AIR = INERT._replace(drag_m2_kg=SMALLSAT.drag_m2_kg)
LIGHT = INERT._replace(solar_m2_kg=SMALLSAT.solar_m2_kg)
ENGINE = INERT._replace(acceleration_km_s2=1e-6, inverse_exhaust_s_km=0.3)

FORCES = {
    "J2": (LOW, {}, {"degree": 2, "order": 0}, 1e-5),
    "harmonics": (LOW, {"degree": 2, "order": 0}, {"degree": 8, "order": 8}, 1e-4),
    "high harmonics": (LOW, {"degree": 8}, {"degree": 24, "order": 20}, 1e-3),
    "harmonics in GEO": (GEO, {"degree": 2, "order": 0}, {"degree": 4, "order": 4}, 1e-4),
    "Sun and Moon": (LOW, {}, {"sun_and_moon": True}, 1e-3),
    "Sun and Moon in GEO": (GEO, {}, {"sun_and_moon": True}, 1e-3),
    "drag": (LOW, {}, {"craft": AIR}, 0.02),
    "drag at perigee": (at_perigee(300, 120, 0.05), {}, {"craft": AIR}, 0.02),
    "radiation pressure": (LOW, {}, {"craft": LIGHT}, 1e-3),
    "radiation pressure in GEO": (GEO, {}, {"craft": LIGHT}, 1e-3),
    "thrust": (LOW, {}, {"craft": ENGINE, "burns": random_burns(20, 3 * DAY_S)}, 1e-4),
}


@pytest.mark.parametrize(("state", "without", "force", "share"), FORCES.values(), ids=FORCES)
def test_a_force_has_the_effect_that_it_has_in_satkit(state, without, force, share):
    # satkit steps over the edges of the shadow, which takes a tight tolerance to make good.
    tight = functools.partial(satkits, tolerance=1e-14 if force.get("craft") is LIGHT else 1e-12)
    our_effect, their_effect = (
        fly(state, TIMES_S, **POINT_MASS | force) - fly(state, TIMES_S, **POINT_MASS | without)
        for fly in (ours, tight)
    )
    assert distance_m(our_effect, their_effect) < share * distance_m(their_effect)


def test_the_solid_tide_is_satkits():
    with_tide = satkits(LOW, TIMES_S, degree=2)
    effect_m = distance_m(with_tide, satkits(LOW, TIMES_S, degree=2, tides=False))
    assert distance_m(ours(LOW, TIMES_S, degree=2), with_tide) < 0.05 * effect_m


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (8, 8), (36, 5), (70, 70)])
def test_the_field_is_satkits_even_at_the_poles(degree, order):
    directions = np.vstack([np.random.default_rng(1).normal(size=(4, 3)), [0, 0, 1], [0, 0, -1]])
    for position in 6600.0 * directions / np.linalg.norm(directions, axis=1, keepdims=True):
        field = gravity.geopotential(gravity.harmonics_table(degree, order), tuple(position))
        theirs = satkit.gravity(1e3 * position, degree=degree, order=order) / 1e3
        central = -gravity.MU_KM3_S2 * position / 6600.0**3
        np.testing.assert_allclose(central + field, theirs, rtol=0.0, atol=1e-15)


@pytest.mark.parametrize(("degree", "order"), [(71, 0), (4, 5), (-1, -1)])
def test_a_field_that_the_table_lacks_is_refused(degree, order):
    with pytest.raises(ValueError, match="order <= degree <= 70"):
        gravity.coefficients(degree, order)


def test_geodetic_height_and_latitude_are_erfas():
    generator = np.random.default_rng(2)
    for latitude, height_km in generator.uniform([-1.57, 100.0], [1.57, 3000.0], (200, 2)):
        position = erfa.gd2gc(erfa.WGS84, 0.0, latitude, 1e3 * height_km) / 1e3
        radius = np.linalg.norm(position)
        height, sine = forces.geodetic(radius, position[2] / radius)
        assert height == pytest.approx(height_km, abs=3e-4)
        assert sine == pytest.approx(np.sin(latitude), abs=2e-5)
