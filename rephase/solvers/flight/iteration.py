"""Sequential convex programming: make the path linear, take a convex step, and fly again."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.conic import Checkpoints, least_conic_load, solve_conic
from rephase.solvers.flight.convex import (
    ConvexStep,
    Subproblem,
    gramian,
    least_load,
    projected,
    solve_dual,
    whitening,
)
from rephase.solvers.flight.path import Path, sizes
from rephase.solvers.flight.sweeps import SPEED, TIME

logger = logging.getLogger(__name__)

_LEAST_DELTA_V = 1e-5
"""In km/s. Tolerances are shares of the cost, or of this if the cost is less."""

_FULLEST = 0.997
"""The share of the thrust's reach that a step may use: at all of it the primer is infinite."""

_HOPELESS_LOAD = 4.0
"""Nonlinearity does not make up for a thrust that is this many times too weak."""

_LONGEST_STEP = 0.12
"""The ΔV of one step, as a share of the orbital speed."""

_LEAST_EFFECT_S = 1.0
"""In km for each km/s. Thrust has a thousand times this effect on what it can reach."""

_FLOOR_TOLERANCE_KM = 0.005
_LOAD_TOLERANCE = 1e-3


class Cells(NamedTuple):
    """A path made linear in its controls, each of which is a cell of `convex.Subproblem`."""

    influence: Array
    """On the final state."""
    cap: Array
    price: Array
    scale: Array
    is_thrust: NDArray[np.bool_]
    stretch: Array
    """The derivative of the final state and angle by the parameter that sets the path's length."""
    checkpoints: Checkpoints | None
    least: Array | float = 0.0


class Controlled(Protocol):
    """Controls and the path that they fly."""

    @property
    def controls(self) -> Array: ...

    @property
    def path(self) -> Path: ...

    def linearised(self) -> Cells: ...

    def moved(self, controls: Array, stretch: float) -> Self:
        """The same with new controls, and its length changed by `stretch`."""


Iterate = TypeVar("Iterate", bound=Controlled)


class Stopping(NamedTuple):
    """When to stop, and what to minimise."""

    tolerance: float = 2e-4
    """The share of the cost that a further step may save, and that the errors may be worth."""
    first_weight: float = 1.0
    last_weight: float = 1e-3
    """Of the proximal term. Until it is this light, a small step does not show convergence."""
    least_weight: float = 1e-9
    iterations: int = 60
    accuracy_km: float = math.inf
    least_thrust: bool = False
    """Minimise the load, which is the thrust that is needed over the thrust that there is."""
    may_overload: bool = True
    """Go on with more thrust than there is, if need be, to find how much is missing."""


@dataclass(frozen=True)
class Outcome(Generic[Iterate]):
    """Where the iteration stopped."""

    iterate: Iterate
    arrival: Arrival
    delta_v: float
    load: float
    """Above 1, the factor by which the thrust falls short, or infinite if nothing was found."""
    primer: Array
    """Its size in each cell."""
    multipliers: Array | None

    @property
    def is_feasible(self) -> bool:
        return self.load <= 1.0


StepSolver = Callable[[Subproblem, Array | None, float], ConvexStep | None]


def optimise(
    iterate: Iterate,
    arrival: Arrival,
    stopping: Stopping,
    solver_budget: SolverBudget,
    near: Outcome[Any] | None = None,
    solve: StepSolver = solve_dual,
) -> Outcome[Iterate]:
    """The cheapest controls that arrive, from `iterate` and the multipliers of a `near` outcome."""
    multipliers = None if near is None else near.multipliers
    weight, load, last = _ProximalWeight(stopping.first_weight, stopping.least_weight), 1.0, None
    best = Outcome(iterate, arrival, math.inf, math.inf, np.zeros(0), None)
    for _ in range(stopping.iterations):
        solver_budget.check()
        solver_budget.iterations += 1
        try:
            model = _LinearModel.of(iterate, arrival, load)
        except np.linalg.LinAlgError:  # Drag magnifies a change beyond what floats can hold.
            break
        if model is None:
            break
        if multipliers is not None and len(multipliers) != len(model.errors):
            multipliers = None
        if last is not None and multipliers is not None:
            allowed, worth = stopping.tolerance * model.size, float(multipliers @ model.errors)
            logger.debug(
                "%d cells: %.5f m/s, load %.4f, weight %.1e, saving %.1e, error %.1e, miss %.1e km",
                len(model.cap),
                1e3 * model.delta_v,
                load,
                weight.value,
                last.saving / model.size,
                worth / model.size,
                model.miss,
            )
            is_light = weight.value <= stopping.last_weight or weight.is_held_back
            is_settled = last.saving < allowed and is_light
            if stopping.least_thrust or load > 1.0:
                is_settled = abs(last.load - load) < _LOAD_TOLERANCE * load
            if model.arrives(10.0 * allowed, stopping.accuracy_km, load):
                cost = max(model.delta_v - (worth if load <= 1.0 else 0.0), 0.0)
                best = Outcome(iterate, arrival, cost, load, model.primer(multipliers), multipliers)
                if is_settled:
                    break
            if is_settled:
                weight.tighten()
            else:
                weight.adapt(last, abs(worth), model.shortfall, allowed)

        earlier_load = load
        step, load = _convex_step(
            model, weight.value, multipliers, load, stopping, solver_budget, solve
        )
        if step is None:
            logger.debug("No convex step: the load is %.4f.", load)
            return best if best.load < math.inf else replace(best, iterate=iterate, load=load)
        multipliers, taken = step.multipliers, _take(iterate, model, step)
        if taken is None:
            break
        iterate, is_whole = taken
        last = model.promise(step, earlier_load) if is_whole else None
    return best


