"""The nodes of a flight: their places in time, and the cells of angle that each one has.

Nodes crowd towards both ends, as Chebyshev's points do, since that is where most thrust is. A node
of less than a revolution is cut into cells that follow each other in real time. In a longer one a
cell stands for its angle in every revolution. So one grid serves for an hour and for ten years.
"""

import cmath
import math

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean import sky
from rephase.solvers.mean.gauss import Rates
from rephase.solvers.mean.legs import EARTH_RATE, RESONANCE_BAND, Forces, Record, Table
from rephase.solvers.mean.workspace import (
    ANGLE,
    CELLS,
    COS,
    DELAY,
    MOST_NODES,
    OPEN,
    SHARE,
    SIN,
    VECTOR,
)

DAY_S = 86400.0

STAGGER = 0.5 * (math.sqrt(5.0) - 1.0)
"""Of a cell, from one node to the next. No ratio spreads their angles more evenly."""

_FEWEST_NODES, _NODES_PER_TURN = 16, 5.0
"""The second is for each turn that the perigee or the Sun makes against the orbit's node."""

_GROWTH_PER_NODE, _RESONANT_NODE_S = 0.025, 30.0 * DAY_S


@subkernel
def node_count(duration: float, rates: Rates, growth: float) -> int:
    """A whole number of vectors, for an orbit whose speed changes by the factor `growth`."""
    fastest = max(abs(rates.perigee), abs(rates.node - sky.SUN_RATE / DAY_S))
    wanted = _NODES_PER_TURN * duration * fastest / math.tau
    wanted = max(wanted, abs(math.log(growth)) / _GROWTH_PER_NODE)
    if abs(rates.motion / EARTH_RATE - 1.0) < RESONANCE_BAND:
        wanted = max(wanted, duration / _RESONANT_NODE_S)
    return min(max(VECTOR * math.ceil(wanted / VECTOR), _FEWEST_NODES), MOST_NODES)


@subkernel
def place_nodes(nodes: Table, count: int, leg: Record, forces: Forces, period: float) -> None:
    """A no-burn window at either end takes a node of its own, and the others crowd against it."""
    windows, duration = forces.no_burn, leg["duration"]
    first, last = 0.0, duration
    for row in range(len(windows)):
        if windows[row, 0] <= 0.0 < windows[row, 1] < duration:
            first = windows[row, 1]
        if 0.0 < windows[row, 0] < duration <= windows[row, 1]:
            last = windows[row, 0]
    lead, spread = int(first > 0.0), count - int(first > 0.0) - int(last < duration)
    middle, half = 0.5 * (first + last), 0.5 * (last - first)
    turn = cmath.rect(1.0, 0.5 * math.pi / (spread - 1))
    # As in Lobatto's rule, moving the nodes outwards makes the impulsive limit exact.
    shift = max(0.5 * half * (1.0 - turn.real) - 0.5 * period, 0.0)
    unit, ends, time = 1.0 + 0j, 0.0, 0.0
    for k in range(count + 1):
        node, begins, outwards = nodes[k], ends, 0.0
        if lead <= k < lead + spread:
            ends = middle - half * (unit * turn).real if k < lead + spread - 1 else last
            unit, outwards = unit * turn * turn, shift * unit.real
        else:
            ends = first if k < lead else duration
        node["time"] = 0.5 * (begins + ends) - outwards
        node["begins"], node["span"] = begins, ends - begins
        node["coast"], time = node["time"] - time, node["time"]
        node["open"] = _open_share(windows, begins, ends)
        _place_sky(node, leg["day"] + time / DAY_S, forces.sun_and_moon)


@inline_subkernel
def _open_share(windows: Array, begins: float, ends: float) -> float:
    closed = 0.0
    for row in range(len(windows)):
        closed += max(min(windows[row, 1], ends) - max(windows[row, 0], begins), 0.0)
    return max(1.0 - closed / (ends - begins), 0.0) if closed > 0.0 else 1.0


@inline_subkernel
def _place_sky(node: Record, day: float, with_moon: bool) -> None:
    (node["sun"]["level"], node["sun"]["height"]), node["nearness"] = sky.sun(day)
    if with_moon:
        near, ahead = sky.moon(day, node["span"] / DAY_S)
        node["moon"]["level"], node["moon"]["height"] = near
        node["moon_ahead"]["level"], node["moon_ahead"]["height"] = ahead


@subkernel
def place_cells(nodes: Table, cells: Array, count: int, angle_rate: float) -> None:
    """For a flight whose angle grows at this mean rate."""
    for k in range(count):
        node = nodes[k]
        first, sweep = angle_rate * node["begins"], angle_rate * node["span"]
        width = min(sweep, math.tau) / CELLS
        angle = first + 0.5 * width if sweep <= math.tau else width * STAGGER * k
        unit, turn = cmath.rect(1.0, angle), cmath.rect(1.0, width)
        lag, visits = within_turn(angle - first), 0.0
        for j in range(CELLS):
            laps = np.floor((sweep - lag) * (1.0 / math.tau))
            cells[j, ANGLE + k], cells[j, COS + k], cells[j, SIN + k] = angle, unit.real, unit.imag
            cells[j, DELAY + k] = lag + math.pi * laps - 0.5 * sweep
            cells[j, SHARE + k] = laps + 1.0
            visits += laps + 1.0
            angle, unit, lag = angle + width, unit * turn, lag + width
            lag -= math.tau if lag >= math.tau else 0.0
        for j in range(CELLS):
            cells[j, SHARE + k] *= 1.0 / visits
        open_cells(node, cells, k)


@subkernel
def open_cells(node: Record, cells: Array, k: int) -> None:
    """Set the share of each cell that the no-burn windows and the shadow leave."""
    night, width = node["night"], cells[1, ANGLE + k] - cells[0, ANGLE + k]
    for j in range(CELLS):
        dark = 0.0
        if night > 0.0:
            since = within_turn(cells[j, ANGLE + k] + 0.5 * width - node["dusk"])
            dark = max(min(since, night) - max(since - width, 0.0), 0.0) / width
        cells[j, OPEN + k] = node["open"] * max(1.0 - dark, 0.0)


@inline_subkernel
def within_turn(angle: float) -> float:
    """The same angle from 0 to 2π."""
    return float(angle - math.tau * np.floor(angle * (1.0 / math.tau)))
