"""The path made linear: its cells, its defects and its rows."""

import math

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import cells as each_cell
from rephase.solvers.mean import conditions, convex, motion
from rephase.solvers.mean import forces as natural
from rephase.solvers.mean.conditions import CONE, CURVED, Goal
from rephase.solvers.mean.convex import Size
from rephase.solvers.mean.gauss import State, effect, plus, square
from rephase.solvers.mean.legs import Forces, Record
from rephase.solvers.mean.nodes import open_cells
from rephase.solvers.mean.workspace import (
    CAP,
    CELLS,
    ETA,
    FULL,
    LARGEST,
    PRICES,
    PRIMER,
    SPENT,
    TOTALS,
    F,
    G,
    Workspace,
    state_in,
    store_state,
    store_sums,
    sums_at,
)

_LARGEST_IMPULSE = 0.03
"""Of one cell, as a share of the orbital speed: what the midpoint rule can be trusted with."""

SPIRAL = 0.01
"""Under this share of the speed, a flight's ΔV hardly depends on its eccentricity on the way."""

_SHAPE_STEP = 1e-6


@subkernel
def linearise(
    work: Workspace, count: int, leg: Record, forces: Forces, duty_step: float, size: float
) -> tuple[float, float]:
    """Set the cells and the defects along the path. Gives its ΔV, and the size of the defects."""
    nodes, lanes, cells = work.nodes, work.lanes, work.cells
    for k in range(count):
        store_state(nodes[k]["by_f"], motion.ZERO)
        store_state(nodes[k]["by_g"], motion.ZERO)
    is_spiral = size > SPIRAL * nodes[0]["middle"]["speed"]
    for axis in range(0 if is_spiral else 2, 3):
        _sum_thrust(work, count, leg, axis, is_spiral)
    spent = defect = 0.0
    for k in range(count):
        node = nodes[k]
        x = state_in(node["middle"])
        if natural.is_stale(node, x):
            natural.sample(node, x, leg["start"], forces, leg["day"], leg["sunlit_only"])
            if leg["sunlit_only"]:
                open_cells(node, cells, k)
        # Within a span of most of a revolution, the thrust can go where it does the most.
        if leg["duty"] < 1.0 and leg["duty_span"] * node["motion"] > math.pi:
            each_cell.share_duty(cells, k, leg["duty"] * node["open"], duty_step)
        lighter = motion.lightening(spent + 0.5 * lanes[SPENT + k], leg["inverse_exhaust_speed"])
        lanes[FULL + k] = lighter * leg["acceleration"] * node["span"]
        lanes[LARGEST + k] = _LARGEST_IMPULSE * x.speed
        motion.find_defect(node, lighter, forces, leg["day"])
        spent, defect = spent + lanes[SPENT + k], defect + abs(node["defect"]["speed"])
    each_cell.find_caps(cells, lanes, count)
    return spent, defect


@inline_subkernel
def drag_over_thrust(work: Workspace, count: int) -> float:
    """Over the whole path."""
    drag = thrust = 0.0
    for k in range(count):
        drag, thrust = drag - work.nodes[k]["drag"]["along"], thrust + work.lanes[FULL + k]
    return drag / thrust


@subkernel
def _sum_thrust(work: Workspace, count: int, leg: Record, axis: int, with_slopes: bool) -> None:
    """Set each node's sums of thrust, with a small step in f or in g for `axis` 0 or 1.

    With slopes, the three in turn leave the differences in `by_f` and `by_g`.
    """
    nodes, lanes = work.nodes, work.lanes
    step = State(0.0, complex(1.0 * (axis == 0), 1.0 * (axis == 1)), 0j, 0.0, 0.0)
    for k in range(count):
        e = nodes[k]["middle"]["eccentricity"] + _SHAPE_STEP * step.eccentricity
        lanes[F + k], lanes[G + k], lanes[ETA + k] = e.real, e.imag, math.sqrt(1.0 - square(e))
    radial, normal = 1.0 * leg["radial_thrust"], 1.0 * leg["normal_thrust"]
    each_cell.find_gains(work.cells, lanes, count, radial, normal)
    for k in range(count):
        node, sums = nodes[k], sums_at(lanes, TOTALS + k)
        store_sums(node["thrust"], sums)
        if with_slopes:
            x = plus(state_in(node["middle"]), _SHAPE_STEP, step)
            change, weight = effect(x, 1.0 / x.speed, 0.0, sums), 1.0 / _SHAPE_STEP
            on_f, on_g = (-1.0, -1.0) if axis == 2 else (1.0 - axis, 1.0 * axis)
            store_state(node["by_f"], plus(state_in(node["by_f"]), on_f * weight, change))
            store_state(node["by_g"], plus(state_in(node["by_g"]), on_g * weight, change))


