"""The fastest transfer under the full dynamics, seeded from the linear solution. Needs Numba.

Every flight here runs outward from the unit circle. A lowering is the mirror image in time of a
raise whose mass grows, which has a negative `inverse_exhaust_speed`. Shooting inward instead means
hitting a small circle from afar, and can settle on a slower flight that overshoots the body.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import functools
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Extremal, follow
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.sampling import Samples, arc_lengths, sample
from rephase.solvers.nonlinear.shooting import ShootingProblem
from rephase.solvers.radius_change.approximations import LinearSolution, regime, spiral_sweep
from rephase.solvers.secant import increasing_root

LookUp: TypeAlias = Callable[[float], LinearSolution]
"""The linear solution for a χ."""

_STRONG_THRUST = 3.0
"""Over gravity at the outer circle. Beyond it the flight is too nearly radial for the elements."""

_MATCH_TOLERANCE = 1e-8
"""On a time or a thrust that is met by a search, in which each flight errs by about 1e-9."""

_MATCH_RANGE = 6.0
"""In the logarithm of the thrust, either side of its guess. It must allow for the final mass."""

_PERIAPSIS_SAMPLES = 500


def solve_raise(
    engine: Engine, delta_r: float, rough_time: float, look_up: LookUp, solver_budget: SolverBudget
) -> Extremal:
    """The fastest flight out to radius 1 + Δr, which takes about `rough_time`.

    As the circles draw together the problem becomes linear. The path from there holds χ in the
    short regime. Otherwise it holds the sweep of a spiral, so as not to gain or lose revolutions.
    """
    is_short = regime(delta_r / engine.a_max) == "short"
    polar = is_short or engine.a_max * (1.0 + delta_r) ** 2 > _STRONG_THRUST

    def distance(gap: float) -> float:
        return gap if is_short else 2.0 * spiral_sweep(gap, engine.inverse_exhaust_speed)

    linear = look_up(distance(delta_r) / engine.a_max)

    def length(share: float) -> float:
        return float(linear.delta_tau * (rough_time / linear.delta_tau) ** (share if polar else 0))

    def problem_at(share: float) -> ShootingProblem:
        gap = delta_r if share == 1.0 else math.expm1(share * math.log1p(delta_r))
        a_max = engine.a_max * (distance(gap) / distance(delta_r))
        scaled_engine = Engine(a_max, engine.inverse_exhaust_speed, polar=polar)
        return ShootingProblem(scaled_engine, 0.0, length(share), min_time=True, delta_r=gap)

    def start(share: float) -> Array:
        return np.array([0.0, *_costates(linear, polar), length(share)])

    try:
        return follow(problem_at, start, solver_budget)
    except TimeLimitError:
        raise
    except NotConvergedError as error:
        raise NotConvergedError(
            Message(
                "Refinement followed the optimum from the linear model over {share_reached:.1%} of "
                "the gap between the orbits, and lost it there.",
                "Use the estimate, or split the transfer at a radius in between.",
                **error.facts,
            ),
            share_reached=error.facts["share_reached"],
        ) from None


def _costates(linear: LinearSolution, polar: bool) -> Array:
    """λp, λf and λg for the thrust of Eq. 18, with unit length."""
    middle = (0.5 if polar else -0.5) * linear.delta_tau  # Its longitude: see `departure`.
    swing = linear.amplitude
    costates = np.array([0.5, swing * math.cos(middle), swing * math.sin(middle)])
    return np.asarray(-costates / math.hypot(0.5, swing))


def match_thrust(
    solve: Callable[[float], Extremal], ratio: Callable[[Extremal], float], a_max: float
) -> Extremal:
    """The flight for which `ratio`, which grows with the thrust, is 1. `a_max` is a first guess."""
    flight_at = functools.cache(lambda log_gain: solve(a_max * math.exp(log_gain)))

    def excess(log_gain: float) -> float:
        error = math.log(ratio(flight_at(log_gain)))
        return 0.0 if abs(error) < 0.1 * _MATCH_TOLERANCE else error

    log_gain = increasing_root(excess, 0.0, 1.0, -_MATCH_RANGE, _MATCH_RANGE, _MATCH_TOLERANCE).x
    if abs(excess(log_gain)) > _MATCH_TOLERANCE:
        raise NotConvergedError(
            Message(
                "Refinement found no thrust that meets the request.",
                "Use the estimate, or change the time of flight or the thrust a little.",
            )
        )
    return flight_at(log_gain)


def lowest_radius(flight: Extremal) -> float:
    """The least radius of a raise. After a revolution the thrust has lifted it clear."""
    offsets = np.linspace(0.0, min(arc_lengths(flight)[0], math.tau), _PERIAPSIS_SAMPLES)
    return float(sample(flight, np.zeros(len(offsets), np.int64), offsets).radius.min())


def mirrored(samples: Samples, delta_r: float) -> Samples:
    """The lowering that is a raise run backwards, still in the units of the inner circle."""
    back = Samples._make(column[::-1] for column in samples)
    time, longitude = back.time[0] - back.time, back.longitude[0] - back.longitude
    return back._replace(
        time=time,
        longitude=longitude,
        phase=longitude - time * (1.0 + delta_r) ** -1.5,
        radial_speed=-back.radial_speed,
        transverse_acceleration=-back.transverse_acceleration,
        mass=back.mass / back.mass[0],
    )
