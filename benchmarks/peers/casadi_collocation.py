"""Direct transcription with CasADi and IPOPT: Gauss collocation, with exact sparse Hessians.

The seed's burns and coasts are phases of free length, so no mesh has to resolve a switch. A
coast is one step of Kepler's equation, and the control is the thrust's angle at each node. A
falling mass needs no variable of its own, since it is linear in the time spent burning.
"""

import math
from collections.abc import Iterator
from typing import Any

import casadi as ca
import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from benchmarks.peers import RESIDUAL, PeerError, Setting, Task
from benchmarks.peers.equations import linear_costates, primer, steered_rates

Array = NDArray[np.float64]

CANDIDATES = 2

_DEGREE = 4
_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-6,
    "constr_viol_tol": RESIDUAL,
    "mu_init": 1e-7,
    "bound_push": 1e-8,
    "bound_mult_init_method": "mu-based",
    "max_iter": 200,
    "max_wall_time": 10.0,
    "min_refinement_steps": 0,
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


def _tableau() -> tuple[Array, Array]:
    """The Gauss nodes on [0, 1], and the weights that integrate up to each and then up to 1."""
    roots, _ = legendre.leggauss(_DEGREE)
    integrals = legendre.legint(np.linalg.inv(legendre.legvander(roots, _DEGREE - 1)), lbnd=-1)
    return 0.5 * (roots + 1.0), 0.5 * legendre.legval(np.append(roots, 1.0), integrals)


_NODES, _WEIGHTS = _tableau()


def ladder(task: Task) -> Iterator[Setting]:
    """An interval spans at most 4 radians and half a burn at first, and then less and less."""
    for density in (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0):
        counts = [math.ceil(density * max(0.25 * burn, 2.0)) for burn in task.arcs[::2]]
        yield Setting(f"{sum(counts)} intervals", _Programme(task, counts).solve)


