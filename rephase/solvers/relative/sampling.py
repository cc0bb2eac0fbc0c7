"""Points along a flight: where to put them so that interpolation can fly it, and what they miss.

Equation numbers are those of Pontani.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.relative.burns import Burns, RelativeFlight
from rephase.solvers.relative.drift import drift, effect
from rephase.solvers.relative.primer import steering

_COAST_SHARE = 0.25
"""Of the samples, at most. Coasts need none to be flown, but some to be plotted."""

_EDGE_GAP = 1e-6
"""Between a burn and the nearest sample of a coast, as a share of the mean burn. Interpolating
across the gaps adds that share of ΔV."""

_SPLIT_SHARE = 0.15
"""Of the intervals, those that interpolate worst are halved in each round."""

_EXCURSION_STEP = 0.1
_EXCURSION_POINTS = 200
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class RelativeSamples(NamedTuple):
    """Times from the start, each with a row of state and a row of thrust."""

    time: Array
    state: Array
    thrust: Array


class Excursion(NamedTuple):
    """How far a flight strays from the target."""

    separation: float
    lowest: float
    """The least x."""
    neglected: float
    """The miss at arrival due to gravity's terms of second order, times the orbit's radius."""


def states_at(flight: RelativeFlight, initial: Array, taus: Array) -> Array:
    """Eq. 6, at increasing times."""
    half, burns = 0.5 * flight.duration, flight.burns
    gained = np.zeros((len(taus), 6))
    if len(burns.starts):
        # Cut the burns at the times within them, and credit each piece to the time that follows.
        starts = np.union1d(burns.starts, taus)
        owner = np.maximum(np.searchsorted(burns.starts, starts, side="right") - 1, 0)
        into = starts - burns.starts[owner]
        lengths = np.minimum(burns.lengths[owner] - into, np.diff(starts, append=np.inf))
        burning = (into >= 0.0) & (lengths > 0.0)
        pieces = Burns(starts[burning], lengths[burning])
        reach = np.vstack([np.zeros(6), pieces.integrals(flight.primer).reach.cumsum(axis=0)])
        gained = reach[np.searchsorted(pieces.starts, taus)]
        gained[taus >= half] = reach[-1]
    return drift(drift(initial, half) + gained, taus)


def excursion(flight: RelativeFlight, initial: Array) -> Excursion:
    half = 0.5 * flight.duration
    taus = np.linspace(-half, half, _EXCURSION_POINTS + int(flight.duration / _EXCURSION_STEP))
    positions = states_at(flight, initial, taus)[:, :3]
    x, y, z = positions.T
    gravity = np.column_stack([1.5 * (y * y + z * z) - 3.0 * x * x, 3.0 * x * y, 3.0 * x * z])
    miss = np.asarray(np.trapezoid(effect(gravity, taus - half), taus, axis=0))
    separation = np.linalg.norm(positions, axis=1).max()
    return Excursion(float(separation), float(x.min()), float(np.linalg.norm(miss[:3])))


def flyable_samples(
    flight: RelativeFlight, initial: Array, count: int
) -> tuple[RelativeSamples, float]:
    """`count` samples, or two for each burn and coast if that is more, and their miss.

    The miss is that of flying their linearly interpolated thrust, as a share of the move.
    """
    half, burns = 0.5 * flight.duration, flight.burns
    if not len(burns.starts):
        taus = np.unique(np.linspace(-half, half, count))
        return RelativeSamples(
            taus + half, states_at(flight, initial, taus), np.zeros((len(taus), 3))
        ), 0.0
    resolution = 8.0 * math.ulp(flight.duration)
    starts = np.minimum(burns.starts, half - resolution)
    ends = np.clip(burns.ends, starts + resolution, half)
    coasting = _coast_times(flight, starts, ends, count, resolution)
    burning = _burn_times(flight, starts, ends, count - len(coasting), resolution)
    taus = np.union1d(coasting, burning)
    thrust = steering(flight.primer, taus).direction * np.isin(taus, burning)[:, None]
    samples = RelativeSamples(taus + half, states_at(flight, initial, taus), thrust + 0.0)
    return samples, _interpolation_miss(flight, samples)


def _coast_times(
    flight: RelativeFlight, starts: Array, ends: Array, count: int, resolution: float
) -> Array:
    half = 0.5 * flight.duration
    firsts, lasts = np.append(-half, ends), np.append(starts, half)
    lengths = lasts - firsts
    insets = np.minimum(max(_EDGE_GAP * flight.delta_v / len(starts), resolution), 0.25 * lengths)
    firsts[1:] += insets[1:]
    lasts[:-1] -= insets[:-1]
    kept = lengths > 2.0 * resolution
    spare = max(count - 2 * len(starts) - 2 * np.count_nonzero(kept), 0)
    shares = lengths[kept].cumsum() / max(flight.duration, lengths.sum() / _COAST_SHARE)
    counts = 2 + np.diff(np.rint(spare * shares), prepend=0).astype(int)
    return np.concatenate([[], *map(np.linspace, firsts[kept], lasts[kept], counts)])


def _burn_times(
    flight: RelativeFlight, starts: Array, ends: Array, count: int, resolution: float
) -> Array:
    """Both ends of each burn, and the middles of whichever intervals lose the most impulse."""
    taus = np.union1d(starts, ends)
    while len(taus) < count:
        widths, middles = np.diff(taus), 0.5 * (taus[1:] + taus[:-1])
        inside = middles < ends[np.searchsorted(starts, middles) - 1]
        open_intervals = np.flatnonzero(inside & (widths > 2.0 * resolution))
        if not len(open_intervals):
            break
        at_ends = steering(flight.primer, taus).direction
        sag = steering(flight.primer, middles).direction - 0.5 * (at_ends[1:] + at_ends[:-1])
        turn = np.linalg.norm(np.diff(at_ends, axis=0), axis=1)
        # The turn shows a reversal that is centred on its interval, and the width a whole wave.
        floor = 1e-3 * (widths / min(flight.duration, 1.0)) ** 2
        loss = (widths * (np.linalg.norm(sag, axis=1) + 0.125 * turn**2 + floor))[open_intervals]
        batch = min(math.ceil(_SPLIT_SHARE * len(open_intervals)), count - len(taus))
        taus = np.union1d(taus, middles[open_intervals[np.argsort(-loss)[:batch]]])
    return taus


def _interpolation_miss(flight: RelativeFlight, samples: RelativeSamples) -> float:
    """In velocity against the ΔV, and in position against the distance that the thrust moves."""
    widths, gained = np.diff(samples.time)[:, None], np.zeros(6)
    for share, weight in zip(0.5 * (1.0 + _NODES), 0.5 * _WEIGHTS, strict=True):
        thrust = (1.0 - share) * samples.thrust[:-1] + share * samples.thrust[1:]
        times = samples.time[:-1] + share * widths[:, 0]
        gained += effect(weight * widths * thrust, times - flight.duration).sum(axis=0)
    wanted = states_at(flight, np.zeros(6), np.array([0.5 * flight.duration]))[0]
    position_miss, velocity_miss = np.linalg.norm((gained - wanted).reshape(2, 3), axis=1)
    travel = np.linalg.norm(samples.state[-1, :3] - samples.state[0, :3])
    distance = max(float(travel), flight.delta_v * min(flight.duration, 1.0))
    return float(max(position_miss / distance, velocity_miss / flight.delta_v))
