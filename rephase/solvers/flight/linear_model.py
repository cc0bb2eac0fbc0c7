"""A path made linear in its controls, against the conditions at arrival."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.conic import Checkpoints
from rephase.solvers.flight.convex import (
    ConvexStep,
    Subproblem,
    gramian,
    projected,
    whitening,
)
from rephase.solvers.flight.path import Path, sizes
from rephase.solvers.flight.sweeps import SPEED, TIME

_LEAST_DELTA_V = 1e-5
"""In km/s. Tolerances are shares of the cost, or of this if the cost is less."""


_LONGEST_STEP = 0.12
"""The ΔV of one step, as a share of the orbital speed."""


LEAST_EFFECT_S = 1.0
"""In km for each km/s. Thrust has a thousand times this effect on what it can reach."""


FLOOR_TOLERANCE_KM = 0.005
DEEPEST_DIP_KM = 4.0 * FLOOR_TOLERANCE_KM
"""Under the floor, of a step and of a path that is accepted."""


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


class Prediction(NamedTuple):
    """What the linear model expected of a step."""

    saving: float
    length: float
    thrust_ratio: float
    """The thrust ratio before the step."""


@dataclass(frozen=True)
class LinearModel:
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
    def of(cls, iterate: Controlled, arrival: Arrival, thrust_ratio: float) -> Self | None:
        """The `thrust_ratio` widens the tolerances as it does the caps."""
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
        slack *= (thrust_ratio * allowance / np.maximum(sizes(slack), thrust_ratio * allowance))[
            :, None
        ]
        errors += np.einsum("jik,jk->i", slack_influence, slack)

        delta_v = float(sizes(iterate.controls[thrust]).sum())
        weights = cells.scale * thrust
        unmet = whitening(influence, weights / weights.sum(), LEAST_EFFECT_S) @ errors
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

    def arrives(self, shortfall: float, accuracy_km: float, thrust_ratio: float) -> bool:
        """Whether the path meets its conditions and its floor this closely."""
        checkpoints = self.cells.checkpoints
        dip = (
            0.0 if checkpoints is None else checkpoints.shortfall(0.0 * self.previous, thrust_ratio)
        )
        is_on_time = abs(self.lateness) < accuracy_km  # A second is a few km.
        return bool(
            self.shortfall < shortfall
            and self.miss < accuracy_km
            and is_on_time
            and dip < DEEPEST_DIP_KM
        )

    def prediction(self, step: ConvexStep, thrust_ratio: float) -> Prediction:
        thrust = np.flatnonzero(self.cells.is_thrust)
        saving = float(np.sum(self.price * (sizes(self.previous) - sizes(step.impulses))))
        saving -= float(step.multipliers @ self.errors)
        length = sizes(step.impulses[thrust] - self.previous[thrust]).sum()
        return Prediction(abs(saving), float(length), thrust_ratio)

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
