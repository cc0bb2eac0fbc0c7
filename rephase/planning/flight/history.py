"""The mean elements of a flight against time, beside those of its slot. Needs Numba."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.mission import EARTH, Mission
from rephase.planning.flight.results import FlightHistory
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.correction import CorrectedFlight
from rephase.solvers.flight.dynamics import EARTH_RATE, MeanState, secular_rates
from rephase.solvers.flight.numerical import SYNCHRONOUS_SPEED
from rephase.solvers.flight.path import Path, mean_state
from rephase.solvers.flight.slots import LongitudeSlot, OrbitSlot
from rephase.solvers.flight.sweeps import STATES, TIME
from rephase.solvers.propagation.gravity import MU_KM3_S2

_LEAST_TILT = math.radians(0.1)
"""Nearer to the equator than this, the node says nothing of the plane."""

_NEAR_GEO = 0.02
"""Within this share of the synchronous speed, about 1700 km, a geographic longitude is given."""


class _Angles(NamedTuple):
    """Of an orbit at each time, in radians and not wrapped."""

    longitude: Array
    node: Array
    inclination: Array


def flight_history(mission: Mission, flight: CorrectedFlight, times: Array) -> FlightHistory:
    """The corrected mean path at `times`, which run from the start to the arrival."""
    path, slot = flight.schedule.path, mission.slot
    speed, eccentricity, own = _along(path, times)
    radius = MU_KM3_S2 / speed**2
    east = own.longitude - mission.numerical.sidereal_angle(0.0) - EARTH_RATE * times
    is_near_geo = abs(speed[-1] / SYNCHRONOUS_SPEED - 1.0) < _NEAR_GEO
    node = tilt = None
    if isinstance(slot, LongitudeSlot):
        phase = east - slot.east
    else:
        target = _target_angles(slot, times)
        phase, tilt = own.longitude - target.longitude, own.inclination - target.inclination
        if flight.steered.arrival.by_node:
            phase -= own.node - target.node
        if min(own.inclination.min(), target.inclination.min()) > _LEAST_TILT:
            node = own.node - target.node
    return FlightHistory(
        time_s=times.tolist(),
        altitude_km=(radius - EARTH.radius_km).tolist(),
        perigee_altitude_km=(radius * (1.0 - eccentricity) - EARTH.radius_km).tolist(),
        apogee_altitude_km=(radius * (1.0 + eccentricity) - EARTH.radius_km).tolist(),
        eccentricity=eccentricity.tolist(),
        inclination_deg=np.degrees(own.inclination).tolist(),
        phase_deg=_degrees(phase - slot.aim.offset),
        longitude_deg=_degrees(east) if is_near_geo else None,
        node_offset_deg=None if node is None else _degrees(node),
        inclination_offset_deg=None if tilt is None else np.degrees(tilt).tolist(),
        shadows_s=_shadows(path),
    )


def _along(path: Path, times: Array) -> tuple[Array, Array, _Angles]:
    """The speed, the eccentricity and the angles."""
    speed, f, g, h, k, clock, precession = _continuous_states(path).T
    clock = np.maximum.accumulate(clock)
    columns = (
        speed,
        np.hypot(f, g),
        path.dilation * path.angles + precession,
        np.unwrap(np.arctan2(k, h)) + precession,
        2.0 * np.arctan(np.hypot(h, k)),
    )
    speed, eccentricity, *angles = (np.interp(times, clock, each) for each in columns)
    # The path ends at an angle, which is some seconds from the time of arrival.
    angles[0] += (times - np.clip(times, clock[0], clock[-1])) * speed**3 / MU_KM3_S2
    return speed, eccentricity, _Angles(*angles)


def _continuous_states(path: Path) -> Array:
    """The path's states, with each jump of its calibration spread over the leg that it corrects.

    On a plot, a jump would look like a burn.
    """
    calibration, states = path.departure.calibration, path.rows[:, :STATES].copy()
    clock = path.rows[:, TIME]
    rows = np.searchsorted(path.dilation * path.angles[:-1], calibration.angles)
    for (first, last), jump in zip(pairwise([0, *rows]), calibration.jumps, strict=True):
        share = np.interp(clock[first:last], clock[[first, last]], [0.0, 1.0])
        states[first:last] += np.outer(share, jump)
    return states + np.outer(clock / path.departure.duration, calibration.bias)


def _target_angles(slot: OrbitSlot, times: Array) -> _Angles:
    """A spline through the mean elements of the target's numerical flight, taken daily."""
    numerical, duration = slot.numerical, float(times[-1])
    knots = np.linspace(0.0, duration, math.ceil(duration / SECONDS_PER_DAY) + 1)
    states = numerical.fly(0.0, slot.state, knots)
    means = [numerical.mean_elements(*each) for each in zip(knots.tolist(), states, strict=True)]
    rates = np.array(
        [
            sum(secular_rates(MeanState(*mean_state(each, 0.0, 0.0)), numerical.gravity)[:2])
            for each in means
        ]
    )
    swept = np.append(0.0, np.cumsum(0.5 * (rates[1:] + rates[:-1]) * np.diff(knots)))
    columns = (
        swept + np.unwrap([each.longitude for each in means] - swept),
        np.unwrap(np.angle([each.plane for each in means])),
        [each.inclination for each in means],
    )
    return _Angles(*(CubicSpline(knots, each)(times) for each in columns))


def _degrees(angles: Array) -> list[float]:
    """Less the whole turns that bring the last within ±180°."""
    return [*np.degrees(angles - math.tau * round(angles[-1] / math.tau)).tolist()]


def _shadows(path: Path) -> list[list[float]]:
    spans = np.clip(path.time_at(path.passes(0.0)[:, ::2]), 0.0, path.departure.duration)
    return [*spans[spans[:, 1] > spans[:, 0]].tolist()]
