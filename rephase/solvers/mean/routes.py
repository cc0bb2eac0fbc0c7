"""The best route of a leg: the whole turns of its node, and its revolutions.

For each number of turns the phase is first left free, which gives the revolutions as a real number.
The cost is convex in that, so the search walks from the nearest whole number while it falls.
"""

import cmath
import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import coasts, motion, phase, sky
from rephase.solvers.mean.cells import clear
from rephase.solvers.mean.conditions import PHASE, Goal, errors, phase_rate
from rephase.solvers.mean.gauss import State, apsides, secular_rates, square, times
from rephase.solvers.mean.legs import EARTH_RATE, Forces, Record
from rephase.solvers.mean.nodes import node_count, place_cells, place_nodes, within_turn
from rephase.solvers.mean.optimum import Outcome, optimise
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
from rephase.solvers.propagation.gravity import RADIUS_KM

SOLVED, TOO_WEAK, TARGET_DECAYS, NOT_CONVERGED = range(4)
"""Those of `legs.Status`."""

_TOLERANCE, _ROUGH_TOLERANCE = 1e-3, 4e-3

_MAX_WALK = 12

_USUAL_FLOOR_KM, _FLOOR_CLEARANCE_KM = 200.0, 25.0
"""The default floor keeps the second under an orbit that is itself about as low as the first."""


class Slot(NamedTuple):
    """The goal with no further turns, and the turns of the node that come for nothing."""

    goal: Goal
    staying: float
    """Those that the spacecraft gains on the goal's node by waiting in its own orbit."""
    leaving: float
    """Those that it gains by going at once to the goal's."""


@subkernel
def solve_leg(work: Workspace, leg: Record, forces: Forces, answer: Record) -> None:
    """Fill `answer`, and the workspace's steering and track."""
    nodes, start, target = work.nodes, leg["start"], leg["target"]
    rates = secular_rates(State(start["speed"], 0j, start["plane"], 0.0, 0.0), forces.gravity)
    theirs = secular_rates(State(target["speed"], 0j, target["plane"], 0.0, 0.0), forces.gravity)
    count = max(node_count(leg["duration"], rates), node_count(leg["duration"], theirs))
    place_nodes(nodes, count, leg, forces, math.tau / rates.motion)
    initial = coasts.initial_state(start, nodes[0], forces, leg["day"])
    slot = _slot(work, count, leg, forces, initial, answer)
    answer["delta_v"] = answer["thrust_ratio"] = math.nan
    answer["passes"], answer["steps"], answer["nodes"] = 0, 0, count
    if math.isnan(slot.goal.speed):
        answer["status"] = TARGET_DECAYS
        return
    answer["floor"] = _floor(leg, min(apsides(initial)[0], answer["target_perigee"]))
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
            if _least_cost(leg, forces, initial, slot, turns) > _worst_case(leg, answer):
                break
            found = _by_turns(work, count, leg, forces, initial, slot.goal, turns, answer)
            if not _is_better(found, best):
                break
            best, nearest = found, turns
        if nearest != round(middle):
            break
        way = -way
    if math.isnan(answer["delta_v"]):
        answer["status"] = NOT_CONVERGED
    else:
        answer["status"] = SOLVED if answer["delta_v"] < math.inf else TOO_WEAK


@inline_subkernel
def _floor(leg: Record, lowest: float) -> float:
    if math.isnan(leg["floor"]):
        return min(RADIUS_KM + _USUAL_FLOOR_KM, lowest - _FLOOR_CLEARANCE_KM)
    return float(min(leg["floor"], lowest))


@subkernel
def _slot(
    work: Workspace, count: int, leg: Record, forces: Forces, initial: State, answer: Record
) -> Slot:
    nodes, target, day, duration = work.nodes, leg["target"], leg["day"], leg["duration"]
    first = coasts.initial_state(target, nodes[0], forces, day)
    if leg["stands_still"]:
        own = coasts.coast(nodes, count, initial, leg["start"], forces, day)
        back = cmath.rect(1.0, own.precession - first.precession)
        e = own.eccentricity * back if leg["keeps_eccentricity"] else first.eccentricity
        plane = own.plane * back if leg["inclination_freedom"] == math.inf else 0j
        last = State(first.speed, e, plane, EARTH_RATE * duration, first.precession)
        east = first.precession + leg["offset"] - sky.sidereal_angle(day)
        last, rate = coasts.at_rest(last, east, nodes[count], forces)
        by_node = False
    else:
        last = coasts.coast(nodes, count, first, target, forces, day)
        by_node = phase.is_node_origin(last.speed, min(_tilt(initial), _tilt(last)))
        rate = phase_rate(last, by_node, forces.gravity)
    is_round = leg["eccentricity_freedom"] ** 2 > square(last.eccentricity)
    answer["target_perigee"] = apsides(State(last.speed, 0j, 0j, 0.0, 0.0) if is_round else last)[0]

    node = initial.precession + cmath.phase(initial.plane)
    node_gap = _wrapped(first.precession + cmath.phase(first.plane) - node)
    turned = last.precession - first.precession
    final_node = node + node_gap + turned
    final_node += _wrapped(last.precession + cmath.phase(last.plane) - final_node)
    origin = initial.precession + (node_gap if by_node else 0.0)
    gap = phase.to_gain(first.precession - origin, leg["offset"], leg["direction"])
    goal = Goal(
        last.speed,
        last.eccentricity * cmath.rect(1.0, last.precession),
        _tilt(last),
        final_node,
        origin + gap + last.angle + turned,
        rate,
        by_node,
        initial.plane,
        leg["phase_freedom"] > 0.0,
    )
    waiting = node + secular_rates(initial, forces.gravity).node * duration
    return Slot(goal, (waiting - final_node) / math.tau, -node_gap / math.tau)


