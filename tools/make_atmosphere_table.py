"""Tabulate NRLMSISE-00 for rephase.solvers.propagation.atmosphere.

It takes about 15 minutes and 10 GB.

    pip install -e '.[tables]' && python tools/make_atmosphere_table.py

The logarithm of the density is sampled on a grid and turned into B-spline coefficients. One
singular value decomposition then parts what depends on altitude and space weather from what depends
on place and time. The file holds:

    f107_sfu, ap   the space weather that was sampled
    mean           [F10.7, Ap, altitude]: the mean over place and time
    profiles       [F10.7, Ap, altitude, mode]: the weight of each mode
    modes          [mode, season, latitude, hour, 3]: the terms in 1, cos and sin of longitude

It also writes what the tests compare with: the model's values at random points off the grid, and
its means over days of several years.
"""

from pathlib import Path

import numpy as np
import pymsis
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from rephase.solvers.propagation import atmosphere_grid as grid

Array = NDArray[np.float64]

F107_SFU = np.array(
    [grid.MIN_F107_SFU, 68, 80, 95, 112, 130, 150, 180, 215, 248, 277, grid.MAX_F107_SFU]
)
AP = np.array([grid.MIN_AP, 2, 4, 9, 18, 32, 52, 76, grid.MAX_AP])
MODES = 64

REFERENCE_FILE = Path(__file__).parents[1] / "tests" / "reference" / "nrlmsise00.csv"
REFERENCE_POINTS = 25
"""At each of `REFERENCE_WEATHER`."""
REFERENCE_WEATHER = ((60, 0), (69, 2), (93, 8), (130, 57), (220, 18), (275, 85), (300, 100))

DAYS_FILE = REFERENCE_FILE.with_name("nrlmsise00_days.csv")
REFERENCE_YEARS = (1972, 2000, 2024, 2025, 2027, 2029, 2099, 2100)
REFERENCE_DATES = ("01-01", "03-01", "05-20", "09-15", "12-31")

LONGITUDES_DEG = np.array([0.0, 90.0, 180.0, 270.0])
"""At a fixed local time, the model's terms in longitude and in UT are all first harmonics."""

DAYS = np.round((np.arange(grid.SEASON_CELLS) + 0.5) * grid.YEAR_DAYS / grid.SEASON_CELLS)
"""The model takes whole days of the year."""


def nrlmsise00(
    f107_sfu: float,
    ap: float,
    seconds: Array,
    latitude_deg: Array,
    longitude_deg: Array,
    altitude_km: Array,
    since: str = "2025-01-01",
) -> Array:
    """The density in kg/m³, with anomalous oxygen, at `seconds` of UT `since` a date."""
    dates = np.datetime64(since) + np.round(seconds).astype("timedelta64[s]")
    # With every index given, pymsis downloads none.
    flux, aps = np.full(dates.size, f107_sfu), np.full((dates.size, 7), ap)
    air = pymsis.calculate(
        dates, longitude_deg, latitude_deg, altitude_km, flux, flux, aps, version=0
    )
    return np.asarray(air[:, pymsis.Variable.MASS_DENSITY], dtype=float)


def midpoints(cells: int) -> Array:
    return np.arange(0.5, cells, dtype=np.float64)


def midpoints_and_ends(cells: int) -> Array:
    return np.concatenate([[0.0], midpoints(cells), [cells]])


def sample(f107_sfu: float, ap: float) -> Array:
    """The logarithm of the density in kg/m³, by [altitude, season, latitude, hour, longitude]."""
    heights = np.exp(grid.ALTITUDE_STEP * midpoints_and_ends(grid.ALTITUDE_CELLS))
    axes = np.meshgrid(
        DAYS,
        180.0 * midpoints_and_ends(grid.LATITUDE_CELLS) / grid.LATITUDE_CELLS - 90.0,
        24.0 * midpoints(grid.HOUR_CELLS) / grid.HOUR_CELLS,
        LONGITUDES_DEG,
        # Altitude varies fastest, since the model reuses its work at one place.
        grid.ALTITUDE_ORIGIN_KM + (grid.MIN_ALTITUDE_KM - grid.ALTITUDE_ORIGIN_KM) * heights,
        indexing="ij",
    )
    day, latitude_deg, hour, longitude_deg, altitude_km = (axis.ravel() for axis in axes)
    seconds = 86400.0 * (day - 1.0) + 3600.0 * ((hour - longitude_deg / 15.0) % 24.0)
    density = nrlmsise00(f107_sfu, ap, seconds, latitude_deg, longitude_deg, altitude_km)
    return np.moveaxis(np.log(density).reshape(axes[0].shape), -1, 0)


