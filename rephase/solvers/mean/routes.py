"""The best route of a leg: the whole turns of its node, and its revolutions.

For each number of turns the phase is first left free, which gives the revolutions as a real number.
The cost is convex in that, so the search walks from the nearest whole number while it falls.
"""

import cmath
import math

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import coasts, motion
from rephase.solvers.mean.cells import clear
from rephase.solvers.mean.conditions import PHASE, Goal, errors, phase_rate
from rephase.solvers.mean.forces import tides
from rephase.solvers.mean.gauss import State, apsides, effect, secular_rates, square, times
from rephase.solvers.mean.goals import floor_of, least_cost, slot_of, turned
from rephase.solvers.mean.legs import Forces, Record, Status
from rephase.solvers.mean.nodes import node_count, place_cells, place_nodes
from rephase.solvers.mean.optimum import AT_THE_FLOOR, Outcome, optimise
from rephase.solvers.mean.workspace import (
    ANGLE,
    CAP,
    CELLS,
    DUTY,
    IMPULSE,
    LANE,
    PRIMER,
    Workspace,
    state_in,
    store_state,
)

SOLVED, TOO_WEAK, TARGET_DECAYS, NOT_CONVERGED = map(int, Status)

_TOLERANCE, _ROUGH_TOLERANCE = 1.5e-3, 1e-2

_MAX_WALK = 12


@subkernel
def solve_leg(work: Workspace, leg: Record, forces: Forces, answer: Record) -> None:
    """Fill `answer`, and the workspace's steering and track."""
    nodes, start, target = work.nodes, leg["start"], leg["target"]
    rates = secular_rates(State(start["speed"], 0j, start["plane"], 0.0, 0.0), forces.gravity)
    theirs = secular_rates(State(target["speed"], 0j, target["plane"], 0.0, 0.0), forces.gravity)
    duration, growth = leg["duration"], target["speed"] / start["speed"]
    count = max(node_count(duration, rates, growth), node_count(duration, theirs, growth))
    place_nodes(nodes, count, leg, forces, math.tau / rates.motion)
    initial = coasts.initial_state(start, nodes[0], forces, leg["day"])
    slot = slot_of(work, count, leg, forces, initial, answer)
    answer["delta_v"] = answer["thrust_ratio"] = math.nan
    answer["unsettled"] = math.inf
    answer["passes"], answer["steps"], answer["nodes"] = 0, 0, count
    if math.isnan(slot.goal.speed):
        answer["status"] = TARGET_DECAYS
        return
    answer["floor"] = floor_of(leg, min(apsides(initial)[0], answer["target_perigee"]))
    if leg["acceleration"] == 0.0:
        drift = phase_rate(initial, slot.goal.by_node, forces.gravity) - slot.goal.rate
        answer["status"], answer["peak_drift"] = TOO_WEAK, abs(drift)
        answer["node"], answer["longitude"] = slot.goal.node, slot.goal.longitude
        return

    has_turns = slot.goal.by_node and leg["node_freedom"] < math.pi
    middle = 0.5 * (slot.staying + slot.leaving)
    nearest = round(middle) if slot.goal.by_node else 0
    best = _by_turns(work, count, leg, forces, initial, slot.goal, nearest, answer)
    way = 1 if middle > nearest else -1
    for _ in range(2 if has_turns else 0):
        for turns in range(nearest + way, nearest + way * _MAX_WALK, way):
            if least_cost(leg, forces, initial, slot, turns) > _worst_case(leg, answer):
                break
            found = _by_turns(work, count, leg, forces, initial, slot.goal, turns, answer)
            if not _is_better(found, best):
                break
            best, nearest = found, turns
        if nearest != round(middle):
            break
        way = -way
    is_in_doubt = answer["unsettled"] < 0.8 * leg["acceleration"] * duration
    if math.isnan(answer["delta_v"]) or (answer["delta_v"] == math.inf and is_in_doubt):
        answer["status"], answer["delta_v"] = NOT_CONVERGED, math.nan
    else:
        answer["status"] = SOLVED if answer["delta_v"] < math.inf else TOO_WEAK