@subkernel
def _least_cost(leg: Record, forces: Forces, initial: State, slot: Slot, turns: int) -> float:
    """A ΔV under which the node cannot make these turns. It is half of what a drift orbit takes
    to the first order, as drag may pay for one way."""
    beyond = max(turns - max(slot.staying, slot.leaving), min(slot.staying, slot.leaving) - turns)
    angle = max(math.tau * beyond - leg["node_freedom"], 0.0)
    fastest = State(max(initial.speed, slot.goal.speed), 0j, initial.plane, 0.0, 0.0)
    rates, sin = secular_rates(fastest, forces.gravity), math.sin(_tilt(initial))
    by_drift = leg["duration"] * math.hypot(7.0 * rates.node, 2.0 * rates.oblateness * sin)
    return float(angle * slot.goal.speed / (by_drift + 1.0 / sin))


@inline_subkernel
def _worst_case(leg: Record, answer: Record) -> float:
    """The ΔV that another route must be under, to be better than the answer so far."""
    if answer["delta_v"] < math.inf:
        return float(answer["delta_v"])
    ratio = answer["thrust_ratio"] if answer["thrust_ratio"] > 1.0 else 1.0
    impulse = ratio * leg["acceleration"] * leg["duration"]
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
    # The angle at arrival, but for the revolutions that are still to be chosen.
    sweep = goal.longitude - initial.precession - _precession(goal, initial, leg, forces)
    rate = 0.5 * (phase_rate(initial, True, forces.gravity) + goal.rate)
    guess = round((rate * leg["duration"] - sweep) / math.tau)
    _begin(work, count, leg, forces, initial, goal)
    place_cells(work.nodes, work.cells, count, rate)

    route, anything = _turned(goal, turns, 0, True), Outcome(math.inf, math.inf)
    tolerance = _TOLERANCE if goal.phase_is_free else _ROUGH_TOLERANCE
    free = optimise(work, count, leg, forces, route, tolerance, _kept(answer), answer)
    if goal.phase_is_free:
        _keep_if_better(work, count, forces, route, free, answer)
        return free
    is_beaten = free.delta_v > (1.0 + 10.0 * _ROUGH_TOLERANCE) * answer["delta_v"]
    if is_beaten or free.thrust_ratio == math.inf:
        _keep_if_better(work, count, forces, route, free, answer)
        return free

    final, lead = state_in(work.nodes[count]["middle"]), float(guess)
    if math.isnan(free.delta_v):
        _begin(work, count, leg, forces, initial, goal)
    else:
        lead = errors(final, final, route, leg, forces.gravity)[PHASE] / math.tau
    fewest = 0.0 if leg["direction"] > 0.0 else -math.inf
    most = 0.0 if leg["direction"] < 0.0 else math.inf
    revolutions = round(min(max(lead, fewest), most))
    best, way = anything, 0
    for _ in range(_MAX_WALK):
        route = _turned(goal, turns, revolutions, False)
        end = final.angle + math.tau * (revolutions - lead) if free.thrust_ratio >= 0.0 else sweep
        if end > 0.0:
            place_cells(work.nodes, work.cells, count, end / leg["duration"])
            found = optimise(work, count, leg, forces, route, _TOLERANCE, _kept(answer), answer)
            _keep_if_better(work, count, forces, route, found, answer)
            if way and not _is_better(found, best):
                break
            best = found
        slope = work.multipliers[PHASE]
        if not best.thrust_ratio < math.inf:
            _begin(work, count, leg, forces, initial, goal)
            slope = revolutions - lead
        elif best.delta_v < math.inf:
            allowed = _TOLERANCE * best.delta_v
            if min(best.delta_v - free.delta_v, math.tau * abs(slope) * goal.speed) < allowed:
                break
        if way * slope > 0.0:
            break
        way = -1 if slope > 0.0 else 1
        revolutions += way
        if not fewest <= revolutions <= most:
            break
    return best


@inline_subkernel
def _precession(goal: Goal, initial: State, leg: Record, forces: Forces) -> float:
    """About how far the frame turns."""
    if goal.by_node:
        return goal.node - initial.precession - cmath.phase(initial.plane)
    return float(secular_rates(initial, forces.gravity).node * leg["duration"])


@inline_subkernel
def _turned(goal: Goal, turns: int, revolutions: int, phase_is_free: bool) -> Goal:
    return Goal(
        goal.speed,
        goal.eccentricity,
        goal.inclination,
        goal.node + math.tau * turns,
        goal.longitude + math.tau * (turns + revolutions),
        goal.rate,
        goal.by_node,
        goal.initial_plane,
        phase_is_free,
    )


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
    lowest, highest, eccentricity, drift = math.inf, 0.0, 0.0, 0.0
    for k in range(count + 2):
        x = state_in(nodes[k]["coasting"] if k <= count else nodes[count]["middle"])
        perigee, apogee = apsides(x)
        lowest, highest = min(lowest, perigee), max(highest, apogee)
        eccentricity = max(eccentricity, square(x.eccentricity))
        drift = max(drift, abs(phase_rate(x, route.by_node, forces.gravity) - route.rate))
    answer["lowest_radius"], answer["highest_radius"] = lowest, highest
    answer["peak_eccentricity"], answer["peak_drift"] = math.sqrt(eccentricity), drift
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


@inline_subkernel
def _tilt(x: State) -> float:
    return 2.0 * math.atan(math.sqrt(square(x.plane)))


@inline_subkernel
def _wrapped(angle: float) -> float:
    return within_turn(angle + math.pi) - math.pi
