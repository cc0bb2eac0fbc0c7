"""Where an object goes without thrust, and what it takes to rest in GEO."""

import cmath
import math

from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import forces as natural
from rephase.solvers.mean import motion, sky
from rephase.solvers.mean.conditions import phase_rate
from rephase.solvers.mean.gauss import State, Sums, apsides, plus, square
from rephase.solvers.mean.legs import EARTH_RATE, Forces, Record, Table
from rephase.solvers.mean.phase import SYNCHRONOUS_SPEED
from rephase.solvers.mean.workspace import state_in, store_state, store_sums
from rephase.solvers.propagation.gravity import RADIUS_KM

REENTRY_KM = 130.0
"""An object whose mean perigee is this low has at most a few revolutions left."""

_MAX_ITERATIONS, _SETTLED_KM_S = 30, 1e-8


@subkernel
def initial_state(body: Record, node: Record, forces: Forces, day: float) -> State:
    """In the frame that begins turned to the body. `node` is the first."""
    turn = cmath.rect(1.0, -body["longitude"])
    x = State(
        body["speed"], body["eccentricity"] * turn, body["plane"] * turn, 0.0, body["longitude"]
    )
    if body["rests"]:
        return at_rest(x, body["longitude"] - sky.sidereal_angle(day), node, forces)[0]
    return x


@subkernel
def at_rest(x: State, east: float, node: Record, forces: Forces) -> tuple[State, float]:
    """`x` with the speed at which it ends the next day at the longitude `east` where it begins,
    and the secular rate of its mean longitude."""
    x = State(SYNCHRONOUS_SPEED, x.eccentricity, x.plane, x.angle, x.precession)
    rate = EARTH_RATE + 1.5 * math.tau * natural.resonance(x, east, 0.0, forces)[0] / x.speed
    if forces.sun_and_moon:
        rate -= natural.tides(node, x, cmath.rect(1.0, -x.precession)).phase / x.speed
    speed = x.speed * (rate / phase_rate(x, False, forces.gravity)) ** (1.0 / 3.0)
    return State(speed, x.eccentricity, x.plane, x.angle, x.precession), rate


@subkernel
def coast(nodes: Table, count: int, x: State, body: Record, forces: Forces, day: float) -> State:
    """The state on arrival, by the implicit midpoint rule. Its speed is NaN after a re-entry."""
    for k in range(count):
        node = nodes[k]
        x = motion.coast_to(node, x, forces.gravity)
        forget(node)
        for _ in range(_MAX_ITERATIONS):
            change = state_in(node["change"])
            middle = plus(x, 0.5, change)
            if not apsides(plus(x, 1.0, change))[0] > RADIUS_KM + REENTRY_KM:
                return State(math.nan, 0j, 0j, 0.0, 0.0)
            store_state(node["middle"], middle)
            if natural.is_stale(node, middle):
                natural.sample(node, middle, body, forces, day, False)
            motion.find_defect(node, 1.0, forces, day)
            store_state(node["change"], plus(change, 1.0, state_in(node["defect"])))
            defect, slope = state_in(node["defect"]), node["drag_slope"]["speed"] + node["pull"]
            if abs(defect.speed * slope) + x.speed * square(defect.plane) < _SETTLED_KM_S:
                break
        x = plus(x, 1.0, state_in(node["change"]))
    return motion.coast_to(nodes[count], x, forces.gravity)


@inline_subkernel
def forget(node: Record) -> None:
    """Leave the node with no thrust, no change of state and no known forces."""
    store_sums(node["thrust"], Sums(0.0, 0.0, 0j, 0j))
    store_state(node["change"], motion.ZERO)
    store_state(node["defect"], motion.ZERO)
    store_state(node["drag_slope"], motion.ZERO)
    store_state(node["by_f"], motion.ZERO)
    store_state(node["by_g"], motion.ZERO)
    store_state(node["sampled"], motion.ZERO)
    node["steepness"] = node["night"] = node["pull"] = 0.0
    node["inverse_speed"] = node["node_per_phase"] = 0.0
    held, node["lean"] = node["floor_multipliers"], 0j
    held[0] = held[1] = held[2] = 0.0
