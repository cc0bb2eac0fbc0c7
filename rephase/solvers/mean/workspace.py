"""The memory that one thread solves its legs in, so that the solver allocates nothing.

What the loops over cells touch is laid out in *lanes*: a quantity's values for all the nodes lie
side by side, at an offset that is a constant. The compiler can then prove that the lanes are
apart, and works on several nodes with each instruction.
"""

import threading
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel
from rephase.solvers.mean.gauss import State, Sums
from rephase.solvers.mean.legs import Record, Table

CELLS, MOST_NODES, VECTOR = 16, 64, 8
LANE = MOST_NODES + VECTOR
"""Not a power of two, at which all the lanes would compete for the same sets of the cache."""


def _lanes(*counts: int) -> list[int]:
    """The offsets of quantities that take these numbers of lanes, and their whole length."""
    return [LANE * sum(counts[:index]) for index in range(len(counts) + 1)]


GAINS, IMPULSE, TRIAL, CAP, ANGLE, COS, SIN, DELAY, SHARE, OPEN, DUTY, PRIMER, _CELL = _lanes(
    10, 3, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1
)
"""Of a cell: its `Gains`, its impulse now and after the convex step, and the cap on that. Then its
mean longitude, how far in angle it comes after its node's time, its share of the node's time, the
share of its own time that is open to thrust, its duty, and the size of its primer."""

PRICES, TOTALS, CURVATURE, SPENT, REACH, SURPLUS, PEAK, F, G, ETA, FULL, LARGEST, _NODE = _lanes(
    6, 6, 21, 1, 1, 1, 1, 1, 1, 1, 1, 1
)
"""Of a node: the price of each of its sums, those sums, and their derivatives by the prices as a
lower triangle. Then Σ |impulse|, Σ cap × primer, Σ cap × (primer − 1)⁺ and the greatest
primer. Last come the shape of its orbit, the ΔV of full thrust throughout it, and the
largest impulse that a cell may hold."""

STATE = np.dtype(
    list(zip(State._fields, [float, complex, complex, float, float], strict=True)), align=True
)
_SUMS = np.dtype(list(zip(Sums._fields, [float, float, complex, complex], strict=True)), align=True)
_DIRECTION = np.dtype([("level", complex), ("height", float)], align=True)

_NODE_RECORD = np.dtype(
    [
        # Its place in time, and the sky then.
        *[(name, float) for name in ("begins", "span", "time", "coast", "open", "nearness")],
        *[(name, _DIRECTION) for name in ("sun", "moon", "moon_ahead")],
        # The iterate, which is the change of state across the node, and what follows from it.
        *[(name, STATE) for name in ("change", "trial", "middle", "defect", "coasting")],
        *[(name, float) for name in ("inverse_speed", "node_per_phase")],
        # The coast that leads to it, from the state `coasting`.
        *[(name, float) for name in ("motion", "hurry", "node", "perigee", "oblateness", "cos")],
        *[(name, complex) for name in ("turn", "swing")],
        # The natural forces, as they were found at the state `sampled`.
        ("sampled", STATE),
        *[(name, _SUMS) for name in ("sunlight", "drag", "thrust")],
        *[(name, float) for name in ("steepness", "dusk", "night", "pull", "bend")],
        ("lean", complex),
        *[(name, STATE) for name in ("drag_slope", "by_f", "by_g")],
        ("force_multiplier", float),
        ("floor_multipliers", float, 3),
    ],
    align=True,
)

_MOST_ROWS = 6 + 4 * MOST_NODES

_ROW_RECORD = np.dtype(
    [
        ("kind", np.int64),
        ("source", np.int64),  # Which condition at arrival it is, or the node that it is at.
        ("by", STATE),
        *[(name, float) for name in ("value", "base", "low", "high", "compliance", "centre")],
        *[(name, float) for name in ("multiplier", "origin", "step", "slack", "gradient", "feed")],
    ],
    align=True,
)


class Workspace(NamedTuple):
    nodes: Table
    """After the last there is one without a span, at the arrival."""
    lanes: Array
    cells: Array
    rows: Table
    influence: Array
    """For each row, six lanes: its derivatives by each node's sums."""
    matrices: Array
    """The Hessian, the Gramian, and the Gramian's Cholesky factor."""
    scratch: Array
    multipliers: Array
    """Those of the six conditions at arrival, and after them the best route's."""
    steering: Array
    track: Array
    """The best route's: see `estimate.Optimum`."""


_threads = threading.local()


def workspace() -> Workspace:
    """This thread's. Most of it is never touched, and so takes no memory."""
    if not hasattr(_threads, "workspace"):
        _threads.workspace = Workspace(
            np.zeros(MOST_NODES + 1, _NODE_RECORD),
            _aligned(1, _NODE)[0],
            _aligned(CELLS, _CELL),
            np.zeros(_MOST_ROWS, _ROW_RECORD),
            _aligned(_MOST_ROWS, 6 * LANE),
            np.zeros((3, _MOST_ROWS, _MOST_ROWS)),
            _aligned(1, 6 * LANE)[0],
            np.zeros(12),
            np.zeros((MOST_NODES, CELLS, 5)),
            np.zeros((MOST_NODES, 5)),
        )
    work: Workspace = _threads.workspace
    return work


def _aligned(rows: int, columns: int) -> Array:
    """Zeros that begin on a line of the cache, so that no vector straddles two."""
    room = np.zeros(rows * columns + VECTOR)
    first = -room.ctypes.data // room.itemsize % VECTOR
    return room[first : first + rows * columns].reshape(rows, columns)


@inline_subkernel
def at(lane: int, k: int) -> np.uintp:
    """The index of a node in a lane. Were it signed, Numba's test for that would need a gather."""
    return np.uintp(lane * LANE + k)


@inline_subkernel
def state_in(record: Record) -> State:
    return State(
        record["speed"],
        record["eccentricity"],
        record["plane"],
        record["angle"],
        record["precession"],
    )


@inline_subkernel
def store_state(record: Record, x: State) -> None:
    record["speed"], record["eccentricity"], record["plane"] = x.speed, x.eccentricity, x.plane
    record["angle"], record["precession"] = x.angle, x.precession


@inline_subkernel
def sums_in(record: Record) -> Sums:
    return Sums(record["along"], record["phase"], record["apsidal"], record["normal"])


@inline_subkernel
def store_sums(record: Record, sums: Sums) -> None:
    record["along"], record["phase"] = sums.along, sums.phase
    record["apsidal"], record["normal"] = sums.apsidal, sums.normal


@inline_subkernel
def sums_at(lanes: Array, first: int) -> Sums:
    """Those in the six lanes from this index."""
    return Sums(
        lanes[first],
        lanes[first + LANE],
        complex(lanes[first + 2 * LANE], lanes[first + 3 * LANE]),
        complex(lanes[first + 4 * LANE], lanes[first + 5 * LANE]),
    )


@inline_subkernel
def put_sums(lanes: Array, first: int, sums: Sums) -> None:
    lanes[first], lanes[first + LANE] = sums.along, sums.phase
    lanes[first + 2 * LANE], lanes[first + 3 * LANE] = sums.apsidal.real, sums.apsidal.imag
    lanes[first + 4 * LANE], lanes[first + 5 * LANE] = sums.normal.real, sums.normal.imag
