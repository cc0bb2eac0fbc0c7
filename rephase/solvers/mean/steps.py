"""How much of a convex step is taken."""

import math

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import cells as each_cell
from rephase.solvers.mean import conditions, motion
from rephase.solvers.mean.gauss import State, dot, plus, square
from rephase.solvers.mean.legs import Forces, Record
from rephase.solvers.mean.workspace import (
    Workspace,
    state_in,
    store_state,
)

_LONGEST_STEP = 0.1
"""The most that a step changes the speed, as a share of it, or the eccentricity or the plane."""

_DEEPEST_DIP = 3e-3
"""Of a step under the floor, as a share of the radius."""


@subkernel
def take_step(
    work: Workspace, count: int, leg: Record, forces: Forces, size: float, floor: float
) -> float:
    """Take as much of the step as the linear model can be trusted with, and give that share."""
    nodes, moved, share = work.nodes, motion.ZERO, 1.0
    initial = state_in(nodes[0]["coasting"])
    motion.try_changes(nodes, work.lanes, count, forces.gravity)
    for k in range(count):
        node = nodes[k]
        step = plus(state_in(node["trial"]), -1.0, state_in(node["change"]))
        notable = min(size / leg["duration"], leg["acceleration"]) * node["span"]
        share = min(share, _trusted(node, plus(moved, 0.5, step), notable))
        moved, after = plus(moved, 1.0, step), motion.state_after(node)
        # A step that meets the floor stops just under it, and the next one has its rows.
        margin = conditions.floor_margin(after, floor)
        trial = conditions.floor_margin(plus(after, 1.0, moved), floor)
        if trial < min(margin, 0.0) - _DEEPEST_DIP:
            share = min(share, (max(margin, 0.0) + _DEEPEST_DIP) / (margin - trial))
        if trial < 0.0:
            node["floor_multipliers"][0] += 1e-300
    if not share > 0.0:
        return 0.0
    for k in range(count):
        change = state_in(nodes[k]["change"])
        step = plus(state_in(nodes[k]["trial"]), -1.0, change)
        store_state(nodes[k]["change"], plus(change, share, step))
    each_cell.take_step(work.cells, count, share)
    motion.fly(nodes, count, initial, forces.gravity)
    return share


@inline_subkernel
def _trusted(node: Record, moved: State, notable: float) -> float:
    """The share of a move of the node's state that is not too long, and that leaves its drag
    within a few times what it is, or what is `notable`."""
    shape, tilt = square(moved.eccentricity), square(moved.plane) * (1.0 + node["cos"]) ** 2
    length = math.sqrt(max((moved.speed * node["inverse_speed"]) ** 2, shape, 0.1 * tilt))
    share = _LONGEST_STEP / max(length, _LONGEST_STEP)
    if node["steepness"] > 0.0:
        rate = 2.0 * node["steepness"] * node["inverse_speed"]
        depth = rate * (moved.speed + dot(node["lean"], moved.eccentricity))
        if depth > 1.0:
            most = 1.0 + 0.5 * math.log1p(notable / -node["drag"]["along"])
            share = min(share, most / depth)
    return share
