"""The conditions on a path, made linear: those at arrival, the floor, and the curvature of drag.

Each is a *row*, whose value must equal a slack that lies in a convex set. The slack has a proximal
term about its `centre`, whose inverse weight is its `compliance`. All values are speeds.
"""

import cmath
import math
from typing import NamedTuple

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean.gauss import State, dot, plus, secular_rates, square, times
from rephase.solvers.mean.legs import EARTH_RATE, RESONANCE_BAND, Gravity, Record, Table
from rephase.solvers.mean.motion import state_after
from rephase.solvers.mean.workspace import store_state
from rephase.solvers.propagation.gravity import MU_KM3_S2

INTERVAL, DISC, CONE, JOINED, CURVED = range(5)
"""A row's set. The second row of a disc is `JOINED` to its first, and so are a cone's last two.
A `CURVED` row bounds nothing: its proximal term stands for a second derivative.

On the path, such a row's slack also stands in for the state in a force that feeds on it, and
`feed` is that force's slope. So the rows do not grow exponentially with the time of flight."""

PHASE = 1
"""The rows at arrival are of size, phase, eccentricity (two), inclination and node."""

ILL_DEFINED_NODE = 0.3
"""While the tilt is under this share of the goal's, the node is no guide."""

UNSTEERED_KM = 0.06
"""Without normal thrust, the plane is met if it ends this close of its own accord."""

INSIDE = 0.99
"""The share of a tolerance that is used, which leaves the rest to the plan's last miss."""

_SMALL_TILT = 0.1

_MOST_ECCENTRIC = 0.6
"""Beyond about this, the cells are too wide for the perigee. It is imposed as the floor is."""

_LIBRATION_S = 100.0 * 86400.0
"""On a shorter flight, the resonance hardly feeds on the longitude."""

_STEPS = (
    State(1e-8, 0j, 0j, 0.0, 0.0),
    State(0.0, 1e-8 + 0j, 0j, 0.0, 0.0),
    State(0.0, 1e-8j, 0j, 0.0, 0.0),
    State(0.0, 0j, 1e-8 + 0j, 0.0, 0.0),
    State(0.0, 0j, 1e-8j, 0.0, 0.0),
    State(0.0, 0j, 0j, 2.0**-20, 0.0),
    State(0.0, 0j, 0j, 0.0, 2.0**-20),
)
"""Of the forward differences. The last two are of large angles, and add to them exactly."""


class Goal(NamedTuple):
    """An orbit on the equator of date, whose `longitude` and `node` count the turns to be made."""

    speed: float
    eccentricity: complex
    inclination: float
    node: float
    longitude: float
    rate: float
    """Of the phase. Unless the phase is free, it is this that sets the size of the orbit."""
    by_node: bool
    """Whether phase and perigee are measured from the node, and not from the equinox."""
    initial_plane: complex
    phase_is_free: bool


@inline_subkernel
def phase_rate(x: State, by_node: bool, gravity: Gravity) -> float:
    rates = secular_rates(x, gravity)
    return rates.motion + rates.hurry + (0.0 if by_node else rates.node)


@inline_subkernel
def _admits_equator(goal: Goal, leg: Record) -> bool:
    """Whether the inclination's tolerance takes in the equator, where there is no node."""
    tolerance = leg["inclination_freedom"]
    if tolerance == math.inf:
        return goal.inclination < 1e-6
    return bool(goal.inclination <= tolerance)


