"""Nonlinear rephasing (section V), seeded from a linear optimum.

Scaling a_max and Δt_f down together leads to the linear problem, so the seed is the exact start
of a path to the real one. A seed whose χ allows for the nonlinearity (see `averaged`) is so close
that the path is nearly always taken in one stride.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Effort, Extremal, follow
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.shooting import Problem


class TimeSeed(NamedTuple):
    """A solution of the linear minimum-time problem."""

    chi: float
    delta_l: float
    lambda_1: float


class PropellantSeed(NamedTuple):
    """A solution of the linear minimum-propellant problem, with its burns and coasts in turn."""

    chi: float
    lambda_0: float
    lambda_1: float
    lengths: list[float]


def solve_min_time(engine: Engine, delta_t_f: float, seed: TimeSeed, effort: Effort) -> Extremal:
    """The fastest flight that returns to the circle `delta_t_f` late."""
    sign = -math.copysign(1.0, delta_t_f)
    # The thrust reverses off the middle of the flight. This is the orbit-averaged shift of λp to
    # first order, which fades away under a revolution.
    fade = seed.delta_l**2 / (seed.delta_l**2 + math.tau**2)
    shift = fade * engine.a_max * seed.delta_l**2 * (3.0 * sign * engine.mass_loss - 21.0) / 16.0

    def start(share: float) -> Array:
        return np.array([0.0, share * shift, 0.0, sign * seed.lambda_1, seed.delta_l])

    def problem_at(share: float) -> Problem:
        return Problem(*_weakened(engine, delta_t_f, seed.chi, share), seed.delta_l, True)

    return follow(problem_at, start, effort)


def solve_min_propellant(
    engine: Engine,
    delta_t_f: float,
    delta_l: float,
    seed: PropellantSeed,
    effort: Effort,
    fastest: TimeSeed | None = None,
) -> Extremal:
    """The cheapest flight that sweeps `delta_l` and returns to the circle `delta_t_f` late.

    Near the minimum time, a path at constant ΔL can cross problems that have no solution. Given
    `fastest`, the linear optimum that sweeps the real least ΔL, the path keeps its distance from
    the least ΔL of each problem on the way.
    """
    sign = -math.copysign(1.0, delta_t_f)
    lengths = seed.lengths if engine.smoothing == 0.0 else [delta_l]
    unknowns = np.array([1.0 / seed.lambda_0, 0.0, 0.0, sign * seed.lambda_1, *lengths])

    def problem_at(share: float) -> Problem:
        weakened, phase = _weakened(engine, delta_t_f, seed.chi, share)
        if fastest is None or share == 1.0:
            return Problem(weakened, phase, delta_l, False)
        least = solve_min_time(weakened._replace(smoothing=0.0), phase, fastest, effort).delta_l
        return Problem(weakened, phase, delta_l + least - fastest.delta_l, False)

    return follow(problem_at, lambda _: unknowns, effort)


def _weakened(
    engine: Engine, delta_t_f: float, linear_chi: float, share: float
) -> tuple[Engine, float]:
    """The engine and Δt_f at a `share` of the thrust, with χ on its way from the seed's."""
    chi_ratio = (linear_chi * engine.a_max / abs(delta_t_f)) ** (1.0 - share)
    weakened = Engine(share * engine.a_max, engine.mass_loss, engine.smoothing)
    return weakened, share * delta_t_f * chi_ratio
