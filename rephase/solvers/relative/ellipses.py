"""Transfers between relative ellipses, with the points of departure and arrival free (section 4.2).

For given points the problem is convex, and its multiplier is the gradient of its cost by the
demand. The points themselves have several local optima, so they are scanned and then refined.

Equation numbers are those of Pontani.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, least_squares, minimize

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array, Real
from rephase.solvers.relative.burns import Burns, RelativeFlight
from rephase.solvers.relative.drift import DYNAMICS
from rephase.solvers.relative.min_propellant import cheapest, maximise_dual, smoothing_continuation
from rephase.solvers.relative.min_time import (
    MAX_DURATION,
    ThrustRatio,
    at_full_thrust,
    least_thrust_ratio,
    too_long,
)
from rephase.solvers.relative.primer import RelativePrimer
from rephase.solvers.relative.transfer import TOLERANCE, RelativeTransfer

_SCAN_POINTS = 32
_ARRIVAL_POINTS = 256
_REFINED_MINIMA = 4
_REFINING_TRIALS = 100
_NEARBY = 0.05
"""A demand within this share of the last one starts from its multiplier, without continuation."""

_SCAN_SMOOTHING = 2e-3
_FINAL_SMOOTHING = 2e-5
"""Enough to rank the local optima of ΔV, and then to place the best one."""


class Ellipse(NamedTuple):
    """Eqs. 9 to 11 with c2 = 0. The phase is ωt − ζ: 0 at the top, and growing with time."""

    radial: float
    """c1: half of the semi-major axis."""
    centre: float
    """c3."""
    normal: float
    """c4."""
    normal_lag: float
    """ξ − ζ: the phase at which z is greatest."""

    def state(self, phase: Real) -> Array:
        z, z_rate = self.normal * math.cos(self.normal_lag), self.normal * math.sin(self.normal_lag)
        top = np.array([self.radial, 0.0, z, 0.0, -2.0 * self.radial, z_rate])
        cos, sin = np.cos(phase)[..., None], np.sin(phase)[..., None]
        return np.asarray(cos * top + sin * (DYNAMICS @ top) + self.centre * np.eye(6)[1])


class Passage(NamedTuple):
    """A flight, and the phases of the ellipses at which it leaves and arrives."""

    flight: RelativeFlight
    departure_phase: float
    arrival_phase: float

    def mirrored(self) -> "Passage":
        """The twin of a passage between concentric ellipses (Proposition 1)."""
        flight, departure, arrival = self
        return Passage(flight.mirrored(), departure + math.pi, arrival + math.pi)


class PhaseObjective(NamedTuple):
    """What a search minimises."""

    evaluate: Callable[[RelativeTransfer], tuple[float, Array]]
    """The cost of a transfer, and its gradient by the demand."""
    resolution: float
    """The least share of the cost that is worth another step."""


class Ellipses(NamedTuple):
    """The two ends. Their `phases` are taken at mid-flight, so the demand is free of the time."""

    initial: Ellipse
    final: Ellipse

    @property
    def concentric(self) -> bool:
        """If so, each transfer has a mirror image through the centre, half a turn later."""
        return self.initial.centre == self.final.centre

    def transfer(self, phases: Array, duration: float) -> RelativeTransfer:
        initial, final = self.initial.state(phases[0]), self.final.state(phases[1])
        return RelativeTransfer.at_middle(initial, final, duration)

    @property
    def time_floor(self) -> float:
        """No transfer is faster: c1 changes at a rate of at most 2, and c4 of at most 1. The
        centre moves by at most ∫(2 + 3|τ|)dτ."""
        first, last = self
        offset = abs(last.centre - first.centre)
        shift = offset / (1.0 + math.sqrt(1.0 + 0.75 * offset))
        return max(0.5 * abs(last.radial - first.radial), abs(last.normal - first.normal), shift)

    @property
    def aligned(self) -> Array:
        """Phases at which the two ends come as near as they can to moving together."""
        first, last = self
        in_plane = first.radial * last.radial
        normal = first.normal * last.normal * np.exp(1j * (last.normal_lag - first.normal_lag))
        return np.array([0.0, np.angle(in_plane + normal)])


def fastest_passage(ends: Ellipses, solver_budget: SolverBudget) -> Passage:
    """Find the time for given phases and the best phases for that time, in turn."""
    phases = ends.aligned
    if ends.transfer(phases, 1.0).size == 0.0:
        return _passage(RelativeFlight.coast(0.0), phases)
    if ends.time_floor > MAX_DURATION:
        raise too_long()
    duration = _least_time(ends, phases, 1.0, solver_budget)
    while True:
        better, _ = _best_phases(ends, duration, _thrust_ratio_cost(solver_budget), phases)
        sooner = _least_time(ends, better, duration, solver_budget)
        if sooner >= duration * (1.0 - TOLERANCE):
            break
        phases, duration = better, sooner
    transfer = ends.transfer(phases, duration)
    thrust_ratio = least_thrust_ratio(transfer, solver_budget)
    if duration == MAX_DURATION and thrust_ratio.value > 1.0:
        raise too_long()
    return _passage(at_full_thrust(transfer, thrust_ratio), phases)


def cheapest_passage(
    ends: Ellipses, duration: float, solver_budget: SolverBudget
) -> Passage | None:
    """The passage of least ΔV, or None if there is none of this duration."""
    phases = ends.aligned
    if ends.transfer(phases, duration).size == 0.0:
        return _passage(RelativeFlight.coast(duration, gap=0.0), phases)
    if ends.time_floor > duration * (1.0 + TOLERANCE):
        return None
    easiest, thrust_ratio = _best_phases(ends, duration, _thrust_ratio_cost(solver_budget), phases)
    candidates = [easiest]
    if thrust_ratio < 1.0 - TOLERANCE:
        phases, _ = _best_phases(
            ends, duration, _delta_v_cost(_SCAN_SMOOTHING, solver_budget), easiest
        )
        candidates.append(
            _refine(ends, duration, _delta_v_cost(_FINAL_SMOOTHING, solver_budget), phases)[0]
        )
    passages = [
        _passage(flight, phases)
        for phases in candidates
        if (flight := cheapest(ends.transfer(phases, duration), solver_budget))
    ]
    return min(passages, key=lambda passage: passage.flight.delta_v, default=None)


def _passage(flight: RelativeFlight, phases: Array) -> Passage:
    half = 0.5 * flight.duration
    return Passage(flight, float(phases[0] - half), float(phases[1] + half))


def _least_time(ends: Ellipses, phases: Array, guess: float, solver_budget: SolverBudget) -> float:
    """When the thrust ratio, which falls as the time grows, reaches 1; or else the longest time."""
    multiplier = None

    @functools.cache
    def log_ratio(log_time: float) -> float:
        nonlocal multiplier
        transfer = ends.transfer(phases, math.exp(log_time))
        thrust_ratio, multiplier = least_thrust_ratio(transfer, solver_budget, multiplier)
        return math.log(thrust_ratio)

    low = high = math.log(guess)
    while log_ratio(low) < 0.0:
        low, high = low - 1.0, low
    while log_ratio(high) > 0.0:
        if high == math.log(MAX_DURATION):
            return MAX_DURATION
        low, high = high, min(high + 1.0, math.log(MAX_DURATION))
    return math.exp(brentq(log_ratio, low, high, xtol=1e-13))


def _thrust_ratio_cost(solver_budget: SolverBudget) -> PhaseObjective:
    multiplier = None

    def evaluate(transfer: RelativeTransfer) -> tuple[float, Array]:
        nonlocal multiplier
        value, multiplier = least_thrust_ratio(
            transfer, solver_budget, multiplier, tolerance=TOLERANCE
        )
        return value, multiplier

    return PhaseObjective(evaluate, 1e-3 * TOLERANCE)


def _delta_v_cost(smoothing: float, solver_budget: SolverBudget) -> PhaseObjective:
    thrust_ratio, reached, guess = ThrustRatio(0.0, np.zeros(6)), np.zeros(6), np.zeros(6)

    def evaluate(transfer: RelativeTransfer) -> tuple[float, Array]:
        nonlocal thrust_ratio, reached, guess
        thrust_ratio = least_thrust_ratio(
            transfer, solver_budget, thrust_ratio.multiplier, tolerance=1e-6
        )
        if thrust_ratio.value >= 1.0 - TOLERANCE:
            # Out of reach, the ΔV of thrusting throughout is continued by a steep barrier.
            barrier = transfer.duration * thrust_ratio.value**9
            return barrier * thrust_ratio.value, 10.0 * barrier * thrust_ratio.multiplier
        if transfer.residual(reached) > _NEARBY:
            stages = smoothing_continuation(transfer, thrust_ratio, solver_budget)
            guess = next(
                stage for stage in stages if stage.smoothing < 3 * smoothing
            ).primer.multiplier
        stage = maximise_dual(
            transfer, thrust_ratio, smoothing, transfer.restrict(guess), solver_budget
        )
        reached, guess = transfer.demand, stage.primer.multiplier
        return stage.value, guess

    return PhaseObjective(evaluate, 1e-3 * smoothing)


def _best_phases(
    ends: Ellipses, duration: float, cost: PhaseObjective, known: Array
) -> tuple[Array, float]:
    """Refine the `known` phases and the best minima of a scan, and return the best of all."""

    def cost_at(phases: Array) -> float:
        return cost.evaluate(ends.transfer(phases, duration))[0]

    whitened = _whitened_demand(ends, duration)
    scan = _scan(ends, whitened)
    costs = np.array([cost_at(phases) for phases in scan])
    minima = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
    starts = [known]
    for phases in scan[minima[np.argsort(costs[minima])][:_REFINED_MINIMA]]:
        # Under strong thrust a minimum is too narrow for the scan. The least energy leads to it.
        least_energy = least_squares(lambda at: whitened(*at), phases, method="lm", xtol=1e-14).x
        starts.append(min(phases, least_energy, key=cost_at))
    return min((_refine(ends, duration, cost, start) for start in starts), key=lambda end: end[1])


def _whitened_demand(ends: Ellipses, duration: float) -> Callable[[Real, Real], Array]:
    """The demand for two phases, in axes where its square is the least energy, ∫|u|²dτ."""
    # With no primer and a unit pad, the Hessian is the Gramian ∫GGᵀdτ.
    whole = Burns(np.array([-0.5 * duration]), np.array([duration]))
    gramian = whole.integrals(RelativePrimer(np.zeros(6), 1.0)).hessian
    axes = np.linalg.inv(np.linalg.cholesky(gramian)).T
    return lambda first, last: (ends.final.state(last) - ends.initial.state(first)) @ axes


def _scan(ends: Ellipses, whitened: Callable[[Real, Real], Array]) -> Array:
    """Evenly spaced departures, each with the arrival that takes the least energy."""
    departures = np.linspace(0.0, math.tau, _SCAN_POINTS, endpoint=False)
    if ends.concentric:
        departures = departures[: _SCAN_POINTS // 2]
    leads = ends.aligned[1] + np.linspace(0.0, math.tau, _ARRIVAL_POINTS, endpoint=False)
    energies = np.sum(whitened(departures[:, None], departures[:, None] + leads) ** 2, axis=-1)
    return np.column_stack([departures, departures + leads[energies.argmin(axis=1)]])


def _refine(
    ends: Ellipses, duration: float, cost: PhaseObjective, phases: Array
) -> tuple[Array, float]:
    """Descend on the logarithm of the cost, in the departure phase and the lead of the arrival."""

    def log_cost(point: Array) -> tuple[float, Array]:
        phases = np.cumsum(point)
        value, gradient = cost.evaluate(ends.transfer(phases, duration))
        by_departure = -gradient @ DYNAMICS @ ends.initial.state(phases[0])
        by_arrival = gradient @ DYNAMICS @ ends.final.state(phases[1])
        return math.log(value), np.array([by_departure + by_arrival, by_arrival]) / value

    start = np.diff(phases, prepend=0.0)
    options = {"ftol": cost.resolution, "gtol": 1e-7, "maxfun": _REFINING_TRIALS}
    found = minimize(log_cost, start, jac=True, method="L-BFGS-B", options=options)
    return np.cumsum(found.x), math.exp(found.fun)
