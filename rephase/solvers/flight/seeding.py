"""The estimate's optimum laid out on real revolutions, as the planner's first iterate."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.calibration import NO_JUMPS
from rephase.solvers.flight.path import Departure, Path, sizes
from rephase.solvers.flight.slots import Slot
from rephase.solvers.flight.steering import Steering, cell_count, grid_steps
from rephase.solvers.flight.sweeps import ANGLE, IMPULSE, SPEED, STATES, TIME, forward
from rephase.solvers.mean.estimate import Optimum

_PARTS = (np.arange(6) + 0.5) / 6.0 - 0.5
"""Each cell of the estimate is shared out in these, as the planner's cells are narrower."""

_LATEST = 0.1
"""The share of the last revolution by which a seed may be late."""


class Seed(NamedTuple):
    steering: Steering
    arrival: Arrival
    multipliers: Array


def seed_from(optimum: Optimum, departure: Departure, slot: Slot) -> Seed:
    arrival, end = _arrival(optimum, departure, slot), optimum.answer.angle
    steering = _steering(optimum, departure, end)
    # The planner mends lateness by cutting off the end, where a transfer has its last burn.
    # With a free phase, the seed can leave out whole revolutions instead.
    lateness = float(steering.path.final[TIME]) - departure.duration
    if slot.aim.freedom.phase == math.inf and _LATEST * arrival.goal.period < lateness < math.inf:
        end -= math.tau * math.ceil(lateness / departure.duration * end / math.tau)
        steering = _steering(optimum, departure, end) if end > math.tau else steering

    # The estimate's errors are speeds and ours are lengths, of which the first is 2 δa.
    per_km = arrival.goal.speed / arrival.goal.semi_major_axis * np.array([-0.5, 1, 1, 1, 1, 1])
    return Seed(steering, arrival, (per_km * optimum.multipliers)[arrival.rows])


def _steering(optimum: Optimum, departure: Departure, end: float) -> Steering:
    """Up to the angle `end`, in cells of 2° to 15°, as the flight is short or long."""
    begins, ends, times, angles, speeds = optimum.track.T
    revolutions = end / math.tau
    per_revolution = 12 * min(max(round(200 / revolutions), 3 if revolutions < 600 else 2), 15)
    clock = [0.0, *times, departure.duration], [0.0, *(end / optimum.answer.angle * angles), end]
    spans = np.column_stack([np.interp(begins, *clock), np.interp(ends, *clock)])
    controls, duty = _laid_out(optimum.cells, spans, end, per_revolution)
    steps = grid_steps(controls, per_revolution, end)
    if departure.model.drag_m2_kg > 0.0:
        _hold_speeds(departure, steps, spans[:, 1], speeds)
    steering = Steering(Path.flown(departure, steps), per_revolution)
    return replace(steering, preference=duty + 1e-3) if departure.rules.duty[0] < 1.0 else steering


def _laid_out(cells: Array, spans: Array, end: float, per_revolution: int) -> tuple[Array, Array]:
    """The impulse and the duty of each real cell. A node's thrust keeps its angles, and is shared
    among the revolutions of its span."""
    count = cell_count(end, per_revolution)
    totals = np.zeros((5, count))
    for node, (first, last) in zip(cells, spans.tolist(), strict=True):
        if last - first < math.tau:
            first = max(min(0.5 * (first + last) - math.pi, end - math.tau), 0.0)
            last = first + math.tau
        parts = (node[:, :1] + (node[1, 0] - node[0, 0]) * _PARTS).ravel()
        parts = first + (parts - first) % math.tau
        laps = np.maximum((last - parts) // math.tau, 0).astype(np.intp) + 1
        part, lap = intervals.parts_of(laps)
        real = ((parts[part] + math.tau * lap) * (per_revolution / math.tau)).astype(np.intp)
        real, own = np.minimum(real, count - 1), node[part // len(_PARTS)]
        impulses = own[:, 2:] / (len(_PARTS) * laps[part, None])
        for total, weights in zip(totals, [*impulses.T, own[:, 1], None], strict=True):
            total += np.bincount(real, weights, count)
    return totals[:3].T, totals[3] / np.maximum(totals[4], 1.0)


def _hold_speeds(departure: Departure, steps: Array, angles: Array, speeds: Array) -> None:
    """Add the even thrust that gives these speeds at these angles.

    Drag feeds on any error in height, so the two models would otherwise part.
    """
    state, spent = departure.initial, 0.0
    rows = np.minimum(np.searchsorted(steps[:, ANGLE], angles), len(steps) - 1) - 1
    rows = np.maximum(rows, 0)
    for (first, last), speed in zip(pairwise([0, *rows.tolist()]), speeds, strict=True):
        leg = steps[first : last + 1].copy()
        leg[0, ANGLE + 1 :] = 0.0  # It was flown as the end of the last leg.
        end = forward(departure.model, state, leg, spent, *NO_JUMPS)[-1]
        if leg[-1, ANGLE] - leg[0, ANGLE] > 2.0 * math.tau:
            leg[1:, IMPULSE + 1] += (end[SPEED] - speed) / (last - first)
            steps[first + 1 : last + 1] = leg[1:]
            end = forward(departure.model, state, leg, spent, *NO_JUMPS)[-1]
        state, spent = end[:STATES], spent + float(sizes(leg[:, IMPULSE:]).sum())


def _arrival(optimum: Optimum, departure: Departure, slot: Slot) -> Arrival:
    """That with the estimate's whole turns, aimed by the planner's own mean model."""
    answer, start, goal = optimum.answer, departure.start, slot.forecast(departure)
    turns = math.tau * round((start.longitude - optimum.first_longitude) / math.tau)
    return Arrival(
        goal._replace(longitude=answer.longitude + turns),
        answer.node + turns,
        slot.aim.freedom,
        complex(*departure.initial[3:5]),
        answer.by_node,
        departure.rules.axes[2],
    ).aimed_at(goal._replace(longitude=goal.longitude + slot.aim.offset))
