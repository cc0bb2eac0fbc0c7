"""A flight: burns and coasts in turn, and the track that it leaves for later look-ups."""

from typing import NamedTuple

from rephase.solvers.jit import subkernel
from rephase.solvers.nonlinear.dynamics import Engine, State, Switching, switching
from rephase.solvers.nonlinear.integrator import Accuracy, Node, burn, burn_on, values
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
    """The final state, the switching function at the end of each arc, and the track."""

    final: State
    edges: list[Switching]
    track: Track


@subkernel
def fly(
    y: State, longitude: Number, lengths: list[Number], engine: Engine, accuracy: Accuracy
) -> Flight:
    """Fly arcs of the given `lengths` from y: a burn, a coast, a burn and so on."""
    is_burn = True
    arcs, edges = [], []
    nodes = [Node(0.0, values(y))][:0]
    for length in lengths:
        first_node = len(nodes)
        if not is_burn or value(length) == 0.0:
            nodes.append(Node(0.0, values(y)))
        if is_burn:
            y = burn(y, longitude, length, engine, accuracy, nodes)
        else:
            y = coast(y, longitude, length)
        arcs.append(Arc(is_burn, value(longitude), value(length), first_node, len(nodes)))
        longitude = longitude + length
        edges.append(switching(y, longitude, engine))
        is_burn = not is_burn
    return Flight(y, edges, Track(engine, arcs, nodes))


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
