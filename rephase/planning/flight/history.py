"""The mean elements of a flight against time, beside those of its slot. Needs Numba."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.mission import EARTH, Mission
from rephase.planning.flight.results import FlightHistory
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import MeanState, secular_rates
from rephase.solvers.flight.path import Path, mean_state
from rephase.solvers.flight.slots import LongitudeSlot, Target
from rephase.solvers.flight.trial import Trial
from rephase.solvers.mean import phase
from rephase.solvers.mean.legs import EARTH_RATE
from rephase.solvers.propagation.gravity import MU_KM3_S2

_LEAST_TILT_FOR_NODE = math.radians(0.1)
"""Nearer to the equator than this, the node says nothing of the plane."""

_RANGE_SAMPLES, _RANGE_KNOTS = 500, 8
"""Of the path and of the target's, where only the range of the phase is wanted."""


class _Angles(NamedTuple):
    """Of an orbit at each time, in radians and not wrapped."""

    longitude: Array
    node: Array
    inclination: Array


class Ranges(NamedTuple):
    """The least and the greatest on the way, in degrees."""

    phase: list[float] | None
    longitude: list[float] | None
    first_phase: float


def ranges(mission: Mission, flight: Trial, shown: FlightHistory | None) -> Ranges:
    """They take in any history that is `shown`."""
    times = np.linspace(0.0, flight.duration, _RANGE_SAMPLES)
    histories = [flight_history(mission, flight, times, _RANGE_KNOTS), *filter(None, [shown])]
    phases = [x for each in histories for x in each.phase_deg]
    longitudes = [x for each in histories for x in each.longitude_deg or ()]
    return Ranges(
        None if mission.slot.aim.freedom.phase else [min(phases), max(phases)],
        [min(longitudes), max(longitudes)] if longitudes else None,
        phases[0],
    )


def flight_history(
    mission: Mission, flight: Trial, times: Array, most_knots: float = math.inf
) -> FlightHistory:
    """The corrected mean path at `times`, which run from the start to the arrival.

    The target's is a spline through its mean elements, taken daily or at `most_knots`.
    """
    path, slot = flight.path, mission.slot
    speed, eccentricity, own = _along(path, times)
    radius = MU_KM3_S2 / speed**2
    east = own.longitude - mission.numerical.sidereal_angle(0.0) - EARTH_RATE * times
    node = tilt = None
    if isinstance(slot, LongitudeSlot):
        lead = east - slot.east
    else:
        target = _target_angles(slot.target_at(flight.duration), times, most_knots)
        lead, tilt = own.longitude - target.longitude, own.inclination - target.inclination
        if flight.arrival.by_node:
            lead -= own.node - target.node
        if min(own.inclination.min(), target.inclination.min()) > _LEAST_TILT_FOR_NODE:
            node = own.node - target.node
    return FlightHistory(
        time_s=times.tolist(),
        altitude_km=(radius - EARTH.radius_km).tolist(),
        perigee_altitude_km=(radius * (1.0 - eccentricity) - EARTH.radius_km).tolist(),
        apogee_altitude_km=(radius * (1.0 + eccentricity) - EARTH.radius_km).tolist(),
        eccentricity=eccentricity.tolist(),
        inclination_deg=np.degrees(own.inclination).tolist(),
        phase_deg=_degrees(lead - slot.aim.offset),
        longitude_deg=_degrees(east) if phase.is_near_geo(speed[-1]) else None,
        node_offset_deg=None if node is None else _degrees(node),
        inclination_offset_deg=None if tilt is None else np.degrees(tilt).tolist(),
        shadows_s=_shadows(path),
    )


def _along(path: Path, times: Array) -> tuple[Array, Array, _Angles]:
    """The speed, the eccentricity and the angles."""
    speed, f, g, h, k, clock, precession = path.continuous_states.T
    clock = np.maximum.accumulate(clock)
    columns = (
        speed,
        np.hypot(f, g),
        path.angles + precession,
        np.unwrap(np.arctan2(k, h)) + precession,
        2.0 * np.arctan(np.hypot(h, k)),
    )
    speed, eccentricity, *angles = (np.interp(times, clock, each) for each in columns)
    # The path ends at an angle, which is some seconds from the time of arrival.
    angles[0] += (times - np.clip(times, clock[0], clock[-1])) * speed**3 / MU_KM3_S2
    return speed, eccentricity, _Angles(*angles)


def _target_angles(target: Target, times: Array, most_knots: float) -> _Angles:
    count = min(math.ceil(times[-1] / SECONDS_PER_DAY), most_knots)
    knots = np.linspace(0.0, times[-1], int(count) + 1)
    means, gravity = target.places(knots), target.numerical.gravity
    angle, node = np.transpose(
        [secular_rates(MeanState(*mean_state(each, 0.0, 0.0)), gravity)[:2] for each in means]
    )

    def unwrapped(angles: Array, rates: Array) -> Array:
        swept = cumulative_trapezoid(rates, knots, initial=0.0)
        return np.asarray(swept + np.unwrap(angles - swept))

    columns = (
        unwrapped(np.array([each.longitude for each in means]), angle + node),
        unwrapped(np.angle([each.plane for each in means]), node),
        [each.inclination for each in means],
    )
    return _Angles(*(CubicSpline(knots, each)(times) for each in columns))


def _degrees(angles: Array) -> list[float]:
    """Less the whole turns that bring the last within ±180°."""
    return [*np.degrees(angles - math.tau * round(angles[-1] / math.tau)).tolist()]


def _shadows(path: Path) -> list[list[float]]:
    spans = np.clip(path.time_at(path.passes(0.0)[:, ::2]), 0.0, path.departure.duration)
    return [*spans[spans[:, 1] > spans[:, 0]].tolist()]
