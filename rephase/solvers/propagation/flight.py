"""The numerical flight: a state carried through its burns under all the forces.

Steps end at the edges of burns and at the last time asked for. Other times are interpolated, so
asking for them does not change the flight.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel, subkernel
from rephase.solvers.propagation.collocation import (
    Step,
    elements_at_end,
    elements_within,
    new_workspace,
    solve_step,
)
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.equinoctial import (
    Elements,
    from_cartesian,
    to_cartesian,
)
from rephase.solvers.propagation.forces import Craft
from rephase.solvers.propagation.step_size import highest_frequency, plan_step
from rephase.solvers.propagation.vectors import Vector, scaled

__all__ = ["Craft", "propagate"]

_STEPS_PER_CALL = 100
"""At the highest degree of gravity, these take some 30 ms."""

_SHORTEST_RETRY_S = 0.01
"""A step that fails is halved. When one as short as this fails, the flight has re-entered."""

_LEAST_MASS = 1e-6
_OVERLAP_S = 1e-6
"""Burns may overlap by this, for the rounding of their ends."""


def propagate(
    environment: Environment,
    craft: Craft,
    start_s: float,
    state: ArrayLike,
    burns: ArrayLike,
    times_s: ArrayLike,
    *,
    burnt_s: float = 0.0,
    check: Callable[[float], object] | None = None,
    refinement: float = 1.0,
) -> Array:
    """The GCRF state in km and km/s at each of `times_s`, from `state` at `start_s`.

    Args:
        burns: Rows of start_s, duration_s and a unit direction in the rotating RTN frame, in order
            and not overlapping. Each is at full thrust. What lies before `start_s` is ignored.
        times_s: In order away from `start_s`. They may run backwards if there are no burns.
        burnt_s: The seconds of thrust before `start_s`, which set the mass.
        check: Called with the time reached, at least every 0.1 s of computing.
        refinement: Divides the steps' length, to measure their error.

    Rows from a re-entry, at a height of 100 km, onwards are NaN.
    """
    times = np.array(times_s, dtype=np.float64, ndmin=1)
    burn_rows = np.array(burns, dtype=np.float64, order="C")
    if burn_rows.size == 0:
        burn_rows = burn_rows.reshape(0, 5)
    x, y, z, vx, vy, vz = np.asarray(state, dtype=np.float64).tolist()
    if times.ndim != 1 or burn_rows.shape[1:] != (5,):
        raise ValueError("times_s must be a list of times, and burns must have five columns")
    craft = Craft(*map(float, craft))
    states = np.full((len(times), 6), np.nan)
    if len(times) == 0:
        return states
    t, burnt_s = float(start_s), float(burnt_s)
    elements, sense = _begin(
        environment.first_s, environment.last_s, t, (x, y, z), (vx, vy, vz), burn_rows, times
    )
    row = burn = 0
    while row < len(times):
        t, elements, burnt_s, row, burn = _advance(
            environment, craft, burn_rows, times, float(refinement), sense, states,
            t, elements, burnt_s, row, burn,
        )  # fmt: skip
        if check is not None:
            check(t)
    return states


@kernel
def _begin(
    first_s: float,
    last_s: float,
    start_s: float,
    position: Vector,
    velocity: Vector,
    burns: Array,
    times: Array,
) -> tuple[Elements, float]:
    """Check a flight's times, and return its first elements and their sense."""
    end_s = times[-1]
    if not (first_s <= start_s <= last_s and first_s <= end_s <= last_s):
        raise ValueError("the flight is outside the environment's span")
    if end_s < start_s and len(burns) > 0:
        raise ValueError("a flight backwards cannot have burns")
    direction, before = (1.0 if end_s >= start_s else -1.0), start_s
    for row in range(len(times)):
        if not direction * (times[row] - before) >= 0.0:
            raise ValueError("times_s must be in order away from start_s")
        before = times[row]
    free_s = -math.inf
    for burn in range(len(burns)):
        if not (burns[burn, 0] >= free_s - _OVERLAP_S and burns[burn, 1] >= 0.0):
            raise ValueError("burns must be in order, without overlap or negative duration")
        free_s = burns[burn, 0] + burns[burn, 1]
    return from_cartesian(position, velocity)


@kernel
def _advance(
    environment: Environment,
    craft: Craft,
    burns: Array,
    times: Array,
    refinement: float,
    sense: float,
    states: Array,
    t: float,
    elements: Elements,
    burnt_s: float,
    row: int,
    burn: int,
) -> tuple[float, Elements, float, int, int]:
    """Fly some steps, fill the rows of `states` that they pass, and return the last five anew."""
    work = new_workspace()
    end_s = times[-1]
    flow = craft.acceleration_km_s2 * craft.inverse_exhaust_s_km
    for _ in range(_STEPS_PER_CALL):
        while row < len(times) and times[row] == t:
            _store(states, row, elements, sense)
            row += 1
        if row == len(times):
            break
        while burn < len(burns) and burns[burn, 0] + burns[burn, 1] <= t:
            burn += 1
        edge_s, throttle, thrust = _arc(craft, burns, burn, t, end_s)
        mass, mass_rate = 1.0 - flow * burnt_s, -flow * throttle
        if mass < _LEAST_MASS:
            raise ValueError("the burns use up the spacecraft's whole mass")
        frequency = refinement * highest_frequency(
            environment, craft, elements, thrust, mass, mass_rate
        )
        if not frequency < math.inf:
            return t, elements, burnt_s, len(times), burn
        next_s, count = plan_step(t, edge_s, frequency)
        while True:
            step = Step(t, next_s - t, count, elements, sense, thrust, mass, mass_rate)
            if next_s != t and solve_step(environment, craft, step, work):
                break
            if abs(step.length_s) < _SHORTEST_RETRY_S:
                return t, elements, burnt_s, len(times), burn
            next_s = t + 0.5 * step.length_s
        while (next_s - times[row]) * step.length_s > 0.0:
            _store(states, row, elements_within(step, work, times[row]), sense)
            row += 1
        t, elements = next_s, elements_at_end(step, work)
        burnt_s += throttle * step.length_s
    return t, elements, burnt_s, row, burn


@subkernel
def _arc(
    craft: Craft, burns: Array, burn: int, t: float, end_s: float
) -> tuple[float, float, Vector]:
    """When the coast or burn at `t` ends, its throttle and its thrust. `burn` is not yet over."""
    if burn == len(burns):
        return end_s, 0.0, (0.0, 0.0, 0.0)
    ignition_s, duration_s = burns[burn, 0], burns[burn, 1]
    if t < ignition_s:
        return min(ignition_s, end_s), 0.0, (0.0, 0.0, 0.0)
    cutoff_s = ignition_s + duration_s
    # The cutoff is rounded to nanoseconds, which must not change a short burn's impulse.
    throttle = duration_s / (cutoff_s - ignition_s)
    direction = (burns[burn, 2], burns[burn, 3], burns[burn, 4])
    return min(cutoff_s, end_s), throttle, scaled(throttle * craft.acceleration_km_s2, direction)


@subkernel
def _store(states: Array, row: int, elements: Elements, sense: float) -> None:
    position, velocity, _ = to_cartesian(elements, sense)
    for i in range(3):
        states[row, i], states[row, i + 3] = position[i], velocity[i]