class _Promise(NamedTuple):
    """What the linear model expected of a step."""

    saving: float
    length: float
    load: float
    """The load before the step."""


@dataclass
class _ProximalWeight:
    value: float
    least: float
    is_held_back: bool = False
    """Whether nonlinearity has kept it from falling."""

    def adapt(self, last: _Promise, surprise: float, shortfall: float, allowed: float) -> None:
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

    def tighten(self) -> None:
        """Stop saving, so that the steps only mend the errors."""
        self.value = self.least = min(max(4.0 * self.value, 0.01), 1e3)
        self.is_held_back = True


@dataclass(frozen=True)
class _LinearModel:
    """The cells of an iterate, and the slack cells of its tolerances, against the conditions.

    The path's length is eliminated: it is whatever makes the time of flight right.
    """

    cells: Cells
    influence: Array
    errors: Array
    previous: Array
    cap: Array
    price: Array
    scale: Array
    lateness: float
    least_speed: float
    delta_v: float
    shortfall: float
    """The ΔV that it would take to mend the errors, roughly."""

    @classmethod
    def of(cls, iterate: Controlled, arrival: Arrival, load: float) -> Self | None:
        """The `load` widens the tolerances as it does the caps."""
        cells, path = iterate.linearised(), iterate.path
        thrust = cells.is_thrust
        if not (cells.cap[thrust].sum() > 0.0 and np.isfinite(cells.influence).all()):
            return None
        errors, jacobian, slack_influence, allowance = arrival.conditions(
            path.final, path.end_angle
        )
        by_time = jacobian @ cells.stretch / cells.stretch[TIME]
        jacobian[:, TIME] -= by_time
        lateness = float(path.final[TIME]) - path.departure.duration
        influence = projected(np.ascontiguousarray(jacobian[:, :-1]), cells.influence)
        errors = errors - by_time * lateness
        slack = -errors @ slack_influence
        slack *= (load * allowance / np.maximum(sizes(slack), load * allowance))[:, None]
        errors += np.einsum("jik,jk->i", slack_influence, slack)

        delta_v = float(sizes(iterate.controls[thrust]).sum())
        weights = cells.scale * thrust
        unmet = whitening(influence, weights / weights.sum(), _LEAST_EFFECT_S) @ errors
        shortfall = math.sqrt(unmet @ unmet)
        # Thrust that is far stronger than the move needs would otherwise have no proximal term.
        shrink = min(max(delta_v, shortfall, _LEAST_DELTA_V) / weights.sum(), 1.0)
        scale = np.where(thrust, shrink * cells.scale, cells.scale)
        spread = np.diag(gramian(influence, scale)) if len(slack) else np.zeros(len(errors))
        size = max(delta_v, _LEAST_DELTA_V)
        slack_scale = np.maximum(slack_influence.sum(axis=2) @ spread, allowance**2 / size)
        return cls(
            cells,
            np.concatenate([influence, slack_influence]) if len(slack) else influence,
            errors,
            np.concatenate([iterate.controls, slack]),
            np.append(cells.cap, allowance),
            np.append(cells.price, np.zeros(len(slack))),
            np.append(scale, slack_scale),
            lateness,
            float(path.rows[:, SPEED].min()),
            delta_v,
            shortfall,
        )

    @property
    def size(self) -> float:
        return max(self.delta_v, _LEAST_DELTA_V)

    @property
    def miss(self) -> float:
        return float(np.abs(self.errors).max())

    def arrives(self, shortfall: float, accuracy_km: float, load: float) -> bool:
        """Whether the path meets its conditions and its floor this closely."""
        checkpoints = self.cells.checkpoints
        dip = 0.0 if checkpoints is None else checkpoints.shortfall(0.0 * self.previous, load)
        is_on_time = abs(self.lateness) < accuracy_km  # A second is a few km.
        return bool(
            self.shortfall < shortfall
            and self.miss < accuracy_km
            and is_on_time
            and dip < 4.0 * _FLOOR_TOLERANCE_KM
        )

    def promise(self, step: ConvexStep, load: float) -> "_Promise":
        thrust = np.flatnonzero(self.cells.is_thrust)
        saving = np.sum(self.price * (sizes(self.previous) - sizes(step.impulses)))
        saving -= step.multipliers @ self.errors
        length = sizes(step.impulses[thrust] - self.previous[thrust]).sum()
        return _Promise(abs(float(saving)), float(length), load)

    def trusted(self, change: Array) -> float:
        """The share of a `change` of the controls over which the model can be taken as linear."""
        length = float(np.sum(sizes(change[: len(self.cells.cap)]) * self.cells.is_thrust))
        return min(_LONGEST_STEP * self.least_speed / max(length, 1e-300), 1.0)

    def primer(self, multipliers: Array) -> Array:
        return sizes(projected(multipliers[None], self.influence[: len(self.cells.cap)])[:, 0])

    def subproblem(self, weight: float) -> Subproblem:
        met = np.einsum("jik,jk->i", self.influence, self.previous)
        least = np.zeros(len(self.cap))
        least[: len(self.cells.cap)] = self.cells.least
        return Subproblem(
            self.influence,
            met - self.errors,
            self.previous,
            self.cap,
            self.price,
            self.scale / weight,
            least,
        )


