"""The path through the nodes, its derivatives, and the step to a new one.

The iterate holds each node's change of state beside its impulses, as in multiple shooting. The
*defect* is what the forces and the impulses add to that change, at the node's middle state. So a
path may begin as any guess, and drag cannot carry it away between two iterations.
"""

import cmath
import math

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import forces as natural
from rephase.solvers.mean import sky
from rephase.solvers.mean.gauss import (
    State,
    Sums,
    added,
    dot,
    effect,
    effect_transposed,
    frozen_eccentricity,
    inner,
    left,
    odd_zonal_push,
    plus,
    secular_rates,
    square,
    times,
)
from rephase.solvers.mean.legs import EARTH_RATE, Forces, Gravity, Record, Table
from rephase.solvers.mean.workspace import (
    TOTALS,
    put_sums,
    state_in,
    store_state,
    sums_at,
    sums_in,
)
from rephase.solvers.propagation.gravity import MU_KM3_S2

ZERO = State(0.0, 0j, 0j, 0.0, 0.0)

_HEAVIEST = 5.0
"""A trial path's mass falls by no more than this power of e."""


@subkernel
def coast_to(node: Record, x: State, gravity: Gravity) -> State:
    """The state as the node's time comes. The node keeps what the derivatives need."""
    rates, time = secular_rates(x, gravity), node["coast"]
    half = 0.5 * rates.perigee * time + 1e-12
    frozen, half_turn = frozen_eccentricity(x, gravity), cmath.rect(1.0, half)
    push = odd_zonal_push(x, rates, gravity) * time * half_turn.imag / half
    turn = half_turn * half_turn
    free = (x.eccentricity - frozen) * turn - times(push, left(frozen) * half_turn)
    store_state(node["coasting"], x)
    node["motion"], node["hurry"], node["node"], node["perigee"] = rates[:4]
    node["oblateness"], node["cos"] = rates.oblateness, rates.cos_inclination
    node["turn"], node["swing"] = turn, left(free)
    angle = x.angle + (rates.motion + rates.hurry) * time
    return State(x.speed, frozen + free, x.plane, angle, x.precession + rates.node * time)


@subkernel
def fly(nodes: Table, count: int, x: State, gravity: Gravity) -> None:
    """Set each node's middle state from the changes."""
    for k in range(count + 1):
        node = nodes[k]
        x, change = coast_to(node, x, gravity), state_in(node["change"])
        store_state(node["middle"], plus(x, 0.5, change))
        x = plus(x, 1.0, change)


@inline_subkernel
def state_after(node: Record) -> State:
    return plus(state_in(node["middle"]), 0.5, state_in(node["change"]))


@inline_subkernel
def lightening(spent: float, inverse_exhaust_speed: float) -> float:
    """The initial mass over that after spending this ΔV."""
    return math.exp(min(spent * inverse_exhaust_speed, _HEAVIEST))


@subkernel
def find_defect(node: Record, lighter: float, forces: Forces, day: float) -> None:
    """Set the node's defect, and the slopes of its natural forces. These must not be stale.

    `by_f` and `by_g` must have been set for its thrust alone.
    """
    x, then = state_in(node["middle"]), state_in(node["sampled"])
    inverse_speed = node["inverse_speed"] = 1.0 / x.speed
    ratio = node["node_per_phase"] = (7.0 / 3.0) * node["node"] / node["motion"]
    sums, drag = (
        added(sums_in(node["thrust"]), lighter, sums_in(node["sunlight"])),
        sums_in(node["drag"]),
    )
    if forces.sun_and_moon:  # They turn both planes far more than they part them, so never stale.
        sums = added(sums, node["span"], natural.tides(node, x, cmath.rect(1.0, -x.precession)))
    slope, node["lean"], node["pull"], node["bend"] = ZERO, 0j, 0.0, 0.0
    if drag.along < 0.0:
        # Where the air is densest, as a unit vector if all of it is in one place.
        dense = times(0.5 / drag.along, drag.apsidal)
        node["lean"], rate = times(0.5 * x.speed, dense), 2.0 * node["steepness"] * inverse_speed
        depth = x.speed - then.speed + dot(node["lean"], x.eccentricity - then.eccentricity)
        factor = lighter * math.exp(rate * depth)
        sums = added(sums, factor, drag)
        slope = plus(ZERO, rate * factor, effect(x, inverse_speed, ratio, drag))
        damping = 0.5 * slope.speed * max(1.0 - square(dense), 0.0)
        damping /= 1.0 + 0.5 * damping  # As the implicit rule has it.
        node["by_f"]["eccentricity"] -= damping
        node["by_g"]["eccentricity"] -= 1j * damping
    store_state(node["drag_slope"], slope)

    if natural.is_resonant(x):
        east = x.angle + x.precession - sky.sidereal_angle(day) - EARTH_RATE * node["time"]
        sweep = (x.speed**3 / MU_KM3_S2 - EARTH_RATE) * node["span"]
        eastward, by_longitude = natural.resonance(x, east, sweep, forces)
        sums = added(sums, node["span"], Sums(eastward, 0.0, 0j, 0j))
        node["pull"] = -by_longitude * node["span"]
        node["bend"] = 2.0 * math.hypot(2.0 * eastward, by_longitude) * node["span"]
    change = effect(x, inverse_speed, ratio, sums)
    store_state(node["defect"], plus(change, -1.0, state_in(node["change"])))


