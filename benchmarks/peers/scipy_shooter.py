"""Single shooting with SciPy: `solve_ivp` (DOP853, events at the switches) inside `fsolve`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from benchmarks.peers import PeerError, Setting, Task, alignment
from benchmarks.peers.dogleg import dogleg
from benchmarks.peers.equations import burn_rates, coast_rates, linear_costates, primer_squared

_MAX_ARCS = 100

Array = NDArray[np.float64]

CANDIDATES = 2


def ladder(task: Task) -> Iterator[Setting]:
    """A coast shorter than a step passes unseen, so a bang-bang flight may need its steps cut."""
    shortest = min(task.arcs[1::2], default=math.inf)
    for exponent in range(5, 13):
        shooter = _RungeKuttaShooter(task, 10.0**-exponent, 0.5 * shortest)
        yield Setting(f"tol 1e-{exponent}", shooter.solve)


class _RungeKuttaShooter:
    """The unknowns are offsets from the seed: of three costates, and of ΔL or the threshold."""

    def __init__(self, task: Task, tolerance: float, burn_step: float) -> None:
        self.task, self.tolerance, self.burn_step = task, tolerance, burn_step
        self.scales = np.array([task.size] * 3 + [abs(task.delta_t_f)] + [task.delta_l] * 3)
        if task.mass_falls:
            self.scales = np.append(self.scales, [task.delta_l, task.size])

    def solve(self, seconds: float) -> float:
        start = np.zeros(4) if self.task.threshold is None else self._aligned()
        return dogleg(self._fly, start, seconds)

    def _aligned(self) -> Array:
        task, at = self.task, -0.5 * self.task.delta_l
        y, switches = self._initial(at, [0.0] * 3, task.threshold), []
        for arc, length in enumerate(task.arcs[:-1]):
            y = self._arc(y, at, at + length, arc % 2 == 0, task.threshold, False).y[:, -1]
            at += length
            switches.append((at, y.tolist()))
        lambda_p, threshold = alignment.offsets(switches, task)
        return np.array([lambda_p, 0.0, 0.0, threshold])

    def _initial(self, at: float, offsets: list[float], threshold: float) -> Array:
        constants = np.add(self.task.constants, offsets)
        costates = linear_costates(constants, self.task.lambda_t, at, math.cos(at), math.sin(at))
        return np.array([0.0] * 4 + costates + ([threshold, 0.0] if self.task.mass_falls else []))

    def _fly(self, z: Array) -> tuple[Array, float]:
        """The scaled misses, and the time spent burning."""
        offsets = z.tolist()
        task, bang_bang = self.task, self.task.threshold is not None
        end = 0.5 * (task.delta_l if bang_bang else task.delta_l + offsets[3])
        threshold = task.threshold + offsets[3] if bang_bang else 0.0
        at, y, burn_time = -end, self._initial(-end, offsets[:3], threshold), 0.0
        burning = primer_squared(y, math.cos(at), math.sin(at)) > threshold * threshold
        for _ in range(_MAX_ARCS):
            arc = self._arc(y, at, end, burning, threshold, bang_bang)
            if burning:
                burn_time += arc.t[-1] - at + arc.y[3, -1] - y[3]
            at, y, burning = arc.t[-1], arc.y[:, -1], not burning
            if at == end:
                return (y[:4] - [0.0, 0.0, 0.0, task.delta_t_f]) / self.scales[:4], burn_time
        raise PeerError("the switches chatter")

    def _arc(
        self, y: Array, at: float, end: float, burning: bool, threshold: float, watch: bool
    ) -> Any:
        """Integrate to `end`, or if `watch` to a switch before it."""
        a_max, lambda_t = self.task.a_max, self.task.lambda_t
        weight = lambda_t + a_max * threshold
        mass_falls, inverse_exhaust_speed = self.task.mass_falls, self.task.inverse_exhaust_speed
        constant = [0.0, 0.0] if mass_falls else []

        def burn(longitude: float, y: Array) -> list[float]:
            return burn_rates(y.tolist(), math.cos(longitude), math.sin(longitude), a_max, weight)

        def falling_mass_burn(longitude: float, y: Array) -> list[float]:
            state, cos, sin = y.tolist(), math.cos(longitude), math.sin(longitude)
            weight = lambda_t + a_max * state[7]
            return burn_rates(state, cos, sin, a_max, weight, inverse_exhaust_speed)

        def coast(longitude: float, y: Array) -> list[float]:
            dp, f, g = y.tolist()[:3]
            rates = coast_rates(dp, f, g, math.cos(longitude), math.sin(longitude), lambda_t)
            return [0.0, 0.0, 0.0, *rates, *constant]

        def switch(longitude: float, y: Array) -> float:
            if longitude == at:  # Rounding must not hide the side on which an arc starts.
                return -switch.direction
            state = y.tolist()
            level = state[7] * (1.0 - inverse_exhaust_speed * state[8]) if mass_falls else threshold
            return primer_squared(state, math.cos(longitude), math.sin(longitude)) - level**2

        switch.terminal, switch.direction = True, -1.0 if burning else 1.0
        arc = solve_ivp(
            (falling_mass_burn if mass_falls else burn) if burning else coast,
            (at, end),
            y,
            method="DOP853",
            rtol=self.tolerance,
            atol=self.tolerance * self.scales,
            first_step=min(0.5, end - at),
            max_step=self.burn_step if burning and watch else math.inf,
            events=switch if watch else None,
        )
        if not arc.success:
            raise PeerError(arc.message)
        return arc
