"""Single shooting with heyoka's Taylor integrator: variational equations, events at the switches.

The integrators are unrolled (not compact), use fast math, and are built once for all cases.
Burns and coasts have an integrator each. A low-order variational flight gives the Jacobian, and
cheap plain flights with Broyden's update finish the job.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import heyoka as hy
import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv

from benchmarks.peers import RESIDUAL, PeerError, Setting, Task, alignment
from benchmarks.peers.dogleg import dogleg
from benchmarks.peers.equations import burn_rates, coast_rates, linear_costates, primer_squared

Array = NDArray[np.float64]

CANDIDATES = 24

_HYSTERESIS = 1e-14
"""An arc that starts with its event at exactly zero can miss a second root in its first step."""

_LONGEST_STEP = 0.5
_MAX_FLIGHTS, _MAX_ARCS, _MAX_STEPS = 60, 100, 100_000
_REACHED_THE_END = hy.taylor_outcome.time_limit
_SWITCHED = -1  # The outcome of the first terminal event.

# heyoka has one tolerance for the whole state, so each variable is divided by its scale. The
# threshold is a variable, so that the variational equations can carry a derivative by it.
# An integrator has only as many of the variables, from the first, as its problem needs.
_VARIABLES = hy.make_vars("dp", "f", "g", "dt", "lp", "lf", "lg", "threshold", "impulse")
_A_MAX, _LAMBDA_T, _SIZE, _PHASE, _SWEEP = (hy.par[place] for place in range(5))
_INVERSE_EXHAUST_SPEED = hy.par[5]
_SCALES = [_SIZE] * 3 + [_PHASE] + [_SWEEP] * 4 + [_SIZE]
_FULL_STATE = [scale * variable for scale, variable in zip(_SCALES, _VARIABLES, strict=True)]
*_STATE, _THRESHOLD, _IMPULSE = _FULL_STATE
_ZERO = hy.expression(0.0)


def ladder(task: Task) -> Iterator[Setting]:
    """Taylor orders for the plain and variational flights, under each of two root finders."""
    for order in range(4, 14):
        for jacobian_order in range(4, min(order, 10) + 1, 2):
            shooter = _TaylorShooter(task, _tolerance(order), _tolerance(jacobian_order))
            yield Setting(f"orders {order}/{jacobian_order}, Newton", shooter.newton)
            yield Setting(f"orders {order}/{jacobian_order}, dogleg", shooter.dogleg)


def _tolerance(order: int) -> float:
    """The tightest tolerance for which heyoka chooses this order."""
    return math.exp(2.0 * (1.01 - order))


def _rates(burning: bool, bang_bang: bool, mass_falls: bool, longitude: Any) -> list[Any]:
    cos, sin = hy.cos(longitude), hy.sin(longitude)
    if burning and mass_falls:
        weight = _LAMBDA_T + _A_MAX * _THRESHOLD
        rates = burn_rates(_FULL_STATE, cos, sin, _A_MAX, weight, _INVERSE_EXHAUST_SPEED)
    elif burning:
        weight = _LAMBDA_T + _A_MAX * _THRESHOLD if bang_bang else _LAMBDA_T
        rates = burn_rates(_STATE, cos, sin, _A_MAX, weight)
    else:
        rates = [_ZERO] * 3 + coast_rates(*_STATE[:3], cos, sin, _LAMBDA_T)
    scaled = [rate * (1.0 / scale) for rate, scale in zip(rates, _SCALES, strict=False)]
    count = 9 if mass_falls else 8 if bang_bang else 7
    return scaled + [_ZERO] * (count - len(scaled))


def _switching(mass_falls: bool, longitude: Any) -> Any:
    level = _THRESHOLD * (1.0 - _INVERSE_EXHAUST_SPEED * _IMPULSE) if mass_falls else _THRESHOLD
    return primer_squared(_STATE, hy.cos(longitude), hy.sin(longitude)) / level**2 - 1.0


@functools.cache
def _integrator(
    burning: bool, bang_bang: bool, mass_falls: bool, tolerance: float, variational: bool
) -> Any:
    system = list(zip(_VARIABLES, _rates(burning, bang_bang, mass_falls, hy.time), strict=False))
    if variational:
        system = hy.var_ode_sys(system, _VARIABLES[4 : 8 if bang_bang else 7])
    direction = hy.event_direction.negative if burning else hy.event_direction.positive
    switch = _switching(mass_falls, hy.time) + (_HYSTERESIS if burning else -_HYSTERESIS)
    events = [hy.t_event(switch, direction=direction)] if bang_bang else []
    return hy.taylor_adaptive(
        system, tol=tolerance, t_events=events, compact_mode=False, fast_math=True
    )


@functools.cache
def _jump(burning: bool, mass_falls: bool) -> Callable[..., Array]:
    """The state and its derivatives past a switch, which moves with the unknowns."""
    longitude = hy.expression("longitude")
    before, after = (_rates(on, True, mass_falls, longitude) for on in (burning, not burning))
    variables = _VARIABLES[: len(before)]
    rows = [hy.make_vars(*(f"d{row}{column}" for column in range(4))) for row in range(len(before))]
    switching = _switching(mass_falls, longitude)
    gradient = [hy.diff(switching, variable) for variable in variables]

    def change(vector: list[Any]) -> Any:
        return hy.sum([slope * part for slope, part in zip(gradient, vector, strict=True)])

    slope = hy.diff(switching, longitude) + change(before)
    advances = [change([row[column] for row in rows]) / slope for column in range(4)]
    jumped = [
        entry + (new - old) * advance
        for row, old, new in zip(rows, before, after, strict=True)
        for entry, advance in zip(row, advances, strict=True)
    ]
    inputs = [*variables, *(entry for row in rows for entry in row), longitude]
    return hy.cfunc([*variables, *jumped], inputs, fast_math=True)


class _TaylorShooter:
    """The unknowns are offsets from the seed: of three costates, and of ΔL or the threshold."""

    def __init__(self, task: Task, tolerance: float, jacobian_tolerance: float) -> None:
        self.task, self.bang_bang = task, task.threshold is not None
        sweep, phase = task.delta_l, abs(task.delta_t_f)
        self.sweep, self.phase, self.start = sweep, phase, -0.5 * sweep
        self.pars = np.array([task.a_max, task.lambda_t, task.size, phase, sweep])
        if task.mass_falls:
            self.pars = np.append(self.pars, task.inverse_exhaust_speed)
        self.scales = np.array([task.size] * 3 + [phase] + [sweep] * 4 + [task.size])
        self.target = np.array([0.0, 0.0, 0.0, -task.lambda_t])
        self.cos, self.sin = math.cos(self.start), math.sin(self.start)
        seed = linear_costates(task.constants, task.lambda_t, self.start, self.cos, self.sin)
        if self.bang_bang:
            seed.append(task.threshold)
            self.jumps = _jump(False, task.mass_falls), _jump(True, task.mass_falls)
        self.free = len(seed)
        self.count = 9 if task.mass_falls else 4 + self.free
        seed += [0.0] * (self.count - 4 - self.free)
        self.scales, self.at_switch = self.scales[: self.count], np.empty(5 * self.count + 1)
        columns = np.eye(self.count, self.free, -4).ravel()
        self.seed = np.concatenate([np.zeros(4), seed, columns]) / sweep
        self.plain = self._integrators(tolerance, False)
        self.variational = self._integrators(jacobian_tolerance, True)

    def _integrators(self, tolerance: float, variational: bool) -> dict[bool, tuple[Any, Array]]:
        """By whether the engine is on: an integrator, and a view of its state."""
        built = {}
        for burning in (True, False) if self.bang_bang else (True,):
            integrator = _integrator(
                burning, self.bang_bang, self.task.mass_falls, tolerance, variational
            )
            integrator.pars[:] = self.pars
            built[burning] = integrator, integrator.state
        return built

    def newton(self, _seconds: float) -> float:
        """Damped Newton, keeping a Jacobian while each step is at most half the last."""
        z = self._aligned() if self.bang_bang else np.zeros(4)
        miss, jacobian = self._linearise(z)
        step, reach, fresh = dgesv(jacobian, miss)[2], _LONGEST_STEP, True
        for _ in range(_MAX_FLIGHTS):
            length = step.dot(step)
            whole = length <= reach * reach
            trial = z - step if whole else z - reach / math.sqrt(length) * step
            final, burn_time = self._fly(trial, self.plain)
            new_miss = final[:4] - self.target
            if math.hypot(*new_miss.tolist()) <= 2.0 * RESIDUAL:  # Their root mean square.
                return burn_time
            following = dgesv(jacobian, new_miss)[2]
            contraction = following.dot(following) / length
            if whole and contraction < 0.25:
                jacobian -= new_miss[:, None] * (step / length)
                step = following / (1.0 - step.dot(following) / length)
                z, miss, fresh = trial, new_miss, False
            elif contraction < 1.0 or not fresh:
                if contraction < 1.0:
                    z, miss = trial, new_miss
                jacobian = self._linearise(z)[1]
                step, reach, fresh = dgesv(jacobian, miss)[2], min(2.0 * reach, _LONGEST_STEP), True
            else:
                reach = 0.5 * min(reach, math.sqrt(length))
        raise PeerError(f"no convergence in {_MAX_FLIGHTS} flights")

    def dogleg(self, seconds: float) -> float:
        """MINPACK's method, which is slower to start but surer."""

        def fly(z: Array) -> tuple[Array, float]:
            final, burn_time = self._fly(z, self.plain)
            return final[:4] - self.target, burn_time

        start = self._aligned() if self.bang_bang else np.zeros(4)
        return dogleg(fly, start, seconds, lambda z: self._linearise(z)[1])

    def _aligned(self) -> Array:
        """Fly the seed's arcs, passing over any events."""
        at, y, switches = self.start, self.seed[: self.count], []
        for arc, length in enumerate(self.task.arcs[:-1]):
            integrator, state = self.plain[arc % 2 == 0]
            state[:], integrator.time = y, at
            at, y = at + length, state
            while int(integrator.propagate_until(at)[0]) == _SWITCHED:
                pass
            switches.append((at, (y * self.scales).tolist()))
        lambda_p, threshold = alignment.offsets(switches, self.task)
        return np.array([lambda_p, 0.0, 0.0, threshold])

    def _linearise(self, z: Array) -> tuple[Array, Array]:
        final, _ = self._fly(z, self.variational)
        first = self.count
        jacobian = np.empty((4, 4), order="F")
        jacobian[:, : self.free] = final[first : first + 4 * self.free].reshape(4, self.free)
        if not self.bang_bang:
            end, task = z[3] - self.start, self.task
            y = (final[:first] * self.scales).tolist()
            # The rates of the elements and of time depend on the mass, but not on the weight.
            mass = 1.0 - task.inverse_exhaust_speed * y[8] if task.mass_falls else 1.0
            rates = burn_rates(y[:7], math.cos(end), math.sin(end), task.a_max / mass, 0.0)
            jacobian[:, 3] = rates[:4] / self.scales[:4]
        return final[:4] - self.target, jacobian

    def _fly(self, z: Array, integrators: dict[bool, tuple[Any, Array]]) -> tuple[Array, float]:
        """The final state, which is NaN if the flight failed, and the time spent burning."""
        at, burning, burn_time = self.start, True, 0.0
        y = self.seed[: len(integrators[True][1])].copy()
        y[4 : 4 + self.free] += z[: self.free] / self.sweep
        if self.bang_bang:
            end, (*state, threshold) = -at, y[:8].tolist()
            burning = primer_squared(state, self.cos, self.sin) > threshold * threshold
        else:
            end = z.item(3) - at
        for _ in range(_MAX_ARCS if math.isfinite(end) else 0):
            integrator, state = integrators[burning]
            state[:], integrator.time, delay = y, at, y.item(3)
            if self.bang_bang:
                integrator.reset_cooldowns()
            outcome = integrator.propagate_until(end, max_steps=_MAX_STEPS)[0]
            reached = integrator.time
            if burning:
                burn_time += reached - at + self.phase * (state.item(3) - delay)
            if outcome == _REACHED_THE_END:
                return state, burn_time
            if int(outcome) != _SWITCHED:
                break
            y = state
            if integrators is self.variational:
                self.at_switch[:-1], self.at_switch[-1] = state, reached
                y = self.jumps[burning](self.at_switch, pars=self.pars)
            at, burning = reached, not burning
        return np.full_like(y, math.nan), math.nan
