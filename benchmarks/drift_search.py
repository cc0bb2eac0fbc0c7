"""The cheapest flight of a deployment by a drift altitude, found by a scan. It judges the estimate.

The orbit is a circle, and its node drifts under J2. Drag is the mean round the orbit of the density
table, which is all that this shares with Rephase. A flight thrusts at once to an *entry* altitude,
decays from there to a *hold* altitude, keeps that against drag, and leaves for the target at the
last moment. Both altitudes are scanned, and each whole turn of the node is closed by bisection.

Thrust is along the track, but for a yaw in the last arc that restores the inclination which the
turning air has taken. So a cost here is that of a flight, and the optimum is no higher. Left out
are the eccentricity, the harmonics beyond J2, and the Sun and Moon. Units are km and s.
"""

import math
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers.estimates import Array
from benchmarks.peers.estimates.secular import J2, MU, PRECESSION, RADIUS, compiled
from rephase.solvers.propagation.atmosphere import atmosphere_table, mean_density

_DAY_S, _EARTH_RATE, _FLATTENING = 86400.0, 7.292115e-5, 1.0 / 298.257
_SUN_RATE = math.tau / (365.2422 * _DAY_S)

_FLOOR_KM, _CEILING_KM = 200.0, 2500.0
_ENTRIES, _HOLDS, _HIGHEST_HOLD_KM, _BISECTIONS = 64, 32, 700.0, 16
_STEPS = 360

_SPEEDS, _DATES, _HOURS, _POINTS = 128, 25, 12, 12
"""The table of drag has these speeds, dates and local times of the node. Each is a mean of points
round the orbit."""

_SLOWEST, _FASTEST = (math.sqrt(MU / (RADIUS + km)) for km in (_CEILING_KM, _FLOOR_KM))

_OVERDRIVE = 1.002
"""The last arc is laid out backwards, and flown forwards. The two agree about this well."""

_SURE_SHARE = 0.9
"""Of the first scan's ΔV. The second counts on the craft being lighter by that much."""


class Route(NamedTuple):
    delta_v_m_s: float
    entry_km: float
    lowest_km: float
    turns: int
    """Of the node, over the target's, and counted from the gap within ±180°."""
    thrust_share: float
    """Of the time."""


class _Deployment(NamedTuple):
    start_speed: float
    target_speed: float
    inclination: float
    node_hour: float
    """The start's node, east of the mean Sun."""
    turn: float
    """From the start's node to the target's on arrival."""
    duration: float
    acceleration: float
    exhaust_speed: float
    log_drag: Array
    """At the initial mass, by date, by the node's hour and by speed."""


def cheapest_route(request: dict[str, Any]) -> Route | None:
    """For two circles of one inclination, given as `orbit`. None if no flight here arrives."""
    case = _deployment(request)
    entries = np.sqrt(MU / (RADIUS + np.geomspace(_FLOOR_KM, _CEILING_KM, _ENTRIES)))
    holds = np.sqrt(MU / (RADIUS + np.geomspace(_FLOOR_KM, _HIGHEST_HOLD_KM, _HOLDS)))
    # The last arc is laid out first for the initial mass, which is safe, and then for the final.
    best = _scan(case, entries, holds, 1.0)
    if best[0] == math.inf:
        return None
    final_mass = math.exp(-_SURE_SHARE * best[0] / case.exhaust_speed)
    cost, entry, fastest, turns = min(best, _scan(case, entries, holds, final_mass))
    burn_s = -case.exhaust_speed * math.expm1(-cost / case.exhaust_speed) / case.acceleration
    entry_km, lowest_km = (MU / speed**2 - RADIUS for speed in (entry, fastest))
    return Route(1e3 * cost, entry_km, lowest_km, round(turns), burn_s / case.duration)


