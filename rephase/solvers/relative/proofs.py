"""How long a multiplier that proves one time too short goes on proving later times too short.

Let the flight grow by t at one end, with the primer held still at the other. The multiplier's
margin, m·demand − ∫|p|dτ, gains k1 t + k2(1 − cos t) + k3(t − sin t) from the drift of that end's
state, and loses the integral of |p| over the new stretch.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.relative.drift import POWERS, drift
from rephase.solvers.relative.primer import RelativePrimer, strength

_KEPT = 32
"""A lapsed proof often holds again a revolution later, and is far cheaper than a new one."""

_STEP = 0.05
_MAX_STEPS = 1_000_000
_LAPSED = 1e-4
"""Of the first margin."""


class _Proof(NamedTuple):
    primer: RelativePrimer
    duration: float
    margin: float
    sign: float
    """1 if the flight grows at its end, and −1 if at its start."""
    rates: Array
    """k1, k2 and k3."""
    progress: Array
    """The t reached so far, and an upper bound on ∫|p| up to it."""


class Proofs:
    """The latest proofs that two states cannot be joined."""

    def __init__(self, initial: Array, final: Array, longest: float) -> None:
        self._ends = ((1.0, final), (-1.0, initial))
        self._longest = longest
        self._kept: deque[_Proof] = deque(maxlen=_KEPT)

    def advance(self, duration: float, multiplier: Array, margin: float) -> tuple[float, Array]:
        """Add a proof. Return the first duration that none rules out, and a multiplier for it."""
        for sign, state in self._ends:
            rates = POWERS @ drift(state, -0.5 * sign * duration) @ multiplier * [-1.0, sign, -1.0]
            primer = RelativePrimer(multiplier, 0.0)
            self._kept.append(_Proof(primer, duration, margin, sign, rates, np.zeros(2)))
        while True:
            reaches = [_holds_until(proof, duration, self._longest) for proof in self._kept]
            gain, duration = max(reaches) - duration, max(reaches)
            if gain < _STEP or duration > self._longest:
                break
        newest = self._kept[-1 if reaches[-1] > reaches[-2] else -2]
        middle = 0.5 * newest.sign * (duration - newest.duration)
        return duration, drift(np.eye(6), -middle) @ multiplier


@kernel
def _holds_until(proof: _Proof, duration: float, longest: float) -> float:
    """The end of the times from `duration` on in which the margin is certainly positive.

    Each step ends before a parabola under the margin does, and the trapezoid rule is padded so
    that it cannot fall short.
    """
    m, half = proof.primer.multiplier, 0.5 * proof.duration
    k1, k2, k3 = proof.rates[0], proof.rates[1], proof.rates[2]
    wave = math.hypot(2.0 * m[1] - m[3], m[0] + 2.0 * m[4])
    primer_bend = math.hypot(2.0 * wave, math.hypot(m[2], m[5]))
    bend = math.hypot(k2, k3) + primer_bend + 3.0 * abs(m[1])
    t, spent = proof.progress[0], proof.progress[1]
    size, first = strength(proof.primer, proof.sign * (half + t)), duration - proof.duration
    for _ in range(_MAX_STEPS):
        step = min(first - t, _STEP)
        if step <= 0.0:
            versine, sine = 2.0 * math.sin(0.5 * t) ** 2, math.sin(t)
            left = proof.margin + k1 * t + k2 * versine + k3 * (t - sine) - spent
            if left <= _LAPSED * proof.margin or t > longest:
                break
            slope = k1 + k2 * sine + k3 * versine - size
            root = math.sqrt(slope * slope + 2.0 * bend * left)
            step = min(2.0 * left / (root - slope) if slope < 0.0 else (root + slope) / bend, _STEP)
        next_size = strength(proof.primer, proof.sign * (half + t + step))
        spent += step * (0.5 * (size + next_size) + primer_bend * step * step / 12.0)
        t, size = t + step, next_size
    proof.progress[0], proof.progress[1] = t, spent
    return max(duration, proof.duration + t)