class _Programme:
    """The nonlinear programme, with `counts` intervals in each burn."""

    def __init__(self, task: Task, counts: list[int]) -> None:
        self.task = task
        self.scales = np.array([task.size] * 3 + [abs(task.delta_t_f)])
        stretches = ca.SX.sym("stretch", len(task.arcs))
        self.variables, self.guess = [stretches], [np.ones(len(task.arcs))]
        self.constraints: list[Any] = []
        at = seed_at = -0.5 * task.delta_l
        y, seed_y, burn_time = ca.SX.zeros(4), np.zeros(4), 0.0
        seed_burn_time = 0.0
        for arc, seed_length in enumerate(task.arcs):
            length = seed_length * stretches[arc]
            if arc % 2:
                y = _coast(y, at, length)
                seed_y = _coast(ca.DM(seed_y), seed_at, seed_length).full().ravel()
            else:
                angles, states = self._seed_burn(
                    seed_y, seed_at, seed_length, counts[arc // 2], seed_burn_time
                )
                after = self._burn(y, at, length, angles, states, burn_time)
                burn_time += length + after[3] - y[3]
                seed_burn_time += seed_length + states[3, -1, -1] - seed_y[3]
                y, seed_y = after, states[:, -1, -1]
            at, seed_at = at + length, seed_at + seed_length
        self.constraints.append((y - ca.DM([0.0, 0.0, 0.0, task.delta_t_f])) / self.scales)
        if task.threshold is not None:
            self.constraints.append(at / task.delta_l - 0.5)
        # The objective is about 1 for each interval, which keeps the multipliers near 1.
        self.unit = sum(task.arcs[::2]) / sum(counts)
        problem = {
            "x": ca.vertcat(*self.variables),
            "f": burn_time / self.unit,
            "g": ca.vertcat(*self.constraints),
        }
        options = {"ipopt": _IPOPT, "print_time": False, "show_eval_warnings": False}
        self.solver = ca.nlpsol("rephasing", "ipopt", problem, options)
        guess = np.concatenate(self.guess)
        lowest = np.where(np.arange(len(guess)) < len(task.arcs), 0.0, -np.inf)
        self.arguments = {"x0": ca.DM(guess), "lbx": ca.DM(lowest), "lbg": 0.0, "ubg": 0.0}

    def solve(self, _seconds: float) -> float:
        answer = self.solver(**self.arguments)
        statistics = self.solver.stats()
        if not statistics["success"]:
            raise PeerError(statistics["return_status"])
        return float(answer["f"]) * self.unit

    def _acceleration(self, burn_time: Any) -> Any:
        task = self.task
        if not task.mass_falls:
            return task.a_max
        return task.a_max / (1.0 - task.inverse_exhaust_speed * task.a_max * burn_time)

    def _seed_burn(
        self, y: Array, at: float, length: float, count: int, burn_time: float
    ) -> tuple[Array, Array]:
        """The linear solution's steering, and the states that it leads to, by Picard iteration."""
        task, step = self.task, length / count
        longitude = at + step * (np.arange(count)[:, None] + _NODES)
        cos, sin = np.cos(longitude), np.sin(longitude)
        costates = linear_costates(task.constants, task.lambda_t, longitude, cos, sin)
        radial, transverse = primer([0.0] * 4 + costates, cos, sin)
        angles = np.arctan2(-radial, -transverse)
        states = np.zeros((4, count, _DEGREE + 1))
        for _ in range(8):
            size = self._acceleration(burn_time + longitude - at + states[3, :, :-1] - y[3])
            thrust = size * np.sin(angles), size * np.cos(angles)
            rates = steered_rates(states[..., :-1], cos, sin, *thrust, np.sqrt)
            gains = step * np.array(rates) @ _WEIGHTS
            starts = y[:, None] + np.cumsum(gains[..., -1], axis=1) - gains[..., -1]
            states = starts[..., None] + gains
        return angles, states

    def _burn(
        self, y: Any, at: Any, length: Any, angles: Array, states: Array, burn_time: Any
    ) -> Any:
        """Add a burn's variables and defects, and return its last state.

        At constant mass no rate depends on time, which is then a variable only at the ends of the
        intervals.
        """
        step, delay = length / len(angles), y[3]
        rows = 4 if self.task.mass_falls else 3
        scales = np.tile(self.scales[:rows, None], _DEGREE)
        for index, seed_angles in enumerate(angles):
            seed_states = states[:, index] / self.scales[:, None]
            angle = self._variable(seed_angles[None, :])
            inner = self._variable(seed_states[:rows, :-1]) * scales
            last = self._variable(seed_states[:, -1:]) * self.scales
            swept = step * ca.DM(index + _NODES).T
            longitude, size = at + swept, self.task.a_max
            if self.task.mass_falls:
                size = self._acceleration(burn_time + swept + inner[3, :] - delay)
            thrust = size * ca.sin(angle), size * ca.cos(angle)
            rates = steered_rates(
                ca.vertsplit(inner), ca.cos(longitude), ca.sin(longitude), *thrust, ca.sqrt
            )
            reached = ca.repmat(y, 1, _DEGREE + 1) + step * (ca.vertcat(*rates) @ _WEIGHTS)
            self.constraints.append(ca.vec((reached[:rows, :-1] - inner) / scales))
            self.constraints.append((reached[:, -1] - last) / self.scales)
            y = last
        return y

    def _variable(self, guess: Array) -> Any:
        symbol = ca.SX.sym("x", *guess.shape)
        self.variables.append(ca.vec(symbol))
        self.guess.append(guess.ravel(order="F"))
        return symbol


def _coast(y: Any, at: Any, length: Any) -> Any:
    """The state after a coast, from Kepler's equation."""
    p, f, g = 1.0 + y[0], y[1], y[2]
    root = ca.sqrt(1.0 - f * f - g * g)

    def mean_less_true(longitude: Any) -> Any:
        cos, sin = ca.cos(longitude), ca.sin(longitude)
        e_sin, w = f * sin - g * cos, 1.0 + f * cos + g * sin
        return -2.0 * ca.atan(e_sin / (root + w)) - root * e_sin / w

    mean_angle = length + mean_less_true(at + length) - mean_less_true(at)
    return ca.vertcat(y[:3], y[3] + p**1.5 / root**3 * mean_angle - length)
