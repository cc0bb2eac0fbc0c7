"""Burns, integrated by the adaptive order-8 Runge-Kutta pair of Dormand and Prince."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853

from rephase.solvers.checkpoints import checkpoint_at
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.nonlinear.dynamics import (
    Angle,
    Engine,
    State,
    add_scaled,
    angle,
    rates,
    switching,
)
from rephase.solvers.nonlinear.jets import Number, value
from rephase.solvers.nonlinear.polar import polar_rates

_STAGES = 12
_COUPLING = np.ascontiguousarray(np.vstack([DOP853.A, DOP853.B]))
_FRACTIONS = np.append(DOP853.C, 1.0)
_ERROR_5 = np.ascontiguousarray(DOP853.E5[:_STAGES])
_ERROR_3 = np.ascontiguousarray(DOP853.E3[:_STAGES])
_ERROR_STAGES = tuple(np.flatnonzero(_ERROR_5).tolist())

_COSINE_SERIES = np.array([(-1) ** k / math.factorial(2 * k) for k in reversed(range(8))])
_SINE_SERIES = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8))])

_LONGEST_STEP = 3.0
"""Under half a revolution, so that the error estimate cannot alias the orbital period."""

_SHORTEST_STEP = 1e-6
"""If even this step leaves the domain of the equations, the state itself is outside it."""

_SPARE_STEPS, _STEPS_PER_RADIAN = 3000, 30
"""Many times what any real burn needs; beyond it the trajectory has run away."""


class StepTolerances(NamedTuple):
    """The error allowed in one step, for the elements, for time and for the costates."""

    elements: float
    time: float
    costates: float


class Node(NamedTuple):
    """A point of a flight, `offset` radians into its arc."""

    offset: float
    state: State


@inline_subkernel
def values(y: State) -> State:
    """A state without its partials."""
    return State(
        value(y.delta_p),
        value(y.f),
        value(y.g),
        value(y.delta_t),
        value(y.impulse),
        value(y.lambda_p),
        value(y.lambda_f),
        value(y.lambda_g),
        value(y.lambda_t),
        value(y.switching_threshold),
    )


@subkernel
def _rates(y: State, longitude: float, engine: Engine) -> State:
    """`rates` as a call: only the stages of a step are hot enough to inline it."""
    return polar_rates(y, engine) if engine.polar else rates(y, angle(longitude), engine)


@inline_subkernel
def _turned(start: Angle, turn: float) -> Angle:
    """The angle at most `_LONGEST_STEP` past `start`, at a third of the cost of sin and cos."""
    quarter = 0.25 * turn
    squared = quarter * quarter
    cos = sin = 0.0
    for term in range(len(_COSINE_SERIES)):
        cos, sin = cos * squared + _COSINE_SERIES[term], sin * squared + _SINE_SERIES[term]
    sin *= quarter
    for _ in range(2):
        cos, sin = 1.0 - 2.0 * sin * sin, 2.0 * sin * cos
    return Angle(start.cos * cos - start.sin * sin, start.sin * cos + start.cos * sin)


@subkernel
def _step(y: State, longitude: float, h: float, engine: Engine, stages: list[State]) -> State:
    """One step from y, whose rates are `stages[0]`. The last stage gets the rates at its end."""
    start, point = angle(longitude), y
    for stage in range(1, _STAGES + 1):
        at = _turned(start, h * _FRACTIONS[stage])
        point = y
        for earlier in range(stage):
            if _COUPLING[stage, earlier] != 0.0:
                point = add_scaled(point, h * _COUPLING[stage, earlier], stages[earlier])
        stages[stage] = polar_rates(point, engine) if engine.polar else rates(point, at, engine)
    return point


@inline_subkernel
def _squared_size(error: State, accuracy: StepTolerances) -> float:
    elements = error.delta_p**2 + error.f**2 + error.g**2 + error.impulse**2
    costates = error.lambda_p**2 + error.lambda_f**2 + error.lambda_g**2
    return float(
        elements / accuracy.elements**2
        + (error.delta_t / accuracy.time) ** 2
        + costates / accuracy.costates**2
    )


@subkernel
def _step_error(h: float, stages: list[State], accuracy: StepTolerances) -> float:
    """Hairer's blend of the order-5 and order-3 estimates, as a fraction of what is allowed."""
    order_5 = order_3 = State(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for stage in _ERROR_STAGES:
        slope = values(stages[stage])
        order_5 = add_scaled(order_5, _ERROR_5[stage], slope)
        order_3 = add_scaled(order_3, _ERROR_3[stage], slope)
    squared_5, squared_3 = _squared_size(order_5, accuracy), _squared_size(order_3, accuracy)
    if squared_5 == 0.0:
        return 0.0
    return h * squared_5 / math.sqrt(squared_5 + 0.01 * squared_3)


@subkernel
def _step_short_of_switch(y: State, longitude: float, engine: Engine) -> float:
    """A step too short to jump a smoothed switch, which the error estimate would not notice."""
    level, slope = switching(y, longitude, engine)
    reach = 0.5 * abs(level) + 2.0 * engine.smoothing * abs(y.switching_threshold)
    curvature = 4.0 * (math.hypot(y.lambda_f, y.lambda_g) + abs(y.lambda_t))
    return float(2.0 * reach / (abs(slope) + math.sqrt(slope**2 + 2.0 * curvature * reach)))


@subkernel
def burn(
    y: State,
    start: Number,
    length: Number,
    engine: Engine,
    accuracy: StepTolerances,
    nodes: list[Node],
) -> State:
    """The state after burning through `length` of longitude, or NaN. Appends to `nodes`.

    Steps are taken in plain longitude. The partials of `start` and `length` enter by sliding the
    state along its rates at each end, which gives the jump of the variations at a switch.
    """
    origin, span = value(start), value(length)
    y = add_scaled(y, origin - start, _rates(values(y), origin, engine))
    stages = [_rates(y, origin, engine)] * (_STAGES + 1)
    offset, h, last_ideal = 0.0, 0.7, 0.0
    for step in range(_SPARE_STEPS + int(_STEPS_PER_RADIAN * span)):
        checkpoint_at(step)
        if offset >= span:
            return add_scaled(y, (start - origin) + (length - span), stages[0])
        if engine.smoothing > 0.0:
            h = min(h, _step_short_of_switch(values(y), origin + offset, engine))
        is_last = h >= span - offset
        h = span - offset if is_last else h
        stepped = _step(y, origin + offset, h, engine, stages)
        error = _step_error(h, stages, accuracy)
        if not math.isfinite(error):
            if not h > _SHORTEST_STEP:
                break
            error = math.inf
        ideal = h * min(max(0.88 / math.sqrt(math.sqrt(math.sqrt(error))), 0.2), 5.0)
        trend = 1.0
        if error <= 1.0:
            nodes.append(Node(offset, values(y)))
            y, offset = stepped, span if is_last else offset + h
            stages[0] = stages[_STAGES]
            # Gustafsson's rule: steps that have been shrinking, towards a turn, go on shrinking.
            trend, last_ideal = min(max(ideal / last_ideal, 0.5), 1.0), ideal
        h = min(trend * ideal, _LONGEST_STEP)
    return add_scaled(y, math.nan, y)


@subkernel
def burn_on(node: Node, start: float, offset: float, engine: Engine) -> State:
    """The state `offset` into the burn that begins at `start`, within a step of `node`."""
    stages = [_rates(node.state, start + node.offset, engine)] * (_STAGES + 1)
    return _step(node.state, start + node.offset, offset - node.offset, engine, stages)
