"""A few long burns, for a move so small that the limits on a burn's length decide its shape.

Which burns to make is then a discrete choice, and the steered optimum is no guide to it: the drift
must be shorter, or one burn must undo a part of another. A local search makes that choice on the
linear model. It moves one burn at a time to the best cell of the whole flight.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.convex import projected, whitening
from rephase.solvers.flight.iteration import Outcome
from rephase.solvers.flight.linear_model import LEAST_EFFECT_S, LinearModel
from rephase.solvers.flight.path import sizes
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.windows import WantedBurns

FEW_BURNS = 6
"""The most burns that are chosen, as a rule."""

_NARROW, _MOST_NEEDED, _COUNTS = 0.5, 12, 5
"""If the shortest burn is over this share of the longest, the choice is discrete for larger moves
too: up to that many of the longest burns. So many counts are tried from the fewest that may do."""

_STARTS, _SWEEPS = 6, 5
_MOST_CELLS = 700

_UNMET_PRICE = 6.0
"""Of the ΔV that a choice leaves unmet. The burns can mend a little by moving in their windows."""

_SPARE = 1.05
"""Burns are chosen this much over the shortest, so that the correction can shorten them."""


def few_burns(steered: Outcome[Steering], solver_budget: SolverBudget) -> list[WantedBurns]:
    """The best choice found for each number of burns, with the most promising first."""
    if (cells := _Candidates.of(steered)) is None:
        return []
    found, fewest = [], max(math.ceil(steered.delta_v / cells.most), 2)
    is_narrow = cells.least > _NARROW * cells.most
    if fewest > (_MOST_NEEDED if is_narrow else FEW_BURNS):
        return []
    for count in range(fewest, fewest + _COUNTS if is_narrow else FEW_BURNS + 1):
        choices = []
        for _ in range(_STARTS):
            solver_budget.check()
            choices.append(cells.descend(cells.rng.choice(len(cells.times), count)))
        found.append(min(choices, key=lambda choice: choice[0]))
    found.sort(key=lambda choice: choice[0])
    return [cells.burns(chosen) for _, chosen in found]


@dataclass(frozen=True)
class _Candidates:
    """Cells that may hold a burn, along the primer or against it."""

    angles: Array
    times: Array
    directions: Array
    effects: Array
    """On the conditions, which are whitened, so that `demand` is in km/s."""
    demand: Array
    least: float
    most: float
    acceleration: float
    min_coast: float
    rng: np.random.Generator

    @classmethod
    def of(cls, steered: Outcome[Steering]) -> Self | None:
        steering, rng = steered.iterate, np.random.default_rng(0)
        path, model = steering.path, LinearModel.of(steering, steered.arrival, 1.0)
        if model is None or steered.multipliers is None:
            return None
        rules, acceleration = path.departure.rules, path.departure.acceleration
        count, angles = len(steering.controls), path.angles[1:-1]
        times, influence = path.time_at(angles), model.influence[:count]
        primer = projected(steered.multipliers[None], influence)[:, 0]

        shortest = path.departure.shortest_burn
        half = 0.5 * _SPARE * shortest / (1.0 - rules.margin)
        allowed = path.time_at(steering.allowed())
        first, last = allowed[np.maximum(np.searchsorted(allowed[:, 0], times) - 1, 0)].T
        cells = np.flatnonzero((first + half < times) & (times < last - half) & (sizes(primer) > 0))
        half_turn = math.pi * path.departure.duration / path.end_angle
        longest = max(min((1.0 - rules.margin) * rules.longest, half_turn), shortest)
        if not len(cells):
            return None
        cells = rng.permutation(cells)[:_MOST_CELLS]

        directions = primer[cells] / sizes(primer[cells])[:, None]
        whiten = whitening(model.influence, model.scale / model.scale[:count].sum(), LEAST_EFFECT_S)
        return cls(
            angles[cells],
            times[cells],
            directions,
            np.einsum("jik,jk->ji", influence[cells], directions) @ whiten.T,
            whiten @ np.einsum("jik,jk->i", influence, steering.controls),
            acceleration * min(_SPARE * shortest, longest),
            acceleration * longest,
            acceleration,
            rules.min_coast,
            rng,
        )

    def descend(self, chosen: NDArray[np.intp]) -> tuple[float, NDArray[np.intp]]:
        """The cost and the cells of a choice that no move of one burn improves."""
        cost = math.inf
        for _ in range(_SWEEPS):
            before = cost
            for burn in range(len(chosen)):
                trials = np.tile(chosen, (len(self.times), 1))
                trials[:, burn] = np.arange(len(self.times))
                costs = self._costs(trials)
                cost, chosen = float(costs.min()), trials[np.argmin(costs)]
            if not cost < 0.999 * before:
                break
        return cost, chosen

    def burns(self, chosen: NDArray[np.intp]) -> WantedBurns:
        chosen = chosen[np.argsort(self.angles[chosen])]
        centres, signed = self.angles[chosen], self._delta_v(chosen[None])[0]
        bounds = np.column_stack([centres, centres])
        return WantedBurns(bounds, signed[:, None] * self.directions[chosen], centres)

    def _delta_v(self, trials: NDArray[np.intp]) -> Array:
        """Of each burn of each trial, signed: the least squares, brought within the limits."""
        effects = self.effects[trials]
        normal = effects @ effects.transpose(0, 2, 1) + 1e-6 * np.eye(trials.shape[1])
        signed = np.linalg.solve(normal, (effects @ self.demand)[..., None])[..., 0]
        return np.asarray(np.copysign(np.clip(np.abs(signed), self.least, self.most), signed))

    def _costs(self, trials: NDArray[np.intp]) -> Array:
        trials = np.take_along_axis(trials, np.argsort(self.times[trials]), axis=1)
        signed = self._delta_v(trials)
        unmet = sizes(np.einsum("tb,tbi->ti", signed, self.effects[trials]) - self.demand)
        half = 0.5 * np.abs(signed) / self.acceleration
        coasts = np.diff(self.times[trials]) - half[:, 1:] - half[:, :-1]
        crowded = np.count_nonzero(coasts < _SPARE * self.min_coast, axis=1)
        unmet += crowded * (self.least + np.linalg.norm(self.demand))
        return np.asarray(np.abs(signed).sum(axis=1) + _UNMET_PRICE * unmet)
