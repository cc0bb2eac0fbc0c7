"""A numerical flight that keeps step with the mean model, and the jumps that make the two agree.

Flown by the clock, burns that were planned on a slightly wrong model fall at the wrong angles, and
the miss says little. So this flight is made a day at a time. After each day the model starts again
from the flown mean elements, and gives the times at which the next burns reach their angles.

Committed legs are flown by the clock, as one. They keep their old jumps, so that the model's path
through them stays as it is, and the jump at their end takes up the whole difference.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from rephase.errors import NotConvergedError
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.burns import Schedule
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.flight.path import Calibration, discrepancy, elements_of
from rephase.solvers.flight.slots import Reached
from rephase.solvers.flight.sweeps import STATES, TIME, forward
from rephase.solvers.mean.elements import wrapped

_IN_STEP = math.radians(1.0)

NO_JUMPS = np.zeros(0, np.int64), np.zeros((0, STATES))


def calibrate(
    schedule: Schedule, numerical: NumericalModel, state: Array
) -> tuple[Calibration, Reached]:
    """Fly `schedule` from `state`. The flight ends at the path's last angle, whatever the time."""
    departure, burns, committed = schedule.path.departure, schedule.burns, schedule.committed
    angles, kept = _leg_ends(schedule), departure.calibration.angles[: committed.legs]
    angles = np.concatenate([kept, angles[angles > kept.max(initial=-math.inf) + 1.0]])
    blank = Calibration(angles, np.zeros((len(angles), STATES)), departure.calibration.bias)
    marked = schedule.under(replace(departure, calibration=blank))
    steps, ignitions, spent = marked.path.steps, marked.rows[: len(burns)], marked.path.spent
    rows = [0, *np.searchsorted(marked.path.angles[:-1], angles).tolist(), len(steps) - 1]

    jumps: list[Array] = []
    mean, time, free_at = departure.initial, 0.0, max(committed.end, 0.0)
    for first, last in itertools.pairwise(rows):
        leg = forward(departure.model, mean, steps[first : last + 1], spent[first], *NO_JUMPS)
        if len(jumps) + 1 < committed.legs:
            jumps.append(departure.calibration.jumps[len(jumps)])
            mean = leg[-1, :STATES] + jumps[-1]
            continue
        lit, ends = np.searchsorted(ignitions, [first, last])
        for burn in range(max(lit, len(committed.burns)), ends):
            burns[burn, 0] = max(leg[ignitions[burn] - first, TIME], free_at, time)
            free_at = burns[burn, 0] + burns[burn, 1]
        arrival = max(float(leg[-1, TIME]), free_at if last == rows[-1] else time)
        if not arrival < departure.model.horizon - 3.0 * SIDEREAL_DAY_S:
            raise NotConvergedError("The numerical flight strayed too far from the mean model.")
        so_far = burns[:ends]
        burnt_s = float(np.clip(time - so_far[:, 0], 0.0, so_far[:, 1]).sum())
        under_way = so_far[(so_far[:, 1] > 0.0) & (so_far[:, 0] + so_far[:, 1] > time)]
        state, time = (
            numerical.fly(time, state, np.array([arrival]), under_way, burnt_s)[0],
            arrival,
        )
        seen = numerical.mean_elements(time, state)
        jumps.append(discrepancy(seen, time, leg[-1], float(steps[last, 0]), numerical.gravity))
        mean = leg[-1, :STATES] + jumps[-1]
    calibration = Calibration(angles, np.reshape(jumps[:-1], (-1, STATES)), jumps[-1])
    return calibration, Reached(time, state, float(burns[:, 1].sum()))


def in_step_until(schedule: Schedule, numerical: NumericalModel, state: Array) -> float:
    """How long a flight by the clock keeps its burns near their angles in the mean model."""
    path, burns = schedule.path, schedule.burns
    angles = path.departure.calibration.angles[schedule.committed.legs :]
    rows = np.searchsorted(path.angles, np.append(angles[angles < path.end_angle], path.end_angle))
    times = np.maximum.accumulate(path.rows[rows, TIME])
    states = numerical.propagate(numerical.craft, 0.0, state, burns[burns[:, 1] > 0.0], times, 0.0)
    for row, time, reached in zip(rows, times.tolist(), states, strict=True):
        if not np.isfinite(reached).all():
            break
        planned = elements_of(path.rows[row], path.angles[row]).longitude
        if abs(wrapped(numerical.mean_elements(time, reached).longitude - planned)) > _IN_STEP:
            break
    return float(time)


def _leg_ends(schedule: Schedule) -> Array:
    """Angles about a day apart, each in a coast or where two pieces of a burn meet."""
    path, count = schedule.path, len(schedule.places)
    legs = math.ceil(min(path.departure.duration / SIDEREAL_DAY_S, path.end_angle / math.tau))
    angles = path.angle_at(np.linspace(0.0, path.departure.duration, legs + 1)[1:-1])
    angles = angles[angles < path.end_angle - 1.0]
    starts, ends = path.angles[schedule.rows[: 2 * count]].reshape(2, count)
    burn = np.maximum(np.searchsorted(starts, angles) - 1, 0)
    is_inside = (starts[burn] < angles) & (angles < ends[burn])
    piece = np.maximum((ends - starts)[burn] / schedule.windows.pieces[burn], 1e-300)
    joint = starts[burn] + piece * np.ceil((angles - starts[burn]) * is_inside / piece)
    return np.unique(np.where(is_inside, joint, angles))
