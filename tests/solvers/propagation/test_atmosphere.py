"""The density table, against NRLMSISE-00 as satkit and pymsis compute it."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import satkit

from rephase.solvers.jit import compiled_kernel
from rephase.solvers.propagation.atmosphere import atmosphere_table, density

DAY_S = 86400.0
YEAR_S = 365 * DAY_S
REFERENCE = Path(__file__).parents[2] / "reference" / "nrlmsise00.csv"
CORNERS = [(60.0, 0.0), (60.0, 100.0), (300.0, 0.0), (300.0, 100.0)]

satkit.utils.set_offline(True)


@compiled_kernel
def _look_up(table, seconds, latitude, longitude, altitude_km):
    air = np.empty((2, len(seconds)))
    for n in range(len(seconds)):
        days = seconds[n] / DAY_S
        hour_angle = math.tau * (days - 0.5) + longitude[n]
        air[0, n], air[1, n] = density(
            table, altitude_km[n], math.sin(latitude[n]), hour_angle, longitude[n], 1.0 + days
        )
    return air


def ours(seconds, latitude_deg, longitude_deg, altitude_km, weather=(150.0, 4.0)):
    """Densities and scale heights, at `seconds` of UT into the year."""
    point = seconds, np.radians(latitude_deg), np.radians(longitude_deg), altitude_km
    columns = (np.array(column, float, ndmin=1) for column in np.broadcast_arrays(*point))
    return _look_up(atmosphere_table(*weather), *columns)


@np.vectorize
def satkit_density(seconds, latitude_deg, longitude_deg, altitude_km):
    """At F10.7 = 150 and Ap = 4."""
    time = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(seconds=float(seconds))
    return satkit.nrlmsise00(
        altitude_km,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        time=time,
        use_spaceweather=False,
    )[0]


def random_points(count, lowest_km, highest_km):
    low, high = (0.0, -90.0, -180.0, lowest_km), (YEAR_S, 90.0, 180.0, highest_km)
    return np.random.default_rng(7).uniform(low, high, (count, 4)).T


@pytest.mark.parametrize("altitudes_km", [(100, 200), (200, 1000), (1000, 2500)])
def test_density_is_satkits_at_random_points(altitudes_km):
    points = random_points(2000, *altitudes_km)
    error = ours(*points)[0] / satkit_density(*points) - 1.0
    assert np.abs(error).max() < 0.03
    assert np.sqrt(np.mean(error**2)) < 0.005


def test_a_days_mean_along_an_orbit_is_satkits():
    random = np.random.default_rng(8)
    seconds = np.arange(0.0, DAY_S, 240.0)
    for altitude_km in np.linspace(200.0, 1000.0, 30):
        inclination, node, phase = random.uniform(0.0, (math.pi, math.tau, math.tau))
        u = phase + seconds * math.sqrt(398600.4 / (6378.1 + altitude_km) ** 3)
        right_ascension = node + np.arctan2(math.cos(inclination) * np.sin(u), np.cos(u))
        track = (
            random.uniform(0.0, YEAR_S - DAY_S) + seconds,
            np.degrees(np.arcsin(math.sin(inclination) * np.sin(u))),
            np.degrees(right_ascension - 7.292115e-5 * seconds) % 360.0,
            altitude_km,
        )
        assert ours(*track)[0].mean() / satkit_density(*track).mean() == pytest.approx(1, abs=0.001)


def test_density_follows_the_model_in_other_space_weather():
    rows = np.loadtxt(REFERENCE, delimiter=",", skiprows=1)
    error = np.array([ours(*row[2:6], weather=row[:2])[0, 0] / row[6] - 1.0 for row in rows])
    assert np.abs(error).max() < 0.05
    assert np.sqrt(np.mean(error**2)) < 0.006


@pytest.mark.parametrize("weather", CORNERS)
def test_the_scale_height_is_positive_and_is_the_densitys(weather):
    *place, altitude_km = random_points(20000, 50.0, 2499.0)
    step_km = 1e-4
    below, above = (ours(*place, altitude_km + d, weather)[0] for d in (-step_km, step_km))
    scale_height_km = ours(*place, altitude_km, weather)[1]
    assert scale_height_km.min() > 3.0
    np.testing.assert_allclose(scale_height_km, 2.0 * step_km / np.log(below / above), rtol=1e-5)


@pytest.mark.parametrize(
    "end",
    [
        (400 * DAY_S, 40.0, 30.0, 500.0),
        (0.0, -89.0, 30.0, 500.0),
        (0.0, 40.0, 750.0, 500.0),
        (0.0, 40.0, 30.0, 80.0),
    ],
    ids=["past the new year", "latitude", "twice round the Earth", "altitude"],
)
def test_value_and_slope_are_continuous(end):
    def largest_second_difference(count):
        path = np.linspace((0.0, 40.0, 30.0, 500.0), end, count).T
        return np.abs(np.diff(np.log(ours(*path)[0]), 2)).max()

    # A quarter of the step leaves a 16th on a smooth curve, a quarter at a kink, and all at a jump.
    assert largest_second_difference(160_000) < largest_second_difference(40_000) / 12.0


def test_density_fades_smoothly_to_zero():
    densities = ours(0.0, 10.0, 20.0, [2500.0, 2750.0, 2999.0, 3000.0, 36000.0])[0]
    assert densities[1] / satkit_density(0.0, 10.0, 20.0, 2750.0) == pytest.approx(0.5, abs=0.02)
    assert 0.0 < densities[2] < 2e-5 * densities[0]
    assert not densities[3:].any()


def test_the_poles_and_the_underground_have_a_density():
    poles = (1e7, np.array([-90.0, 90.0]), 0.0, 400.0)
    np.testing.assert_allclose(ours(*poles)[0], satkit_density(*poles), rtol=0.02)
    ground, centre = ours(0.0, 0.0, 0.0, [0.0, -6378.0])[0]
    assert 0.0 < centre == ground < math.inf


@pytest.mark.parametrize("argument", range(4))
def test_a_nan_gives_a_nan(argument):
    point = [0.0, 10.0, 20.0, 400.0]
    point[argument] = math.nan
    assert np.isnan(ours(*point)).all()


@pytest.mark.parametrize(
    ("f107_sfu", "ap", "name"),
    [
        (59, 4, "f107_sfu"),
        (301, 4, "f107_sfu"),
        (math.nan, 4, "f107_sfu"),
        (150, -1, "ap"),
        (150, 101, "ap"),
    ],
)
def test_space_weather_outside_the_table_is_refused(f107_sfu, ap, name):
    with pytest.raises(ValueError, match=f"^{name} must be from"):
        atmosphere_table(f107_sfu, ap)
