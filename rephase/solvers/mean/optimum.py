"""The optimum of one route, by sequential convex programming with a proximal term."""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import cells as each_cell
from rephase.solvers.mean import conditions, convex, motion
from rephase.solvers.mean import forces as natural
from rephase.solvers.mean.conditions import CONE, CURVED, Goal
from rephase.solvers.mean.convex import FULLEST, HOPELESS_RATIO, Proximity, Size
from rephase.solvers.mean.gauss import State, dot, effect, plus, square
from rephase.solvers.mean.legs import Forces, Record
from rephase.solvers.mean.nodes import open_cells
from rephase.solvers.mean.workspace import (
    ETA,
    FULL,
    LARGEST,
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

LEAST_DELTA_V = 2e-6
"""In km/s. Tolerances are shares of the cost, or of this if the cost is less."""

_MAX_STEPS = 80

_FIRST_WEIGHT, _LIGHT, _LEAST_WEIGHT = 0.12, 0.03, 0.005
"""Of the proximal term. Until it is light, a small saving does not show convergence."""

_WIDEST = 0.125
"""A cell's proximal term is scaled to its cap, or to this share of the move if that is less."""

_GAP, _MISS = 4.0, 15.0
"""In tolerances: the duality gap that shows convergence, as the cost is then far nearer to the
optimum than its bound is, and the miss that the multipliers can price."""

_LONGEST_STEP = 0.1
"""The most that a step changes the speed, as a share of it, or the eccentricity or the plane."""

_LARGEST_IMPULSE = 0.03
"""Of one cell, as a share of the orbital speed: what the midpoint rule can be trusted with."""

_SPIRAL = 0.01
"""Under this share of the speed, a flight's ΔV hardly depends on its eccentricity on the way."""

_SHAPE_STEP = 1e-6


class Outcome(NamedTuple):
    """A cost is infinite if the thrust falls short, and both are NaN if nothing converged."""

    delta_v: float
    thrust_ratio: float


AT_THE_FLOOR = Outcome(math.inf, -1.0)


@subkernel
def optimise(
    work: Workspace,
    count: int,
    leg: Record,
    forces: Forces,
    goal: Goal,
    tolerance: float,
    may_wait: bool,
    answer: Record,
) -> Outcome:
    """From the iterate in `work`, until a step saves under the share `tolerance` of the cost.

    It stops early once the cost is sure to be over that in `answer`. If it `may_wait`, it also
    stops at the floor, which is slow to impose, and gives `AT_THE_FLOOR`.
    """
    rows, weight, is_held_back = work.rows, _FIRST_WEIGHT, False
    least_weight = _LEAST_WEIGHT
    found = convex.Pass(1.0, 0.0, 0.0)
    cost, before, ratio_before, size, share = 0.0, math.inf, math.inf, LEAST_DELTA_V, 0.0
    for step in range(_MAX_STEPS):
        spent, defect = _linearise(work, count, leg, forces, 6.0 / (2.0 + step), size)
        size = max(spent, LEAST_DELTA_V)
        used = _fill_rows(work, count, leg, forces, goal, answer["floor"], weight / (count * size))
        if may_wait and used.rows > used.at_arrival and rows[used.at_arrival]["kind"] == CONE:
            return AT_THE_FLOOR
        convex.prepare(work, used, leg["duration"])
        shortfall, worth = convex.centre_slacks(work, used), 0.0
        for i in range(used.rows):
            worth += rows[i]["multiplier"] * rows[i]["gradient"]
        if not shortfall + defect + abs(worth) < math.inf:
            break
        before, cost, surprise = cost, max(spent + worth, 0.0), abs(worth)
        if spent + shortfall + defect < 0.1 * LEAST_DELTA_V:
            return Outcome(spent, 0.0)

        allowed, miss = tolerance * size, max(shortfall, defect) / size
        if step > 0 and share == 1.0:
            saving, gap = abs(before - spent), cost - found.least_cost
            is_light = weight <= _LIGHT or is_held_back
            is_least = gap < _GAP * allowed or (is_light and saving < allowed)
            if found.ratio > 1.0:
                ratio = 0.5 * (found.ratio + found.needed)
                slop = max(3.0 * tolerance, 0.1 * (1.0 - 1.0 / ratio))
                if abs(ratio / ratio_before - 1.0) < slop and miss < 3.0 * slop:
                    return Outcome(math.inf, max(ratio, 1.0 + 1e-9))
                ratio_before = ratio
            elif is_least and surprise < allowed and miss < _MISS * tolerance:
                return Outcome(cost, found.needed)
            # The ratio test of a trust region, on what the linear model left out.
            if step > 1 and surprise > max(0.5 * saving, 0.5 * allowed):
                weight, least_weight, is_held_back = 3.0 * weight, 1.5 * weight, True
            elif surprise < max(0.2 * saving, 0.1 * allowed):
                weight = max((0.5 if is_held_back else 0.15) * weight, least_weight)
        is_linear = miss < 0.1 if step > 0 else not goal.phase_is_free
        ceiling = (1.0 + _MISS * tolerance) * answer["delta_v"] if is_linear else math.inf

        size = max(size, shortfall)
        convex.set_compliance(work, used, size / (_WIDEST * weight))
        found, passes = convex.solve(
            work,
            used,
            Proximity(_WIDEST * size, 1.0 / weight),
            max(found.needed / FULLEST**1.5, 1.0),
            0.01 * min(shortfall, size) + 0.2 * tolerance * size,
            ceiling,
        )
        answer["passes"] += passes
        answer["steps"] += 1
        if not found.needed < HOPELESS_RATIO:
            return Outcome(math.inf, math.inf)
        _keep_multipliers(work, used)
        if found.least_cost > ceiling:
            return Outcome(found.least_cost, found.needed)
        share = _take_step(work, count, leg, forces, size)
    answer["unsettled"] = min(answer["unsettled"], cost if found.ratio == 1.0 else math.inf)
    return Outcome(math.nan, math.nan)


@subkernel
def _linearise(
    work: Workspace, count: int, leg: Record, forces: Forces, duty_step: float, size: float
) -> tuple[float, float]:
    """Set the cells and the defects along the path. Gives its ΔV, and the size of the defects."""
    nodes, lanes, cells = work.nodes, work.lanes, work.cells
    for k in range(count):
        store_state(nodes[k]["by_f"], motion.ZERO)
        store_state(nodes[k]["by_g"], motion.ZERO)
    is_spiral = size > _SPIRAL * nodes[0]["middle"]["speed"]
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
def _fill_rows(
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
    used = conditions.drag_rows(rows, used, nodes, count, least_curvature)
    for i in range(used):
        row, influence = rows[i], work.influence[i]
        if i < at_arrival and row["kind"] != CURVED:
            row["multiplier"] = work.multipliers[row["source"]]
        last = count if i < at_arrival else row["source"]
        row["base"] = row["value"]
        row["base"] += motion.influence_on(nodes, count, last, state_in(row["by"]), influence)
        if row["kind"] != CURVED:  # Its value with the defects closed.
            row["value"] = row["base"] + convex.inner(influence, work.lanes, TOTALS, count)
    return Size(count, used, at_arrival)


@inline_subkernel
def _keep_multipliers(work: Workspace, used: Size) -> None:
    rows = work.rows
    for i in range(used.rows):
        if i < used.at_arrival:
            work.multipliers[rows[i]["source"]] = rows[i]["multiplier"]
        elif rows[i]["kind"] == CONE:
            held = work.nodes[rows[i]["source"]]["floor_multipliers"]
            for axis in range(3):
                held[axis] = rows[i + axis]["multiplier"]


@subkernel
def _take_step(work: Workspace, count: int, leg: Record, forces: Forces, size: float) -> float:
    """Take as much of the step as the linear model can be trusted with, and give that share."""
    nodes, moved, share = work.nodes, motion.ZERO, 1.0
    initial = state_in(nodes[0]["coasting"])
    motion.try_changes(nodes, work.lanes, count, forces.gravity)
    for k in range(count):
        node = nodes[k]
        step = plus(state_in(node["trial"]), -1.0, state_in(node["change"]))
        share = min(
            share, _trusted(node, plus(moved, 0.5, step), size * node["span"] / leg["duration"])
        )
        moved = plus(moved, 1.0, step)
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
            most = 1.0 + 0.5 * math.log1p(rate * notable / node["drag_slope"]["speed"])
            share = min(share, most / depth)
    return share