@inline_subkernel
def _worst_case(leg: Record, answer: Record) -> float:
    """The ΔV that another route must be under, to be better than the answer so far."""
    if answer["delta_v"] < math.inf:
        return float(answer["delta_v"])
    impulse = _shortage(answer) * leg["acceleration"] * leg["duration"]
    return float(impulse * motion.lightening(impulse, leg["inverse_exhaust_speed"]))


@subkernel
def _by_turns(
    work: Workspace,
    count: int,
    leg: Record,
    forces: Forces,
    initial: State,
    goal: Goal,
    turns: int,
    answer: Record,
) -> Outcome:
    """The best outcome with these turns of the node. `answer` takes it if it is better."""
    _begin(work, count, leg, forces, initial, goal)
    rate = 0.5 * (phase_rate(initial, True, forces.gravity) + goal.rate)
    place_cells(work.nodes, work.cells, count, rate)
    route = turned(goal, turns, 0, True)
    tolerance = _TOLERANCE if goal.phase_is_free else _ROUGH_TOLERANCE
    free = optimise(work, count, leg, forces, route, tolerance, False, answer)
    is_beaten = free.delta_v > (1.0 + 4.0 * _ROUGH_TOLERANCE) * answer["delta_v"]
    is_hopeless = free.thrust_ratio > 2.0 * _shortage(answer)
    if goal.phase_is_free or is_beaten or is_hopeless or not free.thrust_ratio < math.inf:
        _keep_if_better(work, count, forces, route, free, answer)
        return free

    final = state_in(work.nodes[count]["middle"])
    lead = errors(final, final, route, leg, forces.gravity)[PHASE] / math.tau
    sweep = final.angle - math.tau * lead  # With no further revolutions.
    fewest = max(0.0 if leg["direction"] > 0.0 else -math.inf, math.ceil(0.1 - sweep / math.tau))
    most = max(0.0 if leg["direction"] < 0.0 else math.inf, fewest)
    revolutions = first = round(min(max(lead, fewest), most))
    best, way, is_waiting, is_last = Outcome(math.nan, math.nan), 0, False, False
    for _ in range(_MAX_WALK):
        route = turned(goal, turns, revolutions, False)
        place_cells(
            work.nodes, work.cells, count, (sweep + math.tau * revolutions) / leg["duration"]
        )
        found = optimise(work, count, leg, forces, route, _TOLERANCE, way == 0, answer)
        waits = found.thrust_ratio == AT_THE_FLOOR.thrust_ratio  # The next may rule it out.
        slope, is_better = work.multipliers[PHASE], waits or _is_better(found, best)
        is_waiting = is_waiting or waits
        if is_better and not waits:
            best = found
            _keep_if_better(work, count, forces, route, found, answer)
        if not found.thrust_ratio < math.inf or slope == 0.0:
            slope, is_better = revolutions - lead, way == 0
        saving = min(found.delta_v - free.delta_v, math.tau * abs(slope) * goal.speed)
        is_done = (
            not is_better or way * slope > 0.0 or saving < _TOLERANCE * found.delta_v < math.inf
        )
        way = -1 if slope > 0.0 else 1
        revolutions += way
        if is_last or is_done or not fewest <= revolutions <= most:
            if not is_waiting:
                break
            revolutions, is_waiting, is_last = first, False, True
        if not found.thrust_ratio < math.inf:
            _begin(work, count, leg, forces, initial, goal)
    if math.isnan(best.delta_v) and free.delta_v == math.inf:  # Then no phase can be reached.
        best = Outcome(math.inf, math.inf)
        _keep_if_better(work, count, forces, route, best, answer)
    return best