@inline_subkernel
def _response(node: Record, moved: State) -> State:
    """What is added to the node's change if its middle state is `moved`."""
    change, drag, p = state_in(node["change"]), node["drag_slope"], node["middle"]["plane"]
    depth, slower = moved.speed + dot(node["lean"], moved.eccentricity), node["inverse_speed"]
    slower *= -moved.speed
    own = State(
        depth * drag["speed"] + node["pull"] * (moved.angle + moved.precession),
        times(depth, drag["eccentricity"]) + times(slower, change.eccentricity),
        times(slower + (1.0 + node["cos"]) * dot(p, moved.plane), change.plane),
        0.0,
        0.0,
    )
    own = plus(own, moved.eccentricity.real, state_in(node["by_f"]))
    return plus(own, moved.eccentricity.imag, state_in(node["by_g"]))


@inline_subkernel
def _response_transposed(node: Record, by: State) -> State:
    change, drag, p = state_in(node["change"]), node["drag_slope"], node["middle"]["plane"]
    depth = by.speed * drag["speed"] + dot(by.eccentricity, drag["eccentricity"])
    tilt = dot(by.plane, change.plane)
    shape = complex(inner(by, state_in(node["by_f"])), inner(by, state_in(node["by_g"])))
    return State(
        depth - node["inverse_speed"] * (dot(by.eccentricity, change.eccentricity) + tilt),
        times(depth, node["lean"]) + shape,
        times((1.0 + node["cos"]) * tilt, p),
        by.speed * node["pull"],
        by.speed * node["pull"],
    )


@inline_subkernel
def _coast_transposed(node: Record, by: State) -> State:
    x, time, cos = state_in(node["coasting"]), node["coast"], node["cos"]
    angle, turn = time * by.angle, time * by.precession
    perigee = time * dot(by.eccentricity, node["swing"])
    oblate = angle * node["hurry"] + turn * node["node"] + perigee * node["perigee"]
    by_cos = node["oblateness"] * ((16.0 * angle + 10.0 * perigee) * cos - 2.0 * turn)
    return State(
        by.speed + (3.0 * angle * node["motion"] + 7.0 * oblate) / x.speed,
        by.eccentricity * node["turn"].conjugate() + times(4.0 * oblate, x.eccentricity),
        by.plane - times((1.0 + cos) ** 2 * by_cos, x.plane),
        by.angle,
        by.precession,
    )


@subkernel
def influence_on(
    nodes: Table, count: int, last: int, part: float, by: State, influence: Array
) -> float:
    """Fill the lanes of the influence on something that has derivatives `by` the state, once that
    `part` of the node `last` is past.

    The result is what closing the defects and taking away the thrust would add to it.
    """
    shift = 0.0
    for k in range(count, last, -1):
        put_sums(influence, k, Sums(0.0, 0.0, 0j, 0j))
    for k in range(last, -1, -1):
        node = nodes[k]
        by_change = plus(ZERO, part, plus(by, 0.5, _response_transposed(node, by)))
        part = 1.0
        x = state_in(node["middle"])
        sums = effect_transposed(x, node["inverse_speed"], node["node_per_phase"], by_change)
        put_sums(influence, k, sums)
        thrust = sums_in(node["thrust"])
        shift += inner(by_change, state_in(node["defect"])) - sums.along * thrust.along
        shift -= sums.phase * thrust.phase + dot(sums.apsidal, thrust.apsidal)
        shift -= dot(sums.normal, thrust.normal)
        by = _coast_transposed(node, plus(by, 1.0, _response_transposed(node, by_change)))
    return shift


@subkernel
def try_changes(nodes: Table, lanes: Array, count: int, gravity: Gravity) -> None:
    """Set each node's trial change: that which closes its defect, with the sums in `lanes`."""
    x = state_in(nodes[0]["coasting"])
    for k in range(count):
        node = nodes[k]
        middle, change = state_in(node["middle"]), state_in(node["change"])
        x = coast_to(node, x, gravity)
        more = added(sums_at(lanes, TOTALS + k), -1.0, sums_in(node["thrust"]))
        step = effect(middle, node["inverse_speed"], node["node_per_phase"], more)
        step = plus(step, 1.0, state_in(node["defect"]))
        step = plus(step, 1.0, _response(node, plus(plus(x, -1.0, middle), 0.5, change)))
        change = plus(plus(change, 1.0, step), 0.5, _response(node, step))
        store_state(node["trial"], change)
        x = plus(x, 1.0, change)
