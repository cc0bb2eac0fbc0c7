"""The averaged problem as a sparse nonlinear programme, for IPOPT through CasADi.

Time has Lobatto nodes, and each node has cells of mean argument of latitude. A cell holds one
impulse, which thrust and shadow cap. Impulses act by Gauss's equations, to the first order in the
eccentricity, at the middle of their node's change. Between nodes the orbit drifts under J2.

The programme is built once for each number of nodes, with exact Hessians, and a leg is its
parameters and bounds. The start is Edelbaum's flight by a drift orbit, which also fixes the turns
of the node, and the mass and shadow at each node. None of that is timed.
"""

import cmath
import functools
import math
from typing import Any

import casadi as ca
import numpy as np
from numpy.polynomial import legendre

from benchmarks.peers.estimates import Array, Legs, Record, Solve, edelbaum_drift
from benchmarks.peers.estimates.secular import PRECESSION, rates, shadow, speed_of, wrapped

CELLS = 16

_STATES = 5
"""The speed √(μ/a), e cos ω, e sin ω, the inclination and the node."""

_CLEARANCE = 0.5
"""How far inside its cone an impulse starts, in its own unit."""

_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-3,
    "constr_viol_tol": 1e-4,
    "compl_inf_tol": 1e-6,
    "mu_init": 1e-2,
    "mu_linear_decrease_factor": 0.3,
    "mu_superlinear_decrease_power": 1.01,
    "fast_step_computation": "yes",
    "bound_relax_factor": 0.0,
    "bound_mult_init_method": "mu-based",
    "max_iter": 300,
    "min_refinement_steps": 0,
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


def prepare(legs: Legs) -> Solve:
    problems = [(_solver(int(leg["nodes"])), *_arguments(leg)) for leg in legs]

    def solve() -> Array:
        costs = np.empty(len(problems))
        for index, (solver, arguments, size) in enumerate(problems):
            cost = size * float(solver(**arguments)["f"])
            costs[index] = cost if solver.stats()["success"] else math.nan
        return costs

    return solve


@functools.cache
def _lobatto(count: int) -> tuple[Array, Array]:
    """The nodes and weights on [0, 1]."""
    polynomial = legendre.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1.0], polynomial.deriv().roots(), [1.0]])
    return 0.5 * (nodes + 1.0), 1.0 / (count * (count - 1) * polynomial(nodes) ** 2)


def _latitudes(node: int) -> Array:
    """Those of a node's cells. The golden ratio staggers them from one node to the next."""
    return math.tau / CELLS * (np.arange(CELLS) + 0.5 * (math.sqrt(5.0) - 1.0) * node)


def _gauss(state: Any, latitudes: Array, impulses: Any) -> Any:
    """The change of state from columns of radial, transverse and normal impulses."""
    speed, ex, ey, inclination, _ = ca.vertsplit(state)
    radial, transverse, normal = ca.horzsplit(impulses)
    cos, sin = ca.DM(np.cos(latitudes)), ca.DM(np.sin(latitudes))

    def harmonics(part: Any) -> tuple[Any, Any, Any, Any]:
        """The sums of `part` by the cosine and sine of the mean latitude, and of twice it."""
        waves = cos, sin, cos * cos - sin * sin, 2.0 * sin * cos
        first, second, third, fourth = (ca.dot(wave, part) for wave in waves)
        return first, second, third, fourth

    (rc, rs, rc2, rs2), r0 = harmonics(radial), ca.sum1(radial)
    (tc, ts, tc2, ts2), t0 = harmonics(transverse), ca.sum1(transverse)
    (nc, ns, nc2, ns2), n0 = harmonics(normal), ca.sum1(normal)
    along = t0 + ex * (tc + rs) + ey * (ts - rc)
    dex = 2.0 * tc + rs + ex * (rs2 + 1.5 * (tc2 - t0)) + ey * (1.5 * ts2 - rc2 - r0)
    dey = 2.0 * ts - rc + ex * (1.5 * ts2 - rc2 + r0) - ey * (rs2 + 1.5 * (tc2 + t0))
    tilt = nc + 0.5 * (ex * (nc2 - 3.0 * n0) + ey * ns2)
    swing = (ns + 0.5 * (ex * ns2 - ey * (nc2 + 3.0 * n0))) / ca.sin(inclination)
    twist = swing * ca.cos(inclination)
    return ca.vertcat(-along, ca.vertcat(dex + ey * twist, dey - ex * twist, tilt, swing) / speed)


def _coast(state: Any, duration: Any) -> Any:
    speed, ex, ey, inclination, node = ca.vertsplit(state)
    size = duration * PRECESSION * speed**7 / (1.0 - ex * ex - ey * ey) ** 2
    turn = size * (2.5 * ca.cos(inclination) ** 2 - 0.5)
    cos, sin = ca.cos(turn), ca.sin(turn)
    node -= size * ca.cos(inclination)
    return ca.vertcat(speed, cos * ex - sin * ey, sin * ex + cos * ey, inclination, node)


