"""The natural forces over one node, each averaged round the orbit into `Sums`."""

import cmath
import math

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import sky
from rephase.solvers.mean.gauss import (
    State,
    Sums,
    added,
    dot,
    gains,
    left,
    square,
    sums_of,
    times,
    true_longitude,
)
from rephase.solvers.mean.legs import EARTH_RATE, Forces, Record
from rephase.solvers.mean.nodes import DAY_S, STAGGER
from rephase.solvers.mean.sky import Direction
from rephase.solvers.mean.workspace import state_in, store_state, store_sums
from rephase.solvers.propagation.atmosphere import mean_density
from rephase.solvers.propagation.atmosphere_grid import MAX_ALTITUDE_KM, YEAR_DAYS
from rephase.solvers.propagation.environment import AU_KM
from rephase.solvers.propagation.forces import (
    MOON_MU_KM3_S2,
    SOLAR_PRESSURE_N_M2,
    SUN_MU_KM3_S2,
    geodetic,
)
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM
from rephase.solvers.propagation.shadow import SUN_RADIUS_KM

RESONANCE_BAND = 0.1
"""Further from synchronous than this share, the tesseral forces average out within days."""

LOWEST_AIR_KM = 120.0
"""A trial path that dives lower meets no denser air, and so stays finite."""

_SUN_TIDE, _MOON_TIDE = SUN_MU_KM3_S2 / AU_KM**3, MOON_MU_KM3_S2 / 384400.0**3
_PENUMBRA = (SUN_RADIUS_KM + RADIUS_KM) / AU_KM

_STALE = 0.02
"""The forces are found again once the orbit has turned by this angle, or has changed its size by
this share or its height by ten times this share of the air's scale height."""

_FEWEST_AIR_POINTS, _MOST_AIR_POINTS, _KM_PER_AIR_POINT = 5, 16, 50.0
"""Round an orbit, with one more for each so many km by which it rises and falls."""

_NONE = Sums(0.0, 0.0, 0j, 0j)


@inline_subkernel
def is_stale(node: Record, x: State) -> bool:
    """Whether `x` is too far from where the node's forces were sampled."""
    then = state_in(node["sampled"])
    size = 2.0 * (x.speed - then.speed) / x.speed
    shape = square(x.eccentricity - then.eccentricity)
    turn = (x.precession - then.precession) ** 2 + 4.0 * square(x.plane - then.plane)
    reach = max(0.1 * node["steepness"], 1.0) ** 2
    return not turn + reach * (size * size + shape) < _STALE * _STALE


@subkernel
def sample(
    node: Record, x: State, body: Record, forces: Forces, day: float, sunlit_only: bool
) -> None:
    """Find the node's radiation pressure and drag at the initial mass, and its shadow, at `x`."""
    store_state(node["sampled"], x)
    a, frame = MU_KM3_S2 / (x.speed * x.speed), cmath.rect(1.0, -x.precession)
    sun, sunlight = seen_from(x, frame, node["sun"]), _NONE
    if body["solar_m2_kg"] > 0.0:
        push = 1e-3 * SOLAR_PRESSURE_N_M2 * body["solar_m2_kg"] * node["nearness"] ** 2
        sunlight = added(sunlight, push * node["span"], _sunlight(sun, a))
    store_sums(node["sunlight"], sunlight)
    node["dusk"], node["night"] = _shadow(x, sun, a) if sunlit_only else (0.0, 0.0)
    drag, node["steepness"] = _NONE, 0.0
    perigee_km = a * (1.0 - math.sqrt(square(x.eccentricity))) - RADIUS_KM
    if body["drag_m2_kg"] > 0.0 and perigee_km < MAX_ALTITUDE_KM and node["span"] > 0.0:
        air, node["steepness"] = _air(x, forces, day + node["time"] / DAY_S)
        drag = added(drag, body["drag_m2_kg"] * node["span"], air)
    store_sums(node["drag"], drag)


@inline_subkernel
def seen_from(x: State, frame: complex, body: Record) -> Direction:
    """A direction on the equator of date, on the orbit's own axes. `frame` undoes its turn."""
    level, height, p = body["level"] * frame, body["height"], x.plane
    scale = 1.0 / (1.0 + square(p))
    return Direction(
        times(scale, level + p * p * level.conjugate() + times(2.0 * height, left(p))),
        scale * ((1.0 - square(p)) * height - 2.0 * dot(left(p), level)),
    )


@subkernel
def tides(node: Record, x: State, frame: complex) -> Sums:
    """Those of the Sun and the Moon in one second, on a circle (Kozai, SAO Special Report 22)."""
    a = MU_KM3_S2 / (x.speed * x.speed)
    sun = _tide(seen_from(x, frame, node["sun"]))
    moon = _tide(seen_from(x, frame, node["moon"]))
    moon = added(moon, 1.0, _tide(seen_from(x, frame, node["moon_ahead"])))
    return added(added(_NONE, a * _MOON_TIDE, moon), a * _SUN_TIDE * node["nearness"] ** 3, sun)


@inline_subkernel
def _tide(body: Direction) -> Sums:
    outward = 0.5 * square(body.level) - body.height * body.height
    return Sums(0.0, -2.0 * outward, 0j, times(1.5 * body.height, body.level))


@inline_subkernel
def _half_night(sun: Direction, radius: float) -> float:
    """The cosine of half the arc of a circle that is in the penumbra."""
    behind = math.sqrt(max(radius * radius - RADIUS_KM * RADIUS_KM, 0.0)) - _PENUMBRA * RADIUS_KM
    return min(behind / (radius * math.sqrt(square(sun.level))), 1.0)


