"""A flight: burns and coasts in turn, and the track that it leaves for later look-ups."""

from typing import NamedTuple

from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.dynamics import Engine, State, Switching, switching
from rephase.solvers.nonlinear.integrator import Node, StepTolerances, burn, burn_on, values
from rephase.solvers.nonlinear.jets import Number, value
from rephase.solvers.nonlinear.kepler import coast


class Arc(NamedTuple):
    """A burn or a coast, and the range of the track's nodes that lie on it."""

    is_burn: bool
    start: float
    length: float
    first_node: int
    end_node: int


class Track(NamedTuple):
    """What a flight leaves behind. A coast, however long, has one node."""

    engine: Engine
    arcs: list[Arc]
    nodes: list[Node]


class Flight(NamedTuple):
    """The final state and the track; and for each arc, S at its end and its mean slope."""

    final: State
    track: Track
    switches: list[Switching]


@subkernel
def _fly_arc(
    is_burn: bool,
    y: State,
    start: Number,
    length: Number,
    engine: Engine,
    accuracy: StepTolerances,
    nodes: list[Node],
) -> State:
    if not is_burn or value(length) == 0.0:
        nodes.append(Node(0.0, values(y)))
    return burn(y, start, length, engine, accuracy, nodes) if is_burn else coast(y, start, length)


@subkernel
def fly(
    y: State,
    longitude: Number,
    lengths: list[Number],
    engine: Engine,
    accuracy: StepTolerances,
    narrow: float,
) -> Flight:
    """Fly arcs of the given `lengths` from y: a burn, a coast, a burn and so on.

    Across an arc shorter than `narrow`, rounding spoils the difference of S, and its mean slope
    comes from Simpson's rule instead.
    """
    arcs, switches = [], []
    nodes = [Node(0.0, values(y))][:0]  # Empty, but of a type that Numba can infer.
    is_burn, entry = True, switching(y, longitude, engine)
    for length in lengths:
        first_node = len(nodes)
        after = _fly_arc(is_burn, y, longitude, length, engine, accuracy, nodes)
        leave = switching(after, longitude + length, engine)
        if value(length) < narrow:
            halfway = _fly_arc(is_burn, y, longitude, 0.5 * length, engine, accuracy, nodes[:0])
            middle = switching(halfway, longitude + 0.5 * length, engine)
            mean_slope = (entry.slope + 4.0 * middle.slope + leave.slope) / 6.0
        else:
            mean_slope = (leave.level - entry.level) / length
        switches.append(Switching(leave.level, mean_slope))
        arcs.append(Arc(is_burn, value(longitude), value(length), first_node, len(nodes)))
        y, longitude, entry, is_burn = after, longitude + length, leave, not is_burn
    return Flight(y, Track(engine, arcs, nodes), switches)


@subkernel
def state_at(track: Track, arc: Arc, offset: float) -> State:
    """The state `offset` radians into `arc`, as accurate as the flight itself."""
    low, high = arc.first_node, arc.end_node
    while high - low > 1:
        middle = (low + high) // 2
        if track.nodes[middle].offset <= offset:
            low = middle
        else:
            high = middle
    node = track.nodes[low]
    if offset == node.offset:
        return node.state
    if arc.is_burn:
        return burn_on(node, arc.start, offset, track.engine)
    return coast(node.state, arc.start, offset)
