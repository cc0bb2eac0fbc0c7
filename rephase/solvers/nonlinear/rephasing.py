"""Nonlinear rephasing (section V), seeded from a linear optimum.

Scaling a_max and Δt_f down together leads to the linear problem, so the seed is the exact start
of a path to the real one. A seed whose χ allows for the nonlinearity (see `averaged`) is so close
that the path is nearly always taken in one stride.

Section numbers are those of Wu, Jiang and Baoyin.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.errors import NotConvergedError
from rephase.solvers.budget import SolverBudget
from rephase.solvers.costates import linear_costates
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.arcs import close_arc
from rephase.solvers.nonlinear.continuation import Extremal, converge, follow
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.shooting import LENGTHS, THRESHOLD, ShootingProblem
from rephase.solvers.nonlinear.ties import converge_through_ties

_ASYMMETRY = 0.1
"""Arcs that differ from their mirror images by less, in radians, lead back to the same optimum."""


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


def solve_min_time(
    engine: Engine, delta_t_f: float, seed: TimeSeed, solver_budget: SolverBudget
) -> Extremal:
    """The fastest flight that returns to the circle `delta_t_f` late."""
    sign = -math.copysign(1.0, delta_t_f)
    # The thrust reverses off the middle of the flight. This is the orbit-averaged shift of λp to
    # first order, which fades away under a revolution.
    fade = seed.delta_l**2 / (seed.delta_l**2 + math.tau**2)
    shift = (
        fade
        * engine.a_max
        * seed.delta_l**2
        * (3.0 * sign * engine.inverse_exhaust_speed - 21.0)
        / 16.0
    )

    def start(share: float) -> Array:
        return np.array([0.0, share * shift, 0.0, sign * seed.lambda_1, seed.delta_l])

    def problem_at(share: float) -> ShootingProblem:
        scaled_engine, phase = _homotopy_parameters(engine, delta_t_f, seed.chi, share)
        return ShootingProblem(
            scaled_engine, phase, seed.delta_l, min_time=True, halved=is_symmetric
        )

    is_symmetric = engine.inverse_exhaust_speed == 0.0
    found = follow(problem_at, start, solver_budget)
    if not is_symmetric:
        return found
    whole = ShootingProblem(engine, delta_t_f, seed.delta_l, min_time=True)
    return Extremal(whole, found.unknowns, found.residual, 2.0 * found.impulse, found.final)


def solve_min_propellant(
    engine: Engine,
    delta_t_f: float,
    delta_l: float,
    seed: PropellantSeed,
    solver_budget: SolverBudget,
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

    def problem_at(share: float) -> ShootingProblem:
        scaled_engine, phase = _homotopy_parameters(engine, delta_t_f, seed.chi, share)
        if fastest is None or share == 1.0:
            return ShootingProblem(scaled_engine, phase, delta_l, False)
        least = solve_min_time(
            scaled_engine._replace(smoothing=0.0), phase, fastest, solver_budget
        ).delta_l
        return ShootingProblem(scaled_engine, phase, delta_l + least - fastest.delta_l, False)

    try:
        found = follow(problem_at, lambda _: unknowns, solver_budget)
    except NotConvergedError:
        if engine.smoothing > 0.0:
            raise
        found = follow(problem_at, lambda _: unknowns, solver_budget, converge_through_ties)
    # An asymmetric optimum has a mirror image, which costs the same only at constant mass.
    if engine.inverse_exhaust_speed > 0.0 and _is_asymmetric(found):
        mirror_image = converge(found.problem, _mirrored(found), solver_budget)
        if mirror_image is not None and mirror_image.impulse < found.impulse:
            return mirror_image
    return found


def _is_asymmetric(flight: Extremal) -> bool:
    lengths = flight.unknowns[LENGTHS:]
    return len(lengths) % 2 == 0 or bool(np.abs(lengths - lengths[::-1]).max() > _ASYMMETRY)


def _mirrored(flight: Extremal) -> Array:
    """The unknowns of the flight run backwards, under which λp and λf change sign."""
    final, lengths = flight.final, flight.unknowns[LENGTHS:][::-1].tolist()
    periodic = linear_costates(flight.delta_l, final.lambda_t, 0.0)
    costates = [
        flight.unknowns[THRESHOLD],
        -final.lambda_p - periodic.p,
        -final.lambda_f - periodic.f,
        final.lambda_g - periodic.g,
    ]
    if len(lengths) % 2 == 1:
        return np.array([*costates, *lengths])
    return close_arc(np.array([*costates, 0.0, *lengths]), 0, final.lambda_t)


def _homotopy_parameters(
    engine: Engine, delta_t_f: float, linear_chi: float, share: float
) -> tuple[Engine, float]:
    """The engine and Δt_f at a `share` of the thrust, with χ on its way from the seed's."""
    chi_ratio = (linear_chi * engine.a_max / abs(delta_t_f)) ** (1.0 - share)
    scaled_engine = Engine(share * engine.a_max, engine.inverse_exhaust_speed, engine.smoothing)
    return scaled_engine, share * delta_t_f * chi_ratio