@subkernel
def fill_rows(
    work: Workspace,
    count: int,
    leg: Record,
    forces: Forces,
    goal: Goal,
    floor: float,
    least_curvature: float,
) -> Size:
    nodes, rows = work.nodes, work.rows
    final = state_in(nodes[count]["middle"])
    at_arrival = conditions.arrival_rows(rows, work.scratch, final, goal, leg, forces.gravity)
    used = conditions.floor_rows(rows, at_arrival, nodes, count, floor)
    used = conditions.force_rows(rows, used, nodes, count, least_curvature)
    for i in range(used):
        row, influence = rows[i], work.influence[i]
        is_force = i >= at_arrival and row["kind"] == CURVED
        if i < at_arrival and row["kind"] != CURVED:
            row["multiplier"] = work.multipliers[row["source"]]
        elif is_force:
            row["multiplier"] = nodes[row["source"]]["force_multiplier"]
        last = count if i < at_arrival else row["source"]
        row["base"] = row["value"]
        row["base"] += motion.influence_on(
            nodes, count, last, 0.5 if is_force else 1.0, state_in(row["by"]), influence
        )
        # Its value with the defects closed.
        row["value"] = row["base"] + convex.inner(influence, work.lanes, TOTALS, count)
    return Size(count, used, at_arrival)


@inline_subkernel
def keep_multipliers(work: Workspace, used: Size) -> None:
    rows = work.rows
    for i in range(used.rows):
        if i < used.at_arrival:
            work.multipliers[rows[i]["source"]] = rows[i]["multiplier"]
        elif rows[i]["kind"] == CURVED:
            node = work.nodes[rows[i]["source"]]
            node["force_multiplier"] = (
                rows[i]["multiplier"] + rows[i]["slack"] / rows[i]["compliance"]
            )
        elif rows[i]["kind"] == CONE:
            held = work.nodes[rows[i]["source"]]["floor_multipliers"]
            for axis in range(3):
                held[axis] = rows[i + axis]["multiplier"]


@subkernel
def timing_saving(work: Workspace, count: int) -> float:
    """What the multipliers would pay for moving each node's thrust to the better end of its span.

    A node of many revolutions can only throttle, where a burn would be over early or begin late.
    That concerns the cells whose primer passes through 1 within the span.
    """
    nodes, lanes, saving = work.nodes, work.lanes, 0.0
    for k in range(count):
        node, before, after = nodes[k], max(k - 1, 0), min(k + 1, count - 1)
        span, period = node["span"], math.tau / node["motion"]
        if span <= period or lanes[SPENT + k] == 0.0:
            continue
        slope = (lanes[PRICES + after] - lanes[PRICES + before]) * node["thrust"]["along"]
        slope /= (nodes[after]["time"] - nodes[before]["time"]) * lanes[SPENT + k]
        saving += slope * lanes[SPENT + k] * (node["begins"] + 0.5 * span - node["time"])
        swing, spent, room = 0.5 * abs(slope) * span + 1e-300, 0.0, 1e-300
        for j in range(CELLS):
            cell = work.cells[j]
            nearness = max(1.0 - abs(cell[PRIMER + k] - 1.0) / swing, 0.0)
            spent, room = (
                spent + nearness * each_cell.size_of(cell, k),
                room + nearness * cell[CAP + k],
            )
        saving += swing * spent * max(1.0 - max(spent / room, period / span), 0.0)
    return saving
