"""Cut steered burns into blocks of fixed direction that make the same move. Needs Numba.

A block stands for a slot of a burn. It has the slot's net ΔV in the rotating frame, and delivers
it at full thrust in the middle of the slot, so it is shorter than the slot if the thrust turned.
Slots are split, the worst first, until the blocks' estimated miss is within `TOLERANCE`.

Everything is scaled, and vectors are complex: radial + i transverse.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.sampling import Samples, arc_lengths, flyable_samples

TOLERANCE = 1e-4
"""The miss allowed, as a share of the move: the same as for a plan's trajectory."""

_MAX_SPLITS = 2000
"""Bounds the file. Even a move in which the thrust never stops turning needs only hundreds."""

_SAMPLES = 4000
_SAMPLES_PER_ARC = 50
_SAMPLES_PER_RADIAN = 4
_MAX_SAMPLES = 1_000_000
_SAMPLING_MISS = 0.1 * TOLERANCE
"""The thrust is integrated over this many samples, or more if their own miss is above this."""


class Block(NamedTuple):
    """The net ΔV of the slot from `start` to `end` in a burn, which counts from 0."""

    burn: int
    start: float
    end: float
    delta_v: complex


class BlockSchedule(NamedTuple):
    """Blocks in order, and an estimate of their miss as a share of the move."""

    blocks: list[Block]
    miss: float


class _SampleRange(NamedTuple):
    """A range of samples. The gain is minus its miss, so that a heap gives the worst first."""

    gain: float
    first: int
    last: int


def schedule(extremal: Extremal) -> BlockSchedule:
    samples, sampling_miss = _fine_samples(extremal)
    thrust = _Thrust(samples, extremal)
    firsts = np.flatnonzero(np.diff(samples.arc, prepend=-1)).tolist()
    slots = [
        thrust.slot(first, end - 1)
        for first, end in zip(firsts, [*firsts[1:], len(samples.arc)], strict=True)
        if samples.arc[first] % 2 == 0
    ]
    heapq.heapify(slots)
    miss = -sum(slot.gain for slot in slots)
    allowed = TOLERANCE - min(sampling_miss, _SAMPLING_MISS)
    for _ in range(_MAX_SPLITS):
        if miss <= allowed or slots[0].last - slots[0].first < 2:
            break
        worst = heapq.heappop(slots)
        miss += worst.gain
        for part in thrust.split(worst):
            heapq.heappush(slots, part)
            miss -= part.gain
    blocks = [thrust.block(slot) for slot in sorted(slots, key=lambda slot: slot.first)]
    return BlockSchedule(blocks, miss + sampling_miss)


def _fine_samples(extremal: Extremal) -> tuple[Samples, float]:
    lengths = arc_lengths(extremal)
    count = _SAMPLES + _SAMPLES_PER_ARC * len(lengths) + _SAMPLES_PER_RADIAN * lengths[::2].sum()
    samples, miss = flyable_samples(extremal, int(count))
    if miss <= _SAMPLING_MISS:
        return samples, miss
    count *= math.sqrt(2.0 * miss / _SAMPLING_MISS)  # The miss goes as the square of the step.
    return flyable_samples(extremal, int(min(count, _MAX_SAMPLES)))


class _Thrust:
    """Running integrals of the planned thrust, and of its effect on the arrival."""

    def __init__(self, samples: Samples, extremal: Extremal) -> None:
        self._arc, self._time = samples.arc, samples.time
        radial, transverse = samples.radial_acceleration, samples.transverse_acceleration
        size = np.hypot(radial, transverse)
        by_radial, by_transverse = _effects(samples, extremal)
        self._delta_v = self._integral(radial + 1j * transverse)
        self._spent = self._integral(size).real
        self._as_planned = self._integral(by_radial * radial + by_transverse * transverse)
        self._if_radial = self._integral(by_radial * size)
        self._if_transverse = self._integral(by_transverse * size)

    def block(self, slot: _SampleRange) -> Block:
        start, end = self._time[[slot.first, slot.last]].tolist()
        delta_v = complex(self._delta_v[slot.last] - self._delta_v[slot.first])
        return Block(int(self._arc[slot.first]) // 2, start, end, delta_v)

    def slot(self, first: int, last: int) -> _SampleRange:
        """The slot between two samples, with the miss of flying its block instead."""
        delta_v = self._delta_v[last] - self._delta_v[first]
        error = self._as_planned[:, last] - self._as_planned[:, first]
        if delta_v:
            span = slice(first, last + 1)
            middle = 0.5 * (self._spent[first] + self._spent[last])
            on_and_off = middle + np.array([-0.5, 0.5]) * abs(delta_v)
            for share, effects in (
                (delta_v.real / abs(delta_v), self._if_radial),
                (delta_v.imag / abs(delta_v), self._if_transverse),
            ):
                ends = [np.interp(on_and_off, self._spent[span], row[span]) for row in effects]
                error -= share * np.diff(ends)[:, 0]
        return _SampleRange(-float(np.abs(error).sum()), first, last)

    def split(self, slot: _SampleRange) -> tuple[_SampleRange, _SampleRange]:
        """Cut where the ΔV so far strays most from a steady burn's: at a reversal, if any."""
        span = slice(slot.first, slot.last + 1)
        delta_v = self._delta_v[span] - self._delta_v[slot.first]
        spent = self._spent[span] - self._spent[slot.first]
        stray = np.abs(delta_v * spent[-1] - delta_v[-1] * spent)
        cut = slot.first + 1 + int(stray[1:-1].argmax())
        return self.slot(slot.first, cut), self.slot(cut, slot.last)

    def _integral(self, rate: NDArray[np.inexact]) -> NDArray[np.complex128]:
        steps = 0.5 * (rate[..., 1:] + rate[..., :-1]) * np.diff(self._time)
        return np.insert(steps.cumsum(axis=-1, dtype=np.complex128), 0, 0.0, axis=-1)


def _effects(samples: Samples, extremal: Extremal) -> NDArray[np.complex128]:
    """How far a radial and a transverse impulse move the arrival, as shares of the move.

    These are Gauss's equations for a nearly circular orbit. The rows of each are the mean
    longitude, the swing along the track from eccentricity, and the drift in one more revolution.
    """
    time_left = extremal.time_of_flight - samples.time
    outward = np.exp(1j * samples.longitude)
    radial, transverse = samples.radial_speed, samples.transverse_speed
    effects = [
        [-3.0 * time_left * radial - 2.0, -2j * outward, -3.0 * math.tau * radial],
        [-3.0 * time_left * transverse, 4.0 * outward, -3.0 * math.tau * transverse],
    ]
    return np.array(effects, dtype=np.complex128) / abs(extremal.problem.delta_t_f)
