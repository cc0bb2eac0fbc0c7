"""Planar two-body flight under optimal thrust, with true longitude L as independent variable.

With D = dt/dL = p^1.5/w², throttle u and primer vector P = Bᵀλ, the Hamiltonian (Eq. 44) is

    H = D · (λt − a_max · u · S),    S = |P|/mass − switching_threshold,

and the engine burns along −P where the switching function S (the paper's −ρ) is positive.
`switching_threshold` is the cost of propellant less the costate of mass, and is constant at
constant mass. The costates and the threshold can be scaled together: the paper sets the threshold
to 1, and these kernels set |λt| to 1, which stays regular as a deadline nears the minimum time. The
first row of B is [0, 2p/w]; Eq. 2 prints 2p.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.nonlinear.jets import Number
from rephase.solvers.rocket import delta_v_from


class Engine(NamedTuple):
    """The initial acceleration, the inverse exhaust speed, and the ε of Eq. 35 (0: bang-bang)."""

    a_max: float
    inverse_exhaust_speed: float = 0.0
    smoothing: float = 0.0
    polar: bool = False
    """Fly by the equations of `polar`, whose lengths are times. For a single full burn only."""

    def delta_v(self, spent: float, impulse: float) -> float:
        """The ΔV of an `impulse` that follows one of `spent`."""
        return float(
            delta_v_from(
                impulse / (1.0 - self.inverse_exhaust_speed * spent), self.inverse_exhaust_speed
            )
        )


class State(NamedTuple):
    """State and costates. Small moves keep their digits because p and t are held as deviations."""

    delta_p: Number  # p − 1
    f: Number
    g: Number
    delta_t: Number  # t − (L − L0)
    impulse: Number  # ∫ a_max u dt: the impulse spent, per unit of initial mass
    lambda_p: Number
    lambda_f: Number
    lambda_g: Number
    lambda_t: Number
    switching_threshold: Number


class Angle(NamedTuple):
    """A longitude, as its cosine and sine."""

    cos: Number
    sin: Number


class Primer(NamedTuple):
    """P·w/√p in the rotating frame, which takes no division, and its part that has no factor w."""

    radial: Number
    transverse: Number
    size: Number
    orbital: Number


class Switching(NamedTuple):
    """The switching function S and dS/dL."""

    level: Number
    slope: Number


@inline_subkernel
def add_scaled(y: State, factor: Number, other: State) -> State:
    """y + factor · other."""
    return State(
        y.delta_p + factor * other.delta_p,
        y.f + factor * other.f,
        y.g + factor * other.g,
        y.delta_t + factor * other.delta_t,
        y.impulse + factor * other.impulse,
        y.lambda_p + factor * other.lambda_p,
        y.lambda_f + factor * other.lambda_f,
        y.lambda_g + factor * other.lambda_g,
        y.lambda_t,  # constant, since H does not depend on t
        y.switching_threshold + factor * other.switching_threshold,
    )


@inline_subkernel
def mass(y: State, engine: Engine) -> Number:
    """Mass as a fraction of the initial mass."""
    return 1.0 - engine.inverse_exhaust_speed * y.impulse


@inline_subkernel
def angle(longitude: Number) -> Angle:
    return Angle(math.cos(longitude), math.sin(longitude))


@inline_subkernel
def primer(y: State, at: Angle) -> Primer:
    """The primer vector of Eq. 46."""
    w = 1.0 + y.f * at.cos + y.g * at.sin
    along_radius = y.lambda_f * at.cos + y.lambda_g * at.sin
    orbital = 2.0 * (1.0 + y.delta_p) * y.lambda_p + along_radius
    orbital = orbital + (y.lambda_f * y.f + y.lambda_g * y.g)
    radial = w * (y.lambda_f * at.sin - y.lambda_g * at.cos)
    transverse = w * along_radius + orbital
    return Primer(radial, transverse, math.sqrt(radial * radial + transverse * transverse), orbital)


@inline_subkernel
def smoothed_throttle(level: Number, switching_threshold: Number, smoothing: float) -> Number:
    """The throttle of Eq. 35 where the switching function is at `level`."""
    return 0.5 + 0.5 * math.tanh(level / (switching_threshold * smoothing))


@inline_subkernel
def cube_excess(root: Number, square_excess: Number) -> Number:
    """root³ − 1 without cancellation, given root² − 1."""
    return square_excess * (root + 1.0 / (1.0 + root))


@inline_subkernel
def rates(y: State, at: Angle, engine: Engine) -> State:
    """dy/dL with the engine on (Eqs. 3, 45 and 46)."""
    cos, sin = at
    p = 1.0 + y.delta_p
    root_p = math.sqrt(p)
    e_cos = y.f * cos + y.g * sin
    inverse_w = 1.0 / (1.0 + e_cos)
    inverse_w2 = inverse_w * inverse_w
    inverse_mass = 1.0 / mass(y, engine)
    direction = primer(y, at)

    time_rate = p * root_p * inverse_w2
    impulse_rate = engine.a_max * time_rate
    # Acceleration times √p · dt/dL.
    thrust_factor = engine.a_max * p * p * inverse_mass * inverse_w2
    if engine.smoothing > 0.0:
        level = root_p * direction.size * inverse_w * inverse_mass - y.switching_threshold
        throttle = smoothed_throttle(level, y.switching_threshold, engine.smoothing)
        impulse_rate, thrust_factor = throttle * impulse_rate, throttle * thrust_factor
    per_primer = 1.0 / direction.size
    radial = -thrust_factor * direction.radial * per_primer
    transverse = -thrust_factor * direction.transverse * per_primer
    transverse_w = -thrust_factor * direction.transverse * inverse_w * per_primer

    # H = cost − gain, where cost goes as p^1.5/w² and gain as p²/w² times the size of P/√p.
    cost = time_rate * y.lambda_t + impulse_rate * y.switching_threshold
    gain = thrust_factor * inverse_w * direction.size
    minus_h_by_w = 2.0 * inverse_w * (cost - gain) + direction.orbital * inverse_w * transverse_w

    return State(
        delta_p=2.0 * p * transverse_w,
        f=radial * sin + transverse * cos + transverse_w * (cos + y.f),
        g=transverse * sin - radial * cos + transverse_w * (sin + y.g),
        delta_t=(cube_excess(root_p, y.delta_p) - e_cos * (2.0 + e_cos)) * inverse_w2,
        impulse=impulse_rate,
        lambda_p=(2.0 * gain - 1.5 * cost) * (1.0 / p) - 2.0 * y.lambda_p * transverse_w,
        lambda_f=minus_h_by_w * cos - transverse_w * y.lambda_f,
        lambda_g=minus_h_by_w * sin - transverse_w * y.lambda_g,
        lambda_t=0.0 * y.lambda_t,
        switching_threshold=engine.inverse_exhaust_speed * inverse_mass * gain,
    )


@subkernel
def switching(y: State, longitude: Number, engine: Engine) -> Switching:
    """S, and its slope on a coast. Thrust adds a term of order a_max·S, so none at a switch."""
    at = angle(longitude)
    p = 1.0 + y.delta_p
    root_p = math.sqrt(p)
    inverse_w = 1.0 / (1.0 + y.f * at.cos + y.g * at.sin)
    e_sin = y.f * at.sin - y.g * at.cos
    direction = primer(y, at)

    # The slopes of the components of P/√p.
    time_rate = p * root_p * inverse_w * inverse_w
    radial_slope = inverse_w * (direction.transverse - direction.orbital)
    turning = inverse_w * (direction.orbital * e_sin - direction.radial)
    transverse_slope = inverse_w * (y.lambda_t * time_rate + turning - direction.radial)
    size_slope = (
        direction.radial * radial_slope + direction.transverse * transverse_slope
    ) / direction.size
    per_mass = root_p / mass(y, engine)
    return Switching(
        per_mass * inverse_w * direction.size - y.switching_threshold, per_mass * size_slope
    )
