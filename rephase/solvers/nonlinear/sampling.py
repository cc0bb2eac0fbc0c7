"""Points along a solved flight, and where to put them so that interpolation can fly it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.checkpoints import checkpoint_at
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel, subkernel
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.dynamics import Angle, Engine, State, mass, primer
from rephase.solvers.nonlinear.flight import Arc, state_at
from rephase.solvers.nonlinear.newton import STEP_TOLERANCE
from rephase.solvers.nonlinear.polar import polar_thrust, unpack
from rephase.solvers.nonlinear.shooting import LENGTHS, ShootingProblem, shoot

_COAST_SHARE = 0.25
"""Of the samples, at most. Coasts need none to be flown, but some to be plotted."""

_EDGE_GAP = 1e-6
"""Between a burn and the nearest sample of a coast, as a share of all the burning. Interpolating
across the gap adds half that share of ΔV."""

_PILOT_STEP = 0.5
_PILOT_POINTS = 64
_PILOT_TURN = 0.05
_PILOT_HALVINGS = 30
"""The pilot grid starts with this step or this many points in a burn, and is halved wherever the
thrust turns by more than this angle, which happens within microradians in a short move."""

_TRANSFER_REACH = 4.0
"""At worst an error of impulse, as a share of ΔV, makes a transfer miss by this many times that."""

Indices = NDArray[np.int64]
_Fields = tuple[float, ...]


class Samples(NamedTuple):
    """Equal-length arrays. Angles count from the start; vectors are radial and transverse."""

    arc: Indices
    """Burns are the even arcs."""
    time: Array
    longitude: Array
    phase: Array
    radius: Array
    radial_speed: Array
    transverse_speed: Array
    radial_acceleration: Array
    transverse_acceleration: Array
    mass: Array


def sample(extremal: Extremal, arcs: Indices, offsets: Array) -> Samples:
    """A bang-bang flight at `offsets` radians into `arcs`."""
    return Samples(arcs, *_columns(extremal.problem, extremal.unknowns, arcs, offsets))


def arc_lengths(extremal: Extremal) -> Array:
    """The longitude swept by each burn and coast in turn."""
    return extremal.unknowns[LENGTHS:]


def flyable_samples(extremal: Extremal, count: int) -> tuple[Samples, float]:
    """`count` samples, or two for each arc if that is more, and a bound on their miss.

    The miss is that of flying their linearly interpolated thrust, as a share of the move.
    """
    lengths = arc_lengths(extremal)
    is_burn = np.arange(len(lengths)) % 2 == 0
    pilots = _pilot_weights(extremal)
    weights = np.where(is_burn, 0.0, lengths)
    coast_share = min(_COAST_SHARE, weights.sum() / lengths.sum())
    weights *= coast_share / (weights.sum() or 1.0)
    burn_weights = np.array([cumulative[-1] for _, cumulative in pilots])
    weights[is_burn] = (1.0 - coast_share) * burn_weights / burn_weights.sum()
    spare = max(count - 2 * np.count_nonzero(lengths), 0)
    counts = 2 * (lengths > 0.0) + np.diff(np.rint(spare * weights.cumsum()), prepend=0).astype(int)

    gap = max(_EDGE_GAP * lengths[is_burn].sum(), 16.0 * math.ulp(extremal.delta_l))
    parts = []
    for arc, length in enumerate(lengths):
        if is_burn[arc]:
            pilot, cumulative = pilots[arc // 2]
            parts.append(np.interp(np.linspace(0, cumulative[-1], counts[arc]), cumulative, pilot))
        else:
            inset = min(gap, 0.25 * length)
            end = length if arc == len(lengths) - 1 else length - inset
            parts.append(np.linspace(inset, end, counts[arc]))
    arcs, offsets = np.repeat(np.arange(len(lengths)), counts), np.concatenate(parts)
    samples = sample(extremal, arcs, offsets)
    return samples, _interpolation_miss(extremal, samples, offsets)


def _thrust(samples: Samples) -> NDArray[np.complex128]:
    return np.asarray(samples.transverse_acceleration + 1j * samples.radial_acceleration)


def _pilot_weights(extremal: Extremal) -> list[tuple[Array, Array]]:
    """For each burn, a fine grid of offsets and the running share of samples that it deserves.

    Linear interpolation errs least for a density that goes as the cube root of the second
    derivative. A floor keeps the stretches of steady thrust from going bare.
    """
    burns = arc_lengths(extremal)[::2]
    grids = [np.linspace(0, burn, _PILOT_POINTS + int(burn / _PILOT_STEP)) for burn in burns]
    arcs = np.repeat(2 * np.arange(len(burns)), [len(grid) for grid in grids])
    offsets = np.concatenate(grids)
    thrust = _thrust(sample(extremal, arcs, offsets))
    for _ in range(_PILOT_HALVINGS):
        turns = np.abs(np.angle(thrust[1:] / thrust[:-1])) > _PILOT_TURN
        coarse = np.flatnonzero(turns & (np.diff(arcs) == 0))
        if coarse.size == 0:
            break
        middles = 0.5 * (offsets[coarse] + offsets[coarse + 1])
        thrust = np.insert(thrust, coarse + 1, _thrust(sample(extremal, arcs[coarse], middles)))
        offsets = np.insert(offsets, coarse + 1, middles)
        arcs = np.insert(arcs, coarse + 1, arcs[coarse])

    floor = 0.3 * arc_lengths(extremal).sum() ** (-2.0 / 3.0)
    pilots = []
    for burn, length in enumerate(burns):
        grid, along = offsets[arcs == 2 * burn], thrust[arcs == 2 * burn]
        if length == 0.0:
            pilots.append((grid, grid))
            continue
        bend = np.abs(np.gradient(np.gradient(along / np.abs(along), grid), grid))
        density = np.cbrt(bend) + floor
        shares = 0.5 * (density[1:] + density[:-1]) * np.diff(grid)
        pilots.append((grid, np.concatenate([[0.0], shares.cumsum()])))
    return pilots


def _interpolation_miss(extremal: Extremal, samples: Samples, offsets: Array) -> float:
    """Each interval's error of impulse, by Simpson's rule, times its reach at arrival."""
    first = np.flatnonzero((np.diff(samples.arc) == 0) & (samples.arc[:-1] % 2 == 0))
    middles = sample(extremal, samples.arc[first], 0.5 * (offsets[first] + offsets[first + 1]))
    thrust = _thrust(samples)
    excess = _thrust(middles) - 0.5 * (thrust[first] + thrust[first + 1])
    impulse = 2.0 / 3.0 * excess * (samples.time[first + 1] - samples.time[first])
    if extremal.problem.delta_r != 0.0:
        return float(_TRANSFER_REACH * np.abs(impulse).sum() / extremal.delta_v)
    time_left = extremal.time_of_flight - middles.time
    miss = 3.0 * time_left * np.abs(impulse.real) + np.minimum(time_left, 4.0) * np.abs(impulse)
    return float(miss.sum() / abs(extremal.problem.delta_t_f))


@subkernel
def _fields(y: State, arc: Arc, offset: float, swept: float, engine: Engine) -> _Fields:
    """The fields of `Samples` after `arc`, at `offset` into an arc and `swept` into the flight."""
    cos, sin = math.cos(arc.start + offset), math.sin(arc.start + offset)
    p, w = 1.0 + y.delta_p, 1.0 + y.f * cos + y.g * sin
    direction = primer(y, Angle(cos, sin))
    per_primer = -engine.a_max / (mass(y, engine) * direction.size)
    return (
        swept + y.delta_t,
        swept,
        0.0 - y.delta_t,
        p / w,
        (y.f * sin - y.g * cos) / math.sqrt(p),
        w / math.sqrt(p),
        per_primer * direction.radial if arc.is_burn else 0.0,
        per_primer * direction.transverse if arc.is_burn else 0.0,
        mass(y, engine),
    )


@subkernel
def _polar_fields(y: State, time: float, engine: Engine) -> _Fields:
    x, thrust = unpack(y), polar_thrust(y, engine)
    radius = 1.0 + x.delta_r
    return (
        time,
        time - x.delta_t,
        0.0 - x.delta_t,
        radius,
        x.u,
        (1.0 + x.delta_h) / radius,
        thrust.radial,
        thrust.transverse,
        mass(y, engine),
    )


@kernel
def _columns(problem: ShootingProblem, unknowns: Array, arcs: Indices, offsets: Array) -> Array:
    """A row for each field of `Samples` after `arc`."""
    track, engine = shoot(problem, unknowns, STEP_TOLERANCE).track, problem.engine
    columns = np.empty((9, len(offsets)))
    for k in range(len(offsets)):
        checkpoint_at(k)
        arc = track.arcs[arcs[k]]
        y = state_at(track, arc, offsets[k])
        swept = arc.start - track.arcs[0].start + offsets[k]
        if engine.polar:
            fields = _polar_fields(y, swept, engine)
        else:
            fields = _fields(y, arc, offsets[k], swept, engine)
        for row, field in enumerate(fields):
            columns[row, k] = field
    return columns
