"""The path of the mean model that follows given burns, as a numerical flight shows them."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.calibration import NO_JUMPS
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.path import (
    Calibration,
    Departure,
    Path,
    discrepancy,
    make_steps,
    markers,
)
from rephase.solvers.flight.sweeps import ARRIVAL_TIME, SPEED, STATES, TIME, forward
from rephase.solvers.propagation.gravity import MU_KM3_S2
from rephase.solvers.rocket import delta_v_from

CELLS_PER_REVOLUTION, _CELLS_IN_A_LEG = 12, 96
"""A leg runs from one look at the numerical flight to the next."""

_PASSES = 4
"""Each brings the steps nearer to their times, by the share of the speed that a leg changes."""


def traced(
    departure: Departure, burns: Array, numerical: NumericalModel, state: Array, period: float
) -> Path:
    """The calibrated path of rows of start, duration and direction, flown from `state`.

    `period` is about the shortest along it.
    """
    cells = math.ceil(CELLS_PER_REVOLUTION * departure.duration / period)
    grid = np.linspace(0.0, departure.duration, cells + 1)
    knots = np.append(grid[:-1:_CELLS_IN_A_LEG], departure.duration)
    spans = np.cumsum(burns[:, :2], axis=1)
    edges = np.union1d(grid, spans.clip(0.0, departure.duration))
    burnt_s = intervals.measure_until(spans, edges)
    spent = delta_v_from(departure.acceleration * burnt_s, departure.model.inverse_exhaust_speed)
    directions = np.concatenate([np.zeros((1, 3)), burns[:, 2:]])
    impulses = np.diff(spent)[:, None] * directions[np.searchsorted(spans[:, 0], edges[1:])]

    mean, steps, jumps = departure.initial, [markers(np.zeros(1))], []
    legs = pairwise(np.searchsorted(edges, knots))
    for (first, last), flown in zip(legs, numerical.fly(0.0, state, knots[1:], burns), strict=True):
        times, angle = edges[first : last + 1], steps[-1][-1, 0]
        leg, end = _leg(departure, mean, angle, times, impulses[first:last], spent[first])
        seen = numerical.mean_elements(times[-1], flown)
        jumps.append(discrepancy(seen, times[-1], end, leg[-1, 0], numerical.gravity))
        steps.append(leg[1:])
        mean = end + jumps[-1]
    angles = np.array([each[-1, 0] for each in steps[1:-1]])
    calibration = Calibration(angles, np.reshape(jumps[:-1], (-1, STATES)), jumps[-1])
    return Path.flown(replace(departure, calibration=calibration), np.concatenate(steps))


def _leg(
    departure: Departure, mean: Array, angle: float, edges: Array, impulses: Array, spent: float
) -> tuple[Array, Array]:
    """From the state `mean` at `angle`: a step between each two times, and the state at the end."""
    times = np.concatenate([edges[:1], 0.5 * (edges[:-1] + edges[1:]), edges[-1:]])
    seconds, thrust = np.pad(np.diff(edges), 1), np.pad(impulses, [(1, 1), (0, 0)])
    rates = np.full(len(times), mean[SPEED] ** 3 / MU_KM3_S2)
    angles, late = angle + rates * (times - times[0]), np.zeros(len(times))
    for _ in range(_PASSES):
        angles = np.maximum.accumulate(np.append(angle, (angles - late * rates)[1:]))
        steps = make_steps(angles, rates * seconds, rates * seconds, thrust)
        rows = forward(departure.model, mean, steps, spent, *NO_JUMPS)
        rates = rows[:, SPEED] ** 3 / MU_KM3_S2
        late = 0.5 * (rows[:, TIME] + rows[:, ARRIVAL_TIME]) - times
    return steps, rows[-1, :STATES]
