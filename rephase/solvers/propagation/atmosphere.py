"""Air density: a smooth table of NRLMSISE-00, for constant space weather.

The density is the model's total for drag, which includes anomalous oxygen. Its logarithm is a
quadratic B-spline in altitude, season, latitude and local time, with one harmonic of longitude, so
that it has a continuous slope.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.propagation.atmosphere_grid import (
    ALTITUDE_CELLS,
    ALTITUDE_ORIGIN_KM,
    ALTITUDE_STEP,
    HOUR_CELLS,
    LATITUDE_CELLS,
    MAX_ALTITUDE_KM,
    MAX_AP,
    MAX_F107_SFU,
    MIN_ALTITUDE_KM,
    MIN_AP,
    MIN_F107_SFU,
    SEASON_CELLS,
    TABLE_FILE,
    YEAR_DAYS,
)

Atmosphere = NDArray[np.float64]
"""Spline coefficients by [altitude, season, latitude, hour], for 1, cos and sin of longitude.

The array is flat, so that its strides are constants to the compiler.
"""

FADE_ALTITUDE_KM = 2500.0
"""From here to the top of the table the density fades to zero, so that drag has no step."""

_HOUR_STRIDE = 3
_LATITUDE_STRIDE = _HOUR_STRIDE * (HOUR_CELLS + 2)
_SEASON_STRIDE = _LATITUDE_STRIDE * (LATITUDE_CELLS + 2)
_ALTITUDE_STRIDE = _SEASON_STRIDE * (SEASON_CELLS + 2)

_F107_OFFSET_SFU, _AP_OFFSET = 100.0, 10.0
"""Density responds most where an index is low, so it is interpolated in log(index + offset)."""

_Triple = tuple[float, float, float]


@functools.lru_cache(maxsize=4)
def atmosphere_table(f107_sfu: float, ap: float) -> Atmosphere:
    """The table for a solar flux, both daily and 81-day mean, and a daily Ap. Do not change it."""
    if not MIN_F107_SFU <= f107_sfu <= MAX_F107_SFU:
        raise ValueError(
            f"f107_sfu must be from {MIN_F107_SFU:g} to {MAX_F107_SFU:g}, not {f107_sfu:g}."
        )
    if not MIN_AP <= ap <= MAX_AP:
        raise ValueError(f"ap must be from {MIN_AP:g} to {MAX_AP:g}, not {ap:g}.")
    with np.load(TABLE_FILE) as file:
        weights = np.outer(
            _node_weights(file["f107_sfu"] + _F107_OFFSET_SFU, f107_sfu + _F107_OFFSET_SFU),
            _node_weights(file["ap"] + _AP_OFFSET, ap + _AP_OFFSET),
        )
        mean = np.tensordot(weights, file["mean"])
        profiles = np.tensordot(weights, file["profiles"])
        table = np.tensordot(profiles, file["modes"].astype(float), 1)
    table[..., 0] += mean[:, None, None, None]
    return table.ravel()


def _node_weights(nodes: NDArray[np.float64], value: float) -> NDArray[np.float64]:
    """The weight of each node in a cubic spline in the logarithm of `value`."""
    return np.asarray(make_interp_spline(np.log(nodes), np.eye(len(nodes)))(math.log(value)))


@subkernel
def density(
    atmosphere: Atmosphere,
    altitude_km: float,
    sin_latitude: float,
    hour_angle_rad: float,
    longitude_rad: float,
    day_of_year: float,
) -> tuple[float, float]:
    """The density in kg/m³, and its scale height in km, which leaves out the fade at the top.

    Altitude and latitude are geodetic. The hour angle is the mean Sun's: 15° for each hour of
    UT + longitude / 15° past noon. `day_of_year` is 1.0 as 1 January begins, and may run on past
    the year's end. Below the table, the scale height is constant down to the ground.
    """
    turn = math.cos(longitude_rad), math.sin(longitude_rad)
    return _density(atmosphere, altitude_km, sin_latitude, hour_angle_rad, turn, day_of_year)


@subkernel
def mean_density(
    atmosphere: Atmosphere,
    altitude_km: float,
    sin_latitude: float,
    hour_angle_rad: float,
    day_of_year: float,
) -> tuple[float, float]:
    """`density` without its harmonic of longitude, which averages out over a day."""
    return _density(atmosphere, altitude_km, sin_latitude, hour_angle_rad, (0.0, 0.0), day_of_year)


@inline_subkernel
def _density(
    atmosphere: Atmosphere,
    altitude_km: float,
    sin_latitude: float,
    hour_angle_rad: float,
    turn: tuple[float, float],
    day_of_year: float,
) -> tuple[float, float]:
    if altitude_km >= MAX_ALTITUDE_KM:
        return 0.0, math.inf
    # A NaN would index outside the table.
    if not math.isfinite(altitude_km + sin_latitude + hour_angle_rad + turn[0] + day_of_year):
        return math.nan, math.nan

    height_km = max(altitude_km, MIN_ALTITUDE_KM) - ALTITUDE_ORIGIN_KM
    level = math.log(height_km / (MIN_ALTITUDE_KM - ALTITUDE_ORIGIN_KM)) / ALTITUDE_STEP
    # The model holds each day's value from midnight to midnight. The table meets it at noon.
    years = (day_of_year - 0.5) / YEAR_DAYS
    latitude = math.asin(min(max(sin_latitude, -1.0), 1.0))
    solar_days = hour_angle_rad / math.tau + 0.5

    i, u = _cell(level, ALTITUDE_CELLS)
    j, season = _cell((years - np.floor(years)) * SEASON_CELLS, SEASON_CELLS)
    k, north = _cell((latitude / math.pi + 0.5) * LATITUDE_CELLS, LATITUDE_CELLS)
    m, hour = _cell((solar_days - np.floor(solar_days)) * HOUR_CELLS, HOUR_CELLS)
    first = i * _ALTITUDE_STRIDE + j * _SEASON_STRIDE + k * _LATITUDE_STRIDE + m * _HOUR_STRIDE
    weights = _basis(season), _basis(north), _basis(hour)
    cos_longitude, sin_longitude = turn
    lower = _layer(atmosphere, first, weights, cos_longitude, sin_longitude)
    middle = _layer(atmosphere, first + _ALTITUDE_STRIDE, weights, cos_longitude, sin_longitude)
    upper = _layer(atmosphere, first + 2 * _ALTITUDE_STRIDE, weights, cos_longitude, sin_longitude)

    vertical = _basis(u)
    log_density = vertical[0] * lower + vertical[1] * middle + vertical[2] * upper
    fall_per_cell = (1.0 - u) * (lower - middle) + u * (middle - upper)
    scale_height_km = height_km * ALTITUDE_STEP / fall_per_cell
    if altitude_km < MIN_ALTITUDE_KM:
        log_density += (MIN_ALTITUDE_KM - max(altitude_km, 0.0)) / scale_height_km
    fade = min((MAX_ALTITUDE_KM - altitude_km) / (MAX_ALTITUDE_KM - FADE_ALTITUDE_KM), 1.0)
    return math.exp(log_density) * fade * fade * (3.0 - 2.0 * fade), scale_height_km


@inline_subkernel
def _cell(coordinate: float, cells: int) -> tuple[int, float]:
    """The cell that holds `coordinate`, and the fraction of the way through it."""
    cell = min(int(coordinate), cells - 1)
    return cell, coordinate - cell


@inline_subkernel
def _basis(u: float) -> _Triple:
    """The three quadratic B-splines that span a cell, at the fraction `u` of it."""
    return 0.5 * (1.0 - u) * (1.0 - u), 0.5 + u * (1.0 - u), 0.5 * u * u


@inline_subkernel
def _layer(
    atmosphere: Atmosphere,
    first: int,
    weights: tuple[_Triple, _Triple, _Triple],
    cos_longitude: float,
    sin_longitude: float,
) -> float:
    """One coefficient of the spline in altitude, from the 27 knots that begin at `first`."""
    season, north, hour = weights
    mean = cosine = sine = 0.0
    for j in range(3):
        for k in range(3):
            row = first + j * _SEASON_STRIDE + k * _LATITUDE_STRIDE
            weight = season[j] * north[k]
            mean += weight * _along_hours(atmosphere, row, hour)
            cosine += weight * _along_hours(atmosphere, row + 1, hour)
            sine += weight * _along_hours(atmosphere, row + 2, hour)
    if cos_longitude == sin_longitude == 0.0:  # Known when compiling, which drops their sums.
        return mean
    return mean + cosine * cos_longitude + sine * sin_longitude


@inline_subkernel
def _along_hours(atmosphere: Atmosphere, first: int, hour: _Triple) -> float:
    # An unsigned index spares Numba the test for a negative one.
    total: float = (
        hour[0] * atmosphere[np.uintp(first)]
        + hour[1] * atmosphere[np.uintp(first + _HOUR_STRIDE)]
        + hour[2] * atmosphere[np.uintp(first + 2 * _HOUR_STRIDE)]
    )
    return total
