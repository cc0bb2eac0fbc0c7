"""Sequential convex programming: make the path linear, take a convex step, and fly again."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.conic import least_conic_ratio, solve_conic
from rephase.solvers.flight.convex import (
    ConvexStep,
    Subproblem,
    least_thrust_ratio,
    solve_dual,
)
from rephase.solvers.flight.linear_model import (
    FLOOR_TOLERANCE_KM,
    Controlled,
    LinearModel,
    Prediction,
)
from rephase.solvers.flight.sweeps import TIME

logger = logging.getLogger(__name__)


_FULLEST = 0.997
"""The share of the thrust's reach that a step may use: at all of it the primer is infinite."""

_HOPELESS_RATIO = 4.0
"""Nonlinearity does not make up for a thrust that is this many times too weak."""


_RATIO_TOLERANCE = 1e-3

_NEARLY_CIRCULAR, _ECCENTRIC_WEIGHT = 0.1, 0.1
"""A more eccentric path is far from linear, so its proximal term starts at least this heavy."""


Iterate = TypeVar("Iterate", bound=Controlled)


class Stopping(NamedTuple):
    """When to stop."""

    tolerance: float = 2e-4
    """The share of the cost that a further step may save, and that the errors may be worth."""
    first_weight: float = 1.0
    last_weight: float = 1e-3
    """Of the proximal term. Until it is this light, a small step does not show convergence."""
    least_weight: float = 1e-9
    most_weight: float = 1e6
    iterations: int = 60
    accuracy_km: float = math.inf
    fallback_km: float = 0.0
    """If that accuracy is never reached, the closest iterate within this will do."""
    may_exceed_thrust: bool = True
    """Go on with more thrust than there is, if need be, to find how much is missing."""


@dataclass(frozen=True)
class Outcome(Generic[Iterate]):
    """Where the iteration stopped."""

    iterate: Iterate
    arrival: Arrival
    delta_v: float
    thrust_ratio: float
    """Above 1, the factor by which the thrust falls short, or infinite if nothing was found."""
    primer: Array
    """Its size in each cell."""
    multipliers: Array | None

    @property
    def is_feasible(self) -> bool:
        return self.thrust_ratio <= 1.0


StepSolver = Callable[[Subproblem, Array | None, float], ConvexStep | None]


@np.errstate(over="ignore", invalid="ignore")  # A trial path may diverge, and is then rejected.
def optimise(
    iterate: Iterate,
    arrival: Arrival,
    stopping: Stopping,
    solver_budget: SolverBudget,
    multipliers: Array | None = None,
    solve: StepSolver = solve_dual,
) -> Outcome[Iterate]:
    """The cheapest controls that arrive, from `iterate` and any `multipliers` that are near."""
    weight = _ProximalWeight(stopping.first_weight, stopping.least_weight)
    if iterate.path.eccentricities.max() > _NEARLY_CIRCULAR:
        weight.value = max(weight.value, _ECCENTRIC_WEIGHT)
    thrust_ratio, last = 1.0, None
    best = Outcome(iterate, arrival, math.inf, math.inf, np.zeros(0), None)
    closest_km = stopping.fallback_km
    for _ in range(stopping.iterations):
        solver_budget.check()
        solver_budget.iterations += 1
        try:
            model = LinearModel.of(iterate, arrival, thrust_ratio)
        except np.linalg.LinAlgError:  # Drag magnifies a change beyond what floats can hold.
            break
        if model is None:
            break
        if multipliers is not None and len(multipliers) != len(model.errors):
            multipliers = None
        if last is not None and multipliers is not None:
            allowed, worth = stopping.tolerance * model.size, float(multipliers @ model.errors)
            logger.debug(
                "%d cells: %.5f m/s, ratio %.4f, weight %.1e, saving %.1e, error %.1e, %.1e km, "
                "%.1e s late",
                len(model.cap),
                1e3 * model.delta_v,
                thrust_ratio,
                weight.value,
                last.saving / model.size,
                worth / model.size,
                model.miss,
                model.lateness,
            )
            is_light = weight.value <= stopping.last_weight or weight.is_held_back
            is_settled = last.saving < allowed and is_light
            if thrust_ratio > 1.0:
                is_settled = abs(last.thrust_ratio - thrust_ratio) < _RATIO_TOLERANCE * thrust_ratio
            is_accurate = model.arrives(10.0 * allowed, stopping.accuracy_km, thrust_ratio)
            if is_accurate or model.arrives(10.0 * allowed, closest_km, thrust_ratio):
                closest_km = 0.0 if is_accurate else max(model.miss, abs(model.lateness))
                cost = max(model.delta_v - (worth if thrust_ratio <= 1.0 else 0.0), 0.0)
                best = Outcome(
                    iterate, arrival, cost, thrust_ratio, model.primer(multipliers), multipliers
                )
                if is_settled and is_accurate:
                    break
            if is_settled:
                weight.tighten(stopping.most_weight)
            else:
                weight.adapt(last, abs(worth), model.shortfall, allowed)

        earlier_ratio = thrust_ratio
        step, thrust_ratio = _convex_step(
            model, weight.value, multipliers, thrust_ratio, stopping, solver_budget, solve
        )
        if step is None:
            logger.debug("No convex step: the thrust ratio is %.4f.", thrust_ratio)
            return (
                best
                if best.thrust_ratio < math.inf
                else replace(best, iterate=iterate, thrust_ratio=thrust_ratio)
            )
        multipliers, taken = step.multipliers, _take(iterate, model, step)
        if taken is None:
            break
        iterate, is_whole = taken
        last = model.prediction(step, earlier_ratio) if is_whole else None
        if not is_whole:
            weight.shorten()
    return best