@subkernel
def errors(
    x: State, about: State, goal: Goal, leg: Record, gravity: Gravity
) -> tuple[float, float, float, float, float, float]:
    """Those at arrival, as angles. `about` is the state at which they are being made linear."""
    tangent = math.tan(0.5 * goal.inclination)
    has_node = square(about.plane) > (ILL_DEFINED_NODE * tangent) ** 2
    reference = goal.initial_plane if goal.by_node else about.plane
    shift = x.precession - goal.node + cmath.phase(reference)
    shift += cmath.phase(x.plane * reference.conjugate())
    is_boxed = leg["node_freedom"] > 0.0 or 0.0 < leg["inclination_freedom"] < math.inf
    if _admits_equator(goal, leg):
        tilt = times(2.0, x.plane)
    elif leg["node_freedom"] >= math.pi:
        along = x.plane * cmath.rect(1.0, -cmath.phase(about.plane))
        tilt = complex(2.0 * math.atan(along.real) - goal.inclination, 2.0 * along.imag)
    elif (goal.by_node or is_boxed) and has_node:
        turns = 0.0 if goal.by_node else round(shift / math.tau)
        inclination = 2.0 * math.atan(math.sqrt(square(x.plane)))
        across = (shift - math.tau * turns) * math.sin(goal.inclination)
        tilt = complex(inclination - goal.inclination, across)
    else:
        tilt = x.plane * cmath.rect(1.0, x.precession - goal.node) - tangent
        tilt = times(2.0 / (1.0 + tangent * tangent), tilt)

    turn = x.precession - (shift if goal.by_node else 0.0)
    shape = x.eccentricity * cmath.rect(1.0, turn) - goal.eccentricity
    size = x.speed / goal.speed - 1.0
    if not goal.phase_is_free:
        size = (phase_rate(x, goal.by_node, gravity) / goal.rate - 1.0) / 3.0
    lead = x.angle - goal.longitude + turn
    return size, lead, shape.real, shape.imag, tilt.real, tilt.imag


@subkernel
def arrival_rows(
    rows: Table, table: Array, x: State, goal: Goal, leg: Record, gravity: Gravity
) -> int:
    """Fill the first rows, and count them. `table` is room for 42 numbers."""
    values, speed = errors(x, x, goal, leg, gravity), goal.speed
    for column in range(7):
        step = _STEPS[column]
        moved = errors(plus(x, 1.0, step), x, goal, leg, gravity)
        scale = speed / (1e-8 if column < 5 else step.angle + step.precession)
        for i in range(6):
            table[7 * i + column] = scale * (moved[i] - values[i])

    count = 0
    for i in range(6):
        kind, low, high = _bounds(i, goal, leg)
        if low > -math.inf or kind == CURVED:
            row, by = rows[count], table[7 * i :]
            slopes = State(by[0], complex(by[1], by[2]), complex(by[3], by[4]), by[5], by[6])
            _fill(row, kind, i, slopes, speed * values[i])
            row["low"], row["high"] = speed * low, speed * high
            if kind == CURVED:
                row["compliance"] = speed * max(2.0 * math.sqrt(square(x.plane)), goal.inclination)
            count += 1
    return count


@inline_subkernel
def _bounds(i: int, goal: Goal, leg: Record) -> tuple[int, float, float]:
    """The set of a row at arrival. It is left out if it has no lower bound."""
    leeway = 0.0 if leg["normal_thrust"] else UNSTEERED_KM * goal.speed**2 / MU_KM3_S2
    inclination, node = max(INSIDE * leg["inclination_freedom"], leeway), leg["node_freedom"]
    kind, limit = INTERVAL, math.inf if i == PHASE and goal.phase_is_free else 0.0
    if i in (2, 3):
        kind, limit = DISC if i == 2 else JOINED, INSIDE * leg["eccentricity_freedom"]
    elif i >= 4 and _admits_equator(goal, leg):
        kind, limit = DISC if i == 4 else JOINED, math.inf
        if inclination < math.pi - goal.inclination:
            limit = 2.0 * math.tan(0.5 * (goal.inclination + inclination))
    elif i == 4:
        if inclination == math.inf and node == 0.0 and not goal.by_node:
            return INTERVAL, -goal.inclination, math.inf  # Any tilt, but not a negative one.
        limit = inclination
    elif i == 5 and node < math.pi:
        limit = max(INSIDE * node * math.sin(goal.inclination), leeway)
    elif i == 5:  # At a small tilt a little thrust swings a free node far.
        is_curved = goal.inclination < _SMALL_TILT and inclination < math.inf
        kind, limit = CURVED if is_curved else INTERVAL, math.inf
    return kind, -limit, limit


