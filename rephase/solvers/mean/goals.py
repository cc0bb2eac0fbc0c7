"""The goal that a leg's target sets, and the turns by which it may be reached."""

import cmath
import math
from typing import NamedTuple

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import coasts, phase, sky
from rephase.solvers.mean.conditions import Goal, phase_rate
from rephase.solvers.mean.gauss import State, apsides, secular_rates, square
from rephase.solvers.mean.legs import EARTH_RATE, Forces, Record
from rephase.solvers.mean.nodes import within_turn
from rephase.solvers.mean.workspace import (
    Workspace,
)
from rephase.solvers.propagation.gravity import RADIUS_KM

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
def slot_of(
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
    swung = last.precession - first.precession
    final_node = node + node_gap + swung
    final_node += _wrapped(last.precession + cmath.phase(last.plane) - final_node)
    origin = initial.precession + (node_gap if by_node else 0.0)
    gap = phase.to_gain(first.precession - origin, leg["offset"], leg["direction"])
    goal = Goal(
        last.speed,
        last.eccentricity * cmath.rect(1.0, last.precession),
        _tilt(last),
        final_node,
        origin + gap + last.angle + swung,
        rate,
        by_node,
        initial.plane,
        leg["phase_freedom"] > 0.0,
    )
    waiting = node + secular_rates(initial, forces.gravity).node * duration
    return Slot(goal, (waiting - final_node) / math.tau, -node_gap / math.tau)


@inline_subkernel
def floor_of(leg: Record, lowest: float) -> float:
    if math.isnan(leg["floor"]):
        return min(RADIUS_KM + _USUAL_FLOOR_KM, lowest - _FLOOR_CLEARANCE_KM)
    return float(min(leg["floor"], lowest))


@inline_subkernel
def turned(goal: Goal, turns: int, revolutions: int, phase_is_free: bool) -> Goal:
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
def least_cost(leg: Record, forces: Forces, initial: State, slot: Slot, turns: int) -> float:
    """A ΔV under which the node cannot make these turns. It is half of what a drift orbit takes
    to the first order, as drag may pay for one way."""
    beyond = max(turns - max(slot.staying, slot.leaving), min(slot.staying, slot.leaving) - turns)
    angle = max(math.tau * beyond - leg["node_freedom"], 0.0)
    fastest = State(max(initial.speed, slot.goal.speed), 0j, initial.plane, 0.0, 0.0)
    rates, sin = secular_rates(fastest, forces.gravity), math.sin(_tilt(initial))
    by_drift = leg["duration"] * math.hypot(7.0 * rates.node, 2.0 * rates.oblateness * sin)
    return float(angle * slot.goal.speed / (by_drift + 1.0 / sin))


@inline_subkernel
def _tilt(x: State) -> float:
    return 2.0 * math.atan(math.sqrt(square(x.plane)))


@inline_subkernel
def _wrapped(angle: float) -> float:
    return within_turn(angle + math.pi) - math.pi