def _convex_step(
    model: _LinearModel,
    weight: float,
    multipliers: Array | None,
    load: float,
    stopping: Stopping,
    solver_budget: SolverBudget,
    solve: StepSolver,
) -> tuple[ConvexStep | None, float]:
    """The step, and the load that it takes. With no step, the load says how far off one is."""
    problem, checkpoints = model.subproblem(weight), model.cells.checkpoints
    share = 1e-11 if stopping.accuracy_km < math.inf else 0.01 * stopping.tolerance
    tolerance = (
        min(1e-3 * model.shortfall, 0.01 * stopping.tolerance * model.size) + share * model.size
    )
    highest = _HOPELESS_LOAD if stopping.may_overload else 1.0
    lowest = 1e-9 if stopping.least_thrust else 1.0

    step = None if stopping.least_thrust or load > 1.0 else solve(problem, multipliers, tolerance)
    if step is None:
        load = max(least_load(problem.influence, problem.demand, problem.cap) / _FULLEST, lowest)
        if load > highest:
            return None, load
        step = solve(problem._replace(cap=load * problem.cap), multipliers, tolerance)
    if step is None:
        return None, math.inf
    change = step.impulses - problem.previous
    if (
        checkpoints is None
        or checkpoints.shortfall(model.trusted(change) * change, load) < _FLOOR_TOLERANCE_KM
    ):
        return step, load

    step = None if load != 1.0 else solve_conic(problem, checkpoints, load, solver_budget)
    if step is None:
        load = max(least_conic_load(problem, checkpoints, solver_budget) / _FULLEST, lowest)
        if load > highest:
            return None, load
        step = solve_conic(problem, checkpoints, load, solver_budget)
    return step, math.inf if step is None else load


def _take(iterate: Iterate, model: _LinearModel, step: ConvexStep) -> tuple[Iterate, bool] | None:
    """The iterate after as much of the step as can be flown, and whether that is all of it."""
    cells, change = model.cells, step.impulses - model.previous
    count = len(cells.cap)
    share = model.trusted(change)
    delay = float(np.einsum("jk,jk->", cells.influence[:, TIME], change[:count]))
    for _ in range(8):
        controls = step.impulses if share == 1.0 else model.previous + share * change
        stretch = -(model.lateness + share * delay) / cells.stretch[TIME]
        moved = iterate.moved(controls[:count], float(stretch))
        if moved.path.is_sound:
            return moved, share == 1.0
        share *= 0.4
    return None
