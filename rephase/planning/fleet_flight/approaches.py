"""The closest approach of two sampled paths."""

from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array

SAMPLES_PER_REVOLUTION = 48
"""A cubic through the relative states is then within a millionth of their distance."""

_BISECTIONS = 36


class Closest(NamedTuple):
    distance_km: float
    time_s: float
    speed_km_s: float


def closest_approach(times: Array, relative: Array) -> Closest:
    """From rows of relative position and velocity.

    A minimum lies wherever the range rate turns positive, and is found there on the cubic that
    has the positions and velocities of both neighbouring samples.
    """
    position, velocity = relative[:, :3], relative[:, 3:]
    distance, speed = np.linalg.norm(position, axis=1), np.linalg.norm(velocity, axis=1)
    nearest, steps = int(distance.argmin()), np.diff(times)
    closing = np.einsum("ij,ij->i", position, velocity) < 0.0
    may_be_nearer = distance[:-1] - (speed[:-1] + speed[1:]) * steps < distance[nearest]
    k = np.flatnonzero(closing[:-1] & ~closing[1:] & may_be_nearer)
    sampled = Closest(float(distance[nearest]), float(times[nearest]), float(speed[nearest]))
    if not k.size:
        return sampled

    step, chord = steps[k, None], position[k + 1] - position[k]
    first, last = velocity[k] * step, velocity[k + 1] * step
    square, cube = 3.0 * chord - 2.0 * first - last, first + last - 2.0 * chord
    share = np.full_like(step, 0.5)
    for halving in range(_BISECTIONS):
        place = position[k] + share * (first + share * (square + share * cube))
        rate = first + share * (2.0 * square + 3.0 * share * cube)
        share -= np.sign((place * rate).sum(axis=1, keepdims=True)) * 0.25 / 2**halving
    best = int(np.linalg.norm(place, axis=1).argmin())
    between = Closest(
        float(np.linalg.norm(place[best])),
        float(times[k[best]] + share[best, 0] * step[best, 0]),
        float(np.linalg.norm(rate[best]) / step[best, 0]),
    )
    return min(sampled, between)