def interpolation_matrix(points: Array, cells: int) -> Array:
    """From values at `points` to spline coefficients. With one point a cell, it is periodic."""
    basis = BSpline.design_matrix(points, np.arange(-2.0, cells + 3.0), 2).toarray()
    repeat = np.eye(len(points))[np.arange(cells + 2) % len(points)]
    return np.asarray(repeat @ np.linalg.inv(basis @ repeat))


def along(axis: int, matrix: Array, values: Array) -> Array:
    return np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)


def compress(samples: Array) -> dict[str, NDArray[np.floating]]:
    """The file's arrays, from the samples at every F10.7 and Ap."""
    longitudes = np.radians(LONGITUDES_DEG)
    harmonics = np.stack([np.ones_like(longitudes), np.cos(longitudes), np.sin(longitudes)], 1)
    mean = samples.mean(axis=(3, 4, 5, 6))
    variation = (samples - mean[..., None, None, None, None]) @ np.linalg.pinv(harmonics).T
    rows = variation.reshape(mean.size, -1)
    # The left singular vectors, from the smaller Gram matrix.
    weights = np.linalg.eigh(rows @ rows.T).eigenvectors[:, : -MODES - 1 : -1]
    modes = (weights.T @ rows).reshape(MODES, *variation.shape[3:])
    for axis, points, cells in (
        (1, DAYS * grid.SEASON_CELLS / grid.YEAR_DAYS, grid.SEASON_CELLS),
        (2, midpoints_and_ends(grid.LATITUDE_CELLS), grid.LATITUDE_CELLS),
        (3, midpoints(grid.HOUR_CELLS), grid.HOUR_CELLS),
    ):
        modes = along(axis, interpolation_matrix(points, cells), modes)
    vertical = interpolation_matrix(midpoints_and_ends(grid.ALTITUDE_CELLS), grid.ALTITUDE_CELLS)
    return {
        "f107_sfu": F107_SFU,
        "ap": AP,
        "mean": along(2, vertical, mean),
        "profiles": along(2, vertical, weights.reshape(*mean.shape, MODES)).astype(np.float32),
        "modes": modes.astype(np.float16),
    }


def write_reference() -> None:
    random = np.random.default_rng(0)
    low, high = (0, -90, -180, 100), (365 * 86400, 90, 180, 1200)
    rows = []
    for weather in REFERENCE_WEATHER:
        points = random.integers(low, high, (REFERENCE_POINTS, 4)).astype(float)
        densities = nrlmsise00(*weather, *points.T)
        rows += [[*weather, *point, rho] for point, rho in zip(points, densities, strict=True)]
    header = "f107_sfu,ap,seconds,latitude_deg,longitude_deg,altitude_km,density_kg_m3"
    np.savetxt(REFERENCE_FILE, rows, ["%d"] * 6 + ["%.5e"], ",", header=header, comments="")


def write_reference_days() -> None:
    """Along a track of 15 revolutions a day that reaches 60° of latitude, every four minutes."""
    random = np.random.default_rng(0)
    seconds = np.arange(120.0, 86400.0, 240.0)
    track = 60.0 * np.sin(15 * np.pi * seconds / 43200.0), 14 * seconds / 240.0 % 360.0
    lines = ["date,f107_sfu,ap,altitude_km,mean_density_kg_m3"]
    for date in (f"{year}-{day}" for year in REFERENCE_YEARS for day in REFERENCE_DATES):
        f107_sfu, ap, altitude_km = random.integers((60, 0, 200), (300, 100, 1200))
        heights = np.full(seconds.size, float(altitude_km))
        mean = nrlmsise00(f107_sfu, ap, seconds, *track, heights, date).mean()
        lines.append(f"{date},{f107_sfu},{ap},{altitude_km},{mean:.5e}")
    DAYS_FILE.write_text("\n".join(lines) + "\n")


def main() -> None:
    write_reference()
    write_reference_days()
    samples = np.array([[sample(f107_sfu, ap) for ap in AP] for f107_sfu in F107_SFU])
    np.savez(grid.TABLE_FILE, allow_pickle=False, **compress(samples))


if __name__ == "__main__":
    main()