@inline_subkernel
def _widest(x: State, floor: float) -> tuple[float, float]:
    """The greatest eccentricity that an orbit of this size may have, and its slope by the speed."""
    depth = floor * x.speed * x.speed / MU_KM3_S2
    if 1.0 - depth < _MOST_ECCENTRIC - 0.1 * depth:
        return 1.0 - depth, -2.0 * depth / x.speed
    return _MOST_ECCENTRIC - 0.1 * depth, -0.2 * depth / x.speed


@inline_subkernel
def floor_margin(x: State, floor: float) -> float:
    """How much more eccentric the orbit could be."""
    return _widest(x, floor)[0] - math.sqrt(square(x.eccentricity))


@subkernel
def floor_rows(rows: Table, first: int, nodes: Table, count: int, floor: float) -> int:
    """Add a cone for each node that is under the floor, or is held by it, or is about as low."""
    deepest = 0.0
    for k in range(count - 1):
        deepest = min(deepest, floor_margin(state_after(nodes[k]), floor))
    for k in range(count - 1):
        node = nodes[k]
        x, held = state_after(node), node["floor_multipliers"]
        if floor_margin(x, floor) < -2.0 * deepest or held[0] > 0.0:
            speed, (widest, slope) = x.speed, _widest(x, floor)
            _fill(rows[first], CONE, k, State(speed * slope, 0j, 0j, 0.0, 0.0), speed * widest)
            for axis in range(2):
                unit = 1j if axis else 1.0 + 0j
                by = State(0.0, times(speed, unit), 0j, 0.0, 0.0)
                _fill(rows[first + 1 + axis], JOINED, k, by, speed * dot(unit, x.eccentricity))
            for axis in range(3):
                rows[first + axis]["multiplier"] = held[axis]
            first += 3
        held[0] = held[1] = held[2] = 0.0
    return first


@inline_subkernel
def laps_the_resonance(nodes: Table, count: int, goal: Goal) -> bool:
    """Whether a long flight drifts all round GEO, where its cost has many shallow dips."""
    duration, motion = nodes[count]["time"], nodes[0]["motion"]
    is_resonant = abs(motion / EARTH_RATE - 1.0) < RESONANCE_BAND and duration > _LIBRATION_S
    return bool(is_resonant and abs(motion - goal.rate) * duration > math.pi)


@subkernel
def force_rows(rows: Table, first: int, nodes: Table, count: int, least: float) -> int:
    """Add a row for each node at which the drag's second derivative by the speed is over `least`,
    or at which a long flight feels the resonance. The row takes over the force's slope.

    The first makes the best height of a drift orbit an optimum, which a linear model does not see.
    """
    for k in range(count):
        node, row = nodes[k], rows[first]
        drag = node["drag_slope"]
        curvature = 2.0 * node["steepness"] * node["inverse_speed"] * drag["speed"]
        if curvature > least:
            _fill(row, CURVED, k, State(1.0, node["lean"], 0j, 0.0, 0.0), 0.0)
            row["compliance"], row["feed"], drag["speed"] = 1.0 / curvature, drag["speed"], 0.0
            first += 1
        elif node["bend"] > 0.0 and nodes[count]["time"] > _LIBRATION_S:
            _fill(row, CURVED, k, State(0.0, 0j, 0j, 1.0, 1.0), 0.0)
            row["compliance"], row["feed"], node["pull"] = 1.0 / node["bend"], node["pull"], 0.0
            first += 1
    return first


@inline_subkernel
def _fill(row: Record, kind: int, source: int, by: State, value: float) -> None:
    row["kind"], row["source"], row["value"], row["multiplier"] = kind, source, value, 0.0
    row["low"], row["high"], row["compliance"], row["feed"] = -math.inf, math.inf, 0.0, 0.0
    store_state(row["by"], by)
