"""Flight plans judged in satkit, by elements, shadows and longitudes that share no code with ours.

Every function takes the `FlightRequest` and its `FlightPlan`, or satkit's GCRF states in km.
"""

import math
from typing import NamedTuple

import numpy as np
import satkit

from tests.satkit_flight import fly, satkit_time

MU_KM3_S2, EARTH_RADIUS_KM, SUN_RADIUS_KM = 398600.4415, 6378.137, 695_700.0
DAY_S, SIDEREAL_DAY_S = 86400.0, 86164.0905

_SURFACES = {"drag_area_m2", "drag_coefficient", "solar_area_m2", "reflectivity_coefficient"}


class Gap(NamedTuple):
    """Mean elements less the target's. Angles are in degrees, and `phase` is from the node."""

    semi_major_axis_km: float
    eccentricity: float
    inclination: float
    node: float
    phase: float
    along_track_km: float
    distance_km: float
    """The most that these differences can part the two objects by."""


def vector(state):
    return np.array(state.position_km + state.velocity_km_s)


def gravity(request):
    return request.forces.model_dump(include={"gravity_degree", "gravity_order", "sun_and_moon"})


def surfaces(body):
    return body.model_dump(include=_SURFACES) | {"mass_kg": body.mass_kg or 1.0}


def flown(request, plan, times_s=None, **changes):
    """The spacecraft's states under the plan's burns, by default only that on arrival."""
    craft, start = request.spacecraft, plan.initial_state
    settings = gravity(request) | surfaces(craft) | {"isp_s": craft.isp_s} | changes
    times_s = [plan.time_of_flight_s] if times_s is None else times_s
    return fly(start.epoch, vector(start), times_s, plan.burns, **settings)


def target_on_arrival(request, plan, state=None):
    """Where the target gets to from `state` at the start, by default from the plan's own."""
    state = vector(plan.target.state) if state is None else state
    settings = gravity(request) | surfaces(plan.target)
    return fly(plan.initial_state.epoch, state, [plan.time_of_flight_s], **settings)[0]


def arrival_gap(request, plan, target_state=None):
    """From the slot, offset included, to where the burns end."""
    return gap(
        request,
        plan.arrival_utc,
        flown(request, plan)[0],
        target_on_arrival(request, plan, target_state),
        request.target.offset_deg if request.target else 0.0,
    )


def gap(request, epoch, state, target_state, offset_deg=0.0):
    ours, theirs = (mean_elements(request, epoch, each) for each in (state, target_state))
    a, tilt = theirs[0], theirs[3]
    da, dx, dy, di, node, phase = ours - theirs
    node, phase = (math.remainder(x, math.tau) for x in (node, phase - math.radians(offset_deg)))
    e, along = math.hypot(dx, dy), a * (phase + node * math.cos(tilt))
    across = a * math.hypot(di, node * math.sin(tilt))
    distance = math.hypot(abs(da) + a * e, abs(along) + 2.0 * a * e, across)
    return Gap(da, e, *np.degrees([di, node, phase]), along, distance)


def mean_elements(request, epoch, state):
    """a, e cos ω, e sin ω, i, Ω and ω + M at `epoch`, on the equator of date.

    They are straight lines through six revolutions of coasting, under a window that shuts out the
    short-periodic terms.
    """
    shares = np.linspace(0.0, 1.0, 145)
    times = shares * 6.0 * math.tau * math.sqrt(classical(state[None])[0, 0] ** 3 / MU_KM3_S2)
    to_gcrf = satkit.frametransform.qteme2gcrf(satkit_time(epoch)).to_rotation_matrix()
    states = fly(epoch, state, times, **gravity(request))
    elements = classical((states.reshape(-1, 3) @ to_gcrf).reshape(-1, 6))
    elements[:, 4:] = np.unwrap(elements[:, 4:], axis=0)
    return np.polyfit(shares, elements, 1, w=np.sin(np.pi * shares) ** 3)[1]


def classical(states):
    """Rows of osculating a, e cos ω, e sin ω, i, Ω and ω + M."""
    r, v = states[:, :3], states[:, 3:]
    radius, h = np.linalg.norm(r, axis=1), np.cross(r, v)
    pole, node = h / np.linalg.norm(h, axis=1)[:, None], np.arctan2(h[:, 0], -h[:, 1])
    x = np.column_stack([np.cos(node), np.sin(node), 0.0 * node])
    y = np.cross(pole, x)
    towards_perigee = np.cross(v, h) / MU_KM3_S2 - r / radius[:, None]
    ex, ey = (np.sum(towards_perigee * axis, axis=1) for axis in (x, y))
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    true = np.arctan2(np.sum(r * y, axis=1), np.sum(r * x, axis=1)) - perigee
    eccentric = np.arctan2(np.sqrt(1.0 - e**2) * np.sin(true), e + np.cos(true))
    a = 1.0 / (2.0 / radius - np.sum(v * v, axis=1) / MU_KM3_S2)
    latitude = perigee + eccentric - e * np.sin(eccentric)
    return np.column_stack([a, ex, ey, np.arccos(pole[:, 2]), node, latitude])


def drag_effect_km(request, plan):
    """How far along its track drag moves the spacecraft, over the same burns without it."""
    with_drag, without = flown(request, plan)[0], flown(request, plan, drag_area_m2=None)[0]
    return abs(gap(request, plan.arrival_utc, with_drag, without).along_track_km)


def longitudes_deg(epoch, times_s, states):
    turns = satkit.frametransform.qgcrf2itrf(_dates(epoch, times_s))
    x, y, _ = np.array([turn * state[:3] for turn, state in zip(turns, states, strict=True)]).T
    return np.degrees(np.unwrap(np.arctan2(y, x)))


def station(request, plan, from_s=None):
    """The mean longitude over a sidereal day, by default that after arrival, and its drift."""
    from_s = plan.time_of_flight_s if from_s is None else from_s
    times = from_s + np.linspace(0.0, SIDEREAL_DAY_S, 49)
    track = longitudes_deg(plan.initial_state.epoch, times, flown(request, plan, times))
    mean = float(np.trapezoid(track)) / (len(track) - 1)
    return math.remainder(mean, 360.0), float(track[-1] - track[0]) * DAY_S / SIDEREAL_DAY_S


def least_sun_clearance_deg(request, plan):
    """The least angle from the Earth's limb to the Sun's during a burn: negative in penumbra."""
    times = np.concatenate(
        [
            burn.start_s + np.linspace(0.0, burn.duration_s, 2 + int(burn.duration_s / 120.0))
            for burn in plan.burns
        ]
    )
    to_earth = -flown(request, plan, times)[:, :3]
    dates = _dates(plan.initial_state.epoch, times)
    to_sun = to_earth + 1e-3 * satkit.jplephem.geocentric_pos(satkit.solarsystem.Sun, dates)
    earth_km, sun_km = (np.linalg.norm(each, axis=1) for each in (to_earth, to_sun))
    apart = np.arccos(np.sum(to_earth * to_sun, axis=1) / (earth_km * sun_km))
    radii = np.arcsin(EARTH_RADIUS_KM / earth_km) + np.arcsin(SUN_RADIUS_KM / sun_km)
    return math.degrees((apart - radii).min())


def _dates(epoch, times_s):
    origin = satkit_time(epoch)
    return [origin + satkit.duration(microseconds=round(1e6 * time)) for time in times_s]