@functools.cache
def _solver(count: int) -> Any:
    """Its variables are each node's middle state and change, and its cells' impulses and sizes.

    The cones are written in squares, whose barrier is the usual one for a cone. A size times a
    direction has false minima where the size is zero, and a square root takes twice the steps.
    """
    first, last, unit = (ca.SX.sym(name, _STATES) for name in ("first", "last", "unit"))
    duration, size, scales = ca.SX.sym("duration"), ca.SX.sym("size"), ca.SX.sym("scales", count)
    origins = ca.SX.sym("origins", _STATES, count)
    coasts = duration * ca.DM(np.diff(_lobatto(count)[0], append=1.0))
    variables, defects, cones, cost, state = [], [], [], 0.0, first
    for k in range(count):
        offset, change = ca.SX.sym("offset", _STATES), ca.SX.sym("change", _STATES)
        impulses, sizes = ca.SX.sym("impulses", CELLS, 3), ca.SX.sym("sizes", CELLS)
        variables += [offset, change, ca.vec(impulses), sizes]
        middle = origins[:, k] + unit * offset
        defects.append((middle - state) / unit - 0.5 * change)
        made = _gauss(middle, _latitudes(k), impulses)
        defects.append(scales[k] * made / unit - change)
        cones.append(ca.sum2(impulses**2) - sizes**2)
        cost += scales[k] / size * ca.sum1(sizes)
        state = _coast(middle + 0.5 * unit * change, coasts[k])
    programme = {
        "x": ca.vertcat(*variables),
        "p": ca.vertcat(first, last, unit, duration, size, scales, ca.vec(origins)),
        "f": cost,
        "g": ca.vertcat(*defects, (state - last) / unit, *cones),
    }
    options = {"ipopt": _IPOPT, "print_time": False, "calc_lam_p": False}
    return ca.nlpsol("averaged", "ipopt", programme, options)


def _state(orbit: Record, time: float) -> Array:
    """After a coast."""
    drift, turn = rates(orbit)
    e = orbit["eccentricity"] * cmath.rect(1.0, turn * time)
    node = orbit["node"] + drift * time
    return np.array([speed_of(orbit), e.real, e.imag, orbit["inclination"], node])


def _arguments(leg: Record) -> tuple[dict[str, Any], float]:
    """Those of the solver, and the ΔV that is its unit."""
    count, duration = int(leg["nodes"]), leg["duration"]
    times, weights = _lobatto(count)
    first, last = _state(leg["start"], 0.0), _state(leg["target"], duration)
    move = edelbaum_drift.move_of(leg)
    last[4] = first[4] + move.turn + wrapped(last[4] - first[4] - move.turn)
    points = _edelbaum_path(move, duration * np.cumsum([0.0, *weights]))
    spent = np.cumsum(np.abs(np.diff(points, prepend=points[0])))
    size = max(spent[-1], 0.5 * first[0] * abs(math.hypot(*last[1:3]) - math.hypot(*first[1:3])))
    unit = size * np.array([1.0, *[1.0 / first[0]] * 4])
    # The node's unit is what the others do to it by drifting, if that is more.
    unit[4] *= max(1.0, PRECESSION * first[0] ** 7 * duration)

    state, origins, scales, guess, lower, upper, cones = first, [], [], [], [], [], []
    for k, coast in enumerate(duration * np.diff(times, append=1.0)):
        change = np.zeros(_STATES)
        change[0] = abs(points[k + 1]) - state[0]
        change[3] = edelbaum_drift.inclination_at(points[k + 1]) - state[3]
        middle, latitudes = state + 0.5 * change, _latitudes(k)
        lightness = math.exp(0.5 * (spent[k] + spent[k + 1]) / leg["exhaust_speed"])
        full = leg["acceleration"] * lightness * duration * weights[k] / CELLS
        caps = full * _sunlit_shares(leg, duration * times[k], middle, latitudes)
        scale = min(full, size / CELLS)
        normal = 2.0 * middle[0] * change[3] * np.cos(latitudes)
        impulses = np.stack([np.zeros(CELLS), np.full(CELLS, -change[0]), normal]) / CELLS
        sizes = np.linalg.norm(impulses, axis=0) + 1e-300
        impulses *= np.minimum(0.9 * caps / sizes, 1.0)
        sizes = np.minimum(sizes / scale + _CLEARANCE, 0.99 * caps / scale)
        origins.append(middle)
        scales.append(scale)
        guess += [
            np.zeros(_STATES),
            change / unit,
            impulses.ravel() / scale,
            sizes,
        ]
        # A cone has no inside in a dark cell, so bounds hold that impulse at zero.
        free = np.append(np.full(2 * _STATES, np.inf), np.tile(np.where(caps, np.inf, 0.0), 3))
        cones.append(np.where(caps, 0.0, np.inf))
        lower += [-free, np.zeros(CELLS)]
        upper += [free, caps / scale]
        state = _coast(ca.DM(state + change), coast).full().ravel()

    defects = np.zeros(_STATES * (2 * count + 1))
    parts = {
        "x0": guess,
        "lbx": lower,
        "ubx": upper,
        "p": [first, last, unit, [duration, size], scales, *origins],
        "lbg": [defects, np.full(count * CELLS, -np.inf)],
        "ubg": [defects, *cones],
    }
    return {name: ca.DM(np.concatenate(each)) for name, each in parts.items()}, size


def _edelbaum_path(move: edelbaum_drift.Move, times: Array) -> Any:
    """Its points at these times, with its arcs squeezed in if they are too long."""
    drift = edelbaum_drift.drift_orbit(move)
    if cmath.isnan(drift):
        drift = 0.5 * (move.start + move.target)
    first, last = edelbaum_drift.arc_times(move, drift)
    squeeze = min(move.duration / (first + last), 1.0)
    corners = [0.0, squeeze * first, move.duration - squeeze * last, move.duration]
    return np.interp(times, corners, [move.start, drift, drift, move.target])


def _sunlit_shares(leg: Record, time: float, state: Array, latitudes: Array) -> Array:
    if not leg["sunlit_only"]:
        return np.ones(CELLS)
    midnight, half_night = shadow(leg, time, state[0], state[3], state[4])
    away = np.abs((latitudes - midnight + math.pi) % math.tau - math.pi)
    half_cell = math.pi / CELLS
    dark = np.minimum(away + half_cell, half_night) - np.maximum(away - half_cell, -half_night)
    return np.asarray(np.round(1.0 - np.clip(dark / (2.0 * half_cell), 0.0, 1.0), 2))