@dataclass
class _ProximalWeight:
    value: float
    least: float
    is_held_back: bool = False
    """Whether nonlinearity has kept it from falling."""

    def adapt(self, last: Prediction, surprise: float, shortfall: float, allowed: float) -> None:
        """Fall if the linear model held, and rise if not. `surprise` is the cost of its error."""
        if surprise > max(0.6 * last.saving, allowed) or shortfall > max(
            0.5 * last.length, allowed
        ):
            if self.value < 1.0:  # At the start, it is the errors that make the steps long.
                self.is_held_back, self.least = True, 2.0 * self.value
            self.value = min(3.0 * self.value, 1e3)
        elif surprise < max(0.25 * last.saving, 0.1 * allowed):
            is_linear = surprise < 0.02 * last.saving
            factor = 0.02 if surprise < 0.002 * last.saving else 0.1 if is_linear else 0.25
            self.value = max(factor * self.value, self.least)
        else:
            self.is_held_back = True

    def shorten(self) -> None:
        """Rise after a step that was cut short, which mends only that share of the errors."""
        if self.value < 1.0:
            self.value, self.is_held_back = min(3.0 * self.value, 1.0), True

    def tighten(self, most: float) -> None:
        """Stop saving, so that the steps only mend the errors."""
        self.value = self.least = min(max(4.0 * self.value, 0.01), most)
        self.is_held_back = True


def _convex_step(
    model: LinearModel,
    weight: float,
    multipliers: Array | None,
    thrust_ratio: float,
    stopping: Stopping,
    solver_budget: SolverBudget,
    solve: StepSolver,
) -> tuple[ConvexStep | None, float]:
    """The step, and its thrust ratio. With no step, the ratio says how far off one is."""
    problem, checkpoints = model.subproblem(weight), model.cells.checkpoints
    share = 1e-11 if stopping.accuracy_km < math.inf else 0.01 * stopping.tolerance
    tolerance = (
        min(1e-3 * model.shortfall, 0.01 * stopping.tolerance * model.size) + share * model.size
    )
    highest = _HOPELESS_RATIO if stopping.may_exceed_thrust else 1.0

    step = None if thrust_ratio > 1.0 else solve(problem, multipliers, tolerance)
    if step is None:
        thrust_ratio = max(
            least_thrust_ratio(problem.influence, problem.demand, problem.cap) / _FULLEST, 1.0
        )
        if thrust_ratio > highest:
            return None, thrust_ratio
        step = solve(problem._replace(cap=thrust_ratio * problem.cap), multipliers, tolerance)
    if step is None:
        return None, math.inf
    change = step.impulses - problem.previous
    if (
        checkpoints is None
        or checkpoints.shortfall(model.trusted(change) * change, thrust_ratio) < FLOOR_TOLERANCE_KM
    ):
        return step, thrust_ratio

    step = (
        None
        if thrust_ratio != 1.0
        else solve_conic(problem, checkpoints, thrust_ratio, solver_budget)
    )
    if step is None:
        thrust_ratio = max(least_conic_ratio(problem, checkpoints, solver_budget) / _FULLEST, 1.0)
        if thrust_ratio > highest:
            return None, thrust_ratio
        step = solve_conic(problem, checkpoints, thrust_ratio, solver_budget)
    return step, math.inf if step is None else thrust_ratio


def _take(iterate: Iterate, model: LinearModel, step: ConvexStep) -> tuple[Iterate, bool] | None:
    """The iterate after as much of the step as can be flown, and whether that is all of it."""
    cells, change = model.cells, step.impulses - model.previous
    count = len(cells.cap)
    share = model.trusted(change)
    delay = float(np.einsum("jk,jk->", cells.influence[:, TIME], change[:count]))
    for _ in range(8):
        controls = step.impulses if share == 1.0 else model.previous + share * change
        stretch = -(model.lateness + share * delay) / cells.stretch[TIME]
        moved = iterate.moved(controls[:count], float(stretch))
        # A floor that the model left out as out of reach shows a step that went far astray.
        if moved.path.is_sound and (cells.checkpoints is not None or moved.path.clears_floor):
            return moved, share == 1.0
        share *= 0.4
    return None
