"""The cheapest flight of a deployment by a drift orbit, found by a scan. It judges the estimate.

The orbit is a circle, and its node drifts under J2. Drag is the mean round the orbit of the density
table, which is all that this shares with Rephase. A flight thrusts at once to an *entry* altitude,
decays from there to a *hold* altitude, keeps that against drag, and leaves for the target at the
last moment. Near the pole altitude hardly moves the node, so the first arc may also yaw, as
Edelbaum's does, to a *tilt* from the inclination, which the last arc takes back. All three are
scanned, and each whole turn of the node is closed by bisection.

So a cost here is that of a flight, and the optimum is no higher. Left out are the eccentricity, the
harmonics beyond J2, the Sun and Moon, and the tilt's effect on drag. Units are km and s.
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
_ENTRIES_KM = np.geomspace(_FLOOR_KM, _CEILING_KM, 40)
_HOLDS_KM = np.geomspace(_FLOOR_KM, 700.0, 14)
_TILTS_DEG = 0.2 * np.sinh(np.linspace(-5.0, 5.0, 15))

_FINE_POINTS, _EDGES, _BISECTIONS, _STEPS = 9, 16, 18, 360
"""Of each axis of the second scan; closed for each turn in a scan; for each; and of a flight."""

_USUAL_CLIMB_KM_S = 0.15
"""The last arc's yaw is the best for a change of speed of this size."""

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
    tilt_deg: float
    turns: int
    """Of the node, over the target's, and counted from the gap within ±180°."""
    thrust_share: float
    """Of the time."""


class _Closed(NamedTuple):
    cost: float
    turns: int
    choice: Array
    """The entry's speed, the hold's speed and the tilt."""
    peak_speed: float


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
    speeds = (np.sqrt(MU / (RADIUS + each)) for each in (_ENTRIES_KM, _HOLDS_KM))
    axes = [*speeds, np.radians(_TILTS_DEG)]
    # The last arc is laid out first for the initial mass, which is safe, and then for the final.
    found = _scan(case, axes, 1.0)
    for coarse in found.copy():
        final_mass = math.exp(-_SURE_SHARE * coarse.cost / case.exhaust_speed)
        around = [_around(*each) for each in zip(axes, coarse.choice, strict=True)]
        found += _scan(case, around, final_mass)
    if not found:
        return None
    cost, turns, (entry, _, tilt), peak = min(found, key=lambda each: each.cost)
    burn_s = -case.exhaust_speed * math.expm1(-cost / case.exhaust_speed) / case.acceleration
    entry_km, lowest_km = (MU / speed**2 - RADIUS for speed in (entry, peak))
    return Route(1e3 * cost, entry_km, lowest_km, math.degrees(tilt), turns, burn_s / case.duration)


def _around(axis: Array, value: float) -> Array:
    """A finer axis, between the neighbours of the point that is nearest to `value`."""
    nearest = int(np.argmin(np.abs(axis - value)))
    return np.linspace(
        axis[max(nearest - 1, 0)], axis[min(nearest + 1, len(axis) - 1)], _FINE_POINTS
    )


def _scan(case: _Deployment, axes: list[Array], final_mass: float) -> list[_Closed]:
    """For each whole turn that has one, the cheapest flight on an edge of the grid."""
    flights = _fly_grid(case, axes[0], axes[1], axes[2], final_mass)
    points = np.concatenate([flights, np.stack(np.meshgrid(*axes, indexing="ij"), -1)], -1)
    views = [np.moveaxis(points, axis, 0) for axis in range(3)]
    edges = np.concatenate([np.stack([v[:-1], v[1:]], -2).reshape(-1, 2, 6) for v in views])
    edges = np.where((edges[:, 0, 1] > edges[:, 1, 1])[:, None, None], edges[:, ::-1], edges)
    edges = edges[np.isfinite(edges[:, :, 0]).any(axis=1)]
    found = []
    for whole in range(math.ceil(flights[..., 1].min()), math.floor(flights[..., 1].max()) + 1):
        crossing = edges[(edges[:, 0, 1] < whole) & (whole <= edges[:, 1, 1])]
        # Many choices are the same flight, as when the hold is never reached.
        crossing = crossing[np.unique(crossing[:, :, 1], axis=0, return_index=True)[1]]
        costs, turns = np.minimum(crossing[:, :, 0], 1e3).T, crossing[:, :, 1].T
        likely = costs[0] + (costs[1] - costs[0]) * (whole - turns[0]) / (turns[1] - turns[0])
        closed = [
            _close(case, under, over, whole, final_mass)
            for under, over in crossing[np.argsort(likely)[:_EDGES], :, 3:]
        ]
        if flown := [each for each in closed if each.cost < math.inf]:
            found.append(min(flown, key=lambda each: each.cost))
    return found


