"""The mean model: Gauss's equations, secular J2 to J4, drag, and the geostationary resonance.

Elements are equinoctial, in a frame that turns about the pole with the J2 drift of the node. The
independent variable is the mean longitude in that frame, called the *angle*. On an inclined orbit
it is the argument of latitude plus a constant, so nodes and shadows keep their angles from one
iteration to the next, and on the equator it stays regular. Time is a state.

Every function takes floats or jets, so that one source gives both the path and its derivatives.
"""

import math
from typing import NamedTuple

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean.forces import LOWEST_AIR_KM
from rephase.solvers.mean.gauss import zonal_rates
from rephase.solvers.mean.legs import EARTH_RATE, RESONANCE_BAND, Gravity
from rephase.solvers.nonlinear.jets import Number, value
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.forces import air_density
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM

_KEPLER_STEP = 1e-5
"""A last Newton step of this size is taken as linear, which errs by its square."""


class MeanModel(NamedTuple):
    """The forces on one spacecraft. Its frame is the true equator and equinox at time 0."""

    environment: Environment
    horizon: float
    """The last time that `environment` covers."""
    to_gcrf: Array
    sidereal_angle: float
    gravity: Gravity
    resonance: Array
    """Rows of degree n, order m, and m·P̄nm(0) times each of C̄nm and S̄nm."""
    drag_m2_kg: float
    inverse_exhaust_speed: float


class MeanState(NamedTuple):
    """The fields of `Equinoctial` in the turning frame, the time, and the turn of the frame."""

    speed: Number
    f: Number
    g: Number
    h: Number
    k: Number
    time: Number
    precession: Number


class Place(NamedTuple):
    """Cosine and sine of the true longitude, and the radius over the semi-major axis."""

    cos: Number
    sin: Number
    radius: Number


class Anomaly(NamedTuple):
    """Cosine and sine of the eccentric longitude, and its lead over the mean longitude."""

    cos: float
    sin: float
    lead: float


class Surroundings(NamedTuple):
    """What sets the natural forces at a point of the path, with their slopes."""

    drag: float
    """½ ρ Cd A/m, per km."""
    scale_height: float
    resonance: float
    """The eastward acceleration."""
    resonance_slope: float
    """Its derivative by geographic longitude."""


@inline_subkernel
def secular_rates(x: MeanState, gravity: Gravity) -> tuple[Number, Number, Number]:
    """The rates of the angle, the node and the perigee."""
    cos_i = 2.0 / (1.0 + x.h * x.h + x.k * x.k) - 1.0
    rates = zonal_rates(x.speed, 1.0 - x.f * x.f - x.g * x.g, cos_i, gravity)
    return rates.motion + rates.hurry, rates.node, rates.perigee


@inline_subkernel
def coast(x: MeanState, sweep: Number, gravity: Gravity) -> MeanState:
    """The state `sweep` further on. The eccentricity circles its frozen value."""
    angle_rate, node_rate, perigee_rate = secular_rates(x, gravity)
    duration = sweep / angle_rate
    frozen = (gravity.j3_over_j2 * RADIUS_KM / MU_KM3_S2) * x.speed * x.speed
    frozen = frozen / (1.0 + x.h * x.h + x.k * x.k)
    f, g = x.f - frozen * x.k, x.g + frozen * x.h
    half = 0.5 * perigee_rate * duration  # Small, so it stands for its tangent.
    sin = 2.0 * half / (1.0 + half * half)
    return MeanState(
        x.speed,
        x.f - sin * (g + half * f),
        x.g + sin * (f - half * g),
        x.h,
        x.k,
        x.time + duration,
        x.precession + node_rate * duration,
    )


@subkernel
def solve_kepler(f: float, g: float, angle: float) -> Anomaly:
    """Kepler's equation, to within one linear step."""
    lead = 0.0
    for _ in range(20):
        cos, sin = math.cos(angle + lead), math.sin(angle + lead)
        step = (f * sin - g * cos - lead) / (1.0 - f * cos - g * sin)
        if not abs(step) > _KEPLER_STEP:
            break
        lead += min(max(step, -1.0), 1.0)
    return Anomaly(cos, sin, lead)


@inline_subkernel
def place(x: MeanState, near: Anomaly) -> Place:
    """Where the spacecraft is. The last step on Kepler's equation carries the derivatives."""
    step = x.f * near.sin - x.g * near.cos - near.lead
    step = step / (1.0 - x.f * near.cos - x.g * near.sin)
    cos, sin = near.cos - step * near.sin, near.sin + step * near.cos
    flattening = (x.f * sin - x.g * cos) / (1.0 + math.sqrt(1.0 - x.f * x.f - x.g * x.g))
    radius = 1.0 - x.f * cos - x.g * sin
    return Place(
        (cos - x.f + x.g * flattening) / radius, (sin - x.g - x.f * flattening) / radius, radius
    )


@inline_subkernel
def _gauss(
    x: MeanState, at: Place, impulse: tuple[Number, Number, Number], spread: float
) -> tuple[Number, Number, Number, Number, Number, Number]:
    """What a small impulse does to speed, f, g, h, k and mean longitude."""
    radial, transverse, normal = impulse
    eta = math.sqrt(1.0 - x.f * x.f - x.g * x.g)
    w = 1.0 + x.f * at.cos + x.g * at.sin
    e_sin = x.f * at.sin - x.g * at.cos
    inverse_w, gain = 1.0 / w, eta / x.speed
    along, out = transverse * inverse_w, normal * inverse_w
    twist = (x.h * at.sin - x.k * at.cos) * out
    tilt = 0.5 * spread * gain * (1.0 + x.h * x.h + x.k * x.k) * out
    both = transverse + along
    apsidal = (e_sin * both - (w - 1.0) * radial) / (1.0 + eta)
    return (
        -(e_sin * radial + w * transverse) / eta,
        gain * (spread * (radial * at.sin + both * at.cos) + along * x.f - twist * x.g),
        gain * (spread * (both * at.sin - radial * at.cos) + along * x.g + twist * x.f),
        tilt * at.cos,
        tilt * at.sin,
        gain * (apsidal - 2.0 * eta * inverse_w * radial + twist),
    )