def _deployment(request: dict[str, Any]) -> _Deployment:
    start, target = request["start"]["orbit"], request["target"]["orbit"]
    craft, forces = request["spacecraft"], request.get("forces", {})
    duration, inclination = (
        _DAY_S * request["time_of_flight_days"],
        math.radians(start["inclination_deg"]),
    )
    start_speed, target_speed = (
        math.sqrt(MU / (RADIUS + orbit["altitude_km"])) for orbit in (start, target)
    )
    epoch = datetime.fromisoformat(start["epoch"])
    day = (epoch - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() / _DAY_S
    new_year = datetime(epoch.year, 1, 1, tzinfo=UTC)
    first_day = 1.0 + (epoch - new_year).total_seconds() / _DAY_S
    air = atmosphere_table(forces.get("f107_sfu", 150.0), forces.get("ap", 4.0))
    ballistic_m2_kg = craft.get("drag_coefficient", 2.2) * craft["drag_area_m2"] / craft["mass_kg"]
    gap = math.radians(math.remainder(target["raan_deg"] - start["raan_deg"], 360.0))
    return _Deployment(
        start_speed,
        target_speed,
        inclination,
        math.radians(start["raan_deg"] - 280.46 - 0.9856474 * day),
        gap - PRECESSION * target_speed**7 * math.cos(inclination) * duration,
        duration,
        1e-3 * craft["thrust_n"] / craft["mass_kg"],
        9.80665e-3 * craft["isp_s"],
        _drag_table(air, inclination, first_day, duration / _DAY_S) + math.log(ballistic_m2_kg),
    )


@compiled
def _drag_table(air: Array, inclination: float, first_day: float, days: float) -> Array:
    """The logarithm of the mean drag along the track, for a Cd A/m of 1 m²/kg."""
    table, cos, sin = (
        np.empty((_DATES, _HOURS + 1, _SPEEDS)),
        math.cos(inclination),
        math.sin(inclination),
    )
    for level, speed in enumerate(np.linspace(_SLOWEST, _FASTEST, _SPEEDS)):
        a, total = MU / speed**2, np.zeros((_DATES, _HOURS + 1))
        for point in range(_POINTS):
            u = math.tau * (point + 0.5) / _POINTS
            # The radius of a mean circle under J2 (Kozai, Astronomical Journal 64, 1959).
            bulge = 3.0 - 9.0 * cos * cos + sin * sin * math.cos(2.0 * u)
            radius, sin_latitude = a + 0.25 * J2 * RADIUS**2 / a * bulge, sin * math.sin(u)
            height = radius - RADIUS * (1.0 - _FLATTENING * sin_latitude**2)
            east = math.atan2(cos * math.sin(u), math.cos(u))
            pressure = 500.0 * (speed - _EARTH_RATE * radius * cos) ** 2 / _POINTS
            for date in range(_DATES):
                day = first_day + days * date / (_DATES - 1)
                for hour in range(_HOURS + 1):
                    angle = east + math.tau * hour / _HOURS
                    density = mean_density(air, height, sin_latitude, angle, day)[0]
                    total[date, hour] += pressure * density
        table[:, :, level] = np.log(total)
    return table


@compiled
def _drag(case: _Deployment, time: float, turned: float, speed: float) -> float:
    """At the initial mass, once the node has `turned` by this much."""
    hours = (case.node_hour + turned - _SUN_RATE * time) / math.tau
    date, later = _cell(time / case.duration, _DATES)
    hour, eastward = _cell(hours - math.floor(hours), _HOURS + 1)
    level, faster = _cell((speed - _SLOWEST) / (_FASTEST - _SLOWEST), _SPEEDS)
    total = 0.0
    for i, by_date in ((date, 1.0 - later), (date + 1, later)):
        for j, by_hour in ((hour, 1.0 - eastward), (hour + 1, eastward)):
            slow, fast = case.log_drag[i, j, level], case.log_drag[i, j, level + 1]
            total += by_date * by_hour * (slow + faster * (fast - slow))
    return math.exp(total)


@compiled
def _cell(share: float, knots: int) -> tuple[int, float]:
    place = min(max(share, 0.0), 1.0) * (knots - 1)
    cell = min(int(place), knots - 2)
    return cell, place - cell


@compiled
def _funnel(case: _Deployment, final_mass: float, sign: float) -> Array:
    """The speed at each step from which full thrust just arrives: 1 to climb, and −1 to descend."""
    step, speeds = case.duration / _STEPS, np.empty(_STEPS + 1)
    speeds[_STEPS], turned, mass = case.target_speed, case.turn, final_mass
    flow = step * case.acceleration / case.exhaust_speed
    for k in range(_STEPS - 1, -1, -1):
        time, middle, span = (k + 0.5) * step, speeds[k + 1], step / (mass + 0.5 * flow)
        for _ in range(2):
            change = span * (sign * case.acceleration - _drag(case, time, turned, middle))
            middle = speeds[k + 1] + 0.5 * change
        speeds[k], mass = min(speeds[k + 1] + change, _FASTEST), min(mass + flow, 1.0)
        turned += step * PRECESSION * middle**7 * math.cos(case.inclination)
    return speeds


@compiled
def _fly(
    case: _Deployment, entry: float, hold: float, slowest: Array, fastest: Array
) -> tuple[float, float, float]:
    """The ΔV, the turns by which the node is past the target's, and the greatest speed.

    The ΔV is infinite if the thrust cannot follow the history. The turns are then still those of
    that history, so that a bisection can pass over it.
    """
    step, cos, sin = case.duration / _STEPS, math.cos(case.inclination), math.sin(case.inclination)
    speed = peak = case.start_speed
    mass, turned, tilt, cost, last_arc, change = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0
    entering, climbs, follows = True, entry < speed, True
    for k in range(_STEPS):
        time, most = (k + 0.5) * step, step * case.acceleration / mass
        rate = -PRECESSION * speed**7 * cos
        for _ in range(2):
            drag = step / mass * _drag(case, time, turned + 0.5 * step * rate, speed + 0.5 * change)
            coasting = speed + drag
            wanted = min(coasting, max(hold, entry))
            if entering:
                wanted = min(entry, wanted) if climbs else entry
            reached = min(max(wanted, coasting - most), coasting + most)
            change = min(max(reached, slowest[k + 1]), fastest[k + 1]) - speed
        entering = entering and reached != wanted
        middle, burn = speed + 0.5 * change, abs(change - drag)
        if not slowest[k + 1] <= reached <= fastest[k + 1]:
            last_arc += burn
        follows = follows and burn <= _OVERDRIVE * most
        # The wind across the track (King-Hele, Satellite Orbits in an Atmosphere, 1987).
        wind = _EARTH_RATE * MU / middle**2
        lean = -0.5 * drag * wind * sin / (middle * (middle - wind * cos))
        turned -= step * PRECESSION * middle**7 * (cos - sin * (tilt + 0.5 * lean))
        speed, tilt, cost = speed + change, tilt + lean, cost + burn
        mass, peak = mass * (1.0 - burn / case.exhaust_speed), max(peak, speed)
    cost += math.hypot(last_arc, 0.5 * math.pi * speed * tilt) - last_arc
    return cost if follows else math.inf, (turned - case.turn) / math.tau, peak


@compiled
def _scan(
    case: _Deployment, entries: Array, holds: Array, final_mass: float
) -> tuple[float, float, float, float]:
    """The least ΔV on any edge of the grid, with its entry, its greatest speed and its turns."""
    slowest, fastest = _funnel(case, final_mass, -1.0), _funnel(case, final_mass, 1.0)
    turns = np.empty((len(entries), len(holds)))
    for i in range(len(entries)):
        for j in range(len(holds)):
            repeats = j > 0 and holds[j - 1] <= entries[i]
            turns[i, j] = (
                turns[i, j - 1]
                if repeats
                else _fly(case, entries[i], holds[j], slowest, fastest)[1]
            )

    best = math.inf, 0.0, 0.0, 0.0
    for i in range(len(entries)):
        for j in range(len(holds)):
            if j > 0 and holds[j - 1] <= entries[i]:
                break
            for m, n in (min(i + 1, len(entries) - 1), j), (i, min(j + 1, len(holds) - 1)):
                under, over = complex(entries[i], holds[j]), complex(entries[m], holds[n])
                if turns[i, j] > turns[m, n]:
                    under, over = over, under
                least, most = min(turns[i, j], turns[m, n]), max(turns[i, j], turns[m, n])
                for whole in range(math.floor(least) + 1, math.floor(most) + 1):
                    cost, entry, peak = _close(case, under, over, whole, slowest, fastest)
                    if cost < best[0]:
                        best = cost, entry, peak, float(whole)
    return best


@compiled
def _close(
    case: _Deployment, under: complex, over: complex, whole: int, slowest: Array, fastest: Array
) -> tuple[float, float, float]:
    """The flight that makes `whole` turns, between two pairs of entry and hold that bracket it."""
    for _ in range(_BISECTIONS):
        middle = 0.5 * (under + over)
        cost, turns, peak = _fly(case, middle.real, middle.imag, slowest, fastest)
        under, over = (middle, over) if turns < whole else (under, middle)
    return cost if abs(turns - whole) < 1e-4 else math.inf, middle.real, peak