@subkernel
def _begin(
    work: Workspace, count: int, leg: Record, forces: Forces, initial: State, goal: Goal
) -> None:
    """The first iterate: no impulses yet, on an even spiral to the goal's size and tilt."""
    tilt = 0j
    if goal.by_node and leg["inclination_freedom"] == 0.0:
        growth = math.tan(0.5 * goal.inclination) / math.sqrt(square(initial.plane)) - 1.0
        tilt = times(growth, initial.plane)
    for k in range(count + 1):
        node = work.nodes[k]
        coasts.forget(node)
        share = node["span"] / leg["duration"]
        rise = State(share * (goal.speed - initial.speed), 0j, times(share, tilt), 0.0, 0.0)
        store_state(node["change"], rise)
    for j in range(CELLS):
        clear(work.cells[j], IMPULSE, CAP, count)
        for k in range(count):
            work.cells[j, DUTY + k], work.cells[j, PRIMER + k] = leg["duty"], 0.0
    for i in range(6):
        work.multipliers[i] = 0.0
    motion.fly(work.nodes, count, initial, forces.gravity)
    if forces.sun_and_moon and not goal.by_node:  # Their tides may be most of a small tilt.
        for k in range(count):
            node = work.nodes[k]
            x = state_in(node["middle"])
            tide = tides(node, x, cmath.rect(1.0, -x.precession))
            node["change"]["plane"] += node["span"] * effect(x, 1.0 / x.speed, 0.0, tide).plane
        motion.fly(work.nodes, count, initial, forces.gravity)


@inline_subkernel
def _shortage(answer: Record) -> float:
    """The factor by which the thrust falls short on the best route so far, or else 1."""
    return float(answer["thrust_ratio"]) if answer["thrust_ratio"] > 1.0 else 1.0


@inline_subkernel
def _kept(answer: Record) -> Outcome:
    return Outcome(answer["delta_v"], answer["thrust_ratio"])


@inline_subkernel
def _is_better(found: Outcome, other: Outcome) -> bool:
    if math.isnan(found.delta_v) or math.isnan(other.delta_v):
        return not math.isnan(found.delta_v)
    if found.delta_v == other.delta_v == math.inf:
        return found.thrust_ratio < other.thrust_ratio
    return found.delta_v < other.delta_v


@subkernel
def _keep_if_better(
    work: Workspace, count: int, forces: Forces, route: Goal, found: Outcome, answer: Record
) -> None:
    if not _is_better(found, _kept(answer)):
        return
    nodes = work.nodes
    answer["delta_v"], answer["thrust_ratio"] = found
    answer["node"], answer["longitude"] = route.node, route.longitude
    answer["by_node"], answer["angle"] = route.by_node, nodes[count]["middle"]["angle"]
    lowest, highest, drift = math.inf, 0.0, 0.0
    for k in range(count + 2):
        x = state_in(nodes[k]["coasting"] if k <= count else nodes[count]["middle"])
        perigee, apogee = apsides(x)
        lowest, highest = min(lowest, perigee), max(highest, apogee)
        drift = max(drift, abs(phase_rate(x, route.by_node, forces.gravity) - route.rate))
    answer["lowest_radius"], answer["highest_radius"] = lowest, highest
    answer["peak_drift"] = drift
    for i in range(6):
        work.multipliers[6 + i] = work.multipliers[i]
    for k in range(count):
        node, track = nodes[k], work.track[k]
        track[0], track[1] = node["begins"], node["begins"] + node["span"]
        track[2], track[3] = node["time"], node["middle"]["angle"]
        track[4] = nodes[k + 1]["coasting"]["speed"]
        for j in range(CELLS):
            cell, kept = work.cells[j], work.steering[k, j]
            kept[0], kept[1] = cell[ANGLE + k], cell[DUTY + k]
            for axis in range(3):
                kept[2 + axis] = cell[IMPULSE + axis * LANE + k]