@inline_subkernel
def apply_impulse(
    x: MeanState, at: Place, impulse: tuple[Number, Number, Number], spread: float, gravity: Gravity
) -> MeanState:
    """The state after an impulse, by the midpoint rule.

    `spread` is sin(w/2)/(w/2) for thrust that is spread over an angle w. A jump in mean longitude
    appears as a saving of time, since the angle is the independent variable.
    """
    speed, f, g, h, k, _ = _gauss(x, at, impulse, spread)
    middle = MeanState(
        x.speed + 0.5 * speed,
        x.f + 0.5 * f,
        x.g + 0.5 * g,
        x.h + 0.5 * h,
        x.k + 0.5 * k,
        x.time,
        x.precession,
    )
    speed, f, g, h, k, longitude = _gauss(middle, at, impulse, spread)
    time = x.time - longitude / secular_rates(middle, gravity)[0]
    return MeanState(x.speed + speed, x.f + f, x.g + g, x.h + h, x.k + k, time, x.precession)


@inline_subkernel
def natural_impulse(
    x: MeanState, at: Place, near: Surroundings, angle: Number, span: Number
) -> tuple[Number, Number]:
    """The radial and transverse impulse of drag and of the resonance over `span` of angle."""
    a = MU_KM3_S2 / (x.speed * x.speed)
    radius, eta = a * at.radius, math.sqrt(1.0 - x.f * x.f - x.g * x.g)
    cos_i = 2.0 / (1.0 + x.h * x.h + x.k * x.k) - 1.0
    climb = x.speed * (x.f * at.sin - x.g * at.cos) / eta
    airspeed = x.speed * eta / at.radius - EARTH_RATE * radius * cos_i
    drag = near.drag * airspeed * (1.0 - (radius - value(radius)) / near.scale_height)
    longitude = angle + x.precession - EARTH_RATE * x.time
    resonance = near.resonance + near.resonance_slope * (longitude - value(longitude))
    duration = span * a / x.speed
    return -drag * climb * duration, (resonance - drag * airspeed) * duration


@subkernel
def position(x: MeanState, at: Place, model: MeanModel) -> tuple[float, float, float]:
    """The position in GCRF. The radius has its J2 terms, which are up to 10 km."""
    size = 1.0 + x.h * x.h + x.k * x.k
    lift = 2.0 * (x.h * at.sin - x.k * at.cos) / size  # The sine of the latitude.
    u, v = at.cos + x.k * lift, at.sin - x.h * lift
    cos, sin = math.cos(x.precession), math.sin(x.precession)
    u, v = u * cos - v * sin, u * sin + v * cos
    a, sin_i_squared = MU_KM3_S2 / x.speed**2, 4.0 * (size - 1.0) / size**2
    oblate = model.gravity.j2 * RADIUS_KM**2 / a
    radius = a * at.radius + oblate * (2.5 * sin_i_squared - 1.5 - 0.5 * lift * lift)
    turn = model.to_gcrf
    return (
        radius * (turn[0, 0] * u + turn[0, 1] * v + turn[0, 2] * lift),
        radius * (turn[1, 0] * u + turn[1, 1] * v + turn[1, 2] * lift),
        radius * (turn[2, 0] * u + turn[2, 1] * v + turn[2, 2] * lift),
    )


@inline_subkernel
def covered(time: float, model: MeanModel) -> float:
    """The nearest time that the environment covers: a trial path can overrun it."""
    return min(time, model.horizon) if time > 0.0 else 0.0


@subkernel
def surroundings(
    x: MeanState, at: Place, angle: float, delta_v: float, model: MeanModel
) -> Surroundings:
    """The air and the resonance at a point, after `delta_v` has lightened the spacecraft."""
    drag, scale_height = 0.0, 1.0
    if model.drag_m2_kg > 0.0:
        u, v, w = position(x, at, model)
        lift = max((RADIUS_KM + LOWEST_AIR_KM) / math.sqrt(u * u + v * v + w * w), 1.0)
        density, height = air_density(
            model.environment, covered(x.time, model), lift * u, lift * v, lift * w
        )
        if density > 0.0:
            drag = 500.0 * density * model.drag_m2_kg
            drag *= math.exp(model.inverse_exhaust_speed * delta_v)
            scale_height = height if lift == 1.0 else math.inf

    eastward = slope = 0.0
    a = MU_KM3_S2 / x.speed**2
    if abs(x.speed / (a * EARTH_RATE) - 1.0) < RESONANCE_BAND:
        longitude = angle + x.precession - model.sidereal_angle - EARTH_RATE * x.time
        for row in range(len(model.resonance)):
            degree, order = model.resonance[row, 0], model.resonance[row, 1]
            size = x.speed**2 / a * (RADIUS_KM / a) ** degree
            size /= (1.0 + x.h * x.h + x.k * x.k) ** order
            cos, sin = math.cos(order * longitude), math.sin(order * longitude)
            c, s = model.resonance[row, 2], model.resonance[row, 3]
            eastward += size * (s * cos - c * sin)
            slope -= size * order * (s * sin + c * cos)
    return Surroundings(drag, scale_height, eastward, slope)
