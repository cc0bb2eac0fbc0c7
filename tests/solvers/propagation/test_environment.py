import csv
from pathlib import Path

import numpy as np
import pytest
import satkit

from rephase.formats import utc
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.environment import (
    Environment,
    calendar,
    earth_axes,
    moon_position,
    sun_position,
    sun_positions,
)
from rephase.solvers.propagation.forces import air_density
from tests.satkit_flight import satkit_time
from tests.solvers.propagation.flights import DAY_S, EPOCH, MONTH_S, environment

TIMES_S = [-DAY_S, *np.random.default_rng(3).integers(0, MONTH_S, 12).astype(float), MONTH_S]
MEAN_DAYS = Path(__file__).parents[2] / "reference" / "nrlmsise00_days.csv"


@pytest.fixture(scope="module")
def month():
    return environment(MONTH_S, first_s=-DAY_S)


def instant(t):
    return EPOCH + round(t * 1e6)


def day_from(date, f107_sfu=150.0, ap=4.0):
    forces = {"degree": 0, "order": 0, "sun_and_moon": True, "f107_sfu": f107_sfu, "ap": ap}
    return Environment.of(utc.parse(date), 0.0, DAY_S, **forces)


def test_the_sun_and_moon_are_where_jpl_has_them(month):
    for t, from_array in zip(TIMES_S, sun_positions(month, TIMES_S), strict=True):
        sun, moon = (
            satkit.jplephem.geocentric_pos(body, satkit_time(instant(t))) / 1e3
            for body in (satkit.solarsystem.Sun, satkit.solarsystem.Moon)
        )
        assert np.linalg.norm(sun_position(month, t) - sun) < 20.0
        assert np.linalg.norm(from_array - sun) < 20.0
        assert np.linalg.norm(moon_position(month, t) - moon) < 30.0


def test_the_interpolated_earth_is_itrf(month):
    for t in TIMES_S:
        exact = frames.rotation_from_gcrf("ITRF", instant(t))
        np.testing.assert_allclose(earth_axes(month, t), exact, rtol=0.0, atol=1e-8)


def test_the_air_is_looked_up_at_the_right_place_and_time(month):
    generator = np.random.default_rng(4)
    for t in TIMES_S:
        latitude, longitude = generator.uniform([-80, -180], [80, 180])
        place = {"latitude_deg": latitude, "longitude_deg": longitude}
        earth_fixed = satkit.itrfcoord(**place, altitude=450e3).vector / 1e3
        position = earth_fixed @ frames.rotation_from_gcrf("ITRF", instant(t))
        time = satkit_time(instant(t))
        theirs, _ = satkit.nrlmsise00(450.0, **place, time=time, use_spaceweather=False)
        assert air_density(month, t, *position)[0] / theirs == pytest.approx(1.0, abs=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "row", list(csv.DictReader(MEAN_DAYS.read_text().splitlines())), ids=lambda row: row["date"]
)
def test_a_days_mean_density_is_that_of_pymsis_in_any_year(row):
    """The track is that of tools/make_atmosphere_table.py."""
    day, densities = day_from(row["date"], float(row["f107_sfu"]), float(row["ap"])), []
    for t in np.arange(120.0, DAY_S, 240.0):
        place = satkit.itrfcoord(
            latitude_deg=60.0 * np.sin(30 * np.pi * t / DAY_S),
            longitude_deg=14 * 360.0 * t / DAY_S % 360.0,
            altitude=1e3 * float(row["altitude_km"]),
        )
        densities.append(air_density(day, t, *place.vector / 1e3 @ earth_axes(day, t))[0])
    assert np.mean(densities) / float(row["mean_density_kg_m3"]) == pytest.approx(1.0, abs=1e-3)


@pytest.mark.parametrize("year", [2024, 2025, 2099])
def test_the_season_has_no_step_or_kink_at_new_year(year):
    day = day_from(f"{year}-12-31T12:00")
    seasons = [calendar(day, t)[1] for t in np.linspace(0.0, DAY_S, 2001)]
    assert np.abs(np.diff(seasons, 2)).max() < 3e-5


def test_times_outside_the_span_are_refused(month):
    with pytest.raises(ValueError, match="outside"):
        sun_positions(month, [2 * MONTH_S])
    with pytest.raises(ValueError, match="first_s <= last_s"):
        environment(-1.0)