@inline_subkernel
def _sunlight(sun: Direction, a: float) -> Sums:
    """Of a unit push from the Sun, on a circle that may pass through the shadow."""
    cos = _half_night(sun, a)
    sin = math.sqrt(1.0 - cos * cos)
    lit = 1.5 + (0.5 * sin * cos - 1.5 * math.acos(cos)) / math.pi
    tilt = -sun.height * sin / (math.pi * math.sqrt(square(sun.level)) + 1e-300)
    return Sums(0.0, 0.0, times(lit, left(sun.level)), times(tilt, sun.level))


@subkernel
def _shadow(x: State, sun: Direction, a: float) -> tuple[float, float]:
    """The angle at which the shadow begins, and the angle that it lasts."""
    midnight = times(-1.0 / math.sqrt(square(sun.level)), sun.level)
    e = x.eccentricity * midnight.conjugate()
    latus = a * (1.0 - square(e))
    cos = _half_night(sun, latus / (1.0 + e.real))
    if not cos < 1.0:
        return 0.0, 0.0
    sin = math.sqrt(1.0 - cos * cos)
    dusk, dawn = _shadow_edge(sun, latus, e, cos, -sin), _shadow_edge(sun, latus, e, cos, sin)
    return cmath.phase(midnight) + dusk, dawn - dusk


@inline_subkernel
def _shadow_edge(sun: Direction, latus: float, e: complex, cos: float, sin: float) -> float:
    """Its mean longitude from midnight, given about where it is."""
    cos = _half_night(sun, latus / (1.0 + dot(e, complex(cos, sin))))
    edge = complex(cos, math.copysign(math.sqrt(1.0 - cos * cos), sin))
    e_cos, e_sin = dot(e, edge), dot(left(e), edge)
    return math.copysign(math.acos(cos), sin) - e_sin * (2.0 - 1.5 * e_cos)


@subkernel
def _air(x: State, forces: Forces, day: float) -> tuple[Sums, float]:
    """The drag in a second for a unit Cd A/m, and the semi-major axis over the scale height."""
    e, p = x.eccentricity, x.plane
    a, eta, size = MU_KM3_S2 / (x.speed * x.speed), math.sqrt(1.0 - square(e)), 1.0 + square(p)
    cos_i, oblate = 2.0 / size - 1.0, forces.gravity.j2 * RADIUS_KM**2 / a
    points = _FEWEST_AIR_POINTS + int(a * math.sqrt(square(e)) / _KM_PER_AIR_POINT)
    points = min(points, _MOST_AIR_POINTS)
    unit, turn = cmath.rect(1.0, 1e3 * STAGGER * day), cmath.rect(1.0, math.tau / points)
    season = 1.0 + (day + 0.5) * (YEAR_DAYS / 365.25)
    total, along, steepness = _NONE, 0.0, 0.0
    for _ in range(points):
        cos, sin = true_longitude(unit.real, unit.imag, e.real, e.imag, eta)
        place, unit = complex(cos, sin), unit * turn
        lift = 2.0 * dot(left(p), place) / size  # The sine of the latitude.
        radius = a * eta * eta / (1.0 + dot(e, place))
        radius += oblate * (1.0 - 2.5 * cos_i * cos_i - 0.5 * lift * lift)
        height, sin_latitude = geodetic(max(radius, RADIUS_KM + LOWEST_AIR_KM), lift)
        hour = cmath.phase(place - times(lift, left(p))) + x.precession - sky.mean_sun(day)
        density, scale_height = mean_density(forces.atmosphere, height, sin_latitude, hour, season)
        wind = EARTH_RATE * radius
        forward = x.speed * (1.0 + dot(e, place)) / eta - wind * cos_i
        drag = -500.0 * density * forward / points
        climb, across = x.speed * dot(left(e), place) / eta, 2.0 * wind * dot(p, place) / size
        gain = gains(cos, sin, e.real, e.imag, eta)
        total = added(total, drag, sums_of(gain, climb, forward, across))
        along, steepness = along + drag, steepness + drag * a / scale_height
    return total, steepness / along if along < 0.0 else 0.0


@inline_subkernel
def is_resonant(x: State) -> bool:
    return abs(x.speed**3 / (MU_KM3_S2 * EARTH_RATE) - 1.0) < RESONANCE_BAND


@subkernel
def resonance(x: State, east: float, sweep: float, forces: Forces) -> tuple[float, float]:
    """The eastward acceleration near GEO at a longitude, and its derivative by that.

    Both are means over a `sweep` of longitude about it.
    """
    a, terms = MU_KM3_S2 / (x.speed * x.speed), forces.resonance
    turn = cmath.rect(1.0 / (1.0 + square(x.plane)), east)
    half = 0.5 * abs(sweep) + 1e-9
    half_turn = cmath.rect(1.0, half)
    eastward = slope = 0.0
    for row in range(len(terms)):
        degree, order = terms[row, 0], terms[row, 1]
        term, spread = complex(terms[row, 3], terms[row, 2]), 1.0 + 0j
        for power in range(int(degree)):
            term = times(RADIUS_KM / a, term)
            if power < order:
                term, spread = term * turn, spread * half_turn
        term = times(x.speed * x.speed * spread.imag / (a * order * half), term)
        eastward, slope = eastward + term.real, slope - order * term.imag
    return eastward, slope