def _close(case: _Deployment, under: Array, over: Array, whole: int, final_mass: float) -> _Closed:
    """The flight that makes `whole` turns, between two choices that bracket it."""
    for _ in range(_BISECTIONS):
        middle = 0.5 * (under + over)
        cost, turns, peak = _fly_grid(case, middle[:1], middle[1:2], middle[2:], final_mass).ravel()
        under, over = (middle, over) if turns < whole else (under, middle)
    return _Closed(cost if abs(turns - whole) < 1e-4 else math.inf, whole, middle, peak)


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
def _fly_grid(
    case: _Deployment, entries: Array, holds: Array, tilts: Array, final_mass: float
) -> Array:
    """What `_fly` gives, by entry, hold and tilt."""
    flights = np.empty((len(entries), len(holds), len(tilts), 3))
    for k, tilt in enumerate(tilts):
        yaw = math.atan2(0.5 * math.pi * case.target_speed * abs(tilt), _USUAL_CLIMB_KM_S)
        slowest = _funnel(case, final_mass, -math.cos(yaw))
        fastest = _funnel(case, final_mass, math.cos(yaw))
        for i, entry in enumerate(entries):
            for j, hold in enumerate(holds):
                if j == 0 or max(hold, entry) != max(holds[j - 1], entry):
                    flight = _fly(case, entry, max(hold, entry), tilt, yaw, slowest, fastest)
                flights[i, j, k, 0], flights[i, j, k, 1], flights[i, j, k, 2] = flight
    return flights


@compiled
def _funnel(case: _Deployment, final_mass: float, forward: float) -> Array:
    """The speed at each step from which this `forward` share of the thrust just arrives."""
    step, speeds = case.duration / _STEPS, np.empty(_STEPS + 1)
    speeds[_STEPS], turned, mass = case.target_speed, case.turn, final_mass
    flow = step * case.acceleration / case.exhaust_speed
    for k in range(_STEPS - 1, -1, -1):
        time, middle, span = (k + 0.5) * step, speeds[k + 1], step / (mass + 0.5 * flow)
        for _ in range(2):
            change = span * (forward * case.acceleration - _drag(case, time, turned, middle))
            middle = speeds[k + 1] + 0.5 * change
        speeds[k], mass = min(speeds[k + 1] + change, _FASTEST), min(mass + flow, 1.0)
        turned += step * PRECESSION * middle**7 * math.cos(case.inclination)
    return speeds


@compiled
def _fly(
    case: _Deployment,
    entry: float,
    hold: float,
    tilt: float,
    last_yaw: float,
    slowest: Array,
    fastest: Array,
) -> tuple[float, float, float]:
    """The ΔV, the turns by which the node is past the target's, and the greatest speed.

    The ΔV is infinite if the thrust cannot follow the history. The turns are then still those of
    that history, so that a bisection can pass over it.
    """
    step, speed = case.duration / _STEPS, case.start_speed
    # Normal thrust is counted in the inclination that it gives, and costs π/2 · v for each radian.
    first_yaw = math.atan2(0.5 * math.pi * speed * abs(tilt), abs(entry - speed))
    out, back = (
        step * case.acceleration * math.sin(first_yaw) / (0.5 * math.pi * max(speed, entry)),
        step * case.acceleration * math.sin(last_yaw) / (0.5 * math.pi * case.target_speed),
    )
    cos, sin = math.cos(case.inclination), math.sin(case.inclination)
    mass, turned, tilted, blown, cost, last_arc, change = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    peak, entering, climbs, follows = speed, True, entry < speed, True
    for k in range(_STEPS):
        time, most = (k + 0.5) * step, step * case.acceleration / mass
        tilting = (
            math.copysign(min(abs(tilt), (k + 1) * out, (_STEPS - k - 1) * back), tilt) - tilted
        )
        normal = 0.5 * math.pi * speed * abs(tilting)
        along = math.sqrt(max(most * most - normal * normal, 0.0))
        rate = -PRECESSION * math.cos(case.inclination + tilted + 0.5 * tilting + blown)
        halfway = turned + 0.5 * step * rate * speed**7
        for _ in range(2):
            drag = step / mass * _drag(case, time, halfway, speed + 0.5 * change)
            coasting = speed + drag
            wanted = min(coasting, hold)
            if entering:
                wanted = min(entry, wanted) if climbs else entry
            reached = min(max(wanted, coasting - along), coasting + along)
            change = min(max(reached, slowest[k + 1]), fastest[k + 1]) - speed
        entering = entering and reached != wanted
        middle, burn = speed + 0.5 * change, math.sqrt((change - drag) ** 2 + normal * normal)
        if not slowest[k + 1] <= reached <= fastest[k + 1]:
            last_arc += abs(change - drag)
        follows = follows and burn <= _OVERDRIVE * most and speed <= _FASTEST
        # The wind across the track (King-Hele, Satellite Orbits in an Atmosphere, 1987).
        wind = _EARTH_RATE * MU / middle**2
        blown -= 0.5 * drag * wind * sin / (middle * (middle - wind * cos))
        turned, tilted = turned + step * rate * middle**7, tilted + tilting
        speed, cost = speed + change, cost + burn
        mass, peak = mass / (1.0 + burn / case.exhaust_speed), max(peak, speed)
    # A little more yaw in the last arc restores what the wind took.
    yawed, more = 0.5 * math.pi * speed * abs(tilt), 0.5 * math.pi * speed * abs(blown)
    cost += math.hypot(last_arc, yawed + more) - math.hypot(last_arc, yawed)
    return cost if follows else math.inf, (turned - case.turn) / math.tau, peak
