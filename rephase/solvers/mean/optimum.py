"""The optimum of one route, by sequential convex programming with a proximal term."""

import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import cells as each_cell
from rephase.solvers.mean import conditions, convex, motion
from rephase.solvers.mean import forces as natural
from rephase.solvers.mean.conditions import CONE, CURVED, Goal
from rephase.solvers.mean.convex import FULLEST, HOPELESS_RATIO, Proximity, Size
from rephase.solvers.mean.gauss import State, dot, plus, square
from rephase.solvers.mean.legs import Forces, Record
from rephase.solvers.mean.nodes import open_cells
from rephase.solvers.mean.workspace import (
    ETA,
    FULL,
    SPENT,
    TOTALS,
    F,
    G,
    Workspace,
    state_in,
    store_state,
    store_sums,
    sums_at,
    sums_in,
)

LEAST_DELTA_V = 2e-6
"""In km/s. Tolerances are shares of the cost, or of this if the cost is less."""

_MAX_STEPS = 80

_FIRST_WEIGHT, _LIGHT = 0.25, 0.03
"""Of the proximal term. Until it is light, a small saving does not show convergence."""

_LONGEST_STEP = 0.1
"""The most that a step changes the speed, as a share of it, or the eccentricity or the plane."""

_MOST_ECCENTRIC = 0.6


class Outcome(NamedTuple):
    """A cost is infinite if the thrust falls short, and both are NaN if nothing converged."""

    delta_v: float
    thrust_ratio: float


@subkernel
def optimise(
    work: Workspace,
    count: int,
    leg: Record,
    forces: Forces,
    goal: Goal,
    tolerance: float,
    to_beat: Outcome,
    answer: Record,
) -> Outcome:
    """From the iterate in `work`, until a step saves under the share `tolerance` of the cost.

    It stops early once it is clear that the outcome would be worse than `to_beat`.
    """
    rows, weight, is_held_back = work.rows, _FIRST_WEIGHT, False
    found = convex.Pass(1.0, 0.0, 0.0, 0.0)
    cost, before, ratio_before, size, share = 0.0, math.inf, math.inf, LEAST_DELTA_V, 0.0
    for step in range(_MAX_STEPS):
        spent, defect = _linearise(work, count, leg, forces, 1.0 / (1.0 + 0.3 * step))
        size = max(spent, LEAST_DELTA_V)
        used = _fill_rows(work, count, leg, forces, goal, answer["floor"], weight / (count * size))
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
            saving, is_light = abs(before - spent), weight <= _LIGHT or is_held_back
            if found.ratio > 1.0:
                ratio = 0.5 * (found.ratio + found.needed)
                slop = max(3.0 * tolerance, 0.1 * (1.0 - 1.0 / ratio))
                if abs(ratio / ratio_before - 1.0) < slop and miss < 3.0 * slop:
                    return Outcome(math.inf, max(ratio, 1.0 + 1e-9))
                ratio_before = ratio
            elif is_light and max(saving, surprise) < allowed and miss < 20.0 * tolerance:
                return Outcome(cost, found.needed)
            if miss < 0.1 and found.least_cost - 3.0 * surprise > to_beat.delta_v + 10.0 * allowed:
                return Outcome(max(cost, found.least_cost), found.needed)
            # The ratio test of a trust region, on what the linear model left out.
            if step > 1 and surprise > max(0.5 * saving, 0.5 * allowed):
                weight, is_held_back = 3.0 * weight, True
            elif surprise < max(0.2 * saving, 0.1 * allowed):
                weight = max((0.5 if is_held_back else 0.1) * weight, 0.1 * _LIGHT)

        size = max(size, shortfall)
        convex.set_compliance(work, used, 8.0 * size / weight)
        found, passes = convex.solve(
            work,
            used,
            Proximity(0.125 * size, 1.0 / weight),
            max(found.needed / FULLEST**1.5, 1.0),
            0.02 * min(shortfall, size) + 0.2 * tolerance * size,
        )
        answer["passes"] += passes
        answer["steps"] += 1
        if not found.needed < HOPELESS_RATIO:
            return Outcome(math.inf, math.inf)
        _keep_multipliers(work, used)
        share = _take_step(work, count, leg, forces, size)
    return Outcome(math.nan, math.nan)


@subkernel
def _linearise(
    work: Workspace, count: int, leg: Record, forces: Forces, duty_step: float
) -> tuple[float, float]:
    """Set the cells and the defects along the path. Gives its ΔV, and the size of the defects."""
    nodes, lanes, cells = work.nodes, work.lanes, work.cells
    for k in range(count):
        e = nodes[k]["middle"]["eccentricity"]
        lanes[F + k], lanes[G + k], lanes[ETA + k] = e.real, e.imag, math.sqrt(1.0 - square(e))
    each_cell.find_gains(
        cells, lanes, count, leg["radial_thrust"] * 1.0, leg["normal_thrust"] * 1.0
    )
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
        store_sums(node["thrust"], sums_at(lanes, TOTALS + k))
        motion.find_defect(node, lighter, forces, leg["day"])
        spent, defect = spent + lanes[SPENT + k], defect + abs(node["defect"]["speed"])
    each_cell.find_caps(cells, lanes, count)
    return spent, defect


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
            row["value"] = row["base"]
            for k in range(count):
                by, thrust = sums_at(influence, k), sums_in(nodes[k]["thrust"])
                row["value"] += by.along * thrust.along + by.phase * thrust.phase
                row["value"] += dot(by.apsidal, thrust.apsidal) + dot(by.normal, thrust.normal)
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
