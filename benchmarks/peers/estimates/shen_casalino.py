"""Two impulses that share the changes of size, inclination and node, in closed form.

After Shen and Casalino, "Simple ΔV Approximation for Optimization of Debris-to-Debris Transfers",
Journal of Spacecraft and Rockets 58 (2021). The first impulse changes the node's drift, which is
taken as linear in it. The shares minimise the sum of the impulses' squares. Thrust is unlimited.
"""

import math

import numpy as np

from benchmarks.peers.estimates import Array, Legs, Record, Solve
from benchmarks.peers.estimates.secular import MU, compiled, eccentricity_gap, rates, wrapped


def prepare(legs: Legs) -> Solve:
    _costs(legs[:1])
    return lambda: _costs(legs)


@compiled
def _costs(legs: Legs) -> Array:
    costs = np.empty(len(legs))
    for index in range(len(legs)):
        costs[index] = _cost(legs[index])
    return costs


@compiled
def _cost(leg: Record) -> float:
    start, target, duration = leg["start"], leg["target"], leg["duration"]
    (start_drift, start_turn), (target_drift, target_turn) = rates(start), rates(target)
    radius = 0.5 * (start["radius"] + target["radius"])
    inclination = 0.5 * (start["inclination"] + target["inclination"])
    speed, sin = math.sqrt(MU / radius), math.sin(inclination)

    # What each change would cost alone: x for the node, y the size, z the inclination.
    first_gap = wrapped(target["node"] - start["node"])
    last_gap = first_gap + (target_drift - start_drift) * duration
    x = speed * sin * wrapped(last_gap)
    y = 0.5 * speed * (target["radius"] - start["radius"]) / radius
    z = speed * (target["inclination"] - start["inclination"])
    shape = 0.5 * speed * eccentricity_gap(leg, start_turn, target_turn)
    if math.floor(first_gap / math.tau) != math.floor(last_gap / math.tau):
        return math.sqrt(y * y + z * z + shape * shape)  # It waits for the nodes to meet.

    # The first impulse's y and z take m and n times themselves off x.
    drift = 0.5 * (start_drift + target_drift) * duration * sin
    m, n = -7.0 * drift, -drift * math.tan(inclination)
    each_x = (2.0 * x - m * y - n * z) / (4.0 + m * m + n * n)
    first_y, first_z = 0.5 * (y + m * each_x), 0.5 * (z + n * each_x)
    both = each_x * each_x + 0.25 * shape * shape
    first = math.sqrt(both + first_y**2 + first_z**2)
    return first + math.sqrt(both + (y - first_y) ** 2 + (z - first_z) ** 2)
